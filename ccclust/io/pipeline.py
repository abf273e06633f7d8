"""Parse, infer, and say what was read. Every door goes this way, so an object has one reading."""

import contextlib
import logging
import os
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from ..core import checks
from ..core.weights import checked_matrix
from .data import Arcs, Series
from .options import Options, option
from .parse.sources import parsed
from .parse.table import Array

T = TypeVar("T")
_log = logging.getLogger("ccclust.read")


def read_as(source: Any, options: Options, use: Callable[[Arcs | Series], T], by: str | None = None) -> T:
    """`use` makes the caller's own thing of what was read, or refuses it. `by` is a column of conditions."""
    with naming(source), parsed(source, options) as found:
        if isinstance(found, Array) and found.kind == "weights" and options.are_defaults and by is None:
            return use(Arcs(checked_matrix(found.values), "weights", n_clusters=found.n_clusters))
        from .infer.inquiry import Inquiry  # a .cyc file leaves nothing to decide, and so starts without these
        from .infer.layout import data_of

        inquiry = Inquiry(**vars(options), by=by)
        data = data_of(found, inquiry)
        if by is not None and not data.conditions:
            raise ValueError(f"{option('by')} names a column in a table of states or of edges, and this is none.")
        for note in inquiry.notes:
            checks.warn(note)
        built = use(data)
    _log.info("Read %s as %s.", _name_of(source) or f"the {type(source).__name__}", data.reading)
    return built


def _name_of(source: Any) -> str | None:
    """What messages call a file. An object has no name."""
    if not isinstance(source, str | os.PathLike):
        return None
    return "standard input" if source == "-" else str(source)


@contextlib.contextmanager
def naming(source: Any) -> Iterator[None]:
    """Put the file's name before the message of a ValueError, and make it a plain one."""
    try:
        yield
    except ValueError as error:
        joint = "," if str(error).startswith("line ") else ":"
        raise ValueError(f"{name}{joint} {error}" if (name := _name_of(source)) else str(error)) from None
