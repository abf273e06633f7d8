"""A refusal as a question: what was seen, and the options that answer it."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..core.states import listed
from .options import option

_LONGEST_LIST = 24  # of columns, which a user would still copy from a message


class Way(NamedTuple):
    """Options to pass, or with None to leave out, and when to do so."""

    options: dict[str, Any]
    purpose: str = ""

    def __str__(self) -> str:
        dropped = " and ".join(option(name) for name, value in self.options.items() if value is None)
        passed = " with ".join(_spelled(name, value) for name, value in self.options.items() if value is not None)
        steps = [f"{verb} {what}" for verb, what in (("leave out", dropped), ("pass", passed)) if what]
        return f"{' and '.join(steps)} {self.purpose}".strip()


def _spelled(name: str, value: Any) -> str:
    is_long = isinstance(value, list) and len(value) > _LONGEST_LIST
    return f"a list as {option(name)}" if is_long else option(name, value)


def way(purpose: str = "", **options: Any) -> Way:
    return Way({name: _key(value) for name, value in options.items()}, purpose)


def _key(value: Any) -> Any:
    """A column stands for its heading, or else its position."""
    return list(map(_key, value)) if isinstance(value, list) else getattr(value, "key", value)


def each(name: str, values: Iterable[Any], purpose: str = "") -> list[Way]:
    return [way(purpose, **{name: value}) for value in values]


def kinds(*names: str) -> list[Way]:
    return each("kind", names)


def advised(seen: str, ways: Sequence[Way]) -> str:
    advice = ", or ".join(map(str, ways))
    return f"{seen} {advice[0].upper()}{advice[1:]}." if ways else seen


class Question(ValueError):
    """The source bears several readings. Each way chooses one."""

    def __init__(self, seen: str, *ways: Way) -> None:
        super().__init__(seen)
        self.ways = ways
        self.columns: Sequence[Any] = ()  # set by whoever has the table

    def __str__(self) -> str:
        columns = f" The columns are {listed(self.columns, _LONGEST_LIST)}." if self.columns else ""
        return advised(self.args[0] + columns, self.ways)
