"""significance: the test of `find_cycle`, and the net flow of some clusters in data that they were not fitted to."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from ..core import checks
from ..core.blas import serial_blas
from ..core.caveats import DEFAULT_ALPHA, SIGNIFICANCE_LEVEL, spelled_p_value
from ..core.checks import Seed
from ..core.floating_point import with_default_errstate
from ..io.options import Options
from ..markov.counting import counting_lag
from ..markov.model import Model
from ..markov.rotation import is_auto, rotation_of_frames
from ..markov.trajectories import DiscreteTrajectories, transition_counts
from ..problem import Problem, counted_problem, counting_of, input_of, stated_of
from ..processes import check_takes_transitions, read_states
from ..result import STOPPED, Result, caveat_lines
from ..run.call import one_call
from ..solver import solve
from .held_out import flow_in_part, flow_in_sequences
from .matrices import parts_to_test, verdict_on_part
from .sequences import FEWEST_WALKS, verdict_on_sequences
from .verdict import meaning_of, verdicts_on

_CUT_SHORT = "unfinished The fit was cut short, so its clusters may have missed some net flow."


@dataclass(frozen=True, eq=False, kw_only=True)
class Significance:
    """The outcome of `significance`.

    Attributes
    ----------
    p_value : float
        That of `find_cycle`. It speaks of any cycle, whatever its number of clusters.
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
        blocks = f", {self.n_blocks} blocks" if self.n_blocks else ""
        held_out = f"held-out net flow  {self.net_flow:.4g}  (95% interval {low:.4g} to {high:.4g}{blocks})"
        lines = [f"A cycle is {verdict} at the 5% level: {spelled_p_value(self.p_value)}"]
        if self.test is not None:
            lines.append(f"test       {self.test}")
        lines += caveat_lines(self.fit)
        if self.fit.status in STOPPED:
            lines.append(_CUT_SHORT)
        if self.n_blocks or low < high:
            lines.append(held_out)
        lines.append(f"fitted net flow    {self.fit.net_flow:.4g}{lag}")
        return "\n".join(lines)


@with_default_errstate
def significance(
    trajectories: Any,
    n_clusters: int,
    *,
    lag: int | Literal["auto"] | None = None,
    seed: Seed = 0,
    alpha: float | None = None,
    kind: str = "auto",
    n_transitions: float | None = None,
    **options: Any,
) -> Significance:
    """Test sequences of states or a model for a cycle, against the hypothesis that the process is reversible.

    The test needs no clusters. An optimiser finds some net flow in any data, so theirs is measured on a half that they
    were not fitted to.

    Parameters
    ----------
    trajectories : sequence of int or str, or a list of them, or a model
        A Problem, or whatever `read` takes. None, NaN and masked entries are missing frames.
    n_clusters : int
        Those whose net flow is measured.
    lag : int or "auto", optional
        The frames, or a model's steps, for a step. By default "auto" for trajectories, and 1 for a model. For
        trajectories, the test leaves out the lags below one that is given.
    seed : int or numpy.random.Generator
        For the halves and the fit.
    alpha : float, optional
        The objective is alpha * net_flow + (1 - alpha) * coherence. By default 1 / 1.001, or for a model chosen as by
        `find_cycle`.
    kind : str
        As for `read`. A square array is a model, unless this is "sequences".
    n_transitions : float, optional
        For a model: how many independent transitions lie behind it, or math.inf if it is no estimate.
    **options
        Those of `read`, such as `state` or `missing`, and those of `solve`, for the fit. Its method
        is "heuristic" unless they say otherwise.

    Returns
    -------
    Significance
        With the p-value, and the held-out net flow.

    Raises
    ------
    ValueError
        If the states are not discrete, there are fewer than about 40 steps, or a Problem has constraints.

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
    if stated_of(trajectories):
        raise ValueError("The test needs no clusters, and so takes no constraints. Pass the problem without them.")
    options = {"kind": kind, **options}
    reading = Options.taken_from(options)
    is_read = isinstance(trajectories, Model | DiscreteTrajectories)
    data = trajectories if is_read else read_states(trajectories, reading)
    has_frames = not isinstance(data, Model) or (
        isinstance(trajectories, Problem) and counting_of(trajectories) is not None
    )
    steps: Any = lag if lag is not None else "auto" if has_frames else 1
    automatic = is_auto("lag", steps)
    check_takes_transitions(data, n_transitions)

    seed = checks.seed(seed)
    solving = {"method": "heuristic", "seed": seed, **options}

    def fit(half: DiscreteTrajectories) -> Result:
        m = checks.integer("n_clusters", n_clusters, 2)
        rotation = rotation_of_frames(half) if len(half.states) > 2 else None
        longest = max(half.codes.size // (3 * FEWEST_WALKS), 1)  # which leaves the other half room for its blocks
        frames = min(counting_lag(half, m, rotation), longest) if automatic else int(steps)
        given = DEFAULT_ALPHA if alpha is None else alpha
        return solve(
            counted_problem(transition_counts(half, frames), half.states, m, frames, given, rotation), **solving
        )

    with one_call(options.get("time_limit")) as call, serial_blas():
        if isinstance(data, Model):
            tested = verdicts_on(parts_to_test(data.with_transitions(n_transitions)), verdict_on_part)
            part, verdict = next((one for one in tested if one[1].is_significant), tested[0])
            flow = flow_in_part(part, n_clusters, steps, alpha, solving)
            test = meaning_of(verdict, part.n_transitions)
        else:
            least_lag = 1 if automatic else int(steps)
            flow = flow_in_sequences(data, fit, least_lag, seed)
            verdict = verdict_on_sequences(data, least_lag)
            test = None
    status = "interrupted" if call.deadline.interrupted else flow.fit.status
    flow = flow._replace(fit=replace(flow.fit, status=status, _input=input_of(trajectories)))
    return Significance(p_value=verdict.p_value, test=test, **flow._asdict())
