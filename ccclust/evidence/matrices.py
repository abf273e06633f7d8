"""The test that suits a part of a model, whichever kind its numbers are."""

from dataclasses import replace

import numpy as np

from ..markov.balance import is_reversible
from ..markov.circulation import Circulation
from ..markov.connectivity import has_weight, largest_connected_set
from ..markov.model import Model
from ..markov.parts import Part, parts_of
from .counts import p_value_of_counts
from .rates import is_exact, verdict_on_exact
from .tables import may_be_a_ladder, with_its_majorities
from .verdict import Verdict
from .weights import verdict_on_weights


def parts_to_test(model: Model) -> list[Part]:
    """Where no three states all reach each other, the model is one table, and that is an order."""
    if parts := parts_of(model):
        return parts
    model = replace(model, kind="weights") if model.kind == "rates" else model  # they have no steady state
    moving = has_weight(model.matrix)
    return [Part(model, np.argsort(~moving, kind="stable")[: max(moving.sum(), 3)], is_a_table=True)]


def verdict_on_part(part: Part) -> Verdict:
    if largest_connected_set(part.matrix).size < 3:
        return Verdict(1.0, "ranking")
    verdict = _on_its_circulation(part)
    if _may_hold_an_order(part):
        verdict = with_its_majorities(verdict, part)
    if verdict.is_significant and part.phase.turns * part.lifetime < 1:
        return verdict._replace(p_value=1.0, null="transient")
    return verdict


def _on_its_circulation(part: Part) -> Verdict:
    if is_reversible(part.matrix):
        return Verdict(1.0, "ranking" if part.is_a_table and not part.circulation.is_balanced else "reversible")
    if is_exact(part):
        return verdict_on_exact(part)
    counts = part.counts
    if counts is None:
        return verdict_on_weights(part)
    are_as_given = part.model.observed is None and part.model.kind != "transition"
    circulation = part.circulation if are_as_given else Circulation(counts / counts.sum(), may_be_a_table=False)
    return Verdict(p_value_of_counts(circulation, counts.sum()), "counts")


def _may_hold_an_order(part: Part) -> bool:
    """As a table of wins does, or one of moves up a ladder."""
    if not part.is_a_table and part.model.kind != "counts":
        return False
    may_be_wins = part.is_a_table or not part.matrix.diagonal().any()
    return (may_be_wins and not part.circulation.is_balanced) or may_be_a_ladder(part.circulation)
