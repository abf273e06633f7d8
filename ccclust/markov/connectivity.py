"""Whether every state can reach every other, and what to tell the user if not."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Bools, Ints

from ..core.states import State, listed
from ..core.weights import Matrix, is_sparse

_WAY_OUT = "Pass largest_connected=True (--largest-connected) to keep only the largest connected set."
MOST_PARTS = 20  # that are looked at for a cycle. Each takes a test of its own.


class Connectivity(NamedTuple):
    """The largest strongly connected set, and a complaint if that is not all of the states."""

    largest: Ints
    complaint: str | None


class _Classes(NamedTuple):
    """The strongly connected sets."""

    of_states: Ints
    sources: Ints  # the class in which each arc begins
    targets: Ints
    sizes: Ints
    leaks: Bools  # whether an arc leaves it


def _classes_of(matrix: Matrix) -> _Classes:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    arcs = csr_array(matrix > 0)
    count, classes = connected_components(arcs, connection="strong")
    if count == 1:  # the usual case, whose arcs need no look
        no_arcs = np.zeros(0, np.int64)
        return _Classes(classes, no_arcs, no_arcs, np.array([classes.size]), np.zeros(1, bool))
    sources, targets = (classes[ends] for ends in arcs.nonzero())
    leaks = np.bincount(sources[sources != targets], minlength=count) > 0
    return _Classes(classes, sources, targets, np.bincount(classes), leaks)


def connectivity(matrix: Matrix, states: Sequence[State]) -> Connectivity:
    classes, sources, targets, sizes, leaks = _classes_of(matrix)
    count = sizes.size
    if count == 1:
        return Connectivity(np.arange(len(states)), None)
    entered = np.bincount(targets[sources != targets], minlength=count) > 0
    lone = (sizes == 1) & ~leaks
    unvisited = lone & ~entered & (np.bincount(sources, minlength=count) == 0)

    def names(of_classes: np.ndarray) -> str:
        return listed([states[state] for state in np.flatnonzero(of_classes[classes]).tolist()])

    kinds = {"absorbing": lone & ~unvisited, "transient": leaks, "without any transition": unvisited}
    findings = [f"{kind}: {names(which)}" for kind, which in kinds.items() if which.any()]
    closed = np.flatnonzero(~leaks & ~lone)
    if closed.size > 1:
        shown = " and ".join(f"[{names(np.arange(count) == number)}]" for number in closed[:4])
        findings.append(f"{closed.size} closed classes{', among them' * (closed.size > 4)}: {shown}")
    weights = np.bincount(classes, matrix.sum(axis=1))
    largest = np.flatnonzero(classes == np.lexsort((weights, sizes))[-1])
    return Connectivity(largest, f"Not every state can reach every other ({'; '.join(findings)}). {_WAY_OUT}")


def is_acyclic(arcs: Matrix) -> bool:
    """Whether no path along the positive entries comes back, but for a step on the spot."""
    return bool(_classes_of(arcs).sizes.size == arcs.shape[0])


def largest_connected_set(matrix: Matrix) -> Ints:
    return connectivity(matrix, range(matrix.shape[0])).largest


def connected_sets(matrix: Matrix) -> list[Ints]:
    """The first few of three states or more: those that are never left before the others, and then by size."""
    classes, _, _, sizes, leaks = _classes_of(matrix)
    order = np.lexsort((-np.bincount(classes, matrix.sum(axis=1)), -sizes, leaks))
    return [np.flatnonzero(classes == number) for number in order[sizes[order] > 2][:MOST_PARTS]]


def block(matrix: Matrix, kept: Ints) -> Matrix:
    return matrix if np.array_equal(kept, np.arange(matrix.shape[0])) else _sorted(matrix[kept][:, kept])


def embedded(matrix: Matrix, kept: Ints, n: int) -> Matrix:
    """The inverse of `block`: the other states get no weight. It is sparse if they are most."""
    from scipy.sparse import csr_array

    places = csr_array((np.ones(kept.size), kept, np.arange(kept.size + 1)), shape=(kept.size, n))
    return _sorted(places.T @ (csr_array(matrix) if n > 2 * kept.size else matrix) @ places)


def _sorted(matrix: Matrix) -> Matrix:
    return matrix.tocsr().sorted_indices() if is_sparse(matrix) else np.ascontiguousarray(matrix)


def restricted(matrix: Matrix, states: Sequence[State], kept: Ints) -> tuple[Matrix, Sequence[State]]:
    if kept.size == len(states):
        return matrix, states
    if kept.size < 3:
        raise ValueError(f"The largest connected set has only {kept.size} of the states, and a cycle needs 3.")
    return matrix[np.ix_(kept, kept)], [states[state] for state in kept]


def has_weight(Q: Matrix) -> np.ndarray:
    """Whether anything passes between each state and another."""
    arcs = Q > 0
    return arcs.sum(axis=0) + arcs.sum(axis=1) > 2 * arcs.diagonal()
