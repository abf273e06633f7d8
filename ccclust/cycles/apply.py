"""The Cycle of data on given stages, which keep their numbers and their direction."""

import math
from dataclasses import replace

import numpy as np

from ccclust_kernels.arrays import Ints

from ..core.caveats import DEFAULT_ALPHA, of_steps
from ..core.states import counted, listed
from ..core.weights import Matrix, checked_matrix
from ..evidence.matrices import verdict_on_part
from ..evidence.verdict import Verdict
from ..io.data import Series, numbered_frames
from ..io.options import option
from ..markov.connectivity import block, embedded, has_weight
from ..markov.lags import check_lag
from ..markov.model import Model
from ..markov.parts import Part, parts_of
from ..markov.phase import Phase
from ..markov.trajectories import transition_counts
from ..problem import lagged_problem
from ..result import Result
from ..solver import evaluated
from .describe import describe_sequences
from .describe_model import describe_model
from .fit import FindOptions
from .given import ELSEWHERE, NEW, Given, carried_to, with_new_states, with_short_cuts
from .in_models import finished_fit
from .in_sequences import of_stages, with_its_period
from .pace import by_net_turns, pace_of
from .result import AT_MOST, GIVEN, Cycle, tally_of
from .runs import Runs
from .stages import FEWEST_STAGES, Staging
from .tally import reciprocal
from .turns import moves_of, strongest

_LONGEST_STEP = 1.5  # in stages. A longer one mostly skips a stage, and could seem to run backward.
_WAY_BACK = 1e-12  # of each arc. It links a broken ring, and leaves its steady state where the process ends up.
_OF_THE_DATA = ("visits", "test", "counts", "ranking", AT_MOST, "period", "loops")  # the choices that still hold


def applied(given: Given, process: Series | Model, options: FindOptions) -> Cycle:
    check_lag(options.lag or 1)
    options.steps.begin("describing the stages")
    before = carried_to(given, process.states)
    cycle, after = (
        _on_model(process, before, options) if isinstance(process, Model) else _on_runs(process, before, options)
    )
    placed = np.flatnonzero(after.labels != before.labels).tolist()
    elsewhere = np.flatnonzero(after.labels == ELSEWHERE).tolist()
    lines = {
        GIVEN: f"{counted(int((before.labels[: len(process.states)] >= 0).sum()), 'state')} kept their stages.",
        "new": placed and f"Their flow gave a stage to {listed([after.states[state] for state in placed])}.",
        **{name: text for name, text in cycle.choices.items() if name in _OF_THE_DATA},
        "lag": f"{cycle.lag:,}, for the strength. For another, give {option('lag')}.",
    }
    result = cycle.result
    if "open" in result.caveats and reciprocal(cycle.turnover_interval):  # it comes round, if by a short cut
        result = replace(result, caveats=())
    return replace(
        cycle,
        result=result,
        membership=after.membership,
        strength=abs(cycle.result.net_flow) / float(cycle.result.flow_matrix.sum() or 1.0),
        choices={name: text for name, text in lines.items() if text},
        _tally=replace(tally_of(cycle), angles=after.angles, placed=placed, elsewhere=elsewhere),
    )


def _on_model(model: Model, given: Given, options: FindOptions) -> tuple[Cycle, Given]:
    part, is_blocked = _part_of(model, given.labels[: len(model.states)])
    given = with_new_states(given, part.kept, part.chain.Q)
    if (given.labels[part.kept] < 0).any():
        part, is_blocked = _part_of(model, np.where(given.labels < 0, ELSEWHERE, given.labels)[: len(model.states)])
    given, as_it_was = with_short_cuts(given, part.kept, part.chain.Q, part.n_transitions), given
    m, labels, points = given.n_clusters, given.labels[part.kept], np.exp(1j * given.angles[part.kept])
    direction = part.follow(points, given.lag)
    lag = options.lag or _short_enough(given.lag, m * part.phase.turns)
    staging = Staging(direction * labels % m, False, lag, {}, ())
    verdict = Verdict(1.0, "blocked") if is_blocked else verdict_on_part(part)
    pace = pace_of(part, staging) if verdict.has_circulation else by_net_turns(0.0)
    if given is not as_it_was and pace.source == "eigenvalue":  # its long moves go one way
        pace = by_net_turns(pace.turns)
    Q = part.at(lag)
    alpha = options.alpha_for(Q, verdict)
    result = _result(embedded(Q, part.kept, len(given.states)), given, lag, alpha, direction)
    if pace.loops and "open" in result.caveats:  # leaks have only the direction of a flow that comes round
        pace = by_net_turns(part.phase.turns)._replace(loops=pace.loops)
    staging = staging._replace(curve={lag: result.net_flow / float(Q.sum())})
    least = 0.0 if model.kind == "rates" else _WAY_BACK  # a step of stiff rates is far too short for a floor
    turns = direction * pace.turns if pace.turns > least else 0.0
    fit = finished_fit(part, verdict, staging, Q, alpha, result, points, turns, pace, options)
    if fit.turnover_interval and not reciprocal(fit.turnover_interval):  # any circulation lies elsewhere
        fit = replace(fit, result=replace(result, caveats=("open",)))
    return replace(describe_model(fit, options), stages=given.labels.clip(-1)), given


