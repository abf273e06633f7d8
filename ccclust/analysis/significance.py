"""A test of whether the cycle is real. For trajectories: fit on half, and flip the signs of the other half's blocks."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ccclust_kernels.arrays import Ints

from ..core import checks
from ..core.blas import serial_blas
from ..core.caveats import DEFAULT_ALPHA, SIGNIFICANCE_LEVEL, spelled_p_value
from ..core.floating_point import with_default_errstate
from ..core.states import libraries_of
from ..core.weights import is_sparse
from ..io.models import check_takes_transitions
from ..io.series import read_states
from ..markov.counting import counting_lag
from ..markov.evidence import Evidence, tested_against
from ..markov.model import Model
from ..markov.rotation import Rotation, is_auto, rotation_of_frames
from ..markov.trajectories import DiscreteTrajectories, numbered, transition_counts
from ..problem import Problem, counted_problem, counting_of, input_of
from ..result import STOPPED, Result, caveat_lines
from ..run.call import one_call
from ..solver import solve
from .held_out_flow import held_out_flow

_BLOCKS = 40
_FEWEST_BLOCKS = 8
_MOST_BLOCKS = 200
_LAGS_IN_A_BLOCK = 3  # a block needs two. A lag that we choose leaves the other half room for enough of them.
_FLIPS = 9_999
_CUT_SHORT = "unfinished The fit was cut short, so the test may have missed a cycle."

Span = tuple[int, int]


class TooLittleData(ValueError):
    pass


@dataclass(frozen=True, eq=False, kw_only=True)
class Significance:
    """The outcome of `significance`.

    Attributes
    ----------
    p_value : float
        How often a reversible process would show this much held-out net flow. For trajectories it is never below
        0.0001. For a model it is that of `find_cycle`, and so speaks of any cycle, whatever its number of clusters.
    net_flow, interval
        The net flow of the held-out data, summed round the cycle, and its 95% confidence interval: the share of its
        transitions that go to the next cluster, less the share that go back one. A model without counts has nothing to
        hold out, so it gets the fit's own net flow, and NaN for the interval.
    n_blocks : int
        The number of held-out blocks, or 0 for a model.
    test : str or None
        For a model, what it was tested against.
    fit : Result
        The clustering of the other half. Its own net flow is biased upwards.
    """

    __module__ = "ccclust"  # so that a pickle names no private module

    p_value: float
    net_flow: float
    interval: tuple[float, float]
    n_blocks: int
    fit: Result
    test: str | None = None

    def summary(self) -> str:
        """The verdict and its figures, for a person to read.

        Returns
        -------
        str
            Several lines, without a line break at the end.
        """
        verdict = "significant" if self.p_value <= SIGNIFICANCE_LEVEL else "not significant"
        low, high = self.interval
        lag = "" if self.fit.lag is None else f", at lag {self.fit.lag}"
        what = f"A cycle of {self.fit.n_clusters} clusters" if self.test is None else "A cycle"
        blocks = f", {self.n_blocks} blocks" * (self.test is None)
        held_out = f"held-out net flow  {self.net_flow:.4g}  (95% interval {low:.4g} to {high:.4g}{blocks})"
        lines = [
            f"{what} is {verdict} at the 5% level: {spelled_p_value(self.p_value)}",
            *[f"test       {self.test}"] * (self.test is not None),
            *caveat_lines(self.fit),
            *[_CUT_SHORT] * (self.test is None and self.p_value > SIGNIFICANCE_LEVEL and self.fit.status in STOPPED),
            *[held_out] * (self.test is None or low < high),
            f"fitted net flow    {self.fit.net_flow:.4g}{lag}",
        ]
        return "\n".join(lines)


@with_default_errstate
def significance(
    trajectories: Any,
    n_clusters: int,
    *,
    lag: int | Literal["auto"] | None = None,
    seed: int = 0,
    alpha: float | None = None,
    kind: str = "auto",
    n_transitions: float | None = None,
    **options: Any,
) -> Significance:
    """Test sequences of states or a model for a cycle, against the hypothesis that the process is reversible.

    An optimiser finds some net flow in any data. So the clusters are fitted to one half, and measured on the other.

    Parameters
    ----------
    trajectories : sequence of int or str, or a list of them, or a model
        None, NaN and masked entries are missing frames. A model is a Problem, a sparse matrix, a model of deeptime, or
        whatever `read` takes if `kind` is given.
    n_clusters : int
        Fix it before you test, or correct for the number of tests.
    lag : int or "auto", optional
        The frames, or a model's steps, for a step. By default "auto" for trajectories, and 1 for a model. "auto" needs
        no correction, since only the fitted half chooses.
    seed : int
        For the halves, the fit and the test.
    alpha : float, optional
        The objective is alpha * net_flow + (1 - alpha) * coherence. By default 1 / 1.001, or for a model chosen as by
        `find_cycle`.
    kind : str
        As for `read`. A square array needs one, such as "counts", or its rows are taken for trajectories.
    n_transitions : float, optional
        For a model: how many independent transitions lie behind it.
    **options
        Those of `solve`, for the fit. Its method is "heuristic" unless they say otherwise.

    Returns
    -------
    Significance
        With the p-value, and the held-out net flow.

    Raises
    ------
    ValueError
        If the states are not discrete, or there are fewer than about 40 steps.

    Warns
    -----
    ResultWarning
        If the trajectories seldom return to a state. The test then assumes that they start in equilibrium.

    Examples
    --------
    >>> import ccclust
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> driven = rng.choice([-1, 0, 1, 1], 2000).cumsum() % 3
    >>> ccclust.significance(driven, n_clusters=3).p_value < 0.001
    True
    >>> reversible = rng.choice([-1, 0, 1], 2000).cumsum() % 3
    >>> ccclust.significance(reversible, n_clusters=3).p_value < 0.05
    False
    """
    data = _read(trajectories, kind)
    has_frames = not isinstance(data, Model) or (
        isinstance(trajectories, Problem) and counting_of(trajectories) is not None
    )
    steps: Any = lag if lag is not None else "auto" if has_frames else 1
    automatic = is_auto("lag", steps)
    check_takes_transitions(data, n_transitions)

    def fit(half: DiscreteTrajectories, rotation: Rotation | None) -> Result:
        m = checks.integer("n_clusters", n_clusters, 2)
        longest = max(half.codes.size // (_LAGS_IN_A_BLOCK * _FEWEST_BLOCKS), 1)
        frames = min(counting_lag(half, m, rotation), longest) if automatic else int(steps)
        counts = transition_counts(half, frames)
        given = DEFAULT_ALPHA if alpha is None else alpha
        problem = counted_problem(counts, half.states, n_clusters, frames, given, rotation)
        return solve(problem, **{"method": "heuristic", "seed": seed, **options})

    with one_call(options.get("time_limit")) as call:
        if isinstance(data, Model):
            outcome = _of_model(data.with_transitions(n_transitions), n_clusters, steps, alpha, seed, options)
        else:
            outcome = held_out_test(data, fit, 1 if automatic else int(steps), seed)
    status = "interrupted" if call.deadline.interrupted else outcome.fit.status
    return replace(outcome, fit=replace(outcome.fit, status=status, _input=input_of(trajectories)))


def _read(data: Any, kind: str) -> DiscreteTrajectories | Model:
    if isinstance(data, Model):
        return data
    if kind == "auto" and not (isinstance(data, Problem) or is_sparse(data) or "deeptime" in libraries_of(data)):
        return numbered(data)
    return read_states(data, kind=kind)


def _of_model(
    model: Model, n_clusters: int, lag: Any, alpha: float | None, seed: int, options: dict[str, Any]
) -> Significance:
    with serial_blas():
        evidence = Evidence(model)
        verdict = evidence.verdict(np.random.default_rng(checks.integer("seed", seed, 0)))
        flow = held_out_flow(model, evidence, n_clusters, lag, alpha, seed, options)
    test = tested_against(verdict, model.origin.n_transitions)
    return Significance(p_value=verdict.p_value, n_blocks=0, test=test, **flow._asdict())


def held_out_test(
    data: DiscreteTrajectories,
    fitted: Callable[[DiscreteTrajectories, Rotation | None], Result],
    least_lag: int,
    seed: int,
) -> Significance:
    """Whatever `fitted` chooses from its half, the lag and the number of clusters too, the p-value allows for."""
    rng = np.random.default_rng(checks.integer("seed", seed, 0))
    fitting, held_out = _halves(data, least_lag, rng)
    if sum((end - start) // least_lag for start, end in held_out) < _FEWEST_BLOCKS:
        raise _too_little(least_lag)
    parts = [data.codes[start:end] for start, end in fitting]
    half = DiscreteTrajectories(np.concatenate(parts), np.cumsum([0, *map(len, parts)]), data.states)
    fit = fitted(half, rotation_of_frames(half) if len(data.states) > 2 else None)
    lag = fit.lag or least_lag
    n_clusters = fit.n_clusters

    seen = (data.codes[lag:] >= 0) & (data.codes[:-lag] >= 0)
    pairs = np.r_[0, np.cumsum(seen)]
    blocks = [(start, end) for start, end in _blocks(data.codes, held_out, lag) if pairs[end - lag] > pairs[start]]
    if len(blocks) < _FEWEST_BLOCKS:
        raise _too_little(lag)
    clusters = fit.labels[data.codes]
    steps = (clusters[lag:] - clusters[:-lag]) % n_clusters * seen
    progress = np.r_[0, np.cumsum((steps == 1).astype(np.int8) - (steps == n_clusters - 1))]
    starts, ends = np.array(blocks).T
    group = np.arange(starts.size) % _MOST_BLOCKS
    flows, sizes = (np.bincount(group, sums[ends - lag] - sums[starts]) for sums in (progress, pairs))
    flipped = rng.choice([-1.0, 1.0], (_FLIPS, flows.size)) @ flows
    p_value = (1 + int((flipped >= flows.sum()).sum())) / (1 + _FLIPS)
    net_flow = float(flows.sum() / sizes.sum())
    return Significance(
        p_value=p_value, net_flow=net_flow, interval=_interval(net_flow, flows, sizes), n_blocks=flows.size, fit=fit
    )


def _too_little(lag: int) -> TooLittleData:
    return TooLittleData(f"Too little data for a test at lag {lag}: it needs about {40 * lag} frames at the least.")


def _halves(data: DiscreteTrajectories, lag: int, rng: np.random.Generator) -> tuple[list[Span], list[Span]]:
    """Whole trajectories where there are many and none dominates, else the two halves of each."""
    spans = [(start, end) for start, end in itertools.pairwise(data.starts.tolist()) if end - start > lag]
    lengths = [end - start for start, end in spans]
    if 10 * max(lengths, default=1) <= sum(lengths):
        shuffled = [spans[number] for number in rng.permutation(len(spans))]
        return shuffled[::2], shuffled[1::2]
    return [(start, (start + end) // 2) for start, end in spans], [((start + end) // 2, end) for start, end in spans]


def _blocks(codes: Ints, spans: list[Span], lag: int) -> list[Span]:
    """Blocks that end in the state where they began, if such blocks hold half of the data.

    A reversible chain runs a closed walk as often backwards as forwards, however slowly it mixes and wherever it
    started. Open blocks have that symmetry only in equilibrium.
    """
    total = sum(end - start for start, end in spans)
    closed = list[Span]()
    plain = list[Span]()
    for start, end in spans:
        count = max(1, min(round(_BLOCKS * (end - start) / total), (end - start) // (2 * lag)))
        states, visits = np.unique(codes[start:end], return_counts=True)
        returns = start + np.flatnonzero(codes[start:end] == states[(visits * (states >= 0)).argmax()])
        for frames, blocks in ((returns, closed), (np.arange(start, end), plain)):
            cuts = frames[np.arange(count + 1) * (frames.size - 1) // count].tolist()
            blocks += [(first, last + 1) for first, last in itertools.pairwise(cuts) if last - first >= lag]
    if len(closed) >= _FEWEST_BLOCKS and 2 * sum(end - start for start, end in closed) >= total:
        return closed
    if len(spans) > 1:
        checks.warn_of_result(
            "The trajectories seldom return to a state, so the test assumes that they start in equilibrium."
        )
    return plain


def _interval(net_flow: float, flows: np.ndarray, sizes: np.ndarray) -> tuple[float, float]:
    from scipy.special import stdtrit

    error = np.std(flows - net_flow * sizes, ddof=1) * np.sqrt(flows.size) / sizes.sum()
    width = float(stdtrit(flows.size - 1, 0.975) * error)
    return net_flow - width, net_flow + width
