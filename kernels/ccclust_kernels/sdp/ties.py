"""Subproblems, in which groups of vertices are tied together. Rows of weights and regrets are pairs in row order."""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from ..arrays import Floats, Int, Ints, Pairs
from ..jit import inner_kernel, kernel


@register_jitable
def pair_numbers(i: Any, j: Any, n: int) -> Any:
    """The place of the pair in row order. It takes numbers or arrays, either way round."""
    low = np.minimum(i, j)
    return (low * (2 * n - low - 3) >> 1) + np.maximum(i, j) - 1


@inner_kernel
def weigh_offsets(pairs: Pairs, n: int, per_traffic: float, per_flow: float, weights: Floats) -> None:
    """Write what each pair earns at the offsets 0, 1 and m - 1, in O(pairs)."""
    for at in range(pairs.first.size):
        pair = pair_numbers(pairs.first[at], pairs.second[at], n)
        weights[pair, 0] = per_traffic * (pairs.forward[at] + pairs.backward[at])
        weights[pair, 1] = per_flow * (pairs.forward[at] - pairs.backward[at])
        weights[pair, -1] = -weights[pair, 1]


@inner_kernel
def add_spans(weights: Floats, strengths: Floats) -> None:
    """Add the range of each pair's weights to both of its vertices, in O(n²m)."""
    pair = 0
    for i in range(strengths.size):
        for j in range(i + 1, strengths.size):
            highest = lowest = weights[pair, 0]
            for d in range(1, weights.shape[1]):
                highest = max(highest, weights[pair, d])
                lowest = min(lowest, weights[pair, d])
            strengths[i] += highest - lowest
            strengths[j] += highest - lowest
            pair += 1


@inner_kernel
def add_tied_weights(weights: Floats, groups: Ints, shifts: Ints, n_groups: int, of_groups: Floats) -> float:
    """Add each pair's weights to those of its groups, in O(n²m). Returns what the pairs within a group earn."""
    m = weights.shape[1]
    within = 0.0
    pair = 0
    for i in range(groups.size):
        for j in range(i + 1, groups.size):
            apart = shifts[j] - shifts[i]
            if groups[i] == groups[j]:
                within += weights[pair, apart % m]
            else:
                row = pair_numbers(groups[i], groups[j], n_groups)
                sense = 1 if groups[i] < groups[j] else -1
                for d in range(m):
                    of_groups[row, d] += weights[pair, (apart + sense * d) % m]
            pair += 1
    return within


@kernel
def tie_forced_pairs(
    regrets: Floats, bound: float, cutoff: float, leaders: Ints, shifts: Ints, pairs: Ints
) -> tuple[int, float]:
    """Tie a forest of the pairs at which every offset but one takes the bound down to the cutoff, in O(n²m).

    Prim's algorithm takes the surest pairs, so that what is given up has as low a bound as possible. The second vertex
    of a pair joins the first, with its whole group. Returns the number of pairs written, and that bound.
    """
    n = leaders.size
    m = regrets.shape[1]
    costs = np.empty(n)  # the highest bound if the vertex breaks its surest tie to the forest
    partners = np.empty(n, np.int64)  # -1 within the forest
    for v in range(n):
        leaders[v] = v
        shifts[v] = partners[v] = 0
        costs[v] = np.inf
    count = 0
    given_up = -np.inf
    newest = 0
    for _ in range(n - 1):
        partners[newest] = surest = -1
        for v in range(n):
            if partners[v] >= 0:
                cost = bound - _second_least(regrets, pair_numbers(newest, v, n))
                if cost < costs[v]:
                    costs[v] = cost
                    partners[v] = newest
                if surest < 0 or costs[v] < costs[surest]:
                    surest = v
        newest = surest
        if costs[newest] <= cutoff:
            given_up = max(given_up, costs[newest])
            i = min(newest, partners[newest])
            j = max(newest, partners[newest])
            pairs[count] = pair = pair_numbers(i, j, n)
            count += 1
            offset = 0
            for d in range(m):
                if regrets[pair, d] < regrets[pair, offset]:
                    offset = d
            joining = leaders[j]
            shift = shifts[i] + offset - shifts[j]
            for v in range(n):
                if leaders[v] == joining:
                    leaders[v] = leaders[i]
                    shifts[v] = (shifts[v] + shift) % m
    return count, given_up


@inner_kernel
def _second_least(table: Floats, row: Int) -> float:
    least = second = np.inf
    for d in range(table.shape[1]):
        second = min(second, max(least, table[row, d]))
        least = min(least, table[row, d])
    return second


@kernel
def best_labelling(weights: Floats, counts: Ints, loads: Floats, least: Floats, best: Ints) -> float:
    """Try all labellings with group 0 in cluster 0, in O(mⁿ⁻¹(n + m)). Writes the best, and returns its value.

    counts[g, s] is the number of group g's vertices at shift s. No cluster may be empty, or hold less than least[f]
    of their loads[f, g, s]. The value is -inf if no labelling does all that.
    """
    n, m = counts.shape
    labels = np.empty(n, np.int64)
    values = np.empty(n + 1)  # of the pairs among the groups before each
    filled = np.empty(n + 1, np.int64)  # their clusters, a bit for each
    labels[0] = values[0] = filled[0] = 0
    highest = -np.inf
    j = 0
    while labels[0] == 0:
        if labels[j] == m:
            j -= 1
            labels[j] += 1
            continue
        values[j + 1] = values[j]
        for i in range(j):
            values[j + 1] += weights[pair_numbers(i, j, n), labels[j] - labels[i]]  # a negative offset wraps round
        filled[j + 1] = filled[j]
        for cluster in range(m):
            filled[j + 1] |= np.int64(counts[j, cluster - labels[j]] > 0) << cluster
        if j < n - 1:
            j += 1
            labels[j] = 0
            continue
        if values[n] > highest and filled[n] == ~(np.int64(-2) << m - 1) and _is_loaded(loads, least, labels):
            highest = float(values[n])
            for i in range(n):
                best[i] = labels[i]
        labels[j] += 1
    return highest


@inner_kernel
def _is_loaded(loads: Floats, least: Floats, labels: Ints) -> bool:
    for family in range(least.size):
        for cluster in range(loads.shape[2]):
            total = 0.0
            for group in range(labels.size):
                total += loads[family, group, cluster - labels[group]]
            if total < least[family]:
                return False
    return True
