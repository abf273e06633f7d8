"""Taking the vertices without weight out of an instance, and putting them back into its clustering."""

import numpy as np

from ccclust_kernels.arrays import Ints

from .instance import Instance


class Reduction:
    """`instance` has the vertices with weight, and after them as many of the others as clusters could need."""

    def __init__(self, whole: Instance) -> None:
        self._has_weight = whole.degrees > 0
        self._m = whole.n_clusters
        self._n_weighted = int(np.count_nonzero(self._has_weight))
        self._n_weightless = whole.n_vertices - self._n_weighted
        self.instance = whole
        if self._n_weightless:
            spares = min(self._n_weightless, self._m - min(self._n_weighted, 1))
            self.instance = whole.without_weightless(spares)

    def reduced(self, labels: Ints) -> Ints:
        """Feasible labels of the whole, as feasible labels of `instance` with the same objective."""
        weighted = labels[self._has_weight]
        return np.concatenate([weighted, self._fillers(weighted, self.instance.n_spares)])

    def restored(self, labels: Ints) -> Ints:
        """The other way round."""
        whole = np.empty(self._has_weight.size, np.int64)
        weighted = labels[: self._n_weighted]
        whole[self._has_weight] = weighted
        whole[~self._has_weight] = self._fillers(weighted, self._n_weightless)
        return whole

    def _fillers(self, weighted: Ints, count: int) -> Ints:
        """One vertex for each empty cluster. The rest join the first vertex with weight, and so stay together."""
        empty = np.flatnonzero(np.bincount(weighted, minlength=self._m) == 0)
        return np.concatenate([np.full(count - empty.size, weighted[0] if weighted.size else 0), empty])