def _part_of(model: Model, labels: Ints) -> tuple[Part, bool]:
    """That with the most states of the cycle, and whether it is blocked: the process lasts for a turn in none."""
    from scipy.sparse import csr_array

    among, known = np.flatnonzero(labels != ELSEWHERE), np.flatnonzero(labels >= 0)
    is_observed = model.kind in ("counts", "weights")
    parts = [
        part
        for part in (parts_of(model, among) if has_weight(model.matrix).any() else [])
        if np.setdiff1d(labels[part.kept], [NEW]).size >= FEWEST_STAGES
        and (part.lifetime == math.inf or part.phase.turns * part.lifetime >= 1)
    ]
    is_blocked = not parts and not is_observed
    if not parts:
        links = model.matrix.T
        if is_observed:  # their shares are those that were seen, however the states are linked
            links = csr_array((np.full(known.size, model.matrix.max()), (known, np.roll(known, 1))), links.shape)
            links = links + links.T
        linked = replace(model, matrix=checked_matrix(model.matrix + _WAY_BACK * links))
        parts = [one for one in parts_of(linked, among, is_a_table=is_observed) if (labels[one.kept] >= 0).any()]
    if not parts:
        raise ValueError("No three states of the cycle are linked in this data, so it has no flow round the stages.")
    return max(parts, key=lambda part: np.count_nonzero(labels[part.kept] >= 0)), is_blocked


def _on_runs(series: Series, given: Given, options: FindOptions) -> tuple[Cycle, Given]:
    data, rows = numbered_frames(series)
    data, m = data._replace(states=list(given.states)), given.n_clusters
    kept = np.flatnonzero(given.labels != ELSEWHERE)
    flows = block(transition_counts(data, 1), kept)
    given = with_short_cuts(with_new_states(given, kept, flows), kept, flows, data.codes.size)
    stages = data.labelled(given.labels.clip(-1))
    staged = data._replace(codes=np.where(stages >= 0, data.codes, -1))
    moves = strongest(moves_of(staged.codes, staged.starts, given.angles, options.lag or given.lag))
    laps, frames = float(moves.turns.sum()), max(int(moves.steps.sum()), 1)
    direction = 1 if laps >= 0 else -1
    longest = int(np.diff(data.starts).max()) - 1
    lag = options.lag or _short_enough(min(given.lag, longest), m * abs(laps) / frames)
    counts = transition_counts(staged, lag)
    result = _result(counts / counts.sum(), given, lag, options.alpha or DEFAULT_ALPHA, direction)

    # The test sees the stages alone, so that no other cycle of the states can pass for theirs.
    runs = Runs(data._replace(codes=stages, states=list(range(m))), np.arange(m), options.lag or 1)
    verdict = runs.verdict()
    runs.natural = Staging(direction * np.arange(m) % m, False, lag, {}, ())
    fit = of_stages(result, stages, data.starts, verdict, runs.natural, direction)
    fit = replace(fit, period=frames / abs(laps) if laps else math.inf)
    if verdict.is_significant:
        runs.phase = Phase(np.exp(1j * math.tau * runs.natural.labels / m), abs(laps) / frames, lag)
        fit = with_its_period(fit, runs, 1)
    fit = replace(fit, laps=laps, plane=(given.angles, given.membership))
    return describe_sequences(series, data, rows, fit, options, is_given=True), given


def _short_enough(lag: int, stages_in_a_step: float) -> int:
    """The cycle's own lag, unless this data runs so much faster."""
    return lag if lag * stages_in_a_step <= _LONGEST_STEP else max(round(1 / stages_in_a_step), 1)


def _result(Q: Matrix, given: Given, lag: int, alpha: float, direction: int) -> Result:
    """No other clustering has these stages, so it is its own bound. Its caveats are for the way that it runs."""
    problem = lagged_problem(checked_matrix(Q), given.states, given.n_clusters, lag, alpha, None)
    result = evaluated(problem, given.labels.clip(0), keeps_numbers=True)
    is_seen = result.flow_matrix.any(axis=1)
    flows = result.flow_matrix[np.ix_(is_seen, is_seen)]
    return replace(
        result,
        bound=result.objective,
        gap=0.0,
        status="optimal",
        history=[],
        caveats=of_steps(flows if direction > 0 else flows.T) if is_seen.any() else ("open",),
        advised_lag=None,
        advised_alpha=None,
        constraints="the given stages",
    )
