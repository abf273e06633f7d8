"""The steps of a run: each turns the run's best clustering into a new candidate, which may be worse."""

import numpy as np

from ccclust_kernels.arrays import Bools, Ints
from ccclust_kernels.search.diffusion import diffuse
from ccclust_kernels.search.matching import match_within_clusters
from ccclust_kernels.search.strands import turn_strands

from ...core.labels import is_feasible
from .graph import clustering
from .local import Candidate, Landscape, LocalSearch

# Temperatures relative to a vertex's strength: all order melts, cluster borders move, only near ties move.
HOT, WARM, COLD = 0.3, 0.04, 0.003
_STRANDS, _LONGEST_STRAND = 24, 30


def fresh_start(search: LocalSearch, landscape: Landscape, sweeps: int) -> Candidate:
    """Anneal random labels.

    The first temperature is random too: slow cooling from the melt always picks the same number of windings round
    the cycle, which need not be the best.
    """
    labels = search.rng.permutation(landscape.n) % landscape.m
    return search.anneal(landscape, labels, sweeps, WARM * (HOT / WARM) ** search.rng.random(), 2 * COLD)


def reheat(search: LocalSearch, landscape: Landscape, labels: Ints, sweeps: int) -> Candidate:
    """Let the borders of the clusters move."""
    return search.anneal(landscape, labels, sweeps, WARM * 2 ** search.rng.uniform(-1, 1), COLD)


def move_groups(search: LocalSearch, landscape: Landscape, labels: Ints, sweeps: int) -> Candidate:
    """Merge coherent vertices into groups of up to 8, and anneal the groups."""
    coarse, coarse_labels, groups = landscape, labels, np.arange(landscape.n)
    for _ in range(search.rng.integers(1, 4)):
        pairs = np.full(coarse.n, -1)
        n_pairs = match_within_clusters(coarse.graph, coarse_labels, search.rng.permutation(coarse.n), pairs)
        search.work += coarse.sweep_work(3.0)
        coarse, coarse_labels = coarse.contracted(pairs, n_pairs), _group_labels(coarse_labels, pairs, n_pairs)
        groups = pairs[groups]
    moved = search.anneal(coarse, coarse_labels, sweeps, HOT, 2 * COLD)
    return _refine(search, landscape, moved.labels[groups], sweeps)


def recombine(search: LocalSearch, landscape: Landscape, labels: Ints, other: Ints, sweeps: int) -> Candidate:
    """Keep together the vertices that share a cluster in both parents, and anneal those groups."""
    cells, groups = np.unique(labels * landscape.m + other, return_inverse=True)
    search.work += landscape.sweep_work(3.0)
    coarse = landscape.contracted(groups, cells.size)
    moved = search.anneal(coarse, cells // landscape.m, sweeps, HOT, 2 * COLD)
    return _refine(search, landscape, moved.labels[groups], sweeps)


def resplit(search: LocalSearch, landscape: Landscape, labels: Ints, sweeps: int) -> Candidate:
    """Dissolve one cluster into its neighbours and split another, which shifts all the clusters between the two."""
    rng, m = search.rng, landscape.m
    dissolved, split = rng.choice(m, 2, replace=False)
    coin = rng.integers(2, size=labels.size)
    shifted = np.where(labels == dissolved, (dissolved + 2 * coin - 1) % m, labels)
    shifted = shifted - (shifted > dissolved) + (shifted > split) + (shifted == split) * coin
    return _refine(search, landscape, shifted if is_feasible(shifted, m) else labels, sweeps)


def melt_region(search: LocalSearch, landscape: Landscape, labels: Ints, sweeps: int) -> Candidate:
    """Melt one neighbourhood, and let it set again against the rest."""
    factors = np.where(_region(search, landscape), search.rng.uniform(2, 8), 0.5)
    return search.anneal(landscape, labels, sweeps, WARM, COLD / 2, factors)


def rotate_region(search: LocalSearch, landscape: Landscape, labels: Ints, sweeps: int) -> Candidate:
    """Turn one neighbourhood along the cycle. Its inner flow stays, which no series of single moves would allow."""
    m = landscape.m
    turn = (1, -1, search.rng.integers(1, m))[search.rng.integers(3)]
    turned = (labels + turn * _region(search, landscape)) % m
    return _refine(search, landscape, turned if is_feasible(turned, m) else labels, sweeps)


def turn_some_strands(search: LocalSearch, landscape: Landscape, labels: Ints, sweeps: int) -> Candidate:
    """Turn strands that the flow binds. A region has no regard for that, and seldom fits one."""
    rng, m, state = search.rng, landscape.m, clustering(landscape.graph, labels, landscape.m)
    seeds = rng.integers(landscape.n, size=_STRANDS)
    turns = np.where(rng.random(_STRANDS) < 0.5, rng.choice([1, m - 1], _STRANDS), rng.integers(1, m, _STRANDS))
    losses = landscape.scales[seeds] * rng.exponential(size=_STRANDS)
    tried = turn_strands(landscape.graph, state, landscape.strengths, seeds, turns, losses, _LONGEST_STRAND)
    search.work += tried * (landscape.n + 2 * landscape.move_work)
    return search.anneal(landscape, state.labels, sweeps // 4, 3 * COLD, COLD)


def _region(search: LocalSearch, landscape: Landscape) -> Bools:
    """Up to half of the vertices: those nearest to a random one."""
    source, reach, share = search.rng.random(3).tolist()
    steps = 2 + int(4 * reach)
    heat = np.zeros((steps + 1, landscape.n))
    heat[0, int(source * landscape.n)] = 1.0
    diffuse(landscape.graph, landscape.strengths, heat, steps)
    search.work += 0.7 * steps * landscape.graph.neighbours.size
    return heat[-1] > np.sort(heat[-1])[int(landscape.n * (0.5 + 0.42 * share))]


def _refine(search: LocalSearch, landscape: Landscape, labels: Ints, sweeps: int) -> Candidate:
    return search.anneal(landscape, labels, (sweeps + 1) // 2, WARM / 1.5, COLD)


def _group_labels(labels: Ints, groups: Ints, n_groups: int) -> Ints:
    of_group = np.empty(n_groups, np.int64)
    of_group[groups] = labels
    return of_group
