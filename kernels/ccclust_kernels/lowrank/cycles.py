"""Finding the triangles and squares of the graph on which a cut is violated.

functions[x, f] is the subadditive function f at x mod m, for x below 8m. Its maximum is 1, unless it is padding.
A cycle is a row of four arcs, of which a triangle's last is -1.
"""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Bools, Indices, Int, Singles
from ..core.lanes import LANES, greatest, larger, load, store, zeros_for
from ..jit import inner_kernel
from .records import LONGEST_CYCLE, Rows

# Each term is shifted to one of its pair's likeliest offsets.
SHIFTS = 2


class Point(NamedTuple):
    """The offsets p of some pairs, which are not negative, and the likeliest few of each."""

    offsets: Singles
    likeliest: Indices
    functions: Singles


@inner_kernel
def rank_offsets(point: Point) -> None:
    """Write each pair's likeliest offsets, in O(m) a pair."""
    offsets = point.offsets
    likeliest = point.likeliest
    m = len(point.functions) // 8
    for pair in range(len(offsets)):
        for place in range(SHIFTS):
            best = 0
            most = np.float32(-1)
            for offset in range(m):
                share = offsets[pair, offset]
                for earlier in range(place):
                    share = np.float32(-1) if likeliest[pair, earlier] == offset else share
                best, most = (offset, share) if share > most else (best, most)
            likeliest[pair, place] = best


@inner_kernel
def _term(point: Point, arc: int, column: int) -> Any:
    """The shifts of an arc, and the value of its term at each for a vector of functions."""
    first = second = zeros_for(point.functions)
    if arc < 0:
        return (0, 0), (first, second)
    m = len(point.functions) // 8
    pair = np.uint64(arc >> 1)
    sign = 1 - 2 * (arc & 1)
    a = sign * point.likeliest[pair, 0]
    b = sign * point.likeliest[pair, 1]
    for offset in range(m):
        share = point.offsets[pair, offset]
        first += share * load(point.functions, m + sign * offset - a, column)
        second += share * load(point.functions, m + sign * offset - b, column)
    return (a, b), (first, second)


