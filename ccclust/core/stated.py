"""Constraints as the user states them, by the states' names."""

import numbers
import reprlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Ints

from . import checks
from .states import State, listed, plain

_SHORT = reprlib.Repr()
_SHORT.maxdict = _SHORT.maxlist = _SHORT.maxtuple = 8
_SHORT.maxstring = _SHORT.maxother = 60


class NoClustering(ValueError):
    """None was found that meets the constraints."""


class InterruptedWithout(KeyboardInterrupt):
    """Ctrl-C came before any was found."""


class Contradiction(NoClustering):
    """There is none, and that is proved."""


@dataclass(frozen=True)
class Stated:
    """The arguments of Problem.constrained. It is false if they demand nothing."""

    fixed: tuple[tuple[State, int], ...] = ()
    together: tuple[tuple[State, ...], ...] = ()
    apart: tuple[tuple[State, ...], ...] = ()
    min_size: int = 1
    max_size: int | None = None
    min_share: float = 0.0

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> "Stated":
        """Checks the options that it uses, and takes them out of the dict."""
        given = {name: value for name in NAMES if (value := options.pop(name, None)) is not None}
        return cls(
            fixed=_fixed(given.get("fixed", {})),
            together=_groups("together", given.get("together", ())),
            apart=_groups("apart", given.get("apart", ())),
            min_size=checks.integer("min_size", given.get("min_size", 1), 1),
            max_size=checks.integer("max_size", given["max_size"], 1) if "max_size" in given else None,
            min_share=checks.number("min_share", given.get("min_share", 0.0)),
        )

    def __bool__(self) -> bool:
        return bool(self.names)

    def __and__(self, other: "Stated") -> "Stated":
        return Stated(
            fixed=self.fixed + other.fixed,
            together=self.together + other.together,
            apart=self.apart + other.apart,
            min_size=max(self.min_size, other.min_size),
            max_size=min(filter(None, (self.max_size, other.max_size)), default=None),
            min_share=max(self.min_share, other.min_share),
        )

    @property
    def names(self) -> list[str]:
        """Of the options that demand something."""
        return [field.name for field in fields(self) if getattr(self, field.name) != field.default]

    def arguments(self) -> dict[str, Any]:
        """What states them again."""
        shaped = {"fixed": dict(self.fixed), "together": list(self.together), "apart": list(self.apart)}
        return {name: shaped.get(name, getattr(self, name)) for name in self.names}

    def without(self, name: str, item: Any = None) -> "Stated":
        """Less one option, or less one of its states or groups."""
        rest: Any = getattr(Stated, name) if item is None else tuple(one for one in getattr(self, name) if one != item)
        return replace(self, **{name: rest})

    def items(self) -> Iterator[tuple[str, Any]]:
        """Each fixed state and each group, with the name of its option."""
        return ((name, item) for name in ("fixed", "together", "apart") for item in getattr(self, name))

    def in_words(self) -> str:
        """Each option in both spellings, with no more than a few of its states."""
        return joined([f"{name}={_SHORT.repr(value)} ({flag(name)})" for name, value in self.arguments().items()])


NAMES = tuple(field.name for field in fields(Stated))


class StateNumbers:
    """A name that was typed is text, so "3" stands for the state 3, unless a state is called "3"."""

    def __init__(self, states: Sequence[State]) -> None:
        self._states = states
        self._numbers = {state: number for number, state in enumerate(states)}

    @cached_property
    def _typed(self) -> dict[State, int]:
        return {str(state): number for number, state in enumerate(self._states)}

    def of(self, option: str, states: Iterable[State]) -> Ints:
        return np.array([self._number(option, state) for state in states], np.int64)

    def _number(self, option: str, state: State) -> int:
        try:
            return self._numbers[state] if state in self._numbers else self._typed[state]
        except (KeyError, TypeError):
            known = f"The states are {listed(self._states)}"
            raise ValueError(f"{option} ({flag(option)}) names {state!r}, which is no state. {known}.") from None


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def joined(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def _fixed(value: Any) -> tuple[tuple[State, int], ...]:
    if not hasattr(value, "items"):
        raise ValueError(f"fixed must be a dict from states to clusters, such as {{'a': 0}}, not {_SHORT.repr(value)}.")
    pairs: Any = tuple((plain(state), plain(cluster)) for state, cluster in value.items())
    for state, cluster in pairs:
        if isinstance(cluster, bool) or not isinstance(cluster, numbers.Integral) or int(cluster) < 0:
            raise ValueError(
                f"fixed (--fixed) gives {state!r} the cluster {cluster!r}. Clusters are 0, 1, 2 and so on."
            )
    return tuple(pairs)


def _groups(name: str, value: Any) -> tuple[tuple[State, ...], ...]:
    groups: list[Any] = list(value) if _is_a_collection(value) else [None]
    if not all(map(_is_a_collection, groups)):
        raise ValueError(f"{name} must be a list of groups of states, such as [('a', 'b')], not {_SHORT.repr(value)}.")
    checked = tuple(tuple(map(plain, group)) for group in groups)
    for group in checked:
        if len(group) < 2:
            raise ValueError(f"A group of {name} ({flag(name)}) needs two states or more, and one is {list(group)!r}.")
    return checked


def _is_a_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and not hasattr(value, "items")
