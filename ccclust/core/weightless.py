"""Taking the vertices without weight out of an instance, and putting them back into its clustering."""

import numpy as np

from ccclust_kernels.arrays import Ints

from .instance import Instance


class Reduction:
    """`instance` has the vertices with weight, and after them as many of the others as clusters could need."""

    def __init__(self, whole: Instance) -> None:
        has_weight, self._m = whole.degrees > 0, whole.n_clusters
        self._weighted, self._weightless = np.flatnonzero(has_weight), np.flatnonzero(~has_weight)
        self.instance = whole
        if self._weightless.size:
            spares = min(self._weightless.size, self._m - min(self._weighted.size, 1))
            self.instance = whole.without_weightless(spares)

    def reduced(self, labels: Ints) -> Ints:
        """Feasible labels of the whole, as feasible labels of `instance` with the same objective."""
        weighted = labels[self._weighted]
        return np.concatenate([weighted, self._fillers(weighted, self.instance.n_spares)])

    def restored(self, labels: Ints) -> Ints:
        """The other way round."""
        whole, weighted = np.empty(self._weighted.size + self._weightless.size, np.int64), labels[: self._weighted.size]
        whole[self._weighted], whole[self._weightless] = weighted, self._fillers(weighted, self._weightless.size)
        return whole

    def _fillers(self, weighted: Ints, count: int) -> Ints:
        """One vertex for each empty cluster. The rest join the first vertex with weight, and so stay together."""
        empty = np.flatnonzero(np.bincount(weighted, minlength=self._m) == 0)
        return np.concatenate([np.full(count - empty.size, weighted[0] if weighted.size else 0), empty])
