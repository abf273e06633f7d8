"""Tables of wins, or of moves up a ladder. A ranking need not follow any one curve, so a misfit shows no cycle."""

import bisect
import math

import numpy as np

from ..markov.circulation import LITTLE_RANKING, Circulation
from ..markov.connectivity import is_acyclic
from ..markov.gradients import upper_triangle
from ..markov.parts import Part
from .planes import n_draws
from .verdict import Verdict
from .weights import FEW_LOOPS, against_random_directions


def may_be_a_ladder(circulation: Circulation) -> bool:
    """Whether moves between most pairs mainly go one way. Short runs round a ring do that too, but link few pairs."""
    return circulation.ranked > LITTLE_RANKING and circulation.n_loops > max(math.comb(circulation.n - 1, 2) / 2, 1)


def with_its_majorities(verdict: Verdict, part: Part) -> Verdict:
    """There is no cycle unless the majorities of some pairs go round (weak stochastic transitivity; Tversky, 1969)."""
    go_round = not is_acyclic(part.matrix - part.matrix.T)
    if part.counts is None:
        verdict = verdict if go_round else Verdict(1.0, "ranking")
    elif verdict.is_significant:
        circulation, scale = part.circulation, part.counts.sum()
        chance = chance_of_an_order(circulation, scale)
        if part.is_a_table and circulation.n_loops > FEW_LOOPS:
            # Among many pairs, a few upsets always go round. So they must be clear, or else in step. The counts have
            # passed a test already, so that of the directions gets twice the level.
            in_step = against_random_directions(circulation, in_any=True) / 2
            chance = max(chance, min(in_step, _chance_of_the_clearest_loop(circulation, scale)))
        verdict = verdict if chance <= verdict.p_value else Verdict(chance, "majorities")
    return verdict._replace(majorities_go_round=go_round)


def chance_of_an_order(circulation: Circulation, scale: float) -> float:
    """The share of redrawn circulations in which the majorities do not go round. One vote moves it only a little."""
    pairs = circulation.pairs
    rng = np.random.default_rng(0)

    def is_ordered() -> bool:
        noise = rng.standard_normal(pairs.first.size) * np.sqrt(circulation.traffic / scale)
        noise = circulation.gradients.loops_of(noise, roughly=True)
        margins = upper_triangle(pairs, pairs.forward - pairs.backward + noise, circulation.n)
        return is_acyclic(margins - margins.T)

    return float(np.mean([is_ordered() for _ in range(n_draws(circulation, fewest=1))]))


def _chance_of_the_clearest_loop(circulation: Circulation, scale: float) -> float:
    """That of its narrowest majority in a tie, times the number of loops (Bonferroni)."""
    from scipy.special import ndtr

    pairs = circulation.pairs
    scores = (pairs.forward - pairs.backward) * np.sqrt(scale / circulation.traffic)
    upper = upper_triangle(pairs, scores, circulation.n)
    levels = np.union1d(np.abs(scores), 0.0)
    narrowest = levels[bisect.bisect_left(levels, True, key=lambda level: is_acyclic(upper - upper.T > level))]
    return circulation.n_loops * float(ndtr(-narrowest))
