"""Iterated local search: steps that each change the best clustering, anneal it, and keep it unless it is worse.

Many steps go into one call, or threads would queue for the GIL. A call can end within an anneal, and the next goes on.
"""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from ..arrays import Clustering, Floats, Graph, Ints, RandomState
from ..core.gains import copy_labels, relabel, total_value
from ..core.work import WORK_PER_CLUSTER, WORK_PER_SLICE, WORK_PER_STEP, mean_move_work
from ..jit import inner_kernel, kernel, pasted_kernel
from ..paper.exchange_pass import exchange_pass
from .anneal import COLD, DUTY, HOT, MILD, SCALE, WARM, cool, cooling_rate
from .ejection_chains import shift_chain
from .rng import random_below, uniform
from .steps import fill_empty_clusters, random_region, recombine, resplit, shuffle_labels

# The kinds of step. A START takes random labels, and REFINE those that the caller has put. ANY is one of the others.
START, REFINE, REHEAT, RESPLIT, MELT_REGION, SHIFT_REGION, CHAINS, RECOMBINE, ANY = range(9)
# The sweeps of each kind, as a multiple of those that are asked for. What has not melted needs few to settle.
_LENGTHS = (3.0, 1.0, 4.0, 0.5, 1.0, 0.5, 0.25, 0.5)
_CELL_SWEEPS = 4  # likewise, on the small graph of a recombination
# The first heat of each kind, give or take a factor of 2.
_HEATS = (HOT / 2, MILD, WARM, MILD, WARM, MILD, 3 * COLD, MILD)
# A region melts at between these multiples of the heat, and the rest has this share of it.
_LEAST_MELTING = 2
_MOST_MELTING = 8
_KEEPING = 0.5
# A step tries this many chains, of up to this many vertices. Longer ones are seldom kept.
_CHAINS = 6
_LONGEST_CHAIN = 24
# Each move of an exchange pass scans the whole gain table, which only pays where that is small.
_EXCHANGE_ENTRIES = 10_000
_PATIENCE = 12
NOT_BEGUN = -1


class Walk(NamedTuple):
    """The best labels are found[0]. The other rows are partners to recombine with, which starts fill one by one.

    A row's value is -inf until it is filled. The state is what is being annealed, trial the labels that it began with,
    and temperatures the scales as this step has changed them. spent is the work on each kind of step.
    """

    state: Clustering
    found: Ints
    values: Floats
    trial: Ints
    scales: Floats
    temperatures: Floats
    spent: Floats
    random: RandomState


@kernel
def advance(
    graph: Graph,
    walk: Walk,
    wanted: int,
    sweeps: int,
    most_work: float,
    steps: int,
    anneal: tuple[int, float, float, int],
) -> tuple[float, int, tuple[int, float, float, int]]:
    """Take so many steps of the wanted kind, but begin none once the work is spent, and stop after a slice of work.

    anneal is the step under way: its kind, heat, rate of cooling, and sweeps left, which are 0 while it descends, or
    NOT_BEGUN. Returns the work, the steps left and that anneal.
    """
    kind, heat, cooling, left = anneal
    state = walk.state
    entries = state.labels.size * state.sizes.size
    move_work = mean_move_work(graph)
    at_once = max(int(WORK_PER_SLICE / (state.labels.size * move_work + entries * WORK_PER_CLUSTER)), 1)
    work = 0.0
    while steps and work < WORK_PER_SLICE and (work < most_work or left != NOT_BEGUN):
        spent = 0.0
        if left == NOT_BEGUN:
            kind = _least_tried(walk) if wanted == ANY else wanted
            spent = WORK_PER_STEP + _change(graph, walk, kind, sweeps, move_work)
            heat = _first_heat(kind, walk.random)
            left = int(_LENGTHS[kind] * sweeps)
            cooling = cooling_rate(heat, 2 * COLD if kind == START else COLD, left)
        count = max(min(left, at_once), 1)
        swept, n_moves = cool(graph, state, walk.temperatures, heat if left else 0.0, cooling, count, walk.random)
        spent += swept
        if left:
            heat *= cooling ** float(count)
            left -= count
        elif not n_moves:
            gain = 0.0
            if entries <= _EXCHANGE_ENTRIES and total_value(state) != walk.values[0]:
                gain, n_moves = exchange_pass(graph, state, np.int64(_PATIENCE))
                spent += n_moves * (move_work + entries * WORK_PER_CLUSTER)
            if not gain:
                _keep(walk, kind == START)
                steps -= 1
                left = NOT_BEGUN
        walk.spent[kind] += spent
        work += spent
    return work, steps, (kind, heat, cooling, left)


