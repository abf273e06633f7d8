"""A net flow as a sum of simple loops."""

from collections.abc import Sequence

import numpy as np

from ccclust_kernels.arrays import Floats

Loop = tuple[tuple[int, ...], float]  # the places in their order, from the lowest, and the flow round them

MOST_LOOPS = 1_000
# Of the heaviest net flow: what subtracting leaves of an arc that is used up.
_ROUNDING = 1e-9
# Of the flow of all loops. A lighter one is not worth a line of a summary.
_NOTABLE = 0.1
_MOST_LISTED = 4


def net_flows(flows: Floats) -> Floats:
    """From the weight of each place to each, the net flow where it is positive."""
    return np.maximum(flows - flows.T, 0.0)


def simple_loops(flows: Floats) -> list[Loop]:
    """Heaviest first. Follow the heaviest arcs until they close, subtract that loop, and repeat.

    Flow from a source to a sink is in no loop.
    """
    net = net_flows(flows)
    least = _ROUNDING * net.max()
    net[net <= least] = 0.0
    loops: list[Loop] = []
    while len(loops) < MOST_LOOPS and (places := _heaviest_loop(net)):
        arcs = places, places[1:] + places[:1]
        flow = float(net[arcs].min())
        net[arcs] = np.where(net[arcs] - flow > least, net[arcs] - flow, 0.0)
        loops.append((lowest_first(places), flow))
    return sorted(loops, key=lambda loop: -loop[1])


def lowest_first(places: list[int]) -> tuple[int, ...]:
    start = places.index(min(places))
    return tuple(places[start:] + places[:start])


def _heaviest_loop(net: Floats) -> list[int]:
    """Empty if there is none. The arcs into each dead end that it meets are removed."""
    path: list[int] = []
    while path or net.any():
        path = path or [int(net.argmax()) // len(net)]
        following = int(net[path[-1]].argmax())
        if not net[path[-1], following]:
            net[:, path.pop()] = 0.0
        elif following in path:
            return path[path.index(following) :]
        else:
            path.append(following)
    return []


def loops_in_words(loops: list[Loop], names: Sequence[object], plain: tuple[int, ...] = ()) -> str | None:
    """Those that matter, by the names of their places. None if that is only the plain one."""
    total = sum(flow for _, flow in loops)
    notable = [(places, flow) for places, flow in loops[:_MOST_LISTED] if flow >= _NOTABLE * total]
    if all(places == plain for places, _ in notable):
        return None
    return "; ".join(
        f"{' → '.join(str(names[place]) for place in (*places, places[0]))} carries {flow:.3g} ({flow / total:.0%})"
        for places, flow in notable
    )


def short_cuts_in_words(flows: Floats) -> str | None:
    """The loops between clusters, unless the ring through them all is the only one that matters."""
    clusters = range(len(flows))
    return loops_in_words(simple_loops(flows), clusters, tuple(clusters))
