"""Families of large sparse graphs with a known cycle. Each gives its counts and the planted labels."""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.spatial import KDTree


def limit_cycle(n: int, m: int, seed: int = 0) -> tuple[csr_array, np.ndarray]:
    """A noisy rotation of the plane, counted between n random centres near the unit circle.

    From each centre, 20 draws turn by (1 ± 0.3) / m of a lap, halve their distance to the circle, get radial noise,
    and are counted at the nearest centre. Each ± is a standard deviation. The planted clusters are equal sectors.
    """
    rng = np.random.default_rng(seed)
    laps = rng.random(n)
    radii = rng.normal(1, 0.15, n)
    centres = KDTree(_points(laps, radii))
    targets = np.empty((n, 20), np.int32)
    for draw in targets.T:
        landed = _points(laps + rng.normal(1, 0.3, n) / m, rng.normal((1 + radii) / 2, 0.13))
        draw[:] = centres.query(landed)[1]
    return _counts(np.arange(n, dtype=np.int32), targets), (laps * m).astype(np.int64)


def buried_ring(n: int, m: int, seed: int = 0) -> tuple[csr_array, np.ndarray]:
    """n states round a ring, in shuffled order, with ten arcs each.

    Five go n / m ± n / 20 places on, and five go anywhere. The planted clusters are equal stretches of the ring.
    """
    rng = np.random.default_rng(seed)
    places = np.arange(n)
    onward = (places[:, None] + np.rint(rng.normal(n / m, n / 20, (n, 5))).astype(np.int64)) % n
    anywhere = rng.integers(n, size=(n, 5))
    state_at = rng.permutation(n).astype(np.int32)
    labels = np.empty(n, np.int64)
    labels[state_at] = places * m // n
    return _counts(state_at, state_at[np.hstack([onward, anywhere])]), labels


def migration(n: int, m: int, seed: int = 0) -> tuple[csr_array, np.ndarray]:
    """30n moves between places whose sizes follow Zipf's law, and whose arrivals do not balance their departures.

    A place's pull on arrivals is its size times a log-normal factor. A third of the moves go 1 / m ± 1 / 20 of the way
    round a ring on which each place is as wide as its pull, and the rest go anywhere by pull.
    """
    rng = np.random.default_rng(seed)
    sizes = 1 / (rng.permutation(n) + 10.0)
    pulls = sizes * rng.lognormal(0, 1, n)
    borders = np.cumsum(pulls) / pulls.sum()
    laps = borders - pulls / pulls.sum() / 2
    sources = rng.choice(n, 30 * n, p=sizes / sizes.sum())
    onward = (laps[sources] + rng.normal(1 / m, 1 / 20, sources.size)) % 1
    targets = borders[:-1].searchsorted(np.where(rng.random(sources.size) < 1 / 3, onward, rng.random(sources.size)))
    return coo_array((np.ones(sources.size), (sources, targets)), shape=(n, n)).tocsr(), (laps * m).astype(np.int64)


def _points(laps: np.ndarray, radii: np.ndarray) -> np.ndarray:
    return np.column_stack([radii * np.cos(2 * np.pi * laps), radii * np.sin(2 * np.pi * laps)])


def _counts(sources: np.ndarray, targets: np.ndarray) -> csr_array:
    """One arc from sources[i] to each entry of targets[i]."""
    n, arcs = targets.shape
    return coo_array((np.ones(n * arcs), (np.repeat(sources, arcs), targets.ravel())), shape=(n, n)).tocsr()
