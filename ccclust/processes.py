"""What `find_cycle` and `significance` read: measurements, sequences of states, or a Markov model."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from .core import checks
from .core.states import checked_states, libraries_of
from .core.weights import checked_matrix, rows_scaled
from .io.advice import Question, way
from .io.data import Arcs, Series, numbered_frames
from .io.options import Options, option
from .io.pipeline import naming, read_as
from .markov.balance import is_reversible
from .markov.connectivity import block, embedded, largest_connected_set
from .markov.estimates import check_sums
from .markov.model import Model, origin_of_weights
from .markov.msm import count_model_of, independent_transitions, sampled_matrices
from .markov.trajectories import DiscreteTrajectories
from .problem import Problem, counting_of, process_of, recounted
from .recordings.frames import FEWEST_FRAMES

T = TypeVar("T")
_FEWEST_STATES = 3
_WIDTHS_OF_RECORDS = (3, 4)  # such rows may be two ends and their weights


def read_process(source: Any, options: Options) -> Series | Model:
    return _read(source, options, _for_a_cycle)


def read_chain(source: Any, options: Options) -> Series | Model:
    """Bare sequences that the reader leaves open are trajectories here, as they are for Problem.from_trajectories."""
    try:
        return _read(source, options, lambda series: series)
    except ValueError:
        width = np.size(source[:1]) if isinstance(source, list | tuple | np.ndarray) else 0
        if options.kind != "auto" or width in (0, *_WIDTHS_OF_RECORDS) or width == len(source):
            raise
        kind = "sequences" if np.ndim(source[0]) and not isinstance(source, list | tuple) else "trajectory"
        return _read(source, replace(options, kind=kind), lambda series: series)


def read_states(source: Any, options: Options) -> DiscreteTrajectories | Model:
    data = read_chain(source, options)
    if isinstance(data, Model):
        return data
    with naming(source):
        return numbered_frames(data.of_states().check_length(2))[0]


def read_conditions(source: Any, options: Options, by: str) -> tuple[Series | Model, dict[str, Series | Model]]:
    """All of the data, and that of each value in this column."""
    if isinstance(source, Problem):
        raise ValueError(f"{option('by')} names a column of a table, and this example is a matrix.")

    def process(data: Arcs | Series) -> Series | Model:
        return _model_of_arcs(data, source, options) if isinstance(data, Arcs) else data

    def use(data: Arcs | Series) -> tuple[Series | Model, dict[str, Series | Model]]:
        whole = process(data if isinstance(data, Arcs) else _for_a_cycle(data))
        return whole, {name: process(part) for name, part in data.conditions.items()}

    return read_as(source, options, use, by)


def _read(source: Any, options: Options, in_time: Callable[[Series], T]) -> T | Model:
    if isinstance(source, Problem):
        return _model_of_problem(source, options)

    def use(data: Arcs | Series) -> T | Model:
        return _model_of_arcs(data, source, options) if isinstance(data, Arcs) else in_time(data)

    return read_as(source, options, use)


def _for_a_cycle(series: Series) -> Series:
    states = series.states
    if len(states) == 1:
        raise ValueError(f"The data is constant: it holds only {states[0]!r}. A cycle needs values that change.")
    if len(states) == 2:
        seen = f"A cycle needs three states or more, and this has only {states[0]!r} and {states[1]!r}."
        if isinstance(states[-1], str):
            raise ValueError(seen)
        raise Question(seen, way("if those are measurements", kind="recording"))
    return series.check_length(2 if states else FEWEST_FRAMES)


def _model_of_problem(problem: Problem, options: Options) -> Model:
    if options != Options():
        raise ValueError("A Problem has been read already, so the options of reading, such as kind, do not apply.")
    if counting := counting_of(problem):  # that lag was chosen for `solve`, and the caller chooses its own
        problem = recounted(problem, counting, 1)
    origin = process_of(problem).origin
    matrix = problem.Q
    if origin.kind == "transition" or origin.stationary is not None:  # as it was before its steady state weighed it
        weights = matrix.sum(axis=1) if origin.stationary is None else origin.stationary
        matrix = rows_scaled(matrix, 1 / weights.clip(np.finfo(float).tiny))
    named: dict[str, Any] = {"states": problem.states, "n_clusters": problem.n_clusters, "lag": problem.lag or 1}
    return Model(matrix=matrix, kind=origin.kind, n_transitions=origin.n_transitions, **named)


def _model_of_arcs(arcs: Arcs, source: Any, options: Options) -> Model:
    matrix = arcs.matrix
    n = matrix.shape[0]
    if n < _FEWEST_STATES:
        raise ValueError(f"A cycle needs three states or more, and this matrix has {n}.")
    if not matrix.sum() > 0:
        raise ValueError("The matrix is all zeros.")
    states = checked_states(arcs.states, n)
    kind: Any = origin_of_weights(matrix).kind if arcs.kind == "weights" and options.kind != "weights" else arcs.kind
    if kind == "transition":
        check_sums(matrix, states)
    n_transitions = float(matrix.sum()) if kind == "counts" else None
    model = Model(matrix=matrix, kind=kind, states=states, n_transitions=n_transitions, n_clusters=arcs.n_clusters)
    return _with_deeptimes_parts(model, source) if "deeptime" in libraries_of(source) else model


def check_takes_transitions(process: Any, n_transitions: float | None) -> None:
    if n_transitions is not None and not isinstance(process, Model):
        raise ValueError(f"{option('n_transitions')} is for a matrix. Data with a time axis has its own number.")


def largest_connected_part(model: Model) -> Model:
    kept = largest_connected_set(model.matrix)
    if kept.size < _FEWEST_STATES:
        raise ValueError(
            f"With {option('largest_connected')}, {kept.size} of the states are left, and a cycle needs 3."
        )
    matrix = embedded(block(model.matrix, kept), kept, len(model.states))
    share = float(matrix.sum() / model.matrix.sum()) if model.observed is None and model.kind != "transition" else 1
    return replace(model, matrix=matrix, n_transitions=model.n_transitions and model.n_transitions * share)


def _with_deeptimes_parts(model: Model, source: Any) -> Model:
    """The counts that it was estimated from, and the samples of a Bayesian one."""
    source = source.fetch_model() if hasattr(source, "fetch_model") else source
    counted = count_model_of(source)
    if counted is not None and counted.count_matrix.shape == model.matrix.shape:
        counts = checked_matrix(counted.count_matrix)
        model = replace(model, n_transitions=independent_transitions(source), observed=counts, lag=counted.lagtime)
        if model.kind == "transition" and is_reversible(model.matrix) and not is_reversible(counts):
            checks.warn("This model was estimated as reversible, which erases any cycle. The answer is for its counts.")
            return replace(model, matrix=counts, kind="counts")
    return replace(model, samples=[checked_matrix(P) for P in sampled_matrices(source)])
