"""The best clusterings that a solve has seen."""

from collections.abc import Iterator

import numpy as np

from ccclust_kernels.arrays import Ints

POOL_SIZE = 10


class Pool:
    """Clusterings count as one if they differ only by a shift, or in the spares, which are the last vertices.

    Each is kept without those, in as few bytes as its labels need. Where the clusters are not alike, shifts count.
    """

    def __init__(self, n_clusters: int, n_spares: int, clusters_are_alike: bool = True) -> None:
        self._are_alike = clusters_are_alike
        self._n_clusters = n_clusters
        self._n_spares = n_spares
        self._twice_round = np.tile(np.arange(n_clusters, dtype=np.min_scalar_type(n_clusters - 1)), 2)
        self._objectives: dict[bytes, float] = {}
        self._least = -np.inf  # that a newcomer must beat

    def would_take(self, objective: float, labels: Ints) -> bool:
        return objective > self._least and self._key(labels) not in self._objectives

    def add(self, objective: float, labels: Ints) -> None:
        if objective <= self._least:
            return
        self._objectives.setdefault(self._key(labels), objective)
        if len(self._objectives) >= POOL_SIZE:
            best = self._ranked()[:POOL_SIZE]
            self._objectives = dict(best)
            self._least = best[-1][1]

    def others_than(self, labels: Ints) -> Iterator[tuple[float, Ints]]:
        """As many as there is room for beside these, the best first, in any shift that counts as theirs."""
        own = self._key(labels)
        for key, objective in [each for each in self._ranked() if each[0] != own][: POOL_SIZE - 1]:
            yield objective, np.frombuffer(key, self._twice_round.dtype).astype(np.int64)

    def _ranked(self) -> list[tuple[bytes, float]]:
        return sorted(self._objectives.items(), key=lambda each: -each[1])

    def _key(self, labels: Ints) -> bytes:
        shifted = self._twice_round[self._n_clusters - labels[0] if self._are_alike else 0 :]
        return shifted.take(labels[: labels.size - self._n_spares]).tobytes()