@inner_kernel
def _violations(point: Point, cycle: Any, column: int, each: Singles) -> Any:
    """The most by which a vector of functions is violated. Row c of `each` gets that for the shifts in c's bits."""
    a, w = _term(point, cycle[0], column)
    b, x = _term(point, cycle[1], column)
    c, y = _term(point, cycle[2], column)
    d, z = _term(point, cycle[3], column)
    worst = zeros_for(each)
    for choice in range(SHIFTS**LONGEST_CYCLE):
        i = choice & 1
        j = choice >> 1 & 1
        k = choice >> 2 & 1
        h = choice >> 3
        right_side = load(point.functions, len(point.functions) // 2 - a[i] - b[j] - c[k] - d[h], column)
        violation = right_side - (w[i] + x[j]) - (y[k] + z[h])
        store(each, choice, column, violation)
        worst = larger(violation, worst)
    return worst


@inner_kernel
def scan_cycles(
    start: int,
    stop: int,
    rows: Rows,
    ranks: Indices,
    point: Point,
    lightness: Singles,
    least: float,
    reach: int,
    tests: int,
    paths: Indices,
    each: Singles,
    scores: Singles,
    cycles: Indices,
) -> None:
    """For each pair that leads down in rank from one of these vertices, keep the best cycle that starts along it.

    A cycle is met at its corner of highest rank, which spares the walks through a hub. Of the next corner's arcs
    `reach` are followed, and `tests` cycles are tried. One that is violated by more than `least` scores its
    violation over the root of its pairs' lightness. paths is n × 4 of workspace that starts as -1.
    """
    for top in range(start, stop):
        for entry in range(rows.starts[top], rows.starts[top + 1]):
            paths[rows.neighbours[entry], 0] = rows.arcs[entry]
        for entry in range(rows.starts[top], rows.starts[top + 1]):
            middle = rows.neighbours[entry]
            out = np.int64(rows.arcs[entry])
            tried = 0
            if ranks[middle] > ranks[top]:
                continue
            for further in range(rows.starts[middle], min(rows.starts[middle + 1], rows.starts[middle] + reach)):
                far = rows.neighbours[further]
                onward = np.int64(rows.arcs[further])
                if ranks[far] >= ranks[top]:
                    continue
                # The ways back from the far corner: straight, and along the last path that led there.
                straight = paths[far, 0]
                met = paths[far, 1]
                last_out = paths[far, 2]
                last_onward = paths[far, 3]
                paths[far, 1] = top
                paths[far, 2] = out
                paths[far, 3] = onward
                if straight < 0 and met != top:
                    continue
                for way in range(0 if straight >= 0 and ranks[far] < ranks[middle] else 1, 2 if met == top else 1):
                    cycle = (out, onward, last_onward ^ 1, last_out ^ 1) if way else (out, onward, straight ^ 1, -1)
                    worst = zeros_for(each)
                    tried = tried + 1
                    for column in range(0, each.shape[1], LANES):
                        worst = larger(_violations(point, cycle, column, each), worst)
                    if greatest(worst) > least:
                        _keep(cycle, greatest(worst), lightness, scores, cycles)
                if tried >= tests:
                    break
        for entry in range(rows.starts[top], rows.starts[top + 1]):
            paths[rows.neighbours[entry], 0] = -1


@inner_kernel
def _keep(cycle: Any, violation: float, lightness: Singles, scores: Singles, cycles: Indices) -> None:
    slot = cycle[0] >> 1
    norm = 0.0
    for term in range(LONGEST_CYCLE):
        norm += lightness[cycle[term] >> 1] if cycle[term] >= 0 else 0.0
    if violation / np.sqrt(norm) > scores[slot]:
        scores[slot] = violation / np.sqrt(norm)
        for term in range(LONGEST_CYCLE):
            cycles[slot, term] = cycle[term]


@inner_kernel
def pick_cycles(cycles: Indices, room: Indices, picked: Bools) -> None:
    """Take the cycles in order, each if all its pairs have room left."""
    for number in range(len(cycles)):
        picked[number] = True
        for arc in cycles[number]:
            picked[number] &= arc < 0 or room[arc >> 1] > 0
        for arc in cycles[number]:
            if picked[number] and arc >= 0:
                room[arc >> 1] -= 1


@inner_kernel
def _left_side(point: Point, arc: Int, column: Int, shift: Int) -> float:
    """An arc's term for one function, at a shift between -m and m."""
    m = len(point.functions) // 8
    sign = 1 - 2 * (arc & 1)
    side = 0.0
    for offset in range(m if arc >= 0 else 0):
        side += point.offsets[arc >> 1, offset] * point.functions[4 * m + sign * offset - shift, column]
    return side


@inner_kernel
def best_cuts(
    start: int,
    stop: int,
    cycles: Indices,
    point: Point,
    each: Singles,
    columns: Indices,
    shifts: Indices,
    sides: Singles,
) -> None:
    """Write the function, the arcs' shifts and the left side of a cut with a right side of 1, for these cycles.

    It is the scan's best cut with one shift moved. sides comes as ones, and stays so where that is not violated.
    """
    m = len(point.functions) // 8
    for number in range(start, stop):
        arcs = cycles[number]
        own = shifts[number]
        cycle = (np.int64(arcs[0]), np.int64(arcs[1]), np.int64(arcs[2]), np.int64(arcs[3]))
        for column in range(0, each.shape[1], LANES):
            _violations(point, cycle, column, each)
        most = -np.inf
        chosen = np.int64(0)
        function = np.int64(0)
        for choice in range(len(each)):
            for column in range(each.shape[1]):
                if each[choice, column] > most:
                    most = each[choice, column]
                    chosen = np.int64(choice)
                    function = np.int64(column)
        side = 0.0
        total_shift = 0
        for term in range(LONGEST_CYCLE):
            arc = cycle[term]
            own[term] = (1 - 2 * (arc & 1)) * point.likeliest[arc >> 1, chosen >> term & 1] if arc >= 0 else 0
            side += _left_side(point, arc, function, np.int64(own[term]))
            total_shift += own[term]
        moved = 0
        new_shift = np.int64(own[0])
        for term in range(LONGEST_CYCLE - (cycle[3] < 0)):
            rest = side - _left_side(point, cycle[term], function, np.int64(own[term]))
            for peak in range(m):
                if point.functions[peak, function] == 1:
                    shift = (own[term] - total_shift - peak) % m
                    new_side = rest + _left_side(point, cycle[term], function, shift)
                    if new_side < sides[number]:
                        sides[number] = new_side
                        moved = term
                        new_shift = shift
        columns[number] = function
        own[moved] = new_shift
