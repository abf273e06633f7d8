"""How long a turn of a chain takes."""

import math
from typing import Literal, NamedTuple

import numpy as np

from ccclust_kernels.arrays import Complexes, Floats, Ints
from ccclust_kernels.core.pairs import weighted_pairs

from ..core.caveats import laps_in_a_step
from ..core.loops import Loop, simple_loops
from ..core.weights import dense
from ..markov.chain import Chain, merged
from ..markov.generator import logarithm
from ..markov.parts import Part
from ..markov.phase import Phase
from ..markov.winding import advances
from .stages import Staging
from .turns import angles_with_short_cuts

_UNCLEAR_MOVE = 3 / 8  # in turns. A move of more than this could as well have gone the other way round.
_NOTABLE = 0.1  # of the net turns. No smaller loss is looked into.
_SHORTER = 1.04  # times, a rotation's period replaces that of the net turns. So the switch moves it by under 5%.
# Rates with more independent loops are a fine grid of some space, and no scheme that a person drew.
_MOST_LOOPS_IN_A_SCHEME = 30


class Pace(NamedTuple):
    period: float  # in steps
    turns: float  # net, in one step
    source: Literal["turns", "rates", "eigenvalue", "at most"] = "turns"
    loops: list[Loop] | None = None  # through the states of a kinetic scheme, in one step


def by_net_turns(turns: float) -> Pace:
    return Pace(1 / turns if turns > 0 else math.inf, turns)


def pace_of(part: Part, natural: Staging) -> Pace:
    """The time of a net turn, unless a step is so long that its moves hide turns."""
    chain, phase = part.chain, part.phase
    by_turns = by_net_turns(phase.turns)
    if part.model.kind == "rates":
        if weighted_pairs(chain.Q).first.size - part.kept.size >= _MOST_LOOPS_IN_A_SCHEME:
            return by_turns
        loops = simple_loops(dense(chain.Q))
        turns = sum(flow * _turns_of_loop(list(states), phase, natural.labels) for states, flow in loops)
        return by_net_turns(turns or phase.turns)._replace(loops=loops)
    if part.is_a_table:  # it has no time of its own
        return by_turns
    if part.scheme is not None:
        return by_net_turns(part.scheme.phase.turns / part.scheme.step_time)._replace(source="rates")
    if period := period_of_rotation(chain, phase.points, natural.lag, by_turns.period):
        return Pace(period, phase.turns, "eigenvalue")
    flows = merged(chain.Q, natural.labels)
    is_upper_bound = may_lose_turns(flows, laps_in_a_step(flows), has_counts=part.counts is not None)
    return by_turns._replace(source="at most") if is_upper_bound else by_turns


def _turns_of_loop(states: list[int], phase: Phase, labels: Ints) -> int:
    """A leak turns over too, though it comes back without going round all of the stages."""
    points = phase.points[states]
    winding = round(np.angle(np.roll(points, -1) * points.conj()).sum() / math.tau)
    return winding or int(np.ptp(labels[states]) > 0)


def period_of_rotation(chain: Chain, points: Complexes, lag: int, of_net_turns: float) -> float | None:
    """That of the plane's eigenvalue, if net turns miss it, as they do in an oscillation that often dies down.

    Many moves then pass near the centre, and could have gone either way round.
    """
    factor = chain.correlation(points, lag)
    # A rotation that loses half in a single step has no period to speak of.
    if np.angle(factor) <= 0 or abs(factor) < 2.0**-lag:
        return None
    period = math.tau * lag / float(np.angle(factor))
    pairs = weighted_pairs(chain.Q)
    unclear = (pairs.forward + pairs.backward)[np.abs(advances(pairs, np.angle(points))) > _UNCLEAR_MOVE].sum()
    return period if unclear > _NOTABLE / of_net_turns and _SHORTER * period < of_net_turns else None


def may_lose_turns(flows: Floats, turns: float, has_counts: bool) -> bool:
    """Whether jumps in continuous time could give these flows between the stages, and would make clearly more turns.

    Counts are taken as steps in their own right, unless they show moves to the far side that such jumps explain.
    """
    m = len(flows)
    apart = np.abs((np.arange(m) - np.arange(m)[:, None] + m / 2) % m - m / 2)
    is_far = apart > _UNCLEAR_MOVE * m
    has_far_moves = flows[is_far].sum() > _NOTABLE * turns
    rates = logarithm(flows)
    if rates is None and has_counts and angles_with_short_cuts(flows) is not None:
        return False  # no such jumps give these flows, and their far moves go one way
    if rates is None or (has_far_moves and not has_counts):
        return bool(has_far_moves)
    if has_counts and (not has_far_moves or rates[is_far].sum() > flows[is_far].sum() / 2):
        return False
    gained = laps_in_a_step(rates + np.diag(flows.sum(axis=1))) - turns
    # Where a chain never skips, the logarithm gains turns only by rates below 0, and so explains nothing.
    return bool(gained > _NOTABLE * turns and -rates[(rates < 0) & (apart > 0)].sum() < gained * m / 4)
