"""What the low-rank engine can take, and what it costs. This loads none of its kernels."""

from ...core.instance import Instance
from ...run.machine import usable_bytes

MAX_CLUSTERS = 64
MEMORY_SHARE = 2 / 3


def fits(instance: Instance) -> bool:
    return instance.n_clusters <= MAX_CLUSTERS and bytes_needed(instance) <= MEMORY_SHARE * usable_bytes()


def bytes_needed(instance: Instance) -> int:
    """Roughly, at the first rank. A pair has four rows of m singles, padded to a multiple of 8."""
    m = instance.n_clusters
    return instance.pairs.first.size * (260 + 128 * -(-m // 8)) + 330 * instance.n_vertices * m


def iteration_seconds(instance: Instance) -> float:
    """Roughly, on one thread, and the same on any machine."""
    m = instance.n_clusters
    return 1e-4 + 1e-9 * (instance.pairs.first.size * (15 + 6 * m + m * m / 12) + 25 * instance.n_vertices * m)
