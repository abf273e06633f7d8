"""The command find."""

from functools import partial
from typing import Any

import click

from . import options as flags
from .outputs import INTERRUPTED, check_outputs, save_plots, shown_afterwards


@click.command()
@click.argument("file", required=False)
@click.option(
    "--example",
    type=click.Choice([*flags.EXAMPLES, "predator-prey"]),
    help="Simulate a model, or for predator-prey a recording, in place of FILE.",
)
@click.option("-m", "--n-clusters", callback=flags.number_or_auto, metavar="N|auto", help="The number of stages.")
@click.option("--columns", callback=flags.columns, metavar="A,B", help="The channels: headings, or positions from 0.")
@click.option(
    "--period",
    metavar="N|TIME",
    help="To look at one certain cycle: frames, a time in s, min, h, d or y such as 24h, or '0.94 units' of the time "
    "column.",
)
@click.option(
    "--lag",
    callback=flags.number_or_auto,
    metavar="N|auto",
    help="Frames, or steps of a model, for a step.  [default: auto]",
)
@flags.n_transitions
@click.option(
    "--kind",
    type=click.Choice([*flags.KINDS, "recording"]),
    metavar="KIND",
    help="transition, counts, rates, weights or edges for a model, trajectory, sequences or letters for states, or "
    "recording for measurements.  [default: auto]",
)
@flags.reading
@click.option(
    "--output", metavar="FILE", help="Write each row's or state's stage and phase as .csv, or everything as .json."
)
@click.option("--plot", metavar="FILE", help="Draw the cycle as .png, .svg or .pdf.")
@click.option(
    "--alpha", type=float, help="The weight of net flow in the objective.  [default: 1/1.001, or for a model chosen]"
)
@flags.largest_connected
@flags.constraints
@flags.solving
def find(as_json: bool, output: str | None, plot: str | None, **options: Any) -> int:
    """Find the cycle in a Markov model, sequences of states or a recording, or say that there is none."""
    from ..core.stated import Stated
    from ..cycles.find import cycle_of
    from ..cycles.result import cycle_to_json
    from ..io.options import Options
    from ..markov.model import Model
    from ..processes import read_process
    from ..writing import write_columns
    from .inputs import process_from

    options = flags.given(options)
    check_outputs(options.get("file"), output, (".csv", ".json"), plot)
    stated = Stated.taken_from(options)
    process = read_process(process_from(options), Options.taken_from(options))
    is_model = isinstance(process, Model)
    cycle = cycle_of(process, stated=stated, **options)
    with shown_afterwards(cycle_to_json(cycle) if as_json else cycle.summary()):
        if output is not None and output.lower().endswith(".json"):
            cycle.save(output)
        elif output is not None:
            write_columns(_states(cycle) if is_model else _rows(process, cycle), output)
        if plot is not None:
            _draw(cycle, plot, is_model)
    return INTERRUPTED if cycle.result.status == "interrupted" else 0


def _draw(cycle: Any, path: str, is_model: bool) -> None:
    from ..cycles.result import headline, plot_data_of
    from ..plotting import plot_lags, plot_loop, plot_mean_cycle, plot_spectrum, plot_stages

    if is_model:
        save_plots(path, *(partial(plot, cycle) for plot in (plot_loop, plot_stages, plot_lags)), title=headline(cycle))
    else:
        panels = [plot_spectrum] * (plot_data_of(cycle).spectrum is not None) + [plot_loop, plot_mean_cycle]
        save_plots(path, *(partial(plot, cycle) for plot in panels), above=partial(plot_stages, cycle))


def _states(cycle: Any) -> dict[str, list[Any]]:
    from ..writing import plain_values

    columns = {"stage": cycle.stages, "phase": cycle.phase.round(5)}
    if cycle.confidence is not None:
        columns["confidence"] = cycle.confidence.round(3)
    return {"state": cycle.result.states, **{name: plain_values(values) for name, values in columns.items()}}


def _rows(series: Any, cycle: Any) -> dict[str, list[Any]]:
    """For each row of the input its time and group, or else its number, and then its stage and phase."""
    import numpy as np

    from ..writing import plain_values

    stages, phase = (np.concatenate(rows) if isinstance(rows, list) else rows for rows in (cycle.stages, cycle.phase))
    keys = {name: np.asarray(values) for name, values in series.keys.items()}
    lengths = series.lengths or [stages.size]
    if series.lengths is not None:
        keys["trajectory"] = np.repeat(np.arange(len(lengths)), lengths)
    if series.times is None:
        keys["frame"] = np.arange(stages.size) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    named = {name + " in the input" * (name in ("stage", "phase")): values for name, values in keys.items()}
    return {name: plain_values(values) for name, values in {**named, "stage": stages, "phase": phase.round(5)}.items()}
