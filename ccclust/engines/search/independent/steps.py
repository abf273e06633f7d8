"""The steps of a run: each makes the run's best clustering into a new candidate, which may be worse."""

import numpy as np

from ccclust_kernels.arrays import Bools, Ints
from ccclust_kernels.search.diffusion import diffuse
from ccclust_kernels.search.ejection_chains import shift_chains
from ccclust_kernels.search.matching import match_within_clusters

from ....core.labels import is_feasible
from ..graph import clustering
from ..local import COLD, HOT, WARM, Candidate, LocalSearch, SearchGraph

# A step tries this many chains, of up to this many vertices.
_CHAINS = 24
_LONGEST_CHAIN = 30


def fresh_start(search: LocalSearch, graph: SearchGraph, sweeps: int) -> Candidate:
    """Anneal random labels.

    The first temperature is random too: slow cooling from the melt always picks the same number of windings round
    the cycle, which need not be the best.
    """
    labels = search.permutation(graph.n) % graph.m
    return search.anneal(graph, labels, sweeps, WARM * (HOT / WARM) ** search.uniform(), 2 * COLD)


def reheat(search: LocalSearch, graph: SearchGraph, labels: Ints, sweeps: int) -> Candidate:
    """Let the borders of the clusters move."""
    return search.anneal(graph, labels, sweeps, WARM * 2 ** (2 * search.uniform() - 1), COLD)


def move_groups(search: LocalSearch, graph: SearchGraph, labels: Ints, sweeps: int) -> Candidate:
    """Merge coherent vertices into groups of up to 8, and anneal the groups."""
    coarse = graph
    coarse_labels = labels
    groups = np.arange(graph.n)
    for _ in range(1 + search.below(3)):
        pairs = np.full(coarse.n, -1)
        n_pairs = match_within_clusters(coarse.rows, coarse_labels, search.permutation(coarse.n), pairs)
        search.work += coarse.sweep_work(3.0)
        coarse = coarse.contracted(pairs, n_pairs)
        coarse_labels = _group_labels(coarse_labels, pairs, n_pairs)
        groups = pairs[groups]
    moved = search.anneal(coarse, coarse_labels, sweeps, HOT, 2 * COLD)
    return _refine(search, graph, moved.labels[groups], sweeps)


def recombine(search: LocalSearch, graph: SearchGraph, labels: Ints, other: Ints, sweeps: int) -> Candidate:
    """Keep together the vertices that share a cluster in both parents, and anneal those groups."""
    cell_of = labels * graph.m + other
    cells = np.unique(cell_of)
    groups = cells.searchsorted(cell_of)
    search.work += graph.sweep_work(3.0)
    coarse = graph.contracted(groups, cells.size)
    moved = search.anneal(coarse, cells // graph.m, sweeps, HOT, 2 * COLD)
    return _refine(search, graph, moved.labels[groups], sweeps)


def resplit(search: LocalSearch, graph: SearchGraph, labels: Ints, sweeps: int) -> Candidate:
    """Dissolve one cluster into its neighbours and split another, which shifts all the clusters between the two."""
    m = graph.m
    dissolved = search.below(m)
    split = (dissolved + 1 + search.below(m - 1)) % m
    coin = search.uniforms(labels.size) < 0.5
    shifted = np.where(labels == dissolved, (dissolved + 2 * coin - 1) % m, labels)
    shifted = shifted - (shifted > dissolved) + (shifted > split) + (shifted == split) * coin
    return _refine(search, graph, shifted if is_feasible(shifted, m) else labels, sweeps)


def melt_region(search: LocalSearch, graph: SearchGraph, labels: Ints, sweeps: int) -> Candidate:
    """Melt one neighbourhood, and let it set again against the rest."""
    factors = np.where(_region(search, graph), 2 + 6 * search.uniform(), 0.5)
    return search.anneal(graph, labels, sweeps, WARM, COLD / 2, factors)


def shift_region(search: LocalSearch, graph: SearchGraph, labels: Ints, sweeps: int) -> Candidate:
    """Shift one neighbourhood along the cycle. Its inner flow stays, which no series of single moves would allow."""
    m = graph.m
    shift = (1, -1, 1 + search.below(m - 1))[search.below(3)]
    shifted = (labels + shift * _region(search, graph)) % m
    return _refine(search, graph, shifted if is_feasible(shifted, m) else labels, sweeps)


def ejection_chains(search: LocalSearch, graph: SearchGraph, labels: Ints, sweeps: int) -> Candidate:
    """Shift chains of vertices that the flow binds. A region has no regard for that, and seldom fits one."""
    m = graph.m
    state = clustering(graph.rows, labels, m)
    starts, kinds, steps, luck = search.uniforms(4 * _CHAINS).reshape(4, _CHAINS)
    seeds = (graph.n * starts).astype(np.int64)
    # Half go to a neighbouring cluster, and the rest to any.
    shifts = 1 + np.where(kinds < 0.5, (m - 2) * (steps < 0.5), (m - 1) * steps).astype(np.int64)
    losses = graph.scales[seeds] * -np.log1p(-luck)
    tried = shift_chains(graph.rows, state, graph.strengths, seeds, shifts, losses, _LONGEST_CHAIN)
    search.work += tried * (graph.n + 2 * graph.move_work)
    return search.anneal(graph, state.labels, sweeps // 4, 3 * COLD, COLD)


def _region(search: LocalSearch, graph: SearchGraph) -> Bools:
    """Up to half of the vertices: those nearest to a random one."""
    source, reach, share = search.uniforms(3).tolist()
    steps = 2 + int(4 * reach)
    heat = np.zeros((steps + 1, graph.width))
    heat[0, int(source * graph.n)] = 1.0
    diffuse(graph.rows, graph.strengths, heat)
    search.work += 0.7 * steps * graph.rows.neighbours.size
    last = heat[-1, : graph.n]
    return last > np.sort(last)[int(graph.n * (0.5 + 0.42 * share))]


def _refine(search: LocalSearch, graph: SearchGraph, labels: Ints, sweeps: int) -> Candidate:
    return search.anneal(graph, labels, (sweeps + 1) // 2, WARM / 1.5, COLD)


def _group_labels(labels: Ints, groups: Ints, n_groups: int) -> Ints:
    of_group = np.empty(n_groups, np.int64)
    of_group[groups] = labels
    return of_group
