"""A study of two conditions, as a user would hold it."""

from typing import Any

import numpy as np

from ..core import checks
from ..core.checks import Seed

_STATES = ("empty", "loose", "bound", "tight", "split", "open")
_FORWARD = np.array([0.4, 0.08, 0.4, 0.08, 0.4, 0.08])  # the chance in a frame, from each state to the next
_BACKWARD = np.array([0.01, 0.4, 0.01, 0.4, 0.01, 0.4])
_MUTANT = np.array([1, 1, 1, 0.4, 1, 1])
_MOLECULES = 8  # of each variant
_FRAMES = 1_500


def motors(*, seed: Seed = 0) -> Any:
    """Single molecules of a motor with six states in three stages: eight of a wild type, and eight of a mutant.

    The mutant leaves the stage of "bound" and "tight" at 0.4 times the rate. Molecules differ in pace by about 15%.

    Parameters
    ----------
    seed : int or numpy.random.Generator
        For the noise.

    Returns
    -------
    pandas.DataFrame
        1,500 rows for each molecule, of "variant", "run", "time_ms" and "state".

    Raises
    ------
    ValueError
        If the seed is no whole number of at least 0.
    """
    import pandas

    rng = np.random.default_rng(checks.seed(seed))
    molecules = np.arange(2 * _MOLECULES)
    is_mutant = molecules >= _MOLECULES
    forward = _FORWARD * np.where(is_mutant[:, None], _MUTANT, 1)
    forward[:, 1::2] *= rng.lognormal(0, 0.15, (molecules.size, 1))
    states = [rng.integers(len(_STATES), size=molecules.size)]
    for draws in rng.random((_FRAMES - 1, molecules.size)):
        now = states[-1]
        states.append((now + (draws < forward[molecules, now]) - (draws > 1 - _BACKWARD[now])) % len(_STATES))
    names = {"variant": np.where(is_mutant, "mutant", "wild type"), "run": np.array([f"m{at + 1}" for at in molecules])}
    rows = {"time_ms": np.tile(np.arange(_FRAMES), molecules.size), "state": np.array(_STATES)[np.ravel(states, "F")]}
    return pandas.DataFrame({name: np.repeat(values, _FRAMES) for name, values in names.items()} | rows)