@register_jitable
def is_a_tour(n: int, m: int) -> bool:
    """Nearly: many vertices are alone in their clusters, so no region, chain or group moves without emptying some."""
    return n < 2 * m


@inner_kernel
def _least_tried(walk: Walk) -> int:
    """Which kind pays differs from graph to graph, and so does its cost. So each gets the same work."""
    end = MELT_REGION if is_a_tour(walk.trial.size, walk.state.sizes.size) else ANY
    least = REHEAT + random_below(walk.random, end - REHEAT)
    for kind in range(REHEAT, end):
        if walk.spent[kind] < walk.spent[least]:
            least = kind
    return least


@inner_kernel
def _first_heat(kind: int, random: RandomState) -> float:
    """It is random: slow cooling from the melt always picks the same number of windings, which need not be the best."""
    return float(_HEATS[kind] * 2 ** (2 * uniform(random) - 1))


@inner_kernel
def _keep(walk: Walk, is_partner: bool) -> None:
    value = total_value(walk.state)
    if value >= walk.values[0]:
        walk.values[0] = value
        copy_labels(walk.state.labels, walk.found[0])
    for row in range(1, walk.values.size if is_partner else 0):
        if walk.values[row] == -np.inf:
            walk.values[row] = value
            copy_labels(walk.state.labels, walk.found[row])
            break


@pasted_kernel
def _change(graph: Graph, walk: Walk, kind: int, sweeps: int, move_work: float) -> float:
    """Set the state and the temperatures for a step's anneal. Returns the work."""
    state, found, _, trial, scales, temperatures, _, random = walk
    n = trial.size
    m = state.sizes.size
    if kind != REFINE:
        copy_labels(found[0], trial)
    for u in range(scales.shape[1]):
        temperatures[SCALE, u] = scales[SCALE, u]
        temperatures[DUTY, u] = scales[DUTY, u]
    work = 0.0
    if kind == START:
        shuffle_labels(trial, m, random)
    elif kind == RESPLIT:
        resplit(trial, m, random)
    elif kind == RECOMBINE:
        partner = found[1 + random_below(random, len(found) - 1)]
        work = recombine(graph, trial, partner, m, _CELL_SWEEPS * sweeps, random)
    elif kind in (MELT_REGION, SHIFT_REGION):
        nearness = random_region(graph, random)
        work = n * move_work
        melting = _LEAST_MELTING + (_MOST_MELTING - _LEAST_MELTING) * uniform(random)
        shift = _random_shift(m, random)
        for u in range(n):
            if kind == MELT_REGION:
                temperatures[SCALE, u] *= melting if nearness[u] > 0 else _KEEPING
            elif nearness[u] > 0:
                trial[u] = (trial[u] + shift) % m
    fill_empty_clusters(trial, m, graph.strengths)
    work += relabel(graph, state, trial)
    # A step cannot be cut short, so on a large table it has fewer chains, and shorter ones.
    scans = int(WORK_PER_SLICE / (n * m * WORK_PER_CLUSTER))
    length = max(min(scans, _LONGEST_CHAIN), 2)
    for _ in range(min(max(scans // length, 1), _CHAINS) if kind == CHAINS else 0):
        seed = random_below(random, n)
        loss = -graph.strengths[seed] * np.log(1 - uniform(random))
        work += shift_chain(graph, state, seed, _random_shift(m, random), loss, length)
    return work


@inner_kernel
def _random_shift(m: int, random: RandomState) -> int:
    """Half go to a neighbouring cluster, and the rest to any."""
    if random_below(random, 2):
        return 1 + (m - 2) * random_below(random, 2)
    return 1 + random_below(random, m - 1)
