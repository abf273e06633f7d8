"""Sequences of states: numbering them, and counting their transitions."""

import itertools
import math
import numbers
import operator
from collections.abc import Iterable, Mapping, Set, Sized
from typing import Any, NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ..core import checks
from ..core.states import State, checked_states, is_gap, refuse_what_needs_reading, with_numpy_mask
from ..core.weights import MAX_SPARSE_VERTICES, MAX_VALUES, Matrix, matrix_of_arcs

MAX_GENERATED_FRAMES = 50_000_000  # by a range or an iterator. Each becomes a Python object of 40 bytes or more.
_PRIME = 1_000_003
_NOT_DISCRETE = "States must be whole numbers or strings: assign continuous coordinates to states first."


class DiscreteTrajectories(NamedTuple):
    """All trajectories end to end, as indices into the sorted states, or -1 for a missing frame.

    Trajectory t begins at starts[t], and the last entry of starts is the number of frames.
    """

    codes: Ints
    starts: Ints
    states: list[State]
    weights: Floats | None = None  # how often each trajectory counts in transition_counts, if not once

    def labelled(self, labels: Ints) -> Ints:
        """From a label for each state, one for each frame, or -1 for a missing one."""
        return np.asarray(np.r_[labels, -1][self.codes])


def numbered(trajectories: Any) -> DiscreteTrajectories:
    """None, NaN and masked entries are missing frames."""
    if isinstance(trajectories, DiscreteTrajectories):
        return trajectories
    given = _within_the_limits(_listed(trajectories))
    arrays = [_as_array(trajectory, number) for number, trajectory in enumerate(given)]
    filled = [array for array in arrays if array.size]
    if not filled:
        raise ValueError("The trajectories are empty.")
    mixed = len({array.dtype for array in filled}) > 1
    codes, states = number_states(
        filled[0] if len(filled) == 1 else np.concatenate(filled, dtype="O" if mixed else None)
    )
    return DiscreteTrajectories(codes, np.cumsum([0, *map(len, arrays)]), states)


def number_states(values: np.ndarray) -> tuple[Ints, list[Any]]:
    """Each value's index among the sorted distinct values or -1 for a gap, and those. Of int64, float64 or objects."""
    if values.dtype.kind == "f":
        codes = np.full(values.size, -1)
        seen = ~np.isnan(values)
        codes[seen], states = number_states(values[seen].astype(np.int64)) if seen.any() else (-1, [])
        return codes, states
    if values.dtype.kind == "O":
        items = values.tolist()
        try:
            found = set(items)
        except TypeError:
            raise ValueError(_NOT_DISCRETE) from None
        _check_states(len(found))
        gaps = set(filter(is_gap, found))
        distinct = [_discrete(state) for state in checked_states(found - gaps, len(found) - len(gaps))]
        distinct.sort(key=lambda state: (isinstance(state, str), state))
        index = {state: code for code, state in enumerate(distinct)} | dict.fromkeys(gaps, -1)
        return np.fromiter(map(index.__getitem__, items), np.int64, len(items)), distinct
    lowest = int(values.min())
    if int(values.max()) - lowest < max(values.size, 10**6):
        shifted = values - lowest if lowest else values
        seen = np.bincount(shifted) > 0
        _check_states(int(np.count_nonzero(seen)))
        return shifted if seen.all() else (np.cumsum(seen) - 1)[shifted], (np.flatnonzero(seen) + lowest).tolist()
    ordered = np.sort(values)
    ordered = ordered[np.r_[True, ordered[1:] != ordered[:-1]]]
    _check_states(ordered.size)
    # A look-up by remainder is several times as fast as a search, which is left with the collisions.
    by_remainder = np.zeros(_PRIME, np.int64)
    by_remainder[ordered % _PRIME] = np.arange(ordered.size)
    codes = by_remainder[values % _PRIME]
    collided = ordered[codes] != values
    codes[collided] = ordered.searchsorted(values[collided])
    return codes, ordered.tolist()


def _discrete(state: Any) -> Any:
    if isinstance(state, str):
        return state
    if isinstance(state, numbers.Integral) or (isinstance(state, float) and state.is_integer()):
        return int(state)
    raise ValueError(f"A trajectory holds {state!r}. {_NOT_DISCRETE}")


def _is_sequence(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)


def _listed(trajectories: Any) -> Iterable[Any]:
    refuse_what_needs_reading(trajectories)
    if not _is_sequence(trajectories) or getattr(trajectories, "ndim", 1) == 0:
        raise ValueError(f"Expected a sequence of states, or a list of them, not {type(trajectories).__name__}.")
    if not hasattr(trajectories, "__array__"):
        rest = iter(trajectories)
        first = list(itertools.islice(rest, 1))
        whole: Any = trajectories if isinstance(trajectories, Sized) else itertools.chain(first, rest)
        return whole if first and _is_sequence(first[0]) else [whole]
    _check_frames(math.prod(getattr(trajectories, "shape", ())), MAX_VALUES)
    items = np.asanyarray(with_numpy_mask(trajectories))
    if items.shape[1:] == (1,):
        return [items]
    if isinstance(items, np.matrix):
        items = np.asarray(items)
    return list(items) if len(items) and _is_sequence(items[0]) else [items]


