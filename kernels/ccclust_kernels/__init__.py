"""The Numba kernels of ccclust. Those that are not exported here are internal, and check no bounds."""

from .paper.rows import Cuts
from .paper.separators import partition, subtour, triangle

__all__ = ["Cuts", "partition", "subtour", "triangle"]
