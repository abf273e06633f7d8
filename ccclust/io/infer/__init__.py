"""From what was parsed, and the user's options, to a Schema. All guessing is here, and it changes nothing."""

from dataclasses import replace

from ..options import Options
from ..parse.sources import Parsed
from ..parse.table import Array
from ..schema import Decision, MatrixSchema, Schema
from .inquiry import Inquiry


def infer(parsed: Parsed, options: Options, bare_kind: str = "auto") -> Schema:
    """`bare_kind` is for a table that has no headings and is not square, unless the options give a kind."""
    given = [name for name, value in vars(options).items() if value is not None and value is not getattr(Options, name)]
    inquiry = Inquiry(**vars(options), decisions=[Decision(name, "The user gave it.", (), "given") for name in given])
    if isinstance(parsed, Array) and parsed.kind == "weights" and set(given) <= {"kind"} and options.kind == "auto":
        return MatrixSchema(layout="matrix", kind="weights", values=parsed.values, n_clusters=parsed.n_clusters)
    from .layout import schema_of  # a .cyc file leaves nothing to decide, and so starts without it

    schema = schema_of(parsed, inquiry, bare_kind)
    return replace(schema, decisions=tuple(inquiry.decisions))
