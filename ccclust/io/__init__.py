"""Reading and writing problems."""

from ._cyc import write
from ._read import read

__all__ = ["read", "write"]
