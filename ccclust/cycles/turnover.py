"""The turnover of a sequence of stages, with its error and its table of runs. A missing frame is -1."""

from typing import Any, NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ..core.caveats import offsets_in_turns
from ..markov.connectivity import largest_connected_set
from .tally import Spread
from .turns import Moves, moves_of

_STRETCHES = 4, 40  # of a lone run. Fewer show no spread, and more would hardly narrow the interval.
_NOTABLE = 0.5  # of the standard error. A smaller bias leaves the interval a coverage of 92%.


class Turnover(NamedTuple):
    turnover: float
    spread: Spread
    runs: dict[str, Any]


def turnover_of(stages: Ints, starts: Ints, runs: Ints, weights: Floats, m: int, lag: int) -> Turnover:
    """`runs` has each frame's run, which may have several starts, and stands as often as its weight says."""
    moves = next(moves_of(stages, starts, m, lag))
    tails, heads = stages[moves.ends - moves.steps], stages[moves.ends]
    n_steps, n_visits = max(int(moves.steps.sum()), 1), np.count_nonzero(tails != heads) + 1
    are_several = weights[np.bincount(runs[moves.ends], minlength=weights.size) > 0].sum() > 1
    units, counts = runs, weights
    if not are_several:
        counts = np.ones(np.clip(n_visits // m, *_STRETCHES))
        units = (np.cumsum(stages >= 0) - 1).clip(0) * counts.size // np.count_nonzero(stages >= 0)

    def spread_of(moves: Moves) -> Spread:
        errors, freedom = _jackknife(_sums(stages, moves, units, counts.size, m), counts)
        least = np.r_[1 / m / n_steps, np.full(m, 0.5 / n_visits)]  # what one more move would change
        return Spread(np.maximum(errors, least).tolist(), freedom, "runs" if are_several else "stretches")

    notable = _NOTABLE * spread_of(moves).errors[0] * n_steps

    def mended(plain: Moves, other: Moves) -> Moves:
        """The plain count can be checked by hand, so it stands unless it is notably off."""
        return other if abs(other.turns.sum() - plain.turns.sum()) > notable else plain

    moves = mended(moves, strongest_moves(stages, starts, m, lag))
    sums = _sums(stages, moves, runs, weights.size, m) / weights.clip(1)[:, None]
    with np.errstate(invalid="ignore"):
        table = {
            "steps": sums[:, 1].astype(np.int64),
            "turns": sums[:, 0].round(6),
            "turnover": sums[:, 0] / sums[:, 1],
        }
        table |= {f"share_{stage}": sums[:, 2 + stage] / sums[:, 2:].sum(axis=1) for stage in range(m)}
    head_starts = _head_starts(np.bincount(tails * m + heads, minlength=m * m).reshape(m, m))
    moves = mended(moves, moves._replace(turns=moves.turns + head_starts[heads] - head_starts[tails]))
    return Turnover(round(float(moves.turns.sum()), 9) / n_steps, spread_of(moves), table)


def strongest_moves(stages: Ints, starts: Ints, n_clusters: int, lag: int) -> Moves:
    """Those that lose the fewest turns, whichever way they run."""
    return max(moves_of(stages, starts, n_clusters, lag), key=lambda moves: abs(moves.turns.sum()))


def _sums(stages: Ints, moves: Moves, units: Ints, n_units: int, m: int) -> Floats:
    """For each unit its net turns, its steps, and its frames in each stage."""
    seen = stages >= 0
    frames = np.bincount(units[seen] * m + stages[seen], minlength=n_units * m).reshape(n_units, m)
    return np.column_stack(
        [*(np.bincount(units[moves.ends], one, n_units) for one in (moves.turns, moves.steps)), frames]
    )


def _jackknife(sums: Floats, weights: Floats) -> tuple[Floats, float]:
    """Each unit is left out in turn (Tukey, 1958). Units of unlike lengths count as fewer (Kish, 1965)."""
    sums, weights = sums[sums[:, 1] > 0], weights[sums[:, 1] > 0]
    each = sums / weights[:, None]
    rest = sums.sum(axis=0) - each
    figures = np.c_[rest[:, 0] / rest[:, 1].clip(1), rest[:, 2:] / rest[:, 2:].sum(axis=1, keepdims=True).clip(1)]
    count = max(weights.sum(), 1)
    variances = weights @ (figures - weights @ figures / count) ** 2 * (count - 1) / count
    effective = sums[:, 1].sum() ** 2 / max(weights @ each[:, 1] ** 2, 1)
    return np.sqrt(variances), max(float(effective) - 1, 1.0)


def _head_starts(counts: Ints) -> Floats:
    """The net turns that a run gains by beginning in each stage. Many runs from one stage would add those up.

    They solve Poisson's equation, so that with them the turns are those of the counts' steady state.
    """
    m, leaving = len(counts), counts.sum(axis=1)
    if largest_connected_set(counts.astype(np.float64)).size < m:
        return np.zeros(m)
    P = counts / leaving[:, None]
    return np.linalg.lstsq(np.c_[np.eye(m) - P, np.ones(m)], (P * offsets_in_turns(m)).sum(axis=1))[0][:m]
