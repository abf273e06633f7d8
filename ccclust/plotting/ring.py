"""The clusters on a ring, with the net flow between them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ccclust_kernels.arrays import Complexes, Floats

from ..result import Result, advice_lines
from .canvas import INK, PLAIN, WARNING, axes, colour, short, warn_below

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NAMED_CLUSTERS = 24
_MOST_ROOMY_CLUSTERS = 8  # with more, the labels are smaller and briefer
# Of the heaviest net flow. A lighter short cut would only clutter the ring.
_LIGHTEST_CHORD = 0.1
_ROUNDING = 1e-9  # of the heaviest net flow
_MOST_CHORDS = 12
_CHORD = "#1f6fb4"


def draw_ring(result: Result, ax: "Axes | None", ranks: Sequence[int], heaviest: float = 0.0) -> "Axes":
    """Of each cluster, the states of the lowest ranks are named. One of a negative rank is not on the ring.

    Rings that stand side by side share the heaviest net flow, and so the scale of their arrows.
    """
    ax = axes(ax)
    from matplotlib.patches import Circle

    m = result.n_clusters
    weights = result.flow_matrix.sum(axis=1)
    places = 1j * np.exp(-2j * np.pi * np.arange(m) / m)
    radii = min(0.3, 0.55 * np.sin(np.pi / m)) * np.sqrt(0.25 + 0.75 * weights / (weights.max() or 1.0))
    for cluster, here in enumerate(places):
        disc = Circle(
            (here.real, here.imag), radii[cluster], facecolor=colour(cluster, m), alpha=0.5, edgecolor="black"
        )
        ax.add_patch(disc)
    net = result.flow_matrix - result.flow_matrix.T
    heaviest = heaviest or net.max() or 1.0
    _draw_flows(ax, np.where(np.abs(net) > _ROUNDING * heaviest, net, 0.0), heaviest, places, radii)
    if m <= MOST_NAMED_CLUSTERS:
        _name_clusters(ax, result, np.asarray(ranks), places, radii)
    ax.set(xlim=(-1.9, 1.9), ylim=(places.imag.min() - 0.7, 1.7), aspect="equal")
    ax.set_title(f"Net flow {result.net_flow:.4g} {'through' if 'open' in result.caveats else 'round'} {m} clusters")
    warn_below(ax, advice_lines(result))
    ax.set_axis_off()
    return ax


def _draw_flows(ax: "Axes", net: Floats, heaviest: float, places: Complexes, radii: Floats) -> None:
    """The steps, in red where they run backwards, and the short cuts past a cluster in blue."""
    from matplotlib.patches import FancyArrowPatch

    m = len(net)
    steps = [(cluster, (cluster + 1) % m) for cluster in range(m)]
    for tail, head in (*steps, *_chords(net)):
        flow = net[tail, head]
        is_step = head == (tail + 1) % m
        shade = _CHORD if not is_step else INK if flow >= 0 else WARNING
        heading = (places[head] - places[tail]) / abs(places[head] - places[tail])
        ends = [places[tail] + heading * radii[tail], places[head] - heading * radii[head]]
        start, end = ((end.real, end.imag) for end in (ends if flow >= 0 else ends[::-1]))
        width = (0.3 + 6 * abs(flow) / heaviest) * min(1, 7 / m)
        style = f"simple,tail_width={width},head_width={2 * width + 3},head_length={1.5 * width + 3}"
        ax.add_patch(FancyArrowPatch(start, end, arrowstyle=style, color=shade, lw=0))
        if m > MOST_NAMED_CLUSTERS:
            continue
        text = f"{flow:.3g}" if m <= _MOST_ROOMY_CLUSTERS else f"{flow:.2g}"
        if is_step:
            middle = (places[tail] + places[head]) / 2
            middle += 0.26 * middle / abs(middle)
            ax.text(middle.real, middle.imag, text, **_centred(m))
        else:
            near = ends[0] + 0.3 * (ends[1] - ends[0])  # chords cross in the middle
            box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            ax.text(near.real, near.imag, text, color=_CHORD, bbox=box, **_centred(m))


def _chords(net: Floats) -> list[tuple[int, int]]:
    m = len(net)
    tails, heads = np.nonzero(net > _LIGHTEST_CHORD * net.max())
    skips = np.flatnonzero(np.isin((heads - tails) % m, (1, m - 1), invert=True))
    skips = skips[np.argsort(-net[tails[skips], heads[skips]], kind="stable")[:_MOST_CHORDS]]
    return list(zip(tails[skips].tolist(), heads[skips].tolist(), strict=True))


def _name_clusters(ax: "Axes", result: Result, ranks: np.ndarray, places: Complexes, radii: Floats) -> None:
    m = result.n_clusters
    is_roomy = m <= _MOST_ROOMY_CLUSTERS
    for cluster, (labelled, here) in enumerate(zip(result.clusters, places, strict=True)):
        members = labelled[ranks[labelled] >= 0]
        outside = here * (1.04 + radii[cluster])
        shown = members[np.argsort(ranks[members], kind="stable")[: 3 if is_roomy else 2]]
        names = ", ".join(short(result.states[vertex]) for vertex in shown)
        more = ("\nand {:,} more" if is_roomy else "\n+{:,}").format(members.size - shown.size)
        across = ("right", "center", "left")[1 + (here.real > 0.25) - (here.real < -0.25)]
        upright = ("top", "center", "bottom")[1 + (here.imag > 0.25) - (here.imag < -0.25)]
        ax.text(here.real, here.imag, str(cluster), fontweight="bold", **_centred(m))
        style = {**_centred(m), "ha": across, "va": upright}
        ax.text(outside.real, outside.imag, names + more * (members.size > shown.size), **style)


def _centred(n_clusters: int) -> dict[str, Any]:
    return {"ha": "center", "va": "center", "fontsize": 10 if n_clusters <= _MOST_ROOMY_CLUSTERS else 7, **PLAIN}
