"""The switches of method="mip"."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ...core import checks

FORMULATIONS = ("cc", "rlt")
SEPARATORS = ("triangle", "partition", "subtour")
HEURISTICS = ("greedy", "sparsify", "rounding", "exchange")


@dataclass(frozen=True)
class Options:
    formulation: str = "cc"
    separators: tuple[str, ...] = SEPARATORS
    heuristics: tuple[str, ...] = HEURISTICS
    node_limit: float = math.inf
    scip_params: Mapping[str, Any] = field(default_factory=dict)


def checked_options(
    node_limit: float,
    formulation: Any = "cc",
    separators: Any = SEPARATORS,
    heuristics: Any = HEURISTICS,
    scip_params: Any = None,
) -> Options:
    if scip_params is not None and not isinstance(scip_params, Mapping):
        raise ValueError(f"scip_params must be a dict of SCIP's parameter names and values, not {scip_params!r}.")
    return Options(
        checks.choice("formulation", formulation, FORMULATIONS),
        _subset("separators", separators, SEPARATORS),
        _subset("heuristics", heuristics, HEURISTICS),
        node_limit,
        dict(scip_params or {}),
    )


def _subset(name: str, value: Any, choices: tuple[str, ...]) -> tuple[str, ...]:
    if not isinstance(value, Iterable):
        raise ValueError(f"{name} must be a sequence of names out of {choices}, or () for none, not {value!r}.")
    chosen = {checks.choice(f"Each of {name}", one, choices) for one in ([value] if isinstance(value, str) else value)}
    return tuple(choice for choice in choices if choice in chosen)
