"""find_cycle: from a Markov model, sequences of states or a recording to the cycle in it."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ..core import checks
from ..core.blas import serial_blas
from ..core.checks import Seed
from ..core.floating_point import with_default_errstate
from ..core.stated import Stated
from ..core.states import listed
from ..io.data import Series, numbered_frames
from ..io.options import Options, option
from ..markov.connectivity import connectivity
from ..markov.model import Model
from ..markov.rotation import is_auto
from ..markov.trajectories import DiscreteTrajectories, transition_counts
from ..problem import input_of, stated_of
from ..processes import check_takes_transitions, largest_connected_part, read_chain, read_process
from ..recordings.frames import SHORTEST_PERIOD
from ..recordings.periodogram import MOST_TURNS
from ..recordings.views import views_of
from ..run.call import one_call
from .apply import applied
from .asked_period import AskedPeriod, in_frames, parsed_period
from .constrained import MOST_STAGES
from .describe import axis_of, describe_recording, describe_sequences, mean_step
from .describe_model import describe_model
from .fit import FindOptions
from .given import Given, given_by, given_by_the_user
from .in_models import fit_model
from .in_recordings import fit_recording
from .in_sequences import fit_sequences
from .report import unfinished
from .result import GIVEN, UNFINISHED, Cycle, check_has_states, is_of_rates, stages_of_states, tally_of
from .stages import FEWEST_STAGES
from .steps import Steps

_CELLS_WORTH_PROGRESS = 1_000_000
OPTIONS_TO_APPLY = ("lag", "n_transitions", "seed", "time_limit", "threads", "verbose")


@with_default_errstate
def find_cycle(
    data: Any,
    n_clusters: int | Literal["auto"] = "auto",
    *,
    kind: str = "auto",
    columns: Any = None,
    period: float | str | None = None,
    lag: int | Literal["auto"] | None = "auto",
    n_transitions: float | None = None,
    seed: Seed = 0,
    **options: Any,
) -> Cycle:
    """Find the cycle in a Markov model, sequences of states or measurements, its stages, and whether it is real.

    Parameters
    ----------
    data : path or object
        Whatever `read` takes, or a Problem. A square array, a sparse matrix or a graph is a model. Any other array is
        frames × channels, and a list of arrays several runs.
    n_clusters : int or "auto"
        The number of stages. By default that of the distinct ones. A smooth cycle has none, and gets 5, or fewer if a
        turn has fewer frames, or the number that its Problem or .cyc file names.
    kind : str
        As for `read`, or "recording" for measurements. By default floats in time are measurements and text is states,
        and whole numbers that may be either get an error. Measurements under "sequences" run along each row and
        on into the next, as in a table of years by months. A matrix of whole numbers holds counts, unless its kind is
        "weights".
    columns : list, optional
        The channels, by heading or position. By default each numeric column that is no time, index or group.
    period : float or str, optional
        A number is frames. Text such as "24h" is a time in s, min, h, d or y, and needs dates, and "0.94 units" is in
        the time column's own. Only periods within about 15% of it are tested, which is more sensitive, so that
        two turns are enough. By default the strongest. A model takes none.
    lag : int or "auto"
        Frames, or a model's steps, for a step. If it is so long that it scrambles the stages, the summary says so.
    n_transitions : float, optional
        For a model: how many independent transitions lie behind it. By default the sum of its counts, if it has any.
        math.inf says that the matrix is no estimate, so that only floating-point error is allowed for.
    seed : int or numpy.random.Generator
        The same seed gives the same answer at any number of threads, unless a time limit cuts the call short.
    **options
        Every option of `read`, such as `state`, `time`, `group`, `missing`, `skip` or `backwards`. For measurements,
        `transpose` says whether time runs across the columns, whose headings then give it.
        `threads` and `time_limit` hold from the end of the reading. `verbose` prints each
        step, as happens anyway from a million values. The other options of `solve`, but for `certificate`, go to the
        last solve. For a model or states that is a search, unless `method` says otherwise. For a model, `alpha` is
        chosen unless it is given. A model or sequences also take the constraints of `Problem.constrained`: `fixed`,
        `together`, `apart`, `min_size`, `max_size` and `min_share`. They count only the states that have a stage. If
        they rule out the number of stages that the data gives, "auto" takes the nearest that they allow. With `fixed`
        alone, for every state, the answer is that of `Cycle.apply` on those stages.

    Returns
    -------
    Cycle
        Look at its `found` first. If the time limit or Ctrl-C cut the call short, `result.status` is "time_limit" or
        "interrupted". If that came before the last solve, the summary begins with "Unfinished". A second Ctrl-C raises
        KeyboardInterrupt.

    Raises
    ------
    ValueError
        If the data cannot be read, or is too short or constant, or an option is out of range.

    Warns
    -----
    InputWarning
        Where a line or a column was left out, or states that the others do not reach.
    ResultWarning
        If the answer is unfinished.

    Examples
    --------
    >>> import ccclust
    >>> import numpy as np
    >>> counts = [[50, 9, 1, 2], [2, 40, 18, 1], [1, 2, 60, 19], [19, 1, 2, 30]]
    >>> cycle = ccclust.find_cycle(counts, kind="counts")
    >>> cycle.found, cycle.stages.tolist()
    (True, [0, 1, 2, 3])
    >>> angles = 2 * np.pi * np.arange(600) / 30
    >>> noise = np.random.default_rng(0).standard_normal((600, 2))
    >>> cycle = ccclust.find_cycle(np.c_[np.cos(angles), np.sin(angles)] + 0.2 * noise)
    >>> cycle.found, round(cycle.period), cycle.n_clusters, cycle.stages.shape
    (True, 30, 5, (600,))
    >>> ccclust.find_cycle(noise.cumsum(axis=0)).found
    False
    """
    checks.no_certificate("find_cycle", options)
    options = {"kind": kind, "columns": columns, **options}
    process = read_process(data, Options.taken_from(options))
    options["stated"] = stated_of(data) & Stated.taken_from(options)
    cycle = cycle_of(process, n_clusters, period=period, lag=lag, n_transitions=n_transitions, seed=seed, **options)
    return replace(cycle, result=replace(cycle.result, _input=input_of(data)))


def cycle_of(
    process: Series | Model,
    n_clusters: Any = "auto",
    *,
    period: float | str | None = None,
    lag: Any = "auto",
    n_transitions: float | None = None,
    seed: Seed = 0,
    alpha: float | None = None,
    largest_connected: bool = False,
    verbose: bool | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    stated: Stated | None = None,
    given: Given | None = None,
    **solving: Any,
) -> Cycle:
    check_takes_transitions(process, n_transitions)
    asked = parsed_period(period)
    shown = _n_values(process) >= _CELLS_WORTH_PROGRESS if verbose is None else verbose
    with one_call(time_limit, threads) as call, serial_blas():
        options = FindOptions(
            n_clusters=_checked_n_clusters(n_clusters),
            lag=None if lag is None or is_auto("lag", lag) else int(lag),
            period=None,  # until the data says what a frame is
            alpha=None if alpha is None else checks.alpha(alpha),
            seed=checks.seed(seed),
            solving={**solving, "time_limit": time_limit},  # in place of the default of "auto"
            steps=Steps(call.deadline, shown),
            stated=stated or Stated(),
        )
        process = process.with_transitions(n_transitions) if isinstance(process, Model) else process
        if process.states and (own := given_by_the_user(options.stated, process.states, options.n_clusters)):
            free = replace(options, stated=Stated(), n_clusters=None, solving={"time_limit": time_limit})
            given = own._replace(lag=options.lag or _found(process, asked, free, largest_connected).lag)
        cycle = applied(given, process, options) if given else _found(process, asked, options, largest_connected)
    return _with_true_status(_finished(cycle), options.steps.cut_short, call.deadline.interrupted)


@with_default_errstate
def apply_cycle(cycle: Cycle, data: Any, options: dict[str, Any]) -> Cycle:
    check_has_states(cycle, "apply (--like)")
    reading = Options.taken_from(options)
    other = applied_to(cycle, read_chain(data, reading), reading.kind, options)
    return replace(other, result=replace(other.result, _input=input_of(data)))


def applied_to(cycle: Cycle, process: Series | Model, kind: str, options: dict[str, Any]) -> Cycle:
    for name in sorted(options.keys() - set(OPTIONS_TO_APPLY)):
        raise ValueError(f"The stages are given, so {option(name)} does not apply.")
    if isinstance(process, Model):
        may_be_rates = kind == "auto" and process.kind != "transition" and not process.matrix.diagonal().any()
        if is_of_rates(cycle) and may_be_rates and process.observed is None:
            process = replace(process, kind="rates", n_transitions=None)
    elif process.codes is None:
        way_out = f"If they are states, give {option('kind', 'trajectory')}."
        raise ValueError(f"This data was read as measurements, which have no states to give a stage. {way_out}")
    return cycle_of(process, given=given_by(cycle), **options)


def _found(process: Series | Model, asked: AskedPeriod | None, options: FindOptions, largest_connected: bool) -> Cycle:
    if isinstance(process, Model):
        return _in_model(process, asked, options, largest_connected)
    if process.codes is None:
        return _in_recording(process, asked, options)
    return _in_sequences(process, asked, options, largest_connected)


def _n_values(process: Series | Model) -> int:
    if isinstance(process, Model):
        return int(process.matrix.size)
    values = process.channels if process.codes is None else process.codes
    assert values is not None
    return values.size


def _checked_n_clusters(n_clusters: Any) -> int | None:
    if is_auto("n_clusters", n_clusters, FEWEST_STAGES):
        return None
    if n_clusters > MOST_STAGES:
        raise ValueError(f"n_clusters is {n_clusters:,}, past the limit of {MOST_STAGES} stages.")
    return int(n_clusters)


def _with_true_status(cycle: Cycle, cut_short: list[str], interrupted: bool) -> Cycle:
    """The last solve may prove its clustering optimal, although the choices that led to it were cut short."""
    if not cut_short and not interrupted:
        return cycle
    status = "interrupted" if interrupted else "time_limit"
    choices = cycle.choices
    if cut_short:
        choices = {UNFINISHED: unfinished(cut_short, status), **choices}
        checks.warn_of_result(f"The answer is unfinished. {choices[UNFINISHED]}")
    return replace(cycle, result=replace(cycle.result, status=status), choices=choices)


def _in_model(model: Model, asked: AskedPeriod | None, options: FindOptions, largest_connected: bool) -> Cycle:
    if asked is not None:
        raise ValueError(f"A model's period is worked out, so {option('period')} does not apply. Give {option('lag')}.")
    model = largest_connected_part(model) if largest_connected else model
    fits = fit_model(model, options)
    options.steps.begin("describing the stages")
    return _first_with_others([describe_model(fit, options) for fit in fits])


def _in_recording(series: Series, asked: AskedPeriod | None, options: FindOptions) -> Cycle:
    assert series.channels is not None
    if options.stated:
        raise ValueError(f"Measurements have no states, so {options.stated.in_words()} cannot apply.")
    options.steps.begin("putting the frames on a grid")
    views = views_of(series.channels, series.runs, series.times)
    exact = views.exact
    kept = set(exact.channels.tolist())
    if idle := [name for at, name in enumerate(series.channel_names) if at not in kept]:
        checks.warn(f"Left out {listed(idle)}: constant, empty, or a mere trend.")
    shortest = exact.longest / MOST_TURNS if views.is_uneven else SHORTEST_PERIOD
    options = replace(options, period=in_frames(asked, axis_of(series, exact.step, exact.longest), shortest))
    options = replace(options, period_is_a_count=asked is not None and asked.unit is None)
    recording, fit, verdict = fit_recording(views, options)
    options.steps.begin("describing the stages")
    return describe_recording(series, views, recording, fit, verdict, options)


def _in_sequences(series: Series, asked: AskedPeriod | None, options: FindOptions, largest_connected: bool) -> Cycle:
    data, rows = numbered_frames(series)
    if largest_connected and data.states:
        data = _largest_connected(data, options.lag or 1)
        _check_states(data)
    if asked is not None:
        axis = axis_of(series, mean_step(series, rows, data.starts), data.codes.size)
        options = replace(options, period=in_frames(asked, axis), period_is_a_count=asked.unit is None)
    fits = fit_sequences(data, options)
    options.steps.begin("describing the stages")
    return _first_with_others([describe_sequences(series, data, rows, fit, options) for fit in fits])


def _first_with_others(cycles: list[Cycle]) -> Cycle:
    """Each remembers the states of the rest, to which `apply` must give no stage."""
    cycles = [cycle for cycle in cycles if cycle.found] or cycles[:1]
    taken = np.any([stages_of_states(cycle) >= 0 for cycle in cycles], axis=0)
    elsewhere = (np.flatnonzero(taken & (stages_of_states(cycle) < 0)).tolist() for cycle in cycles)
    first, *others = (
        replace(one, _tally=replace(tally_of(one), elsewhere=own)) for one, own in zip(cycles, elsewhere, strict=True)
    )
    return replace(first, others=others)


def _finished(cycle: Cycle) -> Cycle:
    """With a line on its constraints, and without the advice to take out a ranking, since that has been done."""
    choices = cycle.choices
    if cycle.result.constraints is not None and GIVEN not in choices:
        choices = choices | {"given": f"The stages meet {cycle.result.constraints}. The test does not depend on that."}
    result = replace(cycle.result, advised_circulation=False)
    return replace(cycle, choices=choices, result=result, others=[_finished(other) for other in cycle.others])


def _largest_connected(data: DiscreteTrajectories, lag: int) -> DiscreteTrajectories:
    """The frames of all other states become gaps."""
    kept = connectivity(transition_counts(data, lag), data.states).largest
    numbers = np.full(len(data.states), -1)
    numbers[kept] = np.arange(kept.size)
    return DiscreteTrajectories(data.labelled(numbers), data.starts, [data.states[state] for state in kept])


def _check_states(data: DiscreteTrajectories) -> None:
    if len(data.states) < FEWEST_STAGES:
        raise ValueError(f"A cycle needs three states or more, and only {listed(data.states)} all reach each other.")
