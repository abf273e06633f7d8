"""From what a source holds to what it means. The layouts of text, arrays and tables are told apart beside this."""

import dataclasses

from ..request import Request, option
from ..tables.arrays import Array, Store
from ..tables.grid import Grid
from ..tables.table import Table
from .found import Arcs, Series


def interpreted(parsed: Array | Grid | Store | Table, request: Request) -> Arcs | Series:
    if request.key is not None and not isinstance(parsed, Store):
        raise ValueError(f"{option('key')} chooses a sheet or a variable, and there are none here to choose from.")
    if isinstance(parsed, Array) and parsed.kind == "weights" and request.is_open and not request.transpose:
        return Arcs(parsed.values, None, "weights", n_clusters=parsed.n_clusters)
    # A .cyc file leaves nothing to decide, and so starts without these.
    from .array_layouts import array_contents
    from .keys import chosen
    from .table_layouts import table_contents
    from .text_layouts import text_contents

    if isinstance(parsed, Store):
        return interpreted(chosen(parsed, request), dataclasses.replace(request, key=None))
    if request.kind == "auto" and request.names_edges:
        request = dataclasses.replace(request, kind="edges")
    if isinstance(parsed, Array):
        return array_contents(parsed, request)
    return text_contents(parsed, request) if isinstance(parsed, Grid) else table_contents(parsed, request)
