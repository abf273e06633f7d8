"""Reading and writing problems. `formats` parses a source into `tables`, and `meaning` says what those hold."""

from .cyc import write
from .reading import read

__all__ = ["read", "write"]
