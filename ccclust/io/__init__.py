"""Reading is `parse`, then `infer`, which gives a Schema, then `build`. `pipeline` runs the three."""

from .reading import read
from .writing import write

__all__ = ["read", "write"]
