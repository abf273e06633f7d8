"""The command find."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import click

from . import options as flags
from .outputs import INTERRUPTED, check_outputs, save_plots, shown_afterwards

_DECIMALS = {"phase": 5, "confidence": 3}


@click.command()
@click.argument("file", required=False)
@click.option(
    "--example",
    type=click.Choice([*flags.EXAMPLES, "predator-prey", "motors"]),
    help="Simulate a model in place of FILE. predator-prey is a recording, and motors a study for --by variant.",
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
@click.option("--like", metavar="FILE", help="Take the stages of a cycle that --output saved as .json.")
@click.option("--by", metavar="COLUMN", help="Compare the conditions that this column names, on the same stages.")
@click.option(
    "--reference", metavar="NAME", help="The condition that the others are held against.  [default: the first]"
)
@click.option("--output", metavar="FILE", help="Write a table as .csv, or everything as .json.")
@click.option(
    "--per",
    type=click.Choice(["row", "state", "stage", "run"]),
    help="What has a line in that table.  [default: row, or for a model state]",
)
@click.option("--plot", metavar="FILE", help="Draw the cycle as .png, .svg or .pdf.")
@click.option(
    "--alpha", type=float, help="The weight of net flow in the objective.  [default: 1/1.001, or for a model chosen]"
)
@flags.largest_connected
@flags.constraints
@flags.solving
def find(as_json: bool, output: str | None, per: str | None, plot: str | None, **options: Any) -> int:
    """Find the cycle in a Markov model, sequences of states or a recording, or say that there is none."""
    from ..core.files import write_line
    from ..cycles.result import plot_data_of

    options = flags.given(options)
    for read in (options.get("file"), options.get("like")):
        check_outputs(read, output, (".csv", ".json"), plot)
    if per is not None and not str(output).lower().endswith(".csv"):
        raise ValueError("--per chooses the table that --output writes, so give that a .csv file.")
    answer = _answer(options)
    with shown_afterwards(answer.json() if as_json else answer.summary()):
        is_model = plot_data_of(answer.cycles[0]).model is not None
        if output is not None and output.lower().endswith(".json"):
            write_line(output, answer.json(), None)
        elif output is not None:
            _write(answer.table(per or ("state" if is_model else "row")), output, is_brief=per is None)
        if plot is not None:
            answer.draw(plot)
    return INTERRUPTED if any(cycle.result.status == "interrupted" for cycle in answer.cycles) else 0


class _Answer(NamedTuple):
    """What the command shows of a cycle, or of a study."""

    cycles: list[Any]
    summary: Callable[[], str]
    json: Callable[[], str]
    table: Callable[[str], dict[str, Any]]
    draw: Callable[[str], None]


def _answer(options: dict[str, Any]) -> _Answer:
    from ..core.stated import Stated
    from ..core.states import listed
    from ..cycles.find import applied_to, cycle_of
    from ..cycles.result import Cycle, check_has_states
    from ..cycles.stored import cycle_to_json
    from ..cycles.tables import table_of
    from ..io.options import Options
    from ..processes import read_chain, read_conditions, read_process
    from . import study as studies
    from .inputs import process_from

    like = Cycle.load(options.pop("like")) if "like" in options else None
    if like is not None:
        check_has_states(like, "--like")
    if not options["largest_connected"]:
        del options["largest_connected"]
    source, by, reference = process_from(options), options.pop("by", None), options.pop("reference", None)
    if reference is not None and by is None:
        raise ValueError("--reference names one of the conditions in the column --by.")
    reading = Options.taken_from(options)
    if like is None:
        options["stated"] = Stated.taken_from(options)
    if by is not None:
        whole, parts = read_conditions(source, reading, by)
        if reference is not None:
            if reference not in parts:
                raise ValueError(f"--reference names {reference!r}, but the conditions are {listed(list(parts))}.")
            parts = {reference: parts[reference]} | parts
        study = studies.study_of(by, whole, parts, like, reading.kind, options)
        return _Answer(
            cycles=[study.whole, *study.conditions.values()],
            summary=partial(studies.summary_of, study),
            json=partial(studies.json_of, study),
            table=partial(studies.table_of_study, study),
            draw=partial(studies.draw_study, study),
        )
    process = read_process(source, reading) if like is None else read_chain(source, reading)
    cycle = cycle_of(process, **options) if like is None else applied_to(like, process, reading.kind, options)
    return _Answer(
        cycles=[cycle],
        summary=cycle.summary,
        json=partial(cycle_to_json, cycle),
        table=partial(table_of, cycle),
        draw=partial(_draw, cycle),
    )


def _draw(cycle: Any, path: str) -> None:
    from ..cycles.result import plot_data_of
    from ..cycles.summary import headline
    from ..plotting import plot_lags, plot_loop, plot_mean_cycle, plot_spectrum, plot_stages

    if plot_data_of(cycle).model is not None:
        save_plots(path, *(partial(plot, cycle) for plot in (plot_loop, plot_stages, plot_lags)), title=headline(cycle))
    else:
        panels = [plot_spectrum] * (plot_data_of(cycle).spectrum is not None) + [plot_loop, plot_mean_cycle]
        save_plots(path, *(partial(plot, cycle) for plot in panels), above=[partial(plot_stages, cycle)])


def _write(table: dict[str, Any], path: str, is_brief: bool) -> None:
    import numpy as np

    from ..writing import plain_values, write_columns

    columns = {}
    for name, values in table.items():
        values = values.round(_DECIMALS[name]) if name in _DECIMALS else values
        if not (is_brief and name.startswith("membership_") and "state" in table):
            columns[name] = values if isinstance(values, list) else plain_values(np.asarray(values))
    write_columns(columns, path)
