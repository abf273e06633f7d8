"""What all pictures share."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.optional import missing
from ..core.states import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A state named $x$ is not a formula.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
INK = "#333333"
WARNING = "#c0392b"
NO_CYCLE = (0.6, 0.6, 0.6)  # grey, since coloured noise looks like a cycle
_MOST_IN_A_LEGEND = 12
_LETTER_WIDTH = 0.6  # of the font's size. It is a little more than the mean, to leave a margin.


def axes(ax: "Axes | None", size: tuple[float, float] = (6, 5.4)) -> "Axes":
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError:
        raise missing("matplotlib", "Plotting") from None
    return pyplot.subplots(figsize=size, layout="constrained")[1]


def colour(cluster: int, n_clusters: int) -> Any:
    """Neighbours in the cycle get neighbouring hues."""
    from matplotlib.colors import hsv_to_rgb

    return hsv_to_rgb((cluster / n_clusters, 0.8, 0.85)) if cluster >= 0 else (1.0, 1.0, 1.0)


def stage_colours(stages: Any, n_clusters: int, is_found: bool) -> np.ndarray:
    """A row for each of the stages, which may be -1."""
    palette = [colour(stage, n_clusters) if is_found else NO_CYCLE for stage in range(n_clusters)]
    return np.array([*palette, colour(-1, n_clusters)])[stages]


def stage_legend(ax: "Axes", n_clusters: int, title: str) -> None:
    from matplotlib.patches import Patch

    if n_clusters <= _MOST_IN_A_LEGEND:
        patches = [Patch(color=colour(stage, n_clusters), label=str(stage)) for stage in range(n_clusters)]
        ax.legend(handles=patches, title=title, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)


def short(state: Any, most: int = 12) -> str:
    name = printable(state)
    return name if len(name) <= most else name[: most - 1] + "…"


def wrapped(ax: "Axes", title: str) -> str:
    """In lines that fit the figure. matplotlib's own wrap=True would take $x$ for a formula, in spite of PLAIN."""
    points = 72 * ax.figure.bbox.width / ax.figure.dpi
    return textwrap.fill(title, max(int(points / (_LETTER_WIDTH * ax.title.get_fontproperties().get_size())), 1))


def warn_below(ax: "Axes", lines: list[str], width: int = 72, points: float = 4) -> None:
    if lines:
        text = "\n".join(textwrap.fill(line, width) for line in lines)
        place: dict[str, Any] = {"xycoords": "axes fraction", "xytext": (0, -points), "textcoords": "offset points"}
        ax.annotate(text, (0.5, 0), **place, ha="center", va="top", color=WARNING, fontsize=9, **PLAIN)
