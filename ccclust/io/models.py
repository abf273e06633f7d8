"""From a matrix, edges, a Problem or a model of deeptime to the Model that `find_cycle` and `significance` take."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..core import checks
from ..core.states import checked_states, libraries_of
from ..core.weights import Matrix, checked_matrix, rows_scaled
from ..markov.balance import is_reversible
from ..markov.connectivity import block, embedded, largest_connected_set
from ..markov.estimates import check_sums
from ..markov.model import Model, origin_of_weights
from ..markov.msm import count_model_of, independent_transitions, sampled_matrices
from ..problem import Problem, counting_of, process_of, recounted
from .advice import Unclear, way
from .build.arcs import matrix_of, square
from .options import Options, option
from .schema import ArcSchema, MatrixSchema

_FEWEST_STATES = 3


def model_of_problem(problem: Problem, options: Options) -> Model:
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


def model_of_arcs(arcs: ArcSchema, source: Any, options: Options) -> Model:
    matrix = _matrix(arcs)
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


def _matrix(arcs: ArcSchema) -> Matrix:
    """A square table of measurements reads as a matrix too, until its values are looked at."""
    try:
        return matrix_of(arcs)
    except ValueError as error:
        if not isinstance(arcs, MatrixSchema) or arcs.kind != "weights":
            raise
        values = square(arcs)
        if values.dtype.kind in "if" and abs(values + values.T).sum() < abs(values - values.T).sum() / 2:
            raise ValueError(
                f"{error} If these are payoffs, set the losses to 0, or give each pair's share of wins."
            ) from None
        raise Unclear(str(error), way("if these are measurements", kind="recording")) from None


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
