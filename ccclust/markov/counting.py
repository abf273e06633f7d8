"""Counting trajectories, and the lag at which to do so where the user names none."""

from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats

from .estimates import Weights, count_weights
from .rotation import Rotation, beginnings
from .trajectories import DiscreteTrajectories, transition_counts

_LAGS_IN_AN_OCTAVE = 4  # a lag that is 10% off the peak has nearly its net flow
_OCTAVES = 4  # below the lag for one cluster. The period is seldom off by more than a factor of 2.
_SAMPLED_MOVES = 100_000  # at each lag, which give its net flow to about 0.003


class Counting(NamedTuple):
    """Trajectories, with all that it takes to count them at any lag."""

    data: DiscreteTrajectories
    rotation: Rotation | None
    largest_connected: bool
    # At any one lag, a periodic chain's moves never show which states are neighbours. Two lags in a row do.
    takes_two_lags: bool = False

    def kept(self) -> "Counting":
        """With codes of its own, since they can be the user's array, and in as few bytes as will do."""
        codes = self.data.codes.astype(np.min_scalar_type(-len(self.data.states)))
        return self._replace(data=self.data._replace(codes=codes))

    @property
    def trajectories(self) -> DiscreteTrajectories:
        return self.data._replace(codes=self.data.codes.astype(np.int64, copy=False))

    def at(self, lag: int) -> tuple[Weights, Rotation | None]:
        """The weights, and the rotation of the states that they have kept."""
        states = self.data.states
        counts = transition_counts(self.trajectories, lag)
        if self.takes_two_lags and lag > 1:
            counts = (counts + transition_counts(self.trajectories, lag - 1)) / 2
        weights = count_weights(counts, states, self.largest_connected)
        rotation = self.rotation
        if rotation is not None and len(weights.states) < len(states):
            kept = set(weights.states)
            rotation = rotation._replace(points=rotation.points[[state in kept for state in states]])
        return weights._replace(origin=weights.origin.at_lag(lag)), rotation


def counting_lag(data: DiscreteTrajectories, n_clusters: int, rotation: Rotation | None) -> int:
    """That at which equal sectors of the rotation carry the most net flow, up to the period over n_clusters.

    A steady rotation peaks at that limit. A process that waits and jumps peaks sooner, and there has faded or skips.
    """
    if rotation is None or not rotation.clear:  # the period of noise is a random number
        return 1
    if len(data.states) <= n_clusters:  # they cannot wind, and a longer lag would jump over the brief ones
        return 1
    longest = min(lag_for(data, n_clusters, rotation), int(np.diff(data.starts).max()) - 1)
    if longest == 1:
        return 1
    shares = 0.5 ** np.linspace(0, _OCTAVES, _OCTAVES * _LAGS_IN_AN_OCTAVE + 1)
    lags = sorted({1, *(max(round(longest * share), 1) for share in shares)})
    places = np.angle(rotation.points) * n_clusters / (2 * np.pi)  # in sectors
    return max(lags, key=lambda lag: abs(_net_flow_of_sectors(data, places, n_clusters, lag)))


def lag_for(data: DiscreteTrajectories, n_clusters: int, rotation: Rotation | None) -> int:
    """The lag that moves the process one cluster on."""
    if rotation is None:
        return 1
    visits = np.sort(np.bincount(data.codes + 1)[1:])[::-1]
    n_common = 1 + np.cumsum(visits).searchsorted(0.95 * visits.sum())
    # So few states cannot wind, and a longer lag would jump over the brief ones.
    return 1 if rotation.abrupt and n_common < 2 * n_clusters else max(1, round(rotation.period / n_clusters))


def is_periodic(data: DiscreteTrajectories) -> bool:
    """Whether the times from entering a state to entering it again all share a factor, as on a chessboard."""
    codes = data.codes[:_SAMPLED_MOVES]
    entries = 1 + np.flatnonzero((codes[1:] != codes[:-1]) & (codes[1:] >= 0) & (codes[:-1] >= 0))
    entries = np.setdiff1d(entries, data.starts)
    state_in_run = data.starts.searchsorted(entries) * len(data.states) + codes[entries]
    order = np.argsort(state_in_run, kind="stable")
    returns = np.diff(entries[order])[np.diff(state_in_run[order]) == 0]
    return bool(np.gcd.reduce(returns) > 1)


def _net_flow_of_sectors(data: DiscreteTrajectories, places: Floats, n_sectors: int, lag: int) -> float:
    """In the mean over where their borders lie. A move by 0.7 of a sector ends in the next one 7 times in 10."""
    firsts = beginnings(data.starts, lag + 1, _SAMPLED_MOVES, np.random.default_rng(0))
    sources = data.codes[firsts]
    targets = data.codes[firsts + lag]
    moves = (places[targets] - places[sources])[(sources >= 0) & (targets >= 0)] % n_sectors
    forward = np.maximum(1 - np.abs(moves - 1), 0)
    backward = np.maximum(1 - np.abs(moves - (n_sectors - 1)), 0)
    return float(np.sum(forward - backward)) / max(moves.size, 1)
