"""Simulated data with a cycle in it: the three families of the paper's synthetic instances, a recording and a study."""

from ._dataset import Dataset
from ._motors import motors
from ._oscillators import hindmarsh_rose, repressilator
from ._predator_prey import predator_prey
from ._wells import wells

__all__ = ["Dataset", "hindmarsh_rose", "motors", "predator_prey", "repressilator", "wells"]
