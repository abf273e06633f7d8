"""What the low-rank engine can take, and what it costs. This loads none of its kernels."""

from ...core.instance import Instance

MAX_CLUSTERS = 64
# Each keeps a few arrays of that many singles: m is padded to a multiple of 8, and a vertex has 48m for its factors.
MAX_PAIRS_TIMES_CLUSTERS = 200_000_000
MAX_VERTICES_TIMES_CLUSTERS = 12_000_000


def fits(instance: Instance) -> bool:
    n, m = instance.n_vertices - instance.n_spares, instance.n_clusters
    offsets = instance.pairs.first.size * max(m, 8)
    return m <= MAX_CLUSTERS and n * m <= MAX_VERTICES_TIMES_CLUSTERS and offsets <= MAX_PAIRS_TIMES_CLUSTERS


def iteration_seconds(instance: Instance) -> float:
    """Roughly, on one thread, and the same on any machine."""
    m = instance.n_clusters
    return 1e-4 + 1e-9 * (instance.pairs.first.size * (15 + 6 * m + m * m / 12) + 25 * instance.n_vertices * m)
