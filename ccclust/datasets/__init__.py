"""Simulated data with a cycle in it: the three families of the paper's synthetic instances."""

from ._dataset import Dataset
from ._oscillators import hindmarsh_rose, repressilator
from ._wells import wells

__all__ = ["Dataset", "hindmarsh_rose", "repressilator", "wells"]
