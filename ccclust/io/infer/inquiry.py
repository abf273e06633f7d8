"""The user's options, and the record of what is decided where they are silent."""

import contextlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...core.states import listed
from ..advice import Unclear, Way, way
from ..options import COLUMN_OPTIONS, MATRIX_KINDS, Options, option, several
from ..parse.cells import DASHES
from ..parse.table import Column, Table
from ..schema import Decision


@dataclass(frozen=True, kw_only=True)
class Inquiry(Options):
    """A copy with other options, as for a table that was reshaped, writes to the same record."""

    decisions: list[Decision] = field(default_factory=list)

    def settle(self, about: str, reason: str, *ways: Way) -> None:
        self.decisions.append(Decision(about, reason, ways))

    def doubt(self, about: str, reason: str, *ways: Way) -> None:
        """For a guess that can change the answer."""
        self.decisions.append(Decision(about, reason, ways, "doubtful"))

    def leave_open(self, reason: str, other: Way) -> None:
        """The values bear another kind too, for a caller that cannot use the likelier one."""
        self.decisions.append(Decision("kind", reason, (other,), "fallback"))

    def allow(self, what: str, *allowed: str) -> None:
        """Refuse an option that would have no effect."""
        given = [name for name in COLUMN_OPTIONS if self.named(name)]
        given += [name for name in ("transpose", "backwards") if getattr(self, name)]
        if idle := [name for name in given if name not in allowed]:
            raise Unclear(f"{option(idle[0])} does not apply to {what}.", Way(dict.fromkeys(idle)))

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

    def as_gap(self, code: Any) -> Way:
        return way(
            "if it marks a missing value", missing=[*several(self.missing), code] if several(self.missing) else code
        )

    def columns_of(self, table: Table, *roles: str) -> list[Column]:
        """Those that these options name."""
        return [_column(table, name, role) for role in roles for name in self.named(role)]


def _column(table: Table, name: Any, role: str) -> Column:
    """The column of this heading, in any case, or else at this position."""
    text = str(name).strip()
    is_position = text.removeprefix("-").isdecimal() and -len(table.columns) <= int(text) < len(table.columns)
    for spelled in () if is_position and isinstance(name, int | np.integer) else (str, str.casefold):
        found = [column for column in table.columns if spelled(column.heading) == spelled(text)]
        if len(found) > 1:
            places = ", ".join(str(column.position) for column in found)
            raise ValueError(f"Several columns are headed {text!r}. Give {option(role)} one of the positions {places}.")
        if found:
            return found[0]
    if is_position:
        return table.columns[int(text)]
    known = listed(table.columns, 20)
    raise ValueError(f"{option(role)} names {name!r}, but the columns are {known}. Positions count from 0.")
