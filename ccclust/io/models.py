"""From a matrix, edges, a Problem or a model of deeptime to the Model that `find_cycle` and `significance` take."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..core import checks
from ..core.states import checked_states, libraries_of, listed
from ..core.weights import Matrix, checked_matrix, rows_scaled
from ..markov.connectivity import block, embedded, largest_connected_set, lasting_set
from ..markov.model import Model, Origin, origin_of_weights
from ..markov.models import check_sums, rate_weights, transition_weights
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
    return Model(
        flows=problem.Q, states=problem.states, origin=origin, n_clusters=problem.n_clusters, lag=problem.lag or 1
    )


def model_of_arcs(arcs: ArcSchema, source: Any, options: Options) -> Model:
    """Every state stays in its place. One that the steady state does not reach gets no weight."""
    matrix = _matrix(arcs)
    n = matrix.shape[0]
    if n < _FEWEST_STATES:
        raise ValueError(f"A cycle needs three states or more, and this matrix has {n}.")
    if not matrix.sum() > 0:
        raise ValueError("The matrix is all zeros.")
    states = checked_states(arcs.states, n)
    model = Model(flows=matrix, states=states, origin=Origin(), n_clusters=arcs.n_clusters)
    if arcs.kind == "counts":
        model = replace(model, origin=Origin("counts", float(matrix.sum())))
    elif arcs.kind != "weights":
        model = _in_its_steady_state(model, arcs.kind)
    elif options.kind != "weights":
        model = replace(model, origin=origin_of_weights(matrix))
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


def _in_its_steady_state(model: Model, kind: str) -> Model:
    matrix = model.flows
    n = matrix.shape[0]
    if kind == "transition":
        check_sums(matrix, model.states)
    kept = lasting_set(matrix)
    if kept.size < _FEWEST_STATES:  # it only drains, as an ordering does, which the test will show
        return model
    _warn_of_dropped(model, kept)
    connected = block(matrix, kept)
    if kind == "transition":
        weights = transition_weights(rows_scaled(connected, 1 / connected.sum(axis=1)), None, None, False)
    else:
        weights = rate_weights(connected, None, False)
    origin = weights.origin
    if origin.stationary is not None:
        origin = origin._replace(stationary=np.bincount(kept, origin.stationary, n).astype(np.float64))
    return replace(model, flows=embedded(weights.matrix, kept, n), origin=origin)


def _warn_of_dropped(model: Model, kept: np.ndarray) -> None:
    dropped = np.setdiff1d(np.flatnonzero(model.flows.sum(axis=0) + model.flows.sum(axis=1)), kept)
    if dropped.size:
        checks.warn(
            f"Not every state can reach every other. The answer is for {kept.size:,} that do, for as long as the "
            f"process stays among them. These get no stage: {listed([model.states[at] for at in dropped])}."
        )


def check_takes_transitions(process: Any, n_transitions: float | None) -> None:
    if n_transitions is not None and not isinstance(process, Model):
        raise ValueError(f"{option('n_transitions')} is for a matrix. Data with a time axis has its own number.")


def largest_connected_part(model: Model) -> Model:
    kept = largest_connected_set(model.flows)
    if kept.size < _FEWEST_STATES:
        raise ValueError(
            f"With {option('largest_connected')}, {kept.size} of the states are left, and a cycle needs 3."
        )
    flows = embedded(block(model.flows, kept), kept, len(model.states))
    n_transitions = model.origin.n_transitions
    n_kept = n_transitions and n_transitions * float(flows.sum() / model.flows.sum())
    return replace(model, flows=flows, origin=model.origin._replace(n_transitions=n_kept))


def _with_deeptimes_parts(model: Model, source: Any) -> Model:
    """The counts that it was estimated from, and the samples of a Bayesian one."""
    source = source.fetch_model() if hasattr(source, "fetch_model") else source
    counted = count_model_of(source)
    if counted is not None and counted.count_matrix.shape == model.flows.shape:
        origin = model.origin._replace(n_transitions=independent_transitions(source))
        model = replace(model, origin=origin, observed=checked_matrix(counted.count_matrix), lag=counted.lagtime)
    return replace(model, samples=[checked_matrix(P) for P in sampled_matrices(source)])
