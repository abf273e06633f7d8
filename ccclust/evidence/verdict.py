"""The outcome of a test, and what it means."""

import math
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, TypeVar

from ..core.caveats import SIGNIFICANCE_LEVEL

Some = TypeVar("Some")
# What the net flow was held against, or from "exact" on, why no test was needed.
Null = Literal[
    "counts",
    "majorities",
    "digits",
    "signs",
    "walks",
    "exact",
    "rounding",
    "ranking",
    "reversible",
    "transient",
    "blocked",
]


class Verdict(NamedTuple):
    p_value: float
    null: Null
    majorities_go_round: bool | None = None  # for a table

    @property
    def is_significant(self) -> bool:
        return self.p_value <= SIGNIFICANCE_LEVEL

    @property
    def has_circulation(self) -> bool:
        """Whether there is any net flow for stages to follow, real or not."""
        return self.null not in ("ranking", "reversible", "blocked")


def verdicts_on(parts: Sequence[Some], test: Callable[[Some], Verdict]) -> list[tuple[Some, Verdict]]:
    """With Bonferroni's correction for their number."""
    verdicts = [test(part) for part in parts]
    n_tests = sum(verdict.has_circulation for verdict in verdicts) or 1
    return [
        (part, one._replace(p_value=min(n_tests * one.p_value, 1.0))) for part, one in zip(parts, verdicts, strict=True)
    ]


def meaning_of(verdict: Verdict, n_transitions: float = math.inf) -> str:
    more = "more" if verdict.is_significant else "no more"
    counts = "The" if n_transitions == math.inf else f"As {n_transitions:,.0f} independent transitions, the"
    return {
        "counts": f"{counts} counts circulate {more} than those of a reversible chain or a ranking would.",
        "majorities": "The counts circulate more than the fitted ranking's would. But a ranking need not follow any "
        "one curve, so p is the chance that one gives these majorities.",
        "digits": "The model is too small to show its noise, so each row was taken for the fewest counts that give its "
        f"digits. Those circulate {more} than a reversible chain's would.",
        "signs": f"The net flow is {more} in step than it would be if each pair of states had a random direction.",
        "walks": f"Its closed walks go round {more} in step than they would if each ran in a random direction.",
        "exact": "The numbers are taken as exact, and they break detailed balance.",
        "rounding": "The rates are hardly driven, and could be reversible ones that were rounded to these digits.",
        "ranking": "An order of the states explains all of the net flow, so none of it comes round.",
        "reversible": "The model is reversible: each pair of states is in balance, up to rounding. If that was "
        "enforced when it was estimated, as deeptime does without reversible=False, any cycle was erased.",
        "transient": "Some net flow circulates, but the process leaves those states for good before a turn is done.",
        "blocked": "The process ends up in states that it does not leave, and so stops turning.",
    }[verdict.null]
