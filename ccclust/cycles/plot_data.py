"""What the plots of a cycle show. It is small whatever the recording's size, and is saved with the cycle."""

import math
from dataclasses import dataclass, field
from typing import Any

from .. import _former

MOST_CURVES = 8  # that one panel shows legibly
Values = list[float | None]


@dataclass(frozen=True)
class ModelPlots:
    of_rates: bool  # whose time is their own, and not in steps
    unranked: bool  # whether a ranking was taken out of the matrix
    matrix: list[list[float]]  # off its diagonal, sorted by phase, and merged into pixels if it is large
    sizes: list[int]  # the states of each stage that it shows
    names: list[str]  # of the rows, unless they are merged
    lags: list[int]
    net_flows: list[float]


@dataclass(frozen=True)
class SpectrumPlot:
    periods: list[float]  # in frames
    power: list[float]
    sizes: list[int]  # how many frequencies each point stands for
    channel: str | None  # None for Lomb and Scargle's periodogram, which is of several


@dataclass(frozen=True)
class PlotData:
    # A stretch of the recording
    times: list[float]
    time_label: str
    stages: list[int]
    traces: list[Values]  # some channels as they were given, or else each frame's position among the names
    names: list[str]
    of_states: bool
    whole: bool
    # The loop over that stretch, for measurements
    loop: list[Values]
    loop_labels: list[str]
    # The mean cycle, over equal steps of the phase
    curves: list[Values]
    curve_names: list[str]
    curve_stages: list[int]
    model: ModelPlots | None = None  # in place of a recording
    # For measurements
    spreads: list[Values] = field(default_factory=list)  # the standard deviation round each curve
    spectrum: SpectrumPlot | None = None
    as_dots: bool = False  # where a line from row to row would skip whole stages
    joints: list[float] = field(default_factory=list)  # the times at which one run ends and the next begins


def plot_data_from_dict(stored: dict[str, Any], n_stages: int) -> PlotData:
    """From its fields, whose names are the keys of format 1, or a ValueError if it could not be drawn."""
    stored = _former.picture(stored)
    try:
        data = PlotData(
            times=list(map(float, stored["times"])),
            time_label=str(stored["time_label"]),
            stages=list(map(int, stored["stages"])),
            traces=_lines(stored["traces"]),
            names=list(map(str, stored["names"])),
            of_states=bool(stored["of_states"]),
            whole=bool(stored["whole"]),
            loop=_lines(stored["loop"]),
            loop_labels=list(map(str, stored["loop_labels"])),
            curves=_lines(stored["curves"]),
            curve_names=list(map(str, stored["curve_names"])),
            curve_stages=list(map(int, stored["curve_stages"])),
            model=None if stored["model"] is None else _model_plots(stored["model"], n_stages),
            spreads=_lines(stored["spreads"]),
            spectrum=None if stored["spectrum"] is None else _spectrum_plot(stored["spectrum"]),
            as_dots=bool(stored["as_dots"]),
            joints=list(map(float, stored["joints"])),
        )
    except KeyError as key:
        raise ValueError(f"its picture lacks {key}.") from None
    if not _lengths_agree(data):
        raise ValueError("the parts of its picture differ in length.")
    if not all(-1 <= stage < n_stages for stage in data.stages + data.curve_stages):
        raise ValueError("a stage of its picture is out of range.")
    return data


def _model_plots(stored: dict[str, Any], n_stages: int) -> ModelPlots:
    plots = ModelPlots(
        of_rates=bool(stored["of_rates"]),
        unranked=bool(stored["unranked"]),
        matrix=[list(map(float, row)) for row in stored["matrix"]],
        sizes=list(map(int, stored["sizes"])),
        names=list(map(str, stored["names"])),
        lags=list(map(int, stored["lags"])),
        net_flows=list(map(float, stored["net_flows"])),
    )
    size = len(plots.matrix)
    is_square = size > 0 and all(len(row) == size for row in plots.matrix) and len(plots.names) in (0, size)
    if not is_square or len(plots.sizes) != n_stages or len(plots.lags) != len(plots.net_flows):
        raise ValueError("the parts of its picture differ in length.")
    return plots


def _spectrum_plot(stored: dict[str, Any]) -> SpectrumPlot:
    periods, power = (list(map(float, stored[key])) for key in ("periods", "power"))
    sizes = list(map(int, stored["sizes"]))
    if not len(periods) == len(power) == len(sizes) > 0:
        raise ValueError("the parts of its picture differ in length.")
    if not all(0 < value < math.inf for value in (*periods, *power, *sizes)):
        raise ValueError("its spectrum has a value that is not above 0.")
    return SpectrumPlot(periods, power, sizes, None if stored["channel"] is None else str(stored["channel"]))


def _lines(stored: list[Values]) -> list[Values]:
    return [[None if value is None else float(value) for value in line] for line in stored]


def _lengths_agree(data: PlotData) -> bool:
    n_traces = 1 if data.of_states else len(data.names)
    n_axes = 0 if data.of_states else 2
    return (
        len(data.traces) == n_traces
        and len(data.loop) == len(data.loop_labels) == n_axes
        and len(data.curves) == len(data.curve_names)
        and len(data.stages) == len(data.times)
        and all(len(line) == len(data.times) for line in data.traces + data.loop)
        and all(len(curve) == len(data.curve_stages) for curve in data.curves + data.spreads)
        and len(data.spreads) in (0, len(data.curves))
    )
