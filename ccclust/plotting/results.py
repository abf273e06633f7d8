"""Pictures of a result."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.labels import checked_labels
from ..problem import Problem, checked_problem, instance_of
from ..result import Result, advice_lines, brief_caveats
from .canvas import INK, PLAIN, WARNING, axes, colour, short, warn_below

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PIXELS = 400
_MOST_NAMED_STATES = 40
_MOST_NAMED_CLUSTERS = 24


def _check(result: Any) -> None:
    if not isinstance(result, Result):
        raise ValueError(f"Expected a Result, as solve returns it, not {type(result).__name__}.")


def plot_cycle(result: Result, ax: "Axes | None" = None) -> "Axes":
    """The clusters on a ring, clockwise. A disc's area shows its weight, and an arrow's width its net flow.

    Parameters
    ----------
    result : Result
        From `solve` or `Result.load`.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes
        Those that were drawn on.

    Raises
    ------
    ValueError
        If the argument is no Result.
    ImportError
        Without matplotlib, which is in the extra `plot`.
    """
    _check(result)
    return draw_ring(result, ax, range(result.labels.size))


def draw_ring(result: Result, ax: "Axes | None", ranks: Sequence[int]) -> "Axes":
    """Of each cluster, the states of the lowest ranks are named."""
    ax = axes(ax)
    from matplotlib.patches import Circle, FancyArrowPatch

    m = result.n_clusters
    flows = result.step_flows
    weights = result.flow_matrix.sum(axis=1)
    places = 1j * np.exp(-2j * np.pi * np.arange(m) / m)
    radii = min(0.3, 0.55 * np.sin(np.pi / m)) * np.sqrt(0.25 + 0.75 * weights / (weights.max() or 1.0))
    centred: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 10 if m <= 8 else 7, **PLAIN}
    for cluster, members in enumerate(result.clusters):
        here = places[cluster]
        following = (cluster + 1) % m
        flow = flows[cluster]
        shade = colour(cluster, m)
        ax.add_patch(Circle((here.real, here.imag), radii[cluster], facecolor=shade, alpha=0.5, edgecolor="black"))
        heading = (places[following] - here) / abs(places[following] - here)
        ends = [here + heading * radii[cluster], places[following] - heading * radii[following]]
        tail, head = ((end.real, end.imag) for end in (ends if flow >= 0 else ends[::-1]))
        width = (0.3 + 6 * abs(flow) / (np.abs(flows).max() or 1.0)) * min(1, 7 / m)
        style = f"simple,tail_width={width},head_width={2 * width + 3},head_length={1.5 * width + 3}"
        ax.add_patch(FancyArrowPatch(tail, head, arrowstyle=style, color=INK if flow >= 0 else WARNING, lw=0))
        if m <= _MOST_NAMED_CLUSTERS:
            middle = (here + places[following]) / 2
            middle += (0.26 if m <= 4 else -0.28) * middle / abs(middle)
            outside = here * (1.04 + radii[cluster])
            shown = members[np.argsort(np.asarray(ranks)[members], kind="stable")[: 3 if m <= 8 else 2]]
            names = ", ".join(short(result.states[vertex]) for vertex in shown)
            more = ("\nand {:,} more" if m <= 8 else "\n+{:,}").format(members.size - shown.size)
            across = ("right", "center", "left")[1 + (here.real > 0.25) - (here.real < -0.25)]
            upright = ("top", "center", "bottom")[1 + (here.imag > 0.25) - (here.imag < -0.25)]
            ax.text(here.real, here.imag, str(cluster), fontweight="bold", **centred)
            ax.text(middle.real, middle.imag, f"{flow:.3g}" if m <= 8 else f"{flow:.2g}", **centred)
            ax.text(
                outside.real,
                outside.imag,
                names + more * (members.size > shown.size),
                **{**centred, "ha": across, "va": upright},
            )
    ax.set(xlim=(-1.9, 1.9), ylim=(places.imag.min() - 0.7, 1.7), aspect="equal")
    ax.set_title(f"Net flow {result.net_flow:.4g} {'through' if 'open' in result.caveats else 'round'} {m} clusters")
    warn_below(ax, advice_lines(result))
    ax.set_axis_off()
    return ax


def plot_matrix(problem: Problem, result: Result, ax: "Axes | None" = None) -> "Axes":
    """The weights off the diagonal, sorted by cluster. A cycle shows as blocks just right of the diagonal.

    Parameters
    ----------
    problem : Problem
    result : Result
        From `solve` or `Result.load`.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes
        Those that were drawn on.

    Raises
    ------
    ValueError
        If the result is not one of this problem.
    ImportError
        Without matplotlib, which is in the extra `plot`.
    """
    n = checked_problem(problem).n_vertices
    _check(result)
    labels = checked_labels(result.labels, n, result.n_clusters, "The result's labels")
    ax = axes(ax)
    from matplotlib.colors import PowerNorm

    order = np.argsort(labels, kind="stable")
    size = min(n, _MOST_PIXELS)
    pixel = np.argsort(order) * size // n
    image = np.zeros((size, size))
    first, second, forward, backward = instance_of(problem).pairs
    np.add.at(image, (pixel[first], pixel[second]), forward)
    np.add.at(image, (pixel[second], pixel[first]), backward)
    norm = PowerNorm(0.5, 0, image.max() or 1.0)
    shown = ax.imshow(image, cmap="Blues", norm=norm, extent=(0, n, n, 0), interpolation="nearest")
    ax.figure.colorbar(shown, ax=ax, shrink=0.7, label="weight" if size == n else "weight in each pixel")
    borders = np.r_[0, np.cumsum(np.bincount(labels))]
    ax.hlines(borders[1:-1], 0, n, color=INK, linewidth=0.6)
    ax.vlines(borders[1:-1], 0, n, color=INK, linewidth=0.6)
    if n <= _MOST_NAMED_STATES:
        what = "state"
        ticks = np.arange(n) + 0.5
        names = [short(result.states[vertex]) for vertex in order]
    else:
        every = -(-result.n_clusters // _MOST_NAMED_CLUSTERS)
        what = "cluster"
        ticks = (borders[1:] + borders[:-1])[::every] / 2
        names = [str(cluster) for cluster in range(0, result.n_clusters, every)]
    style = {"fontsize": 9 if len(names) <= 12 else 6, **PLAIN}
    ax.set_xticks(ticks, names, rotation=90 if what == "state" else 0, **style)
    ax.set_yticks(ticks, names, **style)
    ax.set(xlabel=f"to {what}", ylabel=f"from {what}", title="Weights, sorted by cluster")
    return ax


def plot_history(result: Result, ax: "Axes | None" = None) -> "Axes":
    """The objective and the bound over time.

    Parameters
    ----------
    result : Result
        From `solve` or `Result.load`.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes
        Those that were drawn on.

    Raises
    ------
    ValueError
        If the argument is no Result.
    ImportError
        Without matplotlib, which is in the extra `plot`.
    """
    _check(result)
    ax = axes(ax)
    times, objectives, bounds = np.array([*result.history, (result.runtime, result.objective, result.bound)]).T
    ax.step(times, bounds, where="post", label="bound", color="tab:orange")
    ax.step(times, objectives, where="post", label="objective", color="tab:blue")
    ax.fill_between(times, objectives, bounds, step="post", color="tab:gray", alpha=0.15, linewidth=0)
    ax.set(xlabel="seconds", ylabel="value", title=f"Gap {100 * result.gap:.2g}% ({result.status})")
    ax.legend(loc="lower right")
    return ax


def plot_sweep(results: Mapping[int, Result], ax: "Axes | None" = None) -> "Axes":
    """The objective and its bound for each number of clusters m, and the net flow if each step were the weakest.

    Parameters
    ----------
    results : Sweep
        Or any dict from the number of clusters to its Result.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes
        Those that were drawn on.

    Raises
    ------
    ValueError
        If there is no result.
    ImportError
        Without matplotlib, which is in the extra `plot`.
    """
    if not isinstance(results, Mapping) or not results:
        raise ValueError("plot_sweep takes what sweep returns: a dict from the number of clusters to its Result.")
    ax = axes(ax)
    counts = sorted(results)
    ax.plot(counts, [results[m].objective for m in counts], "o-", label="objective")
    ax.plot(counts, [results[m].bound for m in counts], "_", markersize=16, label="bound")
    ax.plot(counts, [m * results[m].step_flows.min() for m in counts], "s:", label="m × weakest step")
    ax.set(xlabel="number of clusters m", ylabel="value", title="Choice of m", xticks=counts[:: -(-len(counts) // 20)])
    for m in counts:
        place: dict[str, Any] = {"xy": (m, results[m].objective), "xytext": (0, -9), "textcoords": "offset points"}
        if results[m].caveats:
            ax.annotate(
                "\n".join(results[m].caveats), **place, ha="center", va="top", color=WARNING, fontsize=8, **PLAIN
            )
    advised = [f"m = {m}, {text}" for m in counts for text in brief_caveats(results[m])]
    warn_below(ax, ["; ".join(advised[:12])] if advised else [], points=34)
    ax.legend()
    return ax
