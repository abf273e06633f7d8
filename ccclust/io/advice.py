"""Advice as data, so that it can be tried before it is given."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..core import checks
from .options import Options, option

_MOST_TRIALS = 24  # each infers and builds once more, though it does not parse again
_MOST_WAYS = 4  # more would not be read


class Way(NamedTuple):
    """Options to pass, or with None to leave out, and when to do so."""

    options: dict[str, Any]
    purpose: str = ""

    def beside(self, options: dict[str, Any]) -> "Way":
        return Way(options | self.options, self.purpose)

    def __str__(self) -> str:
        dropped = " and ".join(option(name) for name, value in self.options.items() if value is None)
        passed = " with ".join(option(name, value) for name, value in self.options.items() if value is not None)
        steps = [f"{verb} {what}" for verb, what in (("leave out", dropped), ("pass", passed)) if what]
        return f"{' and '.join(steps)} {self.purpose}".strip()


def way(purpose: str = "", **options: Any) -> Way:
    """A column stands for its heading, or else its position."""
    return Way({name: getattr(value, "key", value) for name, value in options.items()}, purpose)


def each(name: str, values: Iterable[Any], purpose: str = "") -> list[Way]:
    return [way(purpose, **{name: value}) for value in values]


def kinds(*names: str) -> list[Way]:
    return each("kind", names)


def advised(cause: str, ways: Sequence[Way]) -> str:
    advice = ", or ".join(map(str, ways))
    return f"{cause} {advice[0].upper()}{advice[1:]}." if ways else cause


class Unclear(ValueError):
    """A refusal that other options may lift. Users see it only as `refusal` words it."""

    def __init__(self, cause: str, *ways: Way) -> None:
        super().__init__(cause)
        self.ways = ways


class Lacking(ValueError):
    """What was read is sound, but the call lacks something else. A trial that gets so far has worked."""


def refusal(unclear: Unclear, options: Options, attempt: Callable[[Options], str | None]) -> ValueError:
    """With the ways that lead to an answer. One that leads to a further question takes in the answers to that.

    An attempt raises if the source cannot be read so. If it can, but to no avail, it returns the obstacle.
    """
    queue = list(unclear.ways)
    obstacles: list[str] = []
    working: list[Way] = []
    for _, first in zip(range(_MOST_TRIALS), queue, strict=False):
        if len(working) == _MOST_WAYS or any(known.options.items() <= first.options.items() for known in working):
            continue
        try:
            with checks.muted():
                obstacle = attempt(replace(options, **first.options))
        except ValueError as error:
            longer = (_after(first, then) for then in getattr(error, "ways", ()))
            queue += [one for one in longer if one and one not in queue]
        else:
            working += [] if obstacle else [first]
            obstacles += [obstacle] if obstacle and obstacle != str(unclear) else []
    if working:
        return ValueError(advised(str(unclear), working))
    return ValueError(" With other options: ".join([f"{unclear} It cannot be read here.", *obstacles[:1]]))


def _after(first: Way, then: Way) -> Way | None:
    """Both, unless the second takes the first back, or calls a gap what only the first has made look odd."""
    is_gap = then.options.get("missing", False) is not False and first.options.get("missing") is not False
    agrees = all(first.options.get(name, value) == value for name, value in then.options.items())
    is_sound = "kind" not in first.options if is_gap else agrees
    return Way(first.options | then.options, first.purpose or then.purpose) if is_sound else None
