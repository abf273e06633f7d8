"""Stages that come from another cycle or from the user, and their place among the states of new data."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ..core.stated import Stated
from ..core.states import State, listed
from ..core.weights import Matrix, dense, without_diagonal
from ..markov.chain import members_of
from .constrained import MOST_STAGES
from .result import Cycle, stages_of_states, tally_of
from .stages import FEWEST_STAGES
from .turns import angles_with_short_cuts

NEW, ELSEWHERE = -1, -2  # in place of a stage: a state that has none yet, and one of another cycle
_MOST_MOVES = 100  # from a state with a stage. A new state that lies further off gets none.
_UNSEEN_MOVE = 1e-3  # of the mean flow between two stages, so that no single move rules out a stage


class Given(NamedTuple):
    states: Sequence[State]
    labels: Ints
    angles: Floats
    membership: Floats
    lag: int

    @property
    def n_clusters(self) -> int:
        return int(self.membership.shape[1])


def _at_centres(states: Sequence[State], labels: Ints, m: int, lag: int) -> Given:
    return Given(states, labels, math.tau * labels / m, 1.0 * (labels[:, None] == np.arange(m)), lag)


def given_by(cycle: Cycle) -> Given:
    tally, labels = tally_of(cycle), stages_of_states(cycle).copy()
    if np.unique(labels[labels >= 0]).size < cycle.n_clusters:  # a mere candidate can have a stage without weight
        return _at_centres(cycle.result.states, cycle.result.labels, cycle.n_clusters, cycle.lag)
    labels[tally.elsewhere] = ELSEWHERE
    if tally.angles is None or cycle.membership is None:
        return _at_centres(cycle.result.states, labels, cycle.n_clusters, cycle.lag)
    return Given(cycle.result.states, labels, tally.angles, cycle.membership, cycle.lag)


def given_by_the_user(stated: Stated, states: Sequence[State], n_clusters: int | None) -> Given | None:
    """If `fixed` alone gives each state its stage, and each stage a state."""
    if stated.names != ["fixed"]:
        return None
    names, labels = [state for state, _ in stated.fixed], np.array([stage for _, stage in stated.fixed])
    m = n_clusters or int(labels.max()) + 1
    is_whole = FEWEST_STAGES <= m <= MOST_STAGES and np.array_equal(np.unique(labels), np.arange(m))
    is_whole = is_whole and len(set(names)) == len(names) and -1 not in positions_in(names, states)
    return _at_centres(names, labels, m, 1) if is_whole else None


def positions_in(known: Sequence[State], states: Sequence[State]) -> Ints:
    """Of each state, or -1. A name that was typed or saved is text, so "3" also stands for 3."""
    exact = {state: at for at, state in enumerate(known)}
    typed = {} if all(state in exact for state in states) else {str(state): at for at, state in enumerate(known)}
    return np.array([exact[state] if state in exact else typed.get(str(state), -1) for state in states], np.int64)


def carried_to(given: Given, states: Sequence[State]) -> Given:
    """For these states, and after them one of the given ones for each stage that they lack."""
    at = positions_in(given.states, states)
    labels = np.where(at >= 0, given.labels[at], NEW)
    if not (labels >= 0).any():
        own = [given.states[state] for state in np.flatnonzero(given.labels >= 0).tolist()]
        raise ValueError(
            f"The data shares no state with the cycle: it has {listed(states)}, and the cycle {listed(own)}."
        )
    lacking = [int((given.labels == stage).argmax()) for stage in np.setdiff1d(given.labels[given.labels >= 0], labels)]
    at, labels = np.r_[at, lacking].astype(np.int64), np.r_[labels, given.labels[lacking]]
    angles, membership = np.where(labels >= 0, given.angles[at], np.nan), given.membership[at] * (labels >= 0)[:, None]
    return Given([*states, *(given.states[state] for state in lacking)], labels, angles, membership, given.lag)


def with_new_states(given: Given, kept: Ints, flows: Matrix) -> Given:
    """The flows are among the kept states. Each new one of those joins the stage whose moves are most like its own."""
    if NEW not in given.labels[kept]:
        return given
    labels, m, flows = given.labels.copy(), given.n_clusters, without_diagonal(flows)
    for _ in range(_MOST_MOVES):
        members = _members(labels[kept], m)
        new = np.flatnonzero(labels[kept] == NEW)
        leaving, entering = dense(flows[new] @ members), dense(flows[:, new].T @ members)
        is_linked = (leaving + entering).any(axis=1)
        if not is_linked.any():
            break
        between = dense(members.T @ flows @ members)
        fits = likelihoods(leaving, between) + likelihoods(entering, between.T)
        labels[kept[new[is_linked]]] = fits[is_linked].argmax(axis=1)
    is_placed, had_one = labels != given.labels, given.labels >= 0
    centres = np.angle(np.exp(1j * given.angles[had_one]) @ (given.labels[had_one, None] == np.arange(m)))
    angles = np.where(is_placed, centres[labels], given.angles)
    membership = np.where(is_placed[:, None], labels[:, None] == np.arange(m), given.membership)
    return given._replace(labels=labels, angles=angles, membership=membership)


def with_short_cuts(given: Given, kept: Ints, flows: Matrix, n_moves: float) -> Given:
    """The same object, unless this data skips stages in a way that the angles would not count."""
    members = _members(given.labels[kept], given.n_clusters)
    angles = angles_with_short_cuts(dense(members.T @ flows @ members), n_moves)
    return given if angles is None else given._replace(angles=np.where(given.labels >= 0, angles[given.labels], np.nan))


def _members(labels: Ints, m: int) -> Matrix:
    """A state without a stage is in none."""
    return members_of(labels.clip(0), np.where(labels >= 0, 1.0, 0.0), m)


def likelihoods(moves: Floats, between: Floats) -> Floats:
    """For rows of weights to each stage, their log likelihood in each stage, given the flows between the stages."""
    between = between + _UNSEEN_MOVE * (between.mean() or 1.0)
    return moves @ np.log(between / between.sum(axis=1, keepdims=True)).T
