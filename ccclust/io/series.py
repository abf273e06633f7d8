"""Reading a process, in any form: measurements, sequences of states, or a Markov model."""

from typing import Any, TypeVar

import numpy as np

from ..core.states import counted
from ..markov.model import Model
from ..markov.trajectories import DiscreteTrajectories
from ..problem import Problem
from ..recordings.frames import FEWEST_FRAMES
from .advice import Unclear, way
from .build.series import Series, numbered_frames, series_of
from .models import model_of_arcs, model_of_problem
from .options import MATRIX_KINDS, Options
from .pipeline import Use, read_as
from .schema import ArcSchema, SeriesSchema

T = TypeVar("T")


def read_process(source: Any, /, **options: Any) -> Series | Model:
    """With the options of `read`. `columns` names the channels, and kind "recording" insists on measurements."""
    return _read(source, Options(**options), Use(("recording", "trajectory"), _for_a_cycle))


def read_states(source: Any, /, **options: Any) -> DiscreteTrajectories | Model:
    """With the options of `read`. Whatever is not plainly a matrix or edges is taken for trajectories."""
    use = Use(("trajectory",), lambda schema: numbered_frames(long_enough(schema, 2))[0], bare_kind="trajectory")
    return _read(source, Options(**options), use)


def _read(source: Any, options: Options, in_time: Use[T]) -> T | Model:
    if isinstance(source, Problem):
        return model_of_problem(source, options)

    def build(schema: ArcSchema | SeriesSchema) -> T | Model:
        return model_of_arcs(schema, source, options) if isinstance(schema, ArcSchema) else in_time.build(schema)

    return read_as(source, options, Use((*in_time.kinds, *MATRIX_KINDS), build, in_time.bare_kind))


def _for_a_cycle(schema: SeriesSchema) -> Series:
    states = schema.naming.states if schema.naming else []
    if len(states) == 1:
        raise ValueError(f"The data is constant: it holds only {states[0]!r}. A cycle needs values that change.")
    if len(states) == 2:
        cause = f"A cycle needs three states or more, and this has only {states[0]!r} and {states[1]!r}."
        raise Unclear(cause, way("if those are measurements", kind="recording"))
    return long_enough(schema, 2 if states else FEWEST_FRAMES)


def long_enough(schema: SeriesSchema, fewest: int) -> Series:
    """Where no run has so many frames, the fault may lie with how it was read, and not with the data."""
    line = schema.timeline
    longest = int(np.diff(np.flatnonzero(np.r_[line.begins | np.isin(line.rows, schema.breaks), True])).max())
    causes = [f"by {column}" for column in schema.roles["group"]]
    causes += ["at holes in the time"] if schema.breaks.size else []
    causes += ["where the time starts again"] if line.restarts else []
    need = f"{counted(longest, 'frame')}, and one needs {fewest} at the least."
    if causes and longest < fewest <= line.rows.size:
        ways = [way("if they are one", group=False)] * bool(schema.roles["group"])
        cause = f"The {line.rows.size:,} rows were split {' and '.join(causes)}, into runs of at most {need}"
        raise Unclear(cause, *ways, way("to take the rows as they stand", time=False))
    if longest < fewest and not schema.naming:  # for states, whoever counts the transitions says so
        other = way("if time runs the other way", transpose=schema.layout != "across")
        is_wide = len(schema.roles["columns"]) >= fewest
        raise Unclear(f"The recording is too short: its longest run has {need}", *[other] * is_wide)
    return series_of(schema)
