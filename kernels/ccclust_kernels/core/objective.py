"""The objective of a labelling, on the user's weights."""

from ..arrays import Floats, Ints, Pairs
from ..jit import inner_kernel


@inner_kernel
def net_flow_and_coherence(pairs: Pairs, labels: Ints, m: int) -> tuple[float, float]:
    """Both terms of the objective, in O(pairs). Each pair's flow is netted first, so nothing large cancels."""
    net_flow = coherence = 0.0
    for pair in range(pairs.first.size):
        offset = labels[pairs.second[pair]] - labels[pairs.first[pair]]
        offset += m * (offset < 0)
        flow = pairs.forward[pair] - pairs.backward[pair]
        net_flow += flow if offset == 1 else (-flow if offset == m - 1 else 0.0)
        coherence += pairs.forward[pair] + pairs.backward[pair] if offset == 0 else 0.0
    return net_flow, coherence


@inner_kernel
def add_cluster_flows(pairs: Pairs, labels: Ints, flows: Floats) -> None:
    """Add the weight from each cluster to each to the m × m matrix flows, in O(pairs)."""
    for pair in range(pairs.first.size):
        source = labels[pairs.first[pair]]
        target = labels[pairs.second[pair]]
        flows[source, target] += pairs.forward[pair]
        flows[target, source] += pairs.backward[pair]
