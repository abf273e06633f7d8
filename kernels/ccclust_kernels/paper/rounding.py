"""The paper's rounding of a fractional assignment."""

from ..arrays import Floats, Ints
from ..jit import inner_kernel


@inner_kernel
def round_assignment(x: Floats, labels: Ints, sizes: Ints) -> None:
    """Give each vertex the first cluster with its largest x, and count them in the zeroed sizes, in O(nm)."""
    n, m = x.shape
    for u in range(n):
        best = 0
        for cluster in range(1, m):
            if x[u, cluster] > x[u, best]:
                best = cluster
        labels[u] = best
        sizes[best] += 1
