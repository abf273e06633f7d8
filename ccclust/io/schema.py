"""The Schema: all that was given or guessed about a source. Building needs nothing else."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ccclust_kernels.arrays import Bools, Floats, Ints

from ..core.states import State
from .advice import Way
from .parse.table import Column, Table


class Decision(NamedTuple):
    """`about` is the option that settles it, and `ways` are the other choices. A doubtful one becomes a warning."""

    about: str
    reason: str
    ways: tuple[Way, ...] = ()
    standing: Literal["given", "evident", "doubtful", "fallback"] = "evident"


class Clock(NamedTuple):
    """The time of each row: numbers as they are, and dates and clock times as seconds."""

    columns: dict[str, Column]  # by name
    times: Floats
    dated: bool
    has_units: bool = True  # or the times only give the order, and their steps mean nothing

    @property
    def first(self) -> Column:
        return next(iter(self.columns.values()))


class Timeline(NamedTuple):
    """`rows` in time order, run after run. `begins` marks the first of each run."""

    rows: Ints
    begins: Bools
    restarts: int = 0
    is_sorted: bool = False  # whether the input had the rows in no order at all


class Naming(NamedTuple):
    """The states, and for each column the state of each of its distinct values, or -1 for a gap."""

    states: list[State]
    lookups: dict[Column, Ints]

    def codes(self, column: Column) -> Ints:
        return self.lookups[column][column.levels[0]]


@dataclass(frozen=True, kw_only=True)
class Schema:
    layout: Literal["matrix", "edges", "long", "across", "sequences", "letters"]
    kind: str  # of the numbers: a kind of matrix, "trajectory" for states, or "recording" for measurements
    roles: Mapping[str, Sequence[Column]] = field(default_factory=dict)  # by the option that names them
    assumed: str | None = None  # the option `kind`, where it rests on the values alone
    decisions: tuple[Decision, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ArcSchema(Schema):
    states: Sequence[State] | None = None
    n_clusters: int | None = None
    divisors: Any = 1  # of the rows of a transition matrix: 100 for percentages, or each row's rounded sum


@dataclass(frozen=True, kw_only=True)
class MatrixSchema(ArcSchema):
    values: Any
    places: tuple[Ints, Ints] | None = None  # the state of each row and of each column, or -1 to leave it out
    transposed: bool = False
    has_blanks: bool = False  # which are 0


@dataclass(frozen=True, kw_only=True)
class EdgeSchema(ArcSchema):
    ends: tuple[Ints, Ints]  # the states of each row, or -1 in a row that is no edge
    two_way: Bools


@dataclass(frozen=True, kw_only=True)
class SeriesSchema(Schema):
    table: Table  # with a row for each moment, whatever the layout was
    naming: Naming | None
    gaps: frozenset[Any]  # among measurements
    clock: Clock | None
    timeline: Timeline
    breaks: Ints  # the rows that do not follow on from the one before them in their run, as after a hole
