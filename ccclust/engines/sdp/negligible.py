"""Setting aside the vertices whose weights, all together, are well within the tolerance.

Models often have many states that are all but never visited.
"""

import numpy as np

from ccclust_kernels.arrays import Ints

from .subproblem import Subproblem, pair_ends, ties_to


class Negligible:
    """`root` grants the pairs of these vertices their best cases, so that it no longer matters where they are.

    `ties` then spreads them round the anchor over every cluster. That excludes no clustering of the other vertices,
    unless there are constraints, and then none is set aside.
    """

    def __init__(self, whole: Subproblem, allowance: float) -> None:
        lightest = whole.strengths.argsort(kind="stable")[: max(whole.n - whole.m, 0)]
        self.vertices = np.sort(lightest[whole.strengths[lightest].cumsum() <= allowance])
        self.root = whole
        self.ties = whole.ties
        self.anchor = whole.anchor
        if self.vertices.size < whole.m or whole.anchor in self.vertices or whole.constraints is not None:
            self.vertices = self.vertices[:0]
            return
        is_light = np.isin(np.arange(whole.n), self.vertices)
        first, second = pair_ends(whole.n)
        granted = is_light[first] | is_light[second]
        constant = whole.constant + float(whole.weights[granted].max(axis=1).sum())
        self.root = Subproblem(whole.weights * ~granted[:, None], constant, whole.ties, whole.flowless)
        leaders = np.where(is_light, whole.anchor, np.arange(whole.n))
        self.ties = ties_to(leaders, is_light * (np.cumsum(is_light) % whole.m))

    def moved(self, labels: Ints) -> Ints:
        """The same clustering, with these vertices where the ties have them."""
        if not self.vertices.size:
            return labels
        labels = labels.copy()
        labels[self.vertices] = (labels[self.anchor] + self.ties.shifts[self.vertices]) % self.root.m
        return labels
