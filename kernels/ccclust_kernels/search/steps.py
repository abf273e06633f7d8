"""Ways to change a clustering before it is annealed again. Each writes to the labels, and may leave a cluster empty."""

import numpy as np

from ..arrays import Floats, Graph, Ints, RandomState, Reals
from ..core.aligned import empty_table
from ..core.gains import clustering_of
from ..core.graph import contract, member_lists
from ..core.work import WORK_PER_SLICE, WORK_PER_SUMMED_ENTRY
from ..jit import inner_kernel, kernel, pasted_kernel
from .anneal import COLD, HOT, cool, cooling_rate, temperature_scales
from .diffusion import diffuse
from .rng import random_below

# A region holds between these shares of the vertices, if one of so many tries finds such a border.
_SMALLEST_REGION = 0.08
_LARGEST_REGION = 0.5
_BORDERS_TRIED = 10
_MOST_DIFFUSION_STEPS = 5  # more would spread the heat evenly over most graphs


@inner_kernel
def shuffle_labels(labels: Ints, m: int, random: RandomState) -> None:
    """Random clusters of equal size, by Fisher and Yates's shuffle."""
    for u in range(labels.size):
        other = random_below(random, u + 1)
        labels[u] = labels[other]
        labels[other] = u % m


@inner_kernel
def resplit(labels: Ints, m: int, random: RandomState) -> None:
    """Dissolve one cluster into its neighbours and split another, which shifts all the clusters between the two."""
    dissolved = random_below(random, m)
    split = (dissolved + 1 + random_below(random, m - 1)) % m
    for u in range(labels.size):
        coin = random_below(random, 2)
        label = (dissolved + 2 * coin - 1) % m if labels[u] == dissolved else labels[u]
        labels[u] = label - (label > dissolved) + (label > split) + (label == split) * coin


@kernel
def random_region(graph: Graph, random: RandomState) -> Floats:
    """Positive for the vertices that are nearest to a random one, in O(entries)."""
    n = graph.strengths.size
    heat = empty_table(3 + random_below(random, _MOST_DIFFUSION_STEPS - 1), n)
    for step in range(heat.shape[0]):
        for u in range(heat.shape[1]):
            heat[step, u] = 0.0
    heat[0, random_below(random, n)] = 1.0
    diffuse(graph, heat)
    nearness = heat[-1]
    border = 0.0
    for _ in range(_BORDERS_TRIED):
        border = nearness[random_below(random, n)]
        inside = 0
        for u in range(n):
            inside += nearness[u] > border
        if _SMALLEST_REGION * n <= inside <= _LARGEST_REGION * n:
            break
    for u in range(n):
        nearness[u] -= border
    return nearness


@pasted_kernel
def recombine(graph: Graph, labels: Ints, other: Ints, m: int, sweeps: int, random: RandomState) -> float:
    """Keep together the vertices that share a cluster in both clusterings, and anneal those cells. Returns the work."""
    cell_of, cell_labels = cells(labels, other, m)
    coarse = contract(graph, cell_of, cell_labels.size)
    state = clustering_of(coarse, cell_labels, m)
    count = max(min(sweeps, int(WORK_PER_SLICE) // (coarse.neighbours.size + cell_labels.size * m)), 1)
    work, _ = cool(coarse, state, temperature_scales(coarse, m), HOT, cooling_rate(HOT, COLD, count), count, random)
    for u in range(labels.size):
        labels[u] = state.labels[cell_of[u]]
    return work + WORK_PER_SUMMED_ENTRY * graph.neighbours.size


@kernel
def cells(labels: Ints, other: Ints, m: int) -> tuple[Ints, Ints]:
    """A number for each pair of labels that occurs: that of each vertex, and the first label of each, in O(n)."""
    n = labels.size
    cell_of = np.empty(n, np.int64)
    cell_labels = np.empty(n, np.int64)
    first_member, next_member = member_lists(labels, m)
    latest_cell = np.empty(m, np.int64)  # for each of the other labels
    for cluster in range(m):
        latest_cell[cluster] = -1
    count = 0
    for cluster in range(m):
        first_cell = count
        u = first_member[cluster]
        while u >= 0:
            if latest_cell[other[u]] < first_cell:
                latest_cell[other[u]] = count
                cell_labels[count] = cluster
                count += 1
            cell_of[u] = latest_cell[other[u]]
            u = next_member[u]
    return cell_of, cell_labels[:count]


@kernel
def fill_empty_clusters(labels: Ints, m: int, strengths: Reals) -> None:
    """Give each the lightest vertex that can be spared, in O(n) each."""
    sizes = np.empty(m, np.int64)
    for cluster in range(m):
        sizes[cluster] = 0
    for label in labels:
        sizes[label] += 1
    for cluster in range(m):
        if sizes[cluster] == 0:
            lightest = -1
            for u in range(labels.size):
                if sizes[labels[u]] > 1 and (lightest < 0 or strengths[u] < strengths[lightest]):
                    lightest = u
            sizes[labels[lightest]] -= 1
            sizes[cluster] = 1
            labels[lightest] = cluster
