"""A recording of measurements, as a user would hold it."""

from typing import Any

import numpy as np

from ..core import checks
from ..core.checks import Seed
from ..core.floating_point import with_default_errstate

_WEEKS = 300
_SETTLING = 100
_STEPS = 15


@with_default_errstate
def predator_prey(*, seed: Seed = 0) -> Any:
    """Weekly counts of prey and predators, with errors of measurement and some counts missing.

    In the model of Rosenzweig and MacArthur, prey' = prey (1 - prey / 4 - predators / (1 + prey)) and
    predators' = predators (prey / (1 + prey) - 0.45), here with noise in both rates. A turn takes about 27 weeks.

    Parameters
    ----------
    seed : int or numpy.random.Generator
        For the noise.

    Returns
    -------
    pandas.DataFrame
        300 rows of "week", "prey" and "predators", for `find_cycle`.

    Raises
    ------
    ValueError
        If the seed is no whole number of at least 0.
    """
    import pandas

    rng = np.random.default_rng(checks.seed(seed))
    dt = 0.05
    state = np.ones(2)
    weeks = []
    for kicks in 0.08 * np.sqrt(dt) * rng.standard_normal((_SETTLING + _WEEKS, _STEPS, 2)):
        for kick in kicks:
            prey, predators = state
            rates = np.array([1 - prey / 4 - predators / (1 + prey), prey / (1 + prey) - 0.45])
            state = state * np.exp(dt * rates + kick)
        weeks.append(state)
    counts = np.array(weeks[_SETTLING:]) * [400, 30] * rng.lognormal(0, 0.12, (_WEEKS, 2))
    counts[rng.random(counts.shape) < 0.02] = np.nan
    return pandas.DataFrame({"week": np.arange(_WEEKS), "prey": counts[:, 0], "predators": counts[:, 1]}).round(1)
