"""What the user has said about a source, and how messages name those options."""

import numbers
import shlex
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

MATRIX_KINDS = ("weights", "transition", "counts", "rates")
STATE_KINDS = ("trajectory", "sequences", "letters")
KINDS = ("auto", *MATRIX_KINDS, "edges", *STATE_KINDS)
_COLUMN_OPTIONS = ("columns", "state", "time", "group", "source", "target", "weight")


def option(name: str, value: Any = None) -> str:
    """Both spellings, such as kind='edges' (--kind edges)."""
    flag = "--" + name.replace("_", "-")
    if value is None:
        return f"{name} ({flag})"
    if isinstance(value, bool):
        return f"{name}={value} ({flag}{'' if value else ' none'})"
    text = shlex.quote(str(value))
    return f"{name}={value!r} ({flag}{'=' if text.startswith('-') else ' '}{text})"


def ambiguous(what: str, *kinds: str) -> ValueError:
    return ValueError(f"{what}. Say what it holds with {' or '.join(option('kind', kind) for kind in kinds)}.")


def several(value: Any) -> list[Any]:
    """An option that takes one value or a list of them, as a list."""
    if value is None or value is False:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of `read`. None leaves a column to be found, and False says that there is none."""

    kind: str = "auto"
    columns: Any = None
    state: Any = None
    time: Any = None
    group: Any = None
    source: Any = None
    target: Any = None
    weight: Any = None
    missing: Any = ()
    key: str | int | None = None
    transpose: bool = False
    day_first: bool | None = None
    takes_recordings: bool = False
    expects_states: bool = False  # so that a table which could be edges or trajectories is the latter

    def __post_init__(self) -> None:
        for name in _COLUMN_OPTIONS:
            if any(isinstance(one, bool) or not isinstance(one, str | numbers.Real) for one in self.named(name)):
                raise ValueError(f"{option(name)} takes a heading or a position, not {getattr(self, name)!r}.")
        if not isinstance(self.transpose, bool) or self.day_first not in (None, True, False):
            raise ValueError("transpose and day_first must be True or False.")

    def named(self, *options: str) -> list[Any]:
        """The columns that these options name, or that any does."""
        return [column for name in options or _COLUMN_OPTIONS for column in several(getattr(self, name))]

    @property
    def is_open(self) -> bool:
        """Whether nothing has been said of the layout."""
        return self.kind == "auto" and not self.named()

    @property
    def names_edges(self) -> bool:
        return bool(self.named("source", "target", "weight")) or self.weight is False

    @property
    def may_be_matrix(self) -> bool:
        return self.is_open or (self.kind in MATRIX_KINDS and not self.names_edges)

    @cached_property
    def missing_codes(self) -> frozenset[Any]:
        """Each code as text and as a number, since a file may hold either."""
        codes: set[Any] = set()
        for code in map(str, several(self.missing)):
            try:
                codes |= {code.strip(), float(code)}
            except ValueError:
                codes.add(code.strip())
        return frozenset(codes)

    def allow(self, what: str, *allowed: str) -> None:
        """Refuse an option that would have no effect."""
        given = [name for name in _COLUMN_OPTIONS if self.named(name)] + ["transpose"] * self.transpose
        for name in given:
            if name not in allowed:
                raise ValueError(f"{option(name)} does not apply to {what}. Leave it out, or pass {option('kind')}.")
