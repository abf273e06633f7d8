"""The user's options, and the notes on what was read."""

import contextlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...core.states import listed
from ..advice import Question, Way, advised, way
from ..options import COLUMN_OPTIONS, MATRIX_KINDS, Options, option, several
from ..parse.cells import DASHES
from ..parse.table import Column, Table


@dataclass(frozen=True, kw_only=True)
class Inquiry(Options):
    """A copy with other options, as for a table that was reshaped, writes to the same notes."""

    by: str | None = None  # the column that names each row's condition
    notes: list[str] = field(default_factory=list)

    def note(self, text: str, *ways: Way) -> None:
        """For what was left out or mended, where the data bears no other reading."""
        self.notes.append(advised(text, ways))

    def allow(self, what: str, *allowed: str) -> None:
        """Refuse an option that would have no effect."""
        given = [name for name in COLUMN_OPTIONS if self.named(name)]
        given += [name for name in ("transpose", "backwards") if getattr(self, name)]
        if idle := [name for name in given if name not in allowed]:
            raise Question(f"{option(idle[0])} does not apply to {what}.", Way(dict.fromkeys(idle)))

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
        codes: set[Any] = {str(code).strip() for code in several(self.missing)}
        for code in list(codes):
            with contextlib.suppress(ValueError):
                codes.add(float(code))
        return frozenset(codes)

    @property
    def gaps(self) -> frozenset[Any]:
        """Among measurements, marks such as a dash need not be named."""
        return self.missing_codes | DASHES | {"?", "*"}

    @property
    def keeps_codes(self) -> bool:
        """Whether the user has said that no further value is a gap."""
        return self.missing is False or "False" in self.missing_codes

    def gap_or_not(self, *codes: Any) -> tuple[Way, Way]:
        given = several(self.missing)
        kept = way("if it does not", missing=[*given, False] if given else False)
        return way("if that marks a missing value", missing=[*given, *codes]), kept

    def columns_of(self, table: Table, *roles: str) -> list[Column]:
        """Those that these options name."""
        names = [(name, role) for role in roles for name in self.named(role)]
        headed: dict[str, list[Column]] = {}
        for column in table.columns if names else ():
            headed.setdefault(column.heading.casefold(), []).append(column)
        return [_column(table, headed.get(str(name).strip().casefold(), []), name, role) for name, role in names]


def _column(table: Table, headed: list[Column], name: Any, role: str) -> Column:
    """The column of this heading, in any case, or else at this position."""
    text = str(name).strip()
    is_position = text.removeprefix("-").isdecimal() and -len(table.columns) <= int(text) < len(table.columns)
    found = [column for column in headed if column.heading == text] or headed
    if found and not (is_position and isinstance(name, int | np.integer)):
        if len(found) > 1:
            places = ", ".join(str(column.position) for column in found)
            raise ValueError(f"Several columns are headed {text!r}. Give {option(role)} one of the positions {places}.")
        return found[0]
    if is_position:
        return table.columns[int(text)]
    known = listed(table.columns, 20)
    raise ValueError(f"{option(role)} names {name!r}, but the columns are {known}. Positions count from 0.")
