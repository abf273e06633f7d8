"""Matrix Market files."""

import io
import re

from .guards import Refusal, check_array, reading
from .table import Array


def parse(text: str) -> Array:
    from scipy.io import mminfo, mmread

    text = text.lstrip()
    banner, _, body = text.partition("\n")
    # SciPy's reader stops at the first odd character of a number, and says nothing.
    number = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?" if "integer" not in banner.lower() else r"[-+]?\d+"
    if odd := re.search(rf"(?ma)^(?!%|[ \t]*$|[ \t]*(?:\d+[ \t]+){{0,2}}{number}[ \t]*$).*", text):
        line = text.count("\n", 0, odd.start()) + 1
        raise ValueError(f"line {line}: {odd[0][:40]!r} is not a Matrix Market entry of real numbers. Is it cut off?")
    data = (banner + "\n" + re.sub(r"(?m)^(?:%.*|[ \t]*)\n", "", body + "\n")).encode()
    with reading("Matrix Market"):
        rows, columns, entries, layout, _, _ = mminfo(io.BytesIO(data))
        if entries > len(data):
            raise Refusal(f"The header promises {entries:,} entries, more than the file holds. Is it cut off?")
        check_array((rows, columns), sparse=layout == "coordinate")
        return Array(mmread(io.BytesIO(data), spmatrix=False))
