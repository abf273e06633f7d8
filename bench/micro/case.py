"""What a microbenchmark is made of."""

from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple


class Case(NamedTuple):
    """A kernel's call, and what it is held against: a NumPy version, or a plain loop that shows the core's limit."""

    kernel: Callable[[], Any]
    plain: Callable[[], Any]
    work: float | None = None  # of one call, where a rate means something
    unit: str = ""
    plain_work: float | None = None  # if it differs


class Family:
    """Kernels that share their input. Each public method gives one Case."""

    sizes: ClassVar[list[tuple[int, int]]] = [(30, 3), (100, 6), (250, 9)]  # n and m

    @classmethod
    def names(cls) -> list[str]:
        return [name for name, member in vars(cls).items() if callable(member) and not name.startswith("_")]