def _within_the_limits(trajectories: Iterable[Any]) -> list[Any]:
    """Each as an array or a list. Nothing large is copied before its size is known."""
    kept = []
    n_frames = n_generated = 0
    for number, trajectory in enumerate(trajectories):
        if not _is_sequence(trajectory):
            raise ValueError(f"Trajectory {number} is {trajectory!r}, not a sequence of states.")
        if hasattr(trajectory, "__array__"):
            n_frames += math.prod(trajectory.shape) if hasattr(trajectory, "shape") else len(trajectory)
        elif isinstance(trajectory, list | tuple):
            n_frames += len(trajectory)
        else:
            _check_frames(n_generated + operator.length_hint(trajectory), MAX_GENERATED_FRAMES)
            trajectory = list(itertools.islice(trajectory, MAX_GENERATED_FRAMES - n_generated + 1))
            n_generated += len(trajectory)
        _check_frames(n_generated, MAX_GENERATED_FRAMES)
        _check_frames(n_frames + n_generated, MAX_VALUES)
        kept.append(trajectory)
    return kept


def _check_frames(count: int, limit: int) -> None:
    if count > limit:
        raise ValueError(
            f"The trajectories have at least {count:,} frames, past the limit of {limit:,} for this kind of input. "
            "Count them in parts, and pass the sum to Problem.from_counts."
        )


def _check_states(count: int) -> None:
    if count > MAX_SPARSE_VERTICES:
        raise ValueError(
            f"The trajectories have {count:,} different states, past the limit of {MAX_SPARSE_VERTICES:,}. "
            "Merge states first."
        )


def _as_array(trajectory: Any, number: int) -> np.ndarray:
    """int64 where the states are whole numbers, float64 where some of those are missing, else objects."""
    if np.ma.is_masked(trajectory := with_numpy_mask(trajectory)):
        trajectory = np.where(trajectory.mask, None, trajectory.data)
    try:
        # NumPy would turn the numbers in a mixed list into text.
        has_text = not hasattr(trajectory, "__array__") and str in map(type, trajectory)
        array = np.asarray(trajectory, dtype="O" if has_text else None)
    except ValueError:
        raise ValueError(f"Trajectory {number} mixes states and sequences.") from None
    if array.shape[1:] not in ((), (1,)):
        raise ValueError(f"Trajectory {number} has shape {array.shape}, not one state for each frame. {_NOT_DISCRETE}")
    array = array.ravel()
    if array.dtype.kind == "f":
        gaps = np.isnan(array)
        bad = np.flatnonzero(~gaps & (array != np.rint(array)) | (np.abs(array, dtype=np.float64) > 2.0**53))
        if bad.size:
            raise ValueError(f"Trajectory {number} holds {array[bad[0]]:g} at frame {bad[0]}. {_NOT_DISCRETE}")
        if gaps.any():
            return array.astype(np.float64, copy=False)
    if array.dtype.kind in "bif" or (array.dtype.kind == "u" and array.max(initial=0) < 2**63):
        return array.astype(np.int64, copy=False)
    return (array.astype(str) if array.dtype.kind == "S" else array).astype(object)


def transition_counts(data: DiscreteTrajectories, lag: int, may_be_empty: bool = False) -> Matrix:
    """Every pair of frames that are `lag` apart within one trajectory counts once, unless either is missing."""
    lag = checks.integer("lag", lag, 1)
    lengths = np.diff(data.starts)
    if lengths.max() <= lag:
        raise ValueError(f"No transition at lag {lag}: the longest trajectory has {lengths.max()} frames.")
    sources = data.codes[:-lag]
    targets = data.codes[lag:]
    weights = None if data.weights is None else np.repeat(data.weights, (lengths - lag).clip(0))
    if lengths.size > 1:
        within = np.repeat(
            np.tile([True, False], lengths.size), np.c_[lengths - lag, lengths].clip(0, [2**62, lag]).ravel()
        )
        sources = sources[within[:-lag]]
        targets = targets[within[:-lag]]
    if data.codes.min() < 0:
        seen = (sources >= 0) & (targets >= 0)
        if not seen.any() and not may_be_empty:
            raise ValueError(f"No transition at lag {lag}: in every pair of frames that far apart, one is missing.")
        sources = sources[seen]
        targets = targets[seen]
        weights = None if weights is None else weights[seen]
    return matrix_of_arcs(sources, targets, weights, len(data.states))
