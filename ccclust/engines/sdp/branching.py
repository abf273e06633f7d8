"""Splitting a subproblem by one vertex's offset from the anchor, and shrinking it by the certificate."""

import numpy as np

from ccclust_kernels.arrays import Ints, Reals

from .certificate import Certificate
from .subproblem import Subproblem, Ties, pair_ends, seen_from, ties_to


def branching(sub: Subproblem, p: Reals) -> tuple[int, Ints]:
    """A heavy, undecided vertex, and the offsets that need a child, the least likely first."""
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
    regrets = certificate.regrets
    first, second = pair_ends(n)
    m = regrets.shape[1]
    least = regrets[:, 0]
    runner_up = np.full(len(regrets), np.inf)
    for column in regrets.T[1:]:  # far faster than a partition of each short row
        least, runner_up = np.minimum(least, column), np.minimum(runner_up, np.maximum(least, column))
    forced = np.flatnonzero(certificate.bound - runner_up <= cutoff)
    # The surest pairs first, so that what is given up has as low a bound as possible.
    forced = forced[np.argsort(-runner_up[forced], kind="stable")]
    leaders = list(range(n))
    shifts = [0] * n
    members = [[vertex] for vertex in range(n)]
    pairs = []
    offsets = regrets[forced].argmin(axis=1)
    for pair, i, j, offset in zip(
        *(column.tolist() for column in (forced, first[forced], second[forced], offsets)), strict=True
    ):
        if leaders[i] != leaders[j]:
            joining = members[leaders[j]]
            shift = shifts[i] + offset - shifts[j]
            for vertex in joining:
                shifts[vertex] = (shifts[vertex] + shift) % m
                leaders[vertex] = leaders[i]
            members[leaders[i]] += joining
            pairs.append(pair)
    given_up = certificate.bound - runner_up[pairs[-1]] if pairs else -np.inf
    return ties_to(np.array(leaders), np.array(shifts)), np.array(pairs, np.int64), float(given_up)
