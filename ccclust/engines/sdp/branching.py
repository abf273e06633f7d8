"""Splitting a subproblem by one vertex's offset from the anchor, and shrinking it by the certificate."""

import numpy as np

from ccclust_kernels.arrays import Ints, Reals
from ccclust_kernels.sdp.ties import tie_forced_pairs

from .certificate import Certificate
from .subproblem import Subproblem, Ties, seen_from, ties_to


def branching(sub: Subproblem, p: Reals) -> tuple[int, Ints]:
    """A heavy, undecided vertex, and the offsets that need a child, the least likely first.

    It has the highest product of its strength and the Gini impurity of its offset from the anchor.
    """
    likelihoods = seen_from(p, sub.anchor, sub.n)
    doubt = (sub.strengths + 1e-9 * sub.strengths.max() + 1e-300) * (1.01 - (likelihoods**2).sum(axis=1))
    doubt[sub.anchor] = -1.0
    vertex = int(doubt.argmax())
    offsets = np.argsort(likelihoods[vertex], kind="stable")
    return vertex, offsets[~np.isin(offsets, _redundant_offsets(sub))]


def child(sub: Subproblem, certificate: Certificate, vertex: int, offset: int) -> tuple[Ties, float]:
    """The ties that put the vertex at this offset from the anchor, and the bound that follows."""
    chosen = np.arange(sub.n) == vertex
    regret = seen_from(certificate.regrets, sub.anchor, sub.n)[vertex, offset]
    return ties_to(np.where(chosen, sub.anchor, np.arange(sub.n)), offset * chosen), certificate.bound - regret


def _redundant_offsets(sub: Subproblem) -> np.ndarray:
    """Without flow, the clusters that the anchor leaves empty are all alike, so one of them stands for the rest."""
    spread_out = np.delete(sub.counts, sub.anchor, axis=0)[:, 1:].any()
    return np.flatnonzero((sub.counts[sub.anchor] == 0) & (sub.flowless and not spread_out))[1:]


def forced_ties(certificate: Certificate, cutoff: float, n: int) -> tuple[Ties, Ints, float]:
    """Ties that every clustering above the cutoff obeys, their pairs, and a bound on the clusterings that break one."""
    leaders, shifts, pairs = np.empty((3, n), np.int64)
    count, given_up = tie_forced_pairs(certificate.regrets, certificate.bound, cutoff, leaders, shifts, pairs)
    return ties_to(leaders, shifts), pairs[:count], given_up
