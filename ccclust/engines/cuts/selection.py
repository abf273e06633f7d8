"""Choosing the cuts that are worth an LP's time."""

import numpy as np

from ccclust_kernels.arrays import Floats
from ccclust_kernels.paper.rows import y_column

from .rows import Cuts

# A cut that scores less than this share of the best one can wait for a later round.
_LEAST_SHARE = 0.2


def selected(cuts: Cuts, importance: Floats, most: int) -> Cuts:
    """Cuts on important pairs, spread out: each is the best cut on one of its pairs at least.

    The most violated cuts alone crowd on a few pairs, or on pairs whose weight is negligible.
    """
    if not len(cuts):
        return cuts
    n = len(importance)
    starts = cuts.A.indptr[:-1]
    lengths = np.diff(cuts.A.indptr)
    pairs = y_column(cuts.A.indices // n % n, cuts.A.indices % n, n)
    scores = cuts.violation * np.sqrt(np.add.reduceat(importance.ravel()[pairs], starts)) / lengths
    order = np.argsort(-scores, kind="stable")
    ranks = np.empty_like(order)
    ranks[order] = np.arange(order.size)
    best_rank = np.full(n * n, order.size)
    np.minimum.at(best_rank, pairs, ranks.repeat(lengths))
    kept = order[np.unique(best_rank[best_rank < order.size])[:most]]
    kept = kept[scores[kept] >= _LEAST_SHARE * scores[kept[0]]]
    return Cuts(cuts.A[kept], cuts.rhs[kept], cuts.violation[kept])
