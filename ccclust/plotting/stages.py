"""Pictures of what `find_cycle` found."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.states import printable
from ..cycles.plot_data import PlotData
from ..cycles.result import Cycle, plot_data_of, stages_of_states
from ..cycles.summary import headline
from ..result import advice_lines
from .canvas import INK, PLAIN, WARNING, axes, short, stage_colours, stage_legend, warn_below, wrapped
from .matrix import draw_matrix
from .ring import draw_ring

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SPREADS = 3  # more bands would hide each other
_INK_OF_JOINTS = 40  # in points, for all lines between runs together


def checked_plot_data(cycle: Any) -> PlotData:
    if not isinstance(cycle, Cycle):
        raise ValueError(f"Expected a Cycle, as find_cycle returns it, not {type(cycle).__name__}.")
    return plot_data_of(cycle)


def _colours(cycle: Cycle, stages: list[int]) -> np.ndarray:
    return stage_colours(stages, cycle.n_clusters, cycle.found)


def _draw_path(ax: "Axes", x: Any, y: Any, colours: np.ndarray, as_dots: bool, **style: Any) -> None:
    """Each point colours the line halfway to its neighbours."""
    from matplotlib.collections import LineCollection

    points = np.array([x, y], float).T
    if as_dots:
        ax.scatter(x, y, c=colours, s=9, linewidths=0)
        return
    middles = np.r_[points[:1], (points[1:] + points[:-1]) / 2, points[-1:]]
    halves = np.concatenate([np.stack([middles[:-1], points], 1), np.stack([points, middles[1:]], 1)])
    drawn = np.isfinite(halves).all(axis=(1, 2))
    ax.add_collection(LineCollection(list(halves[drawn]), colors=np.tile(colours, (2, 1))[drawn], **style))
    ax.autoscale_view()


def plot_stages(cycle: Cycle, ax: "Axes | None" = None) -> "Axes":
    """The recording, coloured by stage: its most cyclic channels, or its states. Of many turns, the middle ones.

    Where no cycle was found it shows all measurements.
    For a model, its weights at the chosen lag, sorted by stage and phase.

    Parameters
    ----------
    cycle : Cycle
        From `find_cycle` or `Cycle.load`.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes
        Those that were drawn on.

    Raises
    ------
    ValueError
        If the argument is no Cycle.
    ImportError
        Without matplotlib, which is in the extra `plot`.
    """
    data = checked_plot_data(cycle)
    if data.model is not None:
        ax = draw_matrix(ax, np.array(data.model.matrix), data.model.sizes, data.model.names, "stage")
        ax.set_title(f"Weights{' less their ranking' * data.model.unranked} at lag {cycle.lag:,}, sorted by stage")
        return ax
    ax = axes(ax, (11, 4))
    colours = _colours(cycle, data.stages)
    positions = np.arange(len(data.names))
    if data.of_states:
        lines = np.array(data.traces[0], float)
        cuts = np.searchsorted(data.times, data.joints)
        path = np.insert(np.array([data.times, lines]), cuts, np.nan, axis=1)
        ax.plot(*path, drawstyle="steps-mid", color="0.85", linewidth=0.5, zorder=1)
        if data.joints:
            ax.vlines(data.joints, -1, positions.size, INK, "dashed", linewidth=min(0.8, _INK_OF_JOINTS / cuts.size))
        ax.scatter(data.times, lines, c=colours, marker="s", s=12, linewidths=0)
    else:
        for position, trace in zip(positions, np.array(data.traces, float), strict=True):
            if np.isfinite(trace).any():
                low = np.nanmin(trace)
                high = np.nanmax(trace)
                heights = position - 0.95 * (trace - (low + high) / 2) / ((high - low) or 1.0)
                _draw_path(ax, data.times, heights, colours, data.as_dots, linewidths=1.3, capstyle="round")
    ax.set_yticks(
        positions, [short(name, 20) for name in data.names], fontsize=9 if positions.size < 15 else 6, **PLAIN
    )
    ax.set_ylim(positions.size - 0.45, -0.55)
    ax.margins(x=0.005)
    joints = ", parted by dashed lines" * bool(data.joints)
    ax.set_xlabel(data.time_label + joints + ("" if data.whole else ", for a part of the recording"), **PLAIN)
    ax.set_title(wrapped(ax, headline(cycle)), color=INK if cycle.found else WARNING, **PLAIN)
    if cycle.found:
        stage_legend(ax, cycle.n_clusters, "stage")
    if cycle.found and not data.of_states:
        warn_below(ax, advice_lines(cycle.result), 140, 34)
    return ax


def plot_loop(cycle: Cycle, ax: "Axes | None" = None) -> "Axes":
    """The same stretch in its two main coordinates, standardised and without trend. For states, the ring of stages.

    Parameters
    ----------
    cycle : Cycle
        From `find_cycle` or `Cycle.load`.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes
        Those that were drawn on.

    Raises
    ------
    ValueError
        If the argument is no Cycle.
    ImportError
        Without matplotlib, which is in the extra `plot`.
    """
    data = checked_plot_data(cycle)
    if data.of_states:
        ax = draw_ring(cycle.result, ax, ranks_of_states(cycle))
        ax.set_title(ax.get_title() if cycle.found else "The best candidate, which is no cycle")
        return ax
    ax = axes(ax)
    _draw_path(ax, data.loop[0], data.loop[1], _colours(cycle, data.stages), data.as_dots, linewidths=1.0, alpha=0.75)
    ax.set_xlabel(short(data.loop_labels[0], 55), **PLAIN)
    ax.set_ylabel(short(data.loop_labels[1], 55), **PLAIN)
    shown = "The rows over one turn" if data.as_dots else "The loop"
    ax.set_title(shown if cycle.found else "The best candidate, which is no cycle")
    return ax


def ranks_of_states(cycle: Cycle) -> list[int]:
    """The order in which a ring names them, or -1 for a state without a stage."""
    ranks = {name: rank for rank, name in enumerate(plot_data_of(cycle).names)}
    order = np.array([ranks.get(printable(state), len(ranks)) for state in cycle.result.states])
    return np.where(stages_of_states(cycle) < 0, -1, order).tolist()


def plot_mean_cycle(cycle: Cycle, ax: "Axes | None" = None) -> "Axes":
    """The mean of each channel at each phase, with a standard deviation on each side, or the share of each state.

    For states, a stage is as wide as its share of the time.

    Parameters
    ----------
    cycle : Cycle
        From `find_cycle` or `Cycle.load`.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes
        Those that were drawn on.

    Raises
    ------
    ValueError
        If the argument is no Cycle.
    ImportError
        Without matplotlib, which is in the extra `plot`.
    """
    data = checked_plot_data(cycle)
    ax = axes(ax)
    edges = _edges(cycle, data)
    for step, (stage, shade) in enumerate(zip(data.curve_stages, _colours(cycle, data.curve_stages), strict=True)):
        ax.axvspan(edges[step], edges[step + 1], color=shade, alpha=0.18 * (stage >= 0), linewidth=0)
    middles = (edges[:-1] + edges[1:]) / 2
    drawn = []
    for number, curve in enumerate(np.array(data.curves, float)):
        known = np.isfinite(curve)
        phases = np.r_[middles[known] - 1, middles[known], middles[known] + 1]
        if data.of_states:
            drawn += ax.plot(np.repeat(edges, 2)[1:-1], np.repeat(_filled(curve, data.curve_stages), 2))
        else:
            drawn += ax.plot(phases, np.tile(curve[known], 3))
        if number < min(len(data.spreads), _MOST_SPREADS):
            spread = np.array(data.spreads[number], float)
            low, high = (np.tile((curve + side * spread)[known], 3) for side in (-1, 1))
            ax.fill_between(phases, low, high, color=drawn[-1].get_color(), alpha=0.2, linewidth=0)
    names = [short(name, 20) for name in data.curve_names]
    legend = ax.legend(drawn, [" "] * len(names), fontsize=8, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    for text, name in zip(legend.get_texts(), names, strict=True):  # a legend would drop a name that begins with _
        text.set(text=name, **PLAIN)
    ax.set(
        xlim=(0, 1),
        xlabel="phase, in turns",
        ylabel="share of the time" if data.of_states else "standard deviations",
    )
    shown = "The mean cycle" + ", ± a standard deviation" * bool(data.spreads)
    ax.set_title(shown if cycle.found else "The mean over the best candidate")
    return ax


def _edges(cycle: Cycle, data: PlotData) -> np.ndarray:
    """Of the steps of the phase, in turns. A sequence has as many in each stage, however brief that is."""
    stages = np.array(data.curve_stages)
    if not data.of_states or data.model is not None:
        return np.linspace(0, 1, stages.size + 1)
    return np.r_[0, np.cumsum(np.array(cycle.shares)[stages] / np.bincount(stages)[stages])]


def _filled(curve: np.ndarray, stages: list[int]) -> np.ndarray:
    """Brief visits leave some steps of their stage without a frame. Those take the values beside them."""
    filled = curve.copy()
    for stage in set(stages):
        steps = np.flatnonzero(np.equal(stages, stage))
        if (known := steps[np.isfinite(curve[steps])]).size:
            filled[steps] = np.interp(steps, known, curve[known])
    return filled
