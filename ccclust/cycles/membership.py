"""How far each state belongs to each stage. What its row lacks of 1 lies off the cycle."""

import numpy as np

from ccclust_kernels.arrays import Complexes, Floats, Ints, Pairs
from ccclust_kernels.core.pairs import weighted_pairs

from ..core.weights import Matrix
from ..markov.chain import members_of
from .steps import Steps

_FULLY_ON = 0.5  # of its stage's distance from the middle of the plane. Noise seldom takes a state further in.
_FEWEST_PAIRS = 3  # for each state. With fewer, a graph is a scheme that a person drew.
_MOST_BELIEFS = 30_000_000  # pairs times classes, which take about 1.5 GB
_SWEEPS = 40
_DAMPING = 0.3  # without which the messages of neighbours swing to and fro
_SETTLED = 1e-4  # the mean change of a belief in a sweep
_MOST_BIAS = 0.98  # so that no single arc rules out a stage
_DOUBT = 0.2  # of a state's first belief, which goes evenly to all stages and to being off the cycle
_DIGITS = 4


def membership_of(Q: Matrix, lag: int, labels: Ints, m: int, points: Complexes, steps: Steps) -> Floats:
    """In a graph of single arcs, the chance of each stage. In a chain, a state's place between the stages."""
    pairs = weighted_pairs(Q) if lag == 1 else None
    if pairs is not None and pairs.first.size * (m + 1) <= _MOST_BELIEFS and _are_single_arcs(pairs, labels):
        shares = _by_propagation(pairs, labels, m, steps)
    else:
        shares = _by_the_plane(points, labels, m, Q.sum(axis=1))
    return np.floor(shares * 10**_DIGITS + 1e-6) / 10**_DIGITS  # down, so that no row has more than 1


def _are_single_arcs(pairs: Pairs, labels: Ints) -> bool:
    """Whether most pairs run one way, and join two stages. The plane of so few arcs is mostly noise."""
    if pairs.first.size < _FEWEST_PAIRS * labels.size:
        return False
    return bool(np.abs(_directions(pairs)).mean() > 1 / 2 > np.mean(labels[pairs.first] == labels[pairs.second]))


def _directions(pairs: Pairs) -> Floats:
    return (pairs.forward - pairs.backward) / (pairs.forward + pairs.backward)


def _by_the_plane(points: Complexes, labels: Ints, m: int, weights: Floats) -> Floats:
    """Each point as a mix of two neighbouring centres, as PCCA+ mixes corners (Deuflhard and Weber, 2005)."""
    rows, tiny = np.arange(labels.size), np.finfo(float).tiny
    pulls = weights * np.abs(points)  # so that a heavy dead end does not draw its stage's centre to the middle
    centres = points @ members_of(labels, pulls, m) / np.bincount(labels, pulls, m).clip(tiny)
    own = centres[labels]
    sides = np.where((points * own.conj()).imag >= 0, 1, -1)
    beside = centres[(labels + sides) % m]
    area = (beside * own.conj()).imag
    theirs = np.divide((points * own.conj()).imag, area, out=np.zeros(rows.size), where=sides * area > 0)
    shares = np.zeros((rows.size, m))
    shares[rows, (labels + sides) % m] = theirs
    shares[rows, labels] = ((points - theirs * beside) * own.conj()).real.clip(0) / (np.abs(own) ** 2).clip(tiny)
    return shares / shares.sum(axis=1, keepdims=True).clip(_FULLY_ON)


def _by_propagation(pairs: Pairs, labels: Ints, m: int, steps: Steps) -> Floats:
    """Belief propagation (Decelle, Krzakala, Moore and Zdeborová, 2011) on the direction of each pair.

    Between neighbouring stages it is forward with the chance (1 + bias) / 2, and elsewhere either way. The last class
    is off the cycle. The bias and the share of that class are refitted after each sweep.
    """
    from scipy.special import softmax

    n = labels.size
    ends = np.array([pairs.first, pairs.second])
    directions = (_directions(pairs) * [[1], [-1]]).astype(np.float32)  # as seen from each end
    beliefs = ((1 - _DOUBT) * np.eye(m + 1)[:, labels] + _DOUBT / (m + 1)).astype(np.float32)
    messages = beliefs[:, ends]  # classes × ends × pairs: what each end believes of itself without this pair
    bias = 1 / 2
    for _ in range(_SWEEPS):
        heard = messages[:m, ::-1]
        ahead, behind = np.roll(heard[:, 0], -1, axis=0), np.roll(heard[:, 0], 1, axis=0)
        forward, back = ((messages[:m, 0] * side).sum(axis=0) for side in (ahead, behind))
        along, evidence = directions[0] * (forward - back), 1 + bias * directions[0] * (forward - back)
        agreeing = (along + bias * directions[0] ** 2 * (forward + back)) / evidence
        bias = float(np.clip(agreeing.sum() / ((forward + back + bias * along) / evidence).sum(), 0, _MOST_BIAS))
        odds = np.ones_like(messages)
        odds[:m] += bias * directions * (np.roll(heard, -1, axis=0) - np.roll(heard, 1, axis=0))
        fields = np.array([np.bincount(ends.ravel(), np.log(one).ravel(), n) for one in odds])
        # Shares of its own would let a stage swallow its neighbours, so only that off the cycle is fitted.
        off = beliefs[m].mean().clip(1 / n, 1 - 1 / n)
        priors = np.r_[np.full(m, (1 - off) / m), off]
        before, beliefs = beliefs, softmax(fields + np.log(priors)[:, None], axis=0).astype(np.float32)
        fresh = beliefs[:, ends] / odds
        messages = _DAMPING * messages + (1 - _DAMPING) * fresh / fresh.sum(axis=0)
        if np.abs(beliefs - before).mean() < _SETTLED or not steps.has_time():
            break
    return (beliefs[:m] / beliefs.sum(axis=0, dtype=np.float64)).T
