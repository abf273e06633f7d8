"""From the fit of a model to a Cycle."""

import math

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ..core.states import printable
from ..core.weights import rows_scaled, without_diagonal
from ..markov.chain import merged
from ..markov.connectivity import block
from ..markov.parts import Part
from .fit import FindOptions
from .in_models import ModelFit
from .marks import MOST_MARKS, marks_of_states, net_share
from .plot_data import MOST_CURVES, ModelPlots, PlotData
from .report_model import is_ranked, model_choices
from .result import Cycle
from .tally import Tally

_MOST_PIXELS = 100  # along each side of the matrix, and in a turn of the mean cycle
_LEFT_OUT = 0.001  # of the weight


def describe_model(fit: ModelFit, options: FindOptions) -> Cycle:
    part, result = fit.part, fit.result
    labels, weights = result.labels[part.kept], part.chain.weights
    shares = np.bincount(labels, weights, result.n_clusters).astype(np.float64)
    period = fit.pace.period * part.step_time

    def of_all_states(values: Ints | Floats, elsewhere: float) -> np.ndarray:
        whole = np.full((result.labels.size, *values.shape[1:]), elsewhere)
        whole[part.kept] = values
        return whole

    return Cycle(
        p_value=fit.verdict.p_value,
        stages=of_all_states(labels, -1),
        phase=of_all_states(fit.phases, np.nan),
        confidence=None if fit.confidence is None else of_all_states(fit.confidence, np.nan),
        turn_starts=None,
        strength=net_share(result),
        period=period,
        period_interval=fit.period_interval,
        laps=math.nan if part.counts is None else fit.turns * part.n_transitions,
        turnover=fit.turns / part.step_time,
        turnover_interval=fit.turnover_interval,
        coarse_matrix=_coarse_matrix(part, labels, shares),
        membership=None if fit.membership is None else of_all_states(fit.membership, 0.0),
        time_step=None,
        time_unit=None,
        shares=shares.tolist(),
        durations=(shares * (period if math.isfinite(period) else 0.0)).tolist(),
        marks=marks_of_states(result, of_all_states(weights, 0.0)),
        other_periods=[],
        choices=model_choices(fit, options),
        result=result,
        _plot_data=_plot_data(fit, labels, weights),
        _tally=Tally(angles=of_all_states(np.angle(fit.points), np.nan), frames=part.model.lag, spread=fit.spread),
    )


def _coarse_matrix(part: Part, labels: Ints, shares: Floats) -> Floats:
    """Each state counts for its share of the steady state. A stage without any has a row of NaN."""
    if part.model.kind == "rates":  # whose chain has its fastest pairs slowed
        flows = without_diagonal(merged(rows_scaled(part.matrix, part.chain.weights), labels, shares.size))
        flows -= np.diag(flows.sum(axis=1))
    else:
        flows = merged(part.chain.Q, labels, shares.size)
    return flows / np.where(shares > 0, shares, np.nan)[:, None]


def _plot_data(fit: ModelFit, labels: Ints, weights: Floats) -> PlotData:
    def names(states: Ints) -> list[str]:
        return [printable(fit.part.model.states[state]) for state in fit.part.kept[states]]

    order = np.lexsort((fit.phases, labels))
    ends = np.cumsum(weights[order])
    grid = np.linspace(0, 1, _MOST_PIXELS + 1)
    heaviest = np.sort(np.argsort(-weights[order], kind="stable")[:MOST_CURVES])
    curves = [np.diff(grid.clip(ends[at] - weights[order[at]], ends[at])) * _MOST_PIXELS for at in heaviest]
    by_weight = np.lexsort((fit.part.kept, -weights))
    named = [by_weight[labels[by_weight] == stage][:MOST_MARKS] for stage in range(fit.result.n_clusters)]
    # The rarest states of a large model would leave most of its picture blank.
    rarer = np.cumsum(np.sort(weights))[np.sort(weights).searchsorted(weights, side="right") - 1]
    is_shown = (rarer > _LEFT_OUT) | (order.size <= _MOST_PIXELS)
    is_shown[[states[0] for states in named if states.size]] = True
    shown = order[is_shown[order]]
    size = min(shown.size, _MOST_PIXELS)
    Q, pixels = block(fit.Q, shown), np.arange(shown.size) * size // shown.size
    image = merged(Q, pixels) - np.diag(np.bincount(pixels, Q.diagonal()))
    model = ModelPlots(
        of_rates=fit.part.model.kind == "rates",
        unranked=is_ranked(fit),
        matrix=[[float(f"{max(weight, 0):.3g}") for weight in row] for row in image.tolist()],
        sizes=np.bincount(labels[shown], minlength=fit.result.n_clusters).tolist(),
        names=names(shown) if size == shown.size else [],
        lags=list(fit.staging.curve),
        net_flows=list(fit.staging.curve.values()),
    )
    return PlotData(
        times=[],
        time_label="",
        stages=[],
        traces=[[]],
        names=names(np.concatenate(named)),
        of_states=True,
        whole=True,
        loop=[],
        loop_labels=[],
        curves=[curve.round(4).tolist() for curve in curves],
        curve_names=names(order[heaviest]),
        curve_stages=labels[order[ends.searchsorted((grid[:-1] + grid[1:]) / 2)]].tolist(),
        model=model,
    )
