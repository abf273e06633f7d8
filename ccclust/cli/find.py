"""The command find."""

from functools import partial
from typing import Any

import click

from . import options as flags
from .outputs import INTERRUPTED, check_outputs, save_plots, shown_afterwards


@click.command()
@click.argument("file", required=False)
@click.option("--example", type=click.Choice(["predator-prey"]), help="Simulate a recording in place of FILE.")
@click.option("-m", "--n-clusters", callback=flags.number_or_auto, metavar="N|auto", help="The number of stages.")
@click.option("--columns", callback=flags.columns, metavar="A,B", help="The channels: headings, or positions from 0.")
@click.option("--period", type=float, help="In frames, to look at one certain cycle.")
@click.option("--lag", callback=flags.number_or_auto, metavar="N|auto", help="Frames for a step.  [default: auto]")
@click.option(
    "--kind",
    type=click.Choice([*flags.KINDS, "recording"]),
    metavar="KIND",
    help="recording for measurements, or trajectory, sequences or letters for states.  [default: auto]",
)
@flags.reading
@click.option("--output", metavar="FILE", help="Write each row's stage and phase as .csv, or everything as .json.")
@click.option("--plot", metavar="FILE", help="Draw the stages, the loop and the mean cycle as .png, .svg or .pdf.")
@flags.alpha
@flags.largest_connected
@flags.solving
def find(as_json: bool, output: str | None, plot: str | None, **options: Any) -> int:
    """Find the cycle in a recording or in sequences of states, or say that there is none."""
    from ..cycles.find import cycle_of_series, read_taking
    from ..cycles.result import cycle_to_json
    from ..io.writing import write_columns
    from .inputs import recording_from

    options = flags.given(options)
    check_outputs(options.get("file"), output, (".csv", ".json"), plot)
    series = read_taking(recording_from(options), options)
    cycle = cycle_of_series(series, **options)
    with shown_afterwards(cycle_to_json(cycle) if as_json else cycle.summary()):
        if output is not None:
            cycle.save(output) if output.lower().endswith(".json") else write_columns(_rows(series, cycle), output)
        if plot is not None:
            from ..plotting import plot_loop, plot_mean_cycle, plot_stages

            panels = partial(plot_loop, cycle), partial(plot_mean_cycle, cycle)
            save_plots(plot, *panels, above=partial(plot_stages, cycle))
    return INTERRUPTED if cycle.result.status == "interrupted" else 0


def _rows(series: Any, cycle: Any) -> dict[str, list[Any]]:
    """For each row of the input its time and group, or else its number, and then its stage and phase."""
    import numpy as np

    from ..io.writing import plain_values

    stages, phase = (np.concatenate(rows) if isinstance(rows, list) else rows for rows in (cycle.stages, cycle.phase))
    keys = {name: np.asarray(values) for name, values in series.keys.items()}
    lengths = series.lengths or [stages.size]
    if series.lengths is not None:
        keys["trajectory"] = np.repeat(np.arange(len(lengths)), lengths)
    if series.times is None:
        keys["frame"] = np.arange(stages.size) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    named = {name + " in the input" * (name in ("stage", "phase")): values for name, values in keys.items()}
    return {name: plain_values(values) for name, values in {**named, "stage": stages, "phase": phase.round(5)}.items()}
