"""Splitting a subproblem by one vertex's offset from the anchor, and shrinking it by the certificate."""

from collections.abc import Iterator

import numpy as np

from ccclust_kernels.arrays import Floats

from .certificate import Certificate
from .subproblem import Subproblem, Ties, pair_ends, seen_from, ties_to


def children(sub: Subproblem, p: Floats, certificate: Certificate) -> Iterator[tuple[Ties, float]]:
    """The ties and the bound of each child, the least likely first."""
    likelihoods = seen_from(p, sub.anchor, sub.n)
    doubt = (sub.strengths + 1e-9 * sub.strengths.max() + 1e-300) * (1.01 - likelihoods.max(axis=1))
    doubt[sub.anchor] = -1.0
    vertex = int(doubt.argmax())
    regrets = seen_from(certificate.regrets, sub.anchor, sub.n)[vertex]
    offsets = np.argsort(likelihoods[vertex], kind="stable")
    leaders = np.arange(sub.n)
    leaders[vertex] = sub.anchor
    for offset in offsets[~np.isin(offsets, _redundant_offsets(sub))]:
        yield ties_to(leaders, offset * (np.arange(sub.n) == vertex)), certificate.bound - regrets[offset]


def _redundant_offsets(sub: Subproblem) -> np.ndarray:
    """Without flow, the clusters that the anchor leaves empty are all alike, so one of them stands for the rest."""
    spread_out = np.delete(sub.counts, sub.anchor, axis=0)[:, 1:].any()
    return np.flatnonzero((sub.counts[sub.anchor] == 0) & (sub.flowless and not spread_out))[1:]


def forced_ties(certificate: Certificate, cutoff: float, n: int) -> tuple[Ties, float]:
    """Ties that every clustering above the cutoff obeys, and a bound on the clusterings that break one."""
    regrets, (first, second) = certificate.regrets, pair_ends(n)
    m = regrets.shape[1]
    runner_up = np.partition(regrets, 1, axis=1)[:, 1]
    forced = np.flatnonzero(certificate.bound - runner_up <= cutoff)
    # The surest pairs first, so that what is given up has as low a bound as possible.
    forced = forced[np.argsort(-runner_up[forced], kind="stable")]
    leaders, shifts, given_up = np.arange(n), np.zeros(n, np.int64), -np.inf
    while forced.size:
        pair, i, j = forced[0], first[forced[0]], second[forced[0]]
        joining = leaders == leaders[j]
        shifts[joining] = (shifts[joining] + shifts[i] + regrets[pair].argmin() - shifts[j]) % m
        leaders[joining] = leaders[i]
        given_up = certificate.bound - runner_up[pair]
        forced = forced[leaders[first[forced]] != leaders[second[forced]]]
    return ties_to(leaders, shifts), float(given_up)
