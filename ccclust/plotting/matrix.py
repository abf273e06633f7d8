"""A matrix, sorted by cluster."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .canvas import INK, PLAIN, axes, short
from .ring import MOST_NAMED_CLUSTERS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NAMED_STATES = 40
_VISIBLE = 0.2  # of the darkest weight, on a scale of square roots


def draw_matrix(ax: "Axes | None", image: np.ndarray, sizes: Any, names: list[Any], word: str) -> "Axes":
    """`sizes` are those of the clusters, which the labels call `word`. `names` matter only if there are few states."""
    ax = axes(ax)
    from matplotlib.colors import PowerNorm

    borders = np.r_[0, np.cumsum(sizes)]
    n = int(borders[-1])
    # Each cluster's heaviest move to another must show, or a stiff model's slow steps would be blank.
    clusters = borders.searchsorted((np.arange(len(image)) + 0.5) * n / len(image), side="right") - 1
    leaving = np.zeros(len(sizes))
    np.maximum.at(leaving, clusters, (image * (clusters != clusters[:, None])).max(axis=1))
    darkest = min(image.max(), leaving[leaving > 0].min(initial=np.inf) / _VISIBLE) or 1.0
    shown = ax.imshow(image, "Blues", PowerNorm(0.5, 0, darkest), extent=(0, n, n, 0), interpolation="nearest")
    label = "weight" if len(image) == n else "weight in each pixel"
    ax.figure.colorbar(shown, ax=ax, shrink=0.7, label=label, extend="max" if darkest < image.max() else "neither")
    ax.hlines(borders[1:-1], 0, n, color=INK, linewidth=0.6)
    ax.vlines(borders[1:-1], 0, n, color=INK, linewidth=0.6)
    if len(names) == n <= MOST_NAMED_STATES:
        what = "state"
        ticks = np.arange(n) + 0.5
        labels = [short(name) for name in names]
    else:
        every = -(-len(sizes) // MOST_NAMED_CLUSTERS)
        what = word
        ticks = (borders[1:] + borders[:-1])[::every] / 2
        labels = [str(cluster) for cluster in range(0, len(sizes), every)]
    style = {"fontsize": 9 if len(labels) <= 12 else 6, **PLAIN}
    ax.set_xticks(ticks, labels, rotation=90 if what == "state" else 0, **style)
    ax.set_yticks(ticks, labels, **style)
    ax.set(xlabel=f"to {what}", ylabel=f"from {what}", title=f"Weights, sorted by {word}")
    return ax
