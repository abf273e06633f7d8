"""From the fit of a model to a Cycle."""

import math

import numpy as np

from ..core.states import printable
from ..markov.cells import merged
from ..markov.model import Model
from .fit import FindOptions
from .marks import marks_of_states, net_share
from .model import ModelFit
from .model_report import is_ranked, model_choices
from .plot_data import ModelPlots, PlotData
from .result import Cycle

_MOST_PIXELS = 100  # along each side of the matrix
_PHASE_STEPS = 100
_MOST_CURVES = 10
_NAMED_IN_A_STAGE = 3


def describe_model(model: Model, fit: ModelFit, options: FindOptions) -> Cycle:
    result = fit.result
    has_weight = fit.weights > 0
    shares = np.bincount(result.labels, fit.weights, result.n_clusters) / fit.weights.sum()
    period = fit.pace.period * fit.step_time
    n_transitions = model.origin.n_transitions
    return Cycle(
        p_value=fit.verdict.p_value,
        stages=np.where(has_weight, result.labels, -1),
        phase=np.where(has_weight, fit.phases, np.nan),
        confidence=None if fit.confidence is None else np.where(has_weight, fit.confidence, np.nan),
        turn_starts=None,
        strength=net_share(result),
        period=period,
        period_interval=fit.period_interval,
        laps=math.nan if n_transitions is None else fit.pace.turns * n_transitions,
        time_step=None,
        time_unit=None,
        shares=shares.tolist(),
        durations=(shares * (period if math.isfinite(period) else 0.0)).tolist(),
        marks=marks_of_states(result, fit.weights),
        other_periods=[],
        choices=model_choices(model, fit, options),
        result=result,
        _plot_data=_plot_data(model, fit),
    )


def _plot_data(model: Model, fit: ModelFit) -> PlotData:
    order = np.lexsort((fit.phases, fit.result.labels))
    order = order[fit.weights[order] > 0]
    ends = np.cumsum(fit.weights[order]) / fit.weights.sum()
    grid = np.arange(_PHASE_STEPS + 1) / _PHASE_STEPS
    heaviest = np.sort(np.argsort(-fit.weights[order], kind="stable")[:_MOST_CURVES])
    starts = np.r_[0, ends[:-1]]
    curves = [np.diff(grid.clip(starts[at], ends[at])) * _PHASE_STEPS for at in heaviest]
    at_each_step = order[ends.searchsorted((grid[:-1] + grid[1:]) / 2)]
    return PlotData(
        times=[],
        time_label="",
        stages=[],
        traces=[[]],
        names=[printable(model.states[state]) for members in fit.result.clusters for state in _heaviest(members, fit)],
        of_states=True,
        whole=True,
        loop=[],
        loop_labels=[],
        curves=[curve.round(4).tolist() for curve in curves],
        curve_names=[printable(model.states[order[at]]) for at in heaviest],
        curve_stages=fit.result.labels[at_each_step].tolist(),
        model=_model_plots(model, fit, order),
    )


def _heaviest(members: np.ndarray, fit: ModelFit) -> np.ndarray:
    return members[np.argsort(-fit.weights[members], kind="stable")[:_NAMED_IN_A_STAGE]]


def _model_plots(model: Model, fit: ModelFit, order: np.ndarray) -> ModelPlots:
    """`order` holds the states with weight, by phase."""
    size = min(order.size, _MOST_PIXELS)
    pixels = np.full(fit.weights.size, size)  # a last one, for the states without weight
    pixels[order] = np.arange(order.size) * size // order.size
    image = merged(fit.Q, pixels)[:size, :size]
    image -= np.diag(np.bincount(pixels, fit.Q.diagonal())[:size])
    return ModelPlots(
        of_rates=model.origin.kind == "rates",
        unranked=is_ranked(fit),
        matrix=[[float(f"{max(weight, 0):.3g}") for weight in row] for row in image.tolist()],
        sizes=np.bincount(fit.result.labels[order], minlength=fit.result.n_clusters).tolist(),
        names=[printable(model.states[state]) for state in order] if size == order.size else [],
        lags=[trial.lag for trial in fit.scan.curve],
        net_flows=[trial.net_flow for trial in fit.scan.curve],
    )
