"""What the user has said about a source, and how messages spell those options."""

import numbers
import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

from ..core import checks

MATRIX_KINDS = ("weights", "transition", "counts", "rates")
STATE_KINDS = ("trajectory", "sequences", "letters")
KINDS = ("auto", *MATRIX_KINDS, "edges", *STATE_KINDS)
COLUMN_OPTIONS = ("columns", "state", "time", "group", "source", "target", "weight")
_LISTS = ("columns", "state", "time", "group", "missing")  # whose flags take values with commas between them
_OPPOSITES = {"day_first": "--month-first", "backwards": "--forwards", "transpose": "--no-transpose"}
_OPPOSITES |= {"comments": "--no-comments", "exact_names": "--no-exact-names"}


def option(name: str, value: Any = None) -> str:
    """Both spellings, such as kind='edges' (--kind edges)."""
    flag = "--" + name.replace("_", "-")
    if value is None:
        return f"{name} ({flag})"
    if isinstance(value, bool):
        return f"{name}={value} ({flag if value else _OPPOSITES.get(name, f'{flag} none')})"
    words = (f'"{word}"' if "," in word and name in _LISTS else word for word in map(str, several(value)))
    text = shlex.quote(",".join(words))
    return f"{name}={value!r} ({flag}{'=' if text.startswith('-') else ' '}{text})"


def several(value: Any) -> list[Any]:
    """An option that takes one value or a list of them, as a list."""
    if value is None or value is False:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]


@dataclass(frozen=True, kw_only=True)
class Options:
    """Those of `read`. None leaves a thing to be found, and False says that there is no such column."""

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
    skip: int | None = None
    transpose: bool | None = None
    backwards: bool | None = None
    day_first: bool | None = None
    separator: str | None = None
    comments: bool | None = None
    exact_names: bool | None = None

    def __post_init__(self) -> None:
        checks.choice("kind", self.kind, (*KINDS, "recording"))
        checks.integer("skip", 0 if self.skip is None else self.skip, 0)
        if self.separator is not None and not re.fullmatch(r"(?a)[^\w\"\r\n\x80-\U0010ffff]", str(self.separator)):
            raise ValueError(f"{option('separator')} takes one mark, such as ';', or a space, not {self.separator!r}.")
        for name in COLUMN_OPTIONS:
            if any(isinstance(one, bool) or not isinstance(one, str | numbers.Real) for one in self.named(name)):
                raise ValueError(f"{option(name)} takes a heading or a position, not {getattr(self, name)!r}.")
        for name in _OPPOSITES:
            if getattr(self, name) not in (None, True, False):
                raise ValueError(f"{name} must be True or False, not {getattr(self, name)!r}.")

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> "Options":
        """Takes those of reading out of the dict."""
        return cls(**{field.name: options.pop(field.name) for field in fields(cls) if field.name in options})

    @property
    def are_defaults(self) -> bool:
        return all(value is getattr(Options, name) for name, value in vars(self).items())

    def named(self, *options: str) -> list[Any]:
        """The columns that these options name, or that any does."""
        return [column for name in options or COLUMN_OPTIONS for column in several(getattr(self, name))]
