"""The spectrum of a recording."""

from typing import TYPE_CHECKING

import numpy as np

from ..cycles.plot_data import SpectrumPlot
from ..cycles.result import Cycle
from ..cycles.units import unit_of_axis
from ..recordings.spectrum import LEEWAY
from .canvas import INK, NO_CYCLE, PLAIN, WARNING, axes, short
from .stages import checked_plot_data

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS_FOR_A_MEDIAN = 41  # some octaves, which no one peak fills


def plot_spectrum(cycle: Cycle, ax: "Axes | None" = None) -> "Axes":
    """The power at each period in the most cyclic channel, with its background and the period that was found.

    The background is the best fit of a spectrum that only falls towards short periods, as that of noise does. A fold at
    uneven times shows its Lomb-Scargle periodogram instead, with the running median.

    Parameters
    ----------
    cycle : Cycle
        From `find_cycle` or `Cycle.load`, for measurements.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes
        Those that were drawn on.

    Raises
    ------
    ValueError
        If the argument is no Cycle, or has no spectrum.
    ImportError
        Without matplotlib, which is in the extra `plot`.
    """
    spectrum = checked_plot_data(cycle).spectrum
    if spectrum is None:
        raise ValueError("This cycle has no spectrum: it is that of states or a model, or an earlier release saved it.")
    ax = axes(ax)
    unit, size = unit_of_axis(min(cycle.period, max(spectrum.periods)), cycle.time_step, cycle.time_unit)
    periods = np.array(spectrum.periods) / size
    ax.plot(periods, spectrum.power, color=INK, linewidth=0.8, label="power")
    background = _background(spectrum, cycle.period if cycle.found else np.inf)
    ax.plot(periods, background, color="tab:blue", linewidth=2, label="background")
    colour, label = (WARNING, "the period") if cycle.found else (NO_CYCLE, "the best candidate")
    ax.axvline(cycle.period / size, color=colour, linewidth=5, alpha=0.35, zorder=0, label=label)
    ax.set(xscale="log", yscale="linear" if spectrum.channel is None else "log", ylabel="power")
    _label_plainly(ax)
    ax.set_xlabel(f"period, in {short(unit, 40)}", **PLAIN)
    shown = "Lomb-Scargle periodogram" if spectrum.channel is None else f"spectrum of {short(spectrum.channel, 30)}"
    ax.set_title(f"The {shown}", **PLAIN)
    ax.legend(frameon=False, fontsize=8)
    return ax


def _label_plainly(ax: "Axes") -> None:
    """Within a decade, matplotlib's powers of ten run into each other."""
    from matplotlib import ticker

    low, high = ax.get_xlim()
    ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
    ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    ax.xaxis.set_minor_formatter(ticker.NullFormatter())


def _background(spectrum: SpectrumPlot, period: float) -> np.ndarray:
    """Without the power at this period, which in few turns has nothing slower to hold it down."""
    from scipy import ndimage, optimize, special

    if spectrum.channel is None:
        return ndimage.median_filter(spectrum.power, _POINTS_FOR_A_MEDIAN)
    # A peak sways the logarithms little. For noise, their mean is known to lie so far below that of the power.
    sizes = np.array(spectrum.sizes)
    logs = np.log(spectrum.power) + np.log(sizes) - special.digamma(sizes)
    places = -np.log(spectrum.periods)
    beside = np.abs(places + np.log(period)) > np.log(LEEWAY)
    beside |= not beside.any()
    fit = optimize.isotonic_regression(logs[beside], weights=sizes[beside], increasing=False)
    middles = np.add.reduceat(places[beside], fit.blocks[:-1]) / np.diff(fit.blocks)
    return np.exp(np.interp(places, middles, fit.x[fit.blocks[:-1]]))
