"""Pictures of several cycles on the same stages."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ..cycles.compare import check_are_alike
from ..cycles.result import Cycle, is_of_rates, tally_of
from ..cycles.units import time_of_a_turnover
from .canvas import INK, PLAIN, axes, colour, short, stage_legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_UPRIGHT = 5  # names, beyond which they would overlap
_MOST_DOTS = 300  # for a condition
_LEAST_NAMED_SHARE = 0.04  # a thinner bar has no room for its figure


def plot_turnovers(cycles: Mapping[Any, Cycle], ax: "Axes | None" = None) -> "Axes":
    """The turnover of each condition with its 95% interval, and beside it a dot for each run.

    Parameters
    ----------
    cycles : dict
        From the name of each condition to its Cycle, all on the same stages.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes
        Those that were drawn on.

    Raises
    ------
    ValueError
        If the cycles cannot be compared.
    ImportError
        Without matplotlib, which is in the extra `plot`.
    """
    ax = _with_conditions(cycles, ax)
    for place, cycle in enumerate(cycles.values()):
        runs = np.array(tally_of(cycle).runs.get("turnover", []), np.float64)
        runs = runs[:: 1 + runs.size // _MOST_DOTS]
        if runs.size > 1:
            ax.scatter(place + np.linspace(0.08, 0.3, runs.size), runs, 16, "tab:blue", alpha=0.6, linewidths=0)
        ax.plot([place, place], cycle.turnover_interval or [np.nan] * 2, color=INK, linewidth=2)
        ax.plot(place, cycle.turnover, "o", color=INK, markersize=8)
    ax.axhline(0, color=INK, linewidth=0.6)
    first = next(iter(cycles.values()))
    ax.set_ylabel(f"net turns in {time_of_a_turnover(is_of_rates(first))}")
    interval = ", with its 95% interval" * (first.turnover_interval is not None)
    ax.set_title(f"Turnover{interval}{', and each run' * bool(ax.collections)}")
    return ax


def plot_shares(cycles: Mapping[Any, Cycle], ax: "Axes | None" = None) -> "Axes":
    """The share of the time that each condition spends in each stage.

    Parameters
    ----------
    cycles : dict
        From the name of each condition to its Cycle, all on the same stages.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes
        Those that were drawn on.

    Raises
    ------
    ValueError
        If the cycles cannot be compared.
    ImportError
        Without matplotlib, which is in the extra `plot`.
    """
    ax = _with_conditions(cycles, ax)
    shares = np.array([cycle.shares for cycle in cycles.values()])
    m = shares.shape[1]
    for stage, (heights, tops) in enumerate(zip(shares.T, shares.cumsum(axis=1).T, strict=True)):
        bars = ax.bar(range(len(cycles)), heights, 0.7, tops - heights, color=colour(stage, m), edgecolor="white")
        texts = [f"{share:.0%}" * bool(share >= _LEAST_NAMED_SHARE) for share in heights]
        ax.bar_label(bars, texts, label_type="center", fontsize=9, bbox={"color": "white", "alpha": 0.7, "pad": 1})
    ax.set(ylim=(0, 1), ylabel="share of the time", title="The stages' shares")
    stage_legend(ax, m, "stage")
    return ax


def _with_conditions(cycles: Any, ax: "Axes | None") -> "Axes":
    if not isinstance(cycles, Mapping) or not cycles or not all(isinstance(one, Cycle) for one in cycles.values()):
        raise ValueError("Expected a dict from the name of each condition to its Cycle.")
    for cycle in cycles.values():
        check_are_alike(next(iter(cycles.values())), cycle)
    ax = axes(ax)
    style: dict[str, Any] = {"rotation": 45, "ha": "right"} if len(cycles) > _MOST_UPRIGHT else {}
    ax.set_xticks(range(len(cycles)), [short(name, 16) for name in cycles], **style, **PLAIN)
    ax.set_xlim(-0.6, len(cycles) - 0.4)
    return ax
