"""Pictures of a model's states and lags."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.states import column_order, libraries_of
from ..cycles.result import Cycle, plot_data_of, stages_of_states
from ..result import Result, advice_lines
from .canvas import INK, NO_CYCLE, PLAIN, WARNING, axes, short, stage_colours, stage_legend, warn_below
from .matrix import MOST_NAMED_STATES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# In points squared: all markers together, and the limits for one.
_INK_FOR_ALL = 20_000
_MARKER_AREAS = (1, 160)
_MOST_VECTOR_MARKERS = 5_000
_LONGEST_NAMED_LAG = 1_000  # longer numbers would overlap, so powers of ten mark the axis


def plot_states(result: Result | Cycle, coordinates: ArrayLike, ax: "Axes | None" = None) -> "Axes":
    """The states at your own coordinates, coloured by stage.

    For a Cycle, a state mixes the stages' colours by its membership, and is paler the further it lies off the cycle.

    Parameters
    ----------
    result : Result or Cycle
        From `solve`, or from `find_cycle` on a model or on sequences of states.
    coordinates : array-like or DataFrame
        n × 2, in the order of the states. A DataFrame whose index names the states is matched by name.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes
        Those that were drawn on.

    Raises
    ------
    ValueError
        If there is not one row of two numbers for each state.
    ImportError
        Without matplotlib, which is in the extra `plot`.
    """
    cycle = result if isinstance(result, Cycle) else None
    clustered = result.result if isinstance(result, Cycle) else result
    if not isinstance(clustered, Result):
        raise ValueError(f"Expected a Result or a Cycle, not {type(result).__name__}.")
    if cycle is not None and not plot_data_of(cycle).of_states:
        raise ValueError("This cycle is of measurements, which have no states of yours. Use plot_loop.")
    points = _points(coordinates, clustered)
    ax = axes(ax)
    m = clustered.n_clusters
    is_found = cycle is None or cycle.found
    stages = clustered.labels if cycle is None else stages_of_states(cycle)
    colours = np.ones((stages.size, 4))
    colours[:, :3] = stage_colours(stages, m, is_found)
    is_pale = stages < 0
    if cycle is not None and cycle.membership is not None and is_found:
        colours[:, :3] = (1 - cycle.membership @ (1 - stage_colours(np.arange(m), m, is_found))).clip(0, 1)
        is_pale = cycle.membership.sum(axis=1) < 1 / 2
    area = np.clip(_INK_FOR_ALL / stages.size, *_MARKER_AREAS)
    style: dict[str, Any] = {"edgecolors": "0.6", "linewidths": 0.6 * is_pale}
    ax.scatter(points[:, 0], points[:, 1], area, colours, rasterized=stages.size > _MOST_VECTOR_MARKERS, **style)
    if stages.size <= MOST_NAMED_STATES:
        for state, point in zip(clustered.states, points, strict=True):
            ax.annotate(short(state), tuple(point), (7, 5), textcoords="offset points", fontsize=8, **PLAIN)
    across, up = (short(name, 40) for name in getattr(coordinates, "columns", ("", "")))
    ax.set_xlabel(across, **PLAIN)
    ax.set_ylabel(up, **PLAIN)
    word = "cluster" if cycle is None else "stage"
    title = f"The states, by {word}" if cycle is None or cycle.membership is None else "The states, by membership"
    ax.set_title(title if is_found else "No cycle was found", color=INK if is_found else WARNING)
    if is_found:
        stage_legend(ax, m, word)
        warn_below(ax, advice_lines(clustered), points=34)
    return ax


def _points(coordinates: Any, result: Result) -> np.ndarray:
    try:
        points = np.array(coordinates, dtype=np.float64)
    except (TypeError, ValueError):
        raise ValueError("coordinates must hold numbers.") from None
    if points.shape != (result.labels.size, 2):
        raise ValueError(
            f"coordinates must have two columns and a row for each of the {result.labels.size:,} states, but has shape "
            f"{points.shape}. The result's `states` give their order."
        )
    if "pandas" in libraries_of(coordinates) and set(coordinates.index) == set(result.states):
        return points[column_order(result.states, list(coordinates.index))]
    return points


def plot_lags(cycle: Cycle, ax: "Axes | None" = None) -> "Axes":
    """The net flow round a model's stages against the lag, with the chosen lag marked.

    Parameters
    ----------
    cycle : Cycle
        From `find_cycle` on a model, or from `Cycle.load`.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes
        Those that were drawn on.

    Raises
    ------
    ValueError
        If the argument is not the Cycle of a model.
    ImportError
        Without matplotlib, which is in the extra `plot`.
    """
    model = plot_data_of(cycle).model if isinstance(cycle, Cycle) else None
    if model is None:
        raise ValueError("Expected the Cycle that find_cycle returns for a matrix or a model.")
    ax = axes(ax)
    from matplotlib.ticker import NullLocator

    ax.plot(model.lags, model.net_flows, "o-", color="tab:blue" if cycle.found else NO_CYCLE)
    ax.axvline(cycle.lag, color=INK, linestyle=":", label=f"lag {cycle.lag:,}, as used")
    ax.axhline(0, color=INK, linewidth=0.6)
    ax.set(xscale="log", xlabel="lag, in steps", ylabel="net share that moves on a stage within the lag")
    if max(model.lags) < _LONGEST_NAMED_LAG:
        ticks = model.lags[:: -(-len(model.lags) // 8)]
        ax.set_xticks(ticks, map(str, ticks))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set_title("Net flow against the lag")
    ax.legend(frameon=False)
    return ax
