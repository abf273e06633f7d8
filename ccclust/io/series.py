"""Reading whatever has a time axis: measurements, or sequences of states."""

from typing import Any

import numpy as np

from ccclust_kernels.arrays import Ints

from ..core import checks
from ..markov.trajectories import DiscreteTrajectories
from .formats.sources import naming, parsed
from .meaning.found import Series
from .meaning.layouts import interpreted
from .request import STATE_KINDS, Request, option


def read_series(
    source: Any,
    *,
    kind: str = "auto",
    columns: Any = None,
    state: Any = None,
    time: Any = None,
    group: Any = None,
    missing: Any = (),
    key: str | int | None = None,
    day_first: bool | None = None,
) -> Series:
    """The options are those of `read`. `columns` names the channels, and kind "recording" insists on measurements."""
    checks.choice("kind", kind, ("auto", "recording", *STATE_KINDS))
    request = Request(
        kind=kind,
        columns=columns,
        state=state,
        time=time,
        group=group,
        missing=missing,
        key=key,
        day_first=day_first,
        takes_recordings=True,
    )
    with naming(source):
        found = interpreted(parsed(source), request)
        if not isinstance(found, Series):
            raise ValueError(
                f"This holds {'edges' if found.description else 'a matrix'}, and so has no time axis. Its cycle is for "
                f"`ccclust solve` (solve). If its rows are moments in time, pass {option('kind', 'recording')}."
            )
    return found


def read_states(source: Any, **options: Any) -> Series:
    """Trajectories, with the options of `read`. Whatever is not plainly a matrix or edges is taken for some."""
    with naming(source):
        series = interpreted(parsed(source), Request(**options, expects_states=True))
        if not isinstance(series, Series):
            raise ValueError(
                f"This holds {'edges' if series.description else 'a matrix'}, and the test needs trajectories. If "
                f"these are, pass {option('kind', 'trajectory')}."
            )
    return series


def numbered_frames(series: Series) -> tuple[DiscreteTrajectories, Ints]:
    """The states as they are counted, and the input row of each frame. A hole in the sampling ends a trajectory."""
    if series.codes is None:
        raise ValueError("The series holds measurements, not states.")
    rows = np.concatenate(series.runs)
    starts = np.cumsum([0, *map(len, series.runs)])
    if series.breaks.size:
        starts = np.union1d(starts, np.flatnonzero(np.isin(rows, series.breaks)))
    return DiscreteTrajectories(series.codes[rows], starts, series.states), rows
