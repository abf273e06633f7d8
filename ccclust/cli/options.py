"""The flags that the commands share, and the parsing of their values."""

import csv
import json
import re
from collections.abc import Callable
from typing import Any

import click

from .outputs import keeping_stdout_for_results

EXAMPLES = ("repressilator", "hindmarsh-rose", "wells", "wells4", "wells6")
KINDS = ("auto", "weights", "transition", "counts", "rates", "edges", "trajectory", "sequences", "letters")
_TIME_LIMIT = "Seconds, or inf. In a sweep, for each solve.  [default: 10 for a solve by auto, else inf]"
Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def _together(*decorators: Decorator) -> Decorator:
    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _names(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> tuple[str, ...] | None:
    names = tuple(name for value in values for name in value.replace(",", " ").split() if name != "none")
    return names if values else None


def _settings(context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> dict[str, Any] | None:
    settings: dict[str, Any] = {}
    for value in values:
        if isinstance(whole := _literal(value), dict):
            settings |= whole
            continue
        for setting in value.split(","):
            name, equals, text = setting.partition("=")
            if not equals:
                raise click.BadParameter(f"expected NAME=VALUE, not {setting!r}.")
            settings[name.strip()] = _literal(text.strip())
    if settings:
        context.with_resource(keeping_stdout_for_results())
    return settings or None


def _literal(text: str) -> Any:
    try:
        return json.loads(text.lower() if text.lower() in ("true", "false") else text)
    except ValueError:
        return text


def cluster_counts(_context: click.Context, _option: click.Parameter, text: str | None) -> list[int] | None:
    """3-9, or 3,5,7, or a mix of both."""
    if text is None:
        return None
    ranges = [re.fullmatch(r"\s*([0-9]{1,5})\s*(?:-\s*([0-9]{1,5})\s*)?", part) for part in text.split(",")]
    counts = [range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0) for match in ranges]
    if not all(counts):
        raise click.BadParameter(f"expected a rising range such as 3-9, or a list such as 3,5,7, not {text!r}.")
    return [m for part in counts for m in part]


def number_or_auto(_context: click.Context, _option: click.Parameter, text: str | None) -> int | str | None:
    try:
        return text if text is None or text == "auto" else int(text)
    except ValueError:
        raise click.BadParameter(f"expected a whole number or auto, not {text!r}.") from None


def _column(_context: click.Context, _option: click.Parameter, text: str | None) -> str | bool | None:
    return False if text == "none" else text


def _mark(_context: click.Context, _option: click.Parameter, text: str | None) -> str | None:
    return "\t" if text in ("tab", "\\t") else text


def columns(_context: click.Context, _option: click.Parameter, text: str | None) -> list[str] | bool | None:
    """Names with commas between them, in double quotes where a name holds one, or none."""
    if text is None or text == "none":
        return None if text is None else False
    return _listed(text)


def _fixed(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> dict[str, int] | None:
    fixed: dict[str, int] = {}
    for item in (item for group in _groups(context, option, values) or () for item in group):
        match = re.fullmatch(r"(.+?)\s*=\s*([0-9]+)", item)
        if match is None:
            raise click.BadParameter(f"expected STATE=CLUSTER, such as free=0, not {item!r}.")
        if fixed.setdefault(match[1], int(match[2])) != int(match[2]):
            raise click.BadParameter(f"it puts {match[1]!r} in the clusters {fixed[match[1]]} and {match[2]}.")
    return fixed or None


def _groups(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> list[list[str]] | None:
    return [_listed(value) for value in values] or None


def _listed(text: str) -> list[str]:
    return [name.strip() for name in next(csv.reader([text.replace("\n", " ")], skipinitialspace=True))]


def given(options: dict[str, Any]) -> dict[str, Any]:
    """The flags that the user set. The others keep the API's defaults."""
    return {name: value for name, value in options.items() if value is not None}


alpha = click.option(
    "--alpha", type=float, help="The weight of net flow in the objective.  [default: 1/1.001, or for rates chosen]"
)
n_transitions = click.option(
    "--n-transitions",
    type=float,
    metavar="N",
    help="For a matrix: the independent transitions behind it, or inf if it is exact.",
)
largest_connected = click.option(
    "--largest-connected", is_flag=True, help="Keep only the largest strongly connected set of states."
)
source = _together(
    click.argument("file", required=False),
    click.option("--example", type=click.Choice(EXAMPLES), help="Simulate an example in place of FILE."),
    click.option(
        "--lag",
        callback=number_or_auto,
        metavar="N|auto",
        help="Frames, or steps of a matrix, for a step.  [default: auto for trajectories, else 1]",
    ),
    alpha,
)
reading = _together(
    click.option("--skip", type=int, metavar="N", help="The table begins after N lines, or rows of a sheet."),
    click.option("--state", callback=columns, metavar="COLUMN", help="The states, or a column of 0 and 1 for each."),
    click.option("--time", callback=columns, metavar="COLUMN", help="What orders the rows, or none."),
    click.option("--group", callback=columns, metavar="COLUMN", help="What tells the trajectories apart, or none."),
    click.option("--source", metavar="COLUMN", help="Where an edge begins."),
    click.option("--target", metavar="COLUMN", help="Where an edge ends."),
    click.option("--weight", callback=_column, metavar="COLUMN", help="Of an edge or a sequence, or none."),
    click.option(
        "--transpose/--no-transpose", default=None, help='A matrix has "to" down its rows, or time runs across.'
    ),
    click.option("--backwards/--forwards", default=None, help="Whether the time counts down, as an age does."),
    click.option("--missing", callback=columns, metavar="CODES", help="Further codes for no value: --missing=-1,999."),
    click.option("--day-first/--month-first", default=None, help="For dates such as 01/02/2024."),
    click.option("--separator", callback=_mark, metavar="MARK", help="What parts the cells: a mark, ' ' or tab."),
    click.option("--comments/--no-comments", default=None, help="Whether lines that begin with # are comments."),
    click.option(
        "--exact-names/--no-exact-names", default=None, help="Keep apart, or merge, names that differ only in case."
    ),
    click.option("--key", help="A sheet, a variable, or a path within HDF5."),
)
kind = click.option(
    "--kind",
    type=click.Choice(KINDS),
    metavar="KIND",
    help="What FILE holds: weights, transition, counts, rates, edges, trajectory, sequences (one in each row) or "
    "letters (a letter for each step).  [default: auto]",
)
meaning = _together(kind, reading, largest_connected)
circulation = click.option(
    "--circulation", is_flag=True, help="First take out the net flow that runs from sources to sinks."
)
constraints = _together(
    click.option("--fixed", multiple=True, callback=_fixed, metavar="A=0,B=1", help="The clusters of some states."),
    click.option("--together", multiple=True, callback=_groups, metavar="A,B", help="A group that shares a cluster."),
    click.option("--apart", multiple=True, callback=_groups, metavar="A,B", help="A group of which no two do."),
    click.option("--min-size", type=int, metavar="N", help="The fewest states in a cluster."),
    click.option("--max-size", type=int, metavar="N", help="The most."),
    click.option("--min-share", type=float, help="The least share of the weight in a cluster, such as 0.05."),
)
solving = _together(
    click.option("--method", type=click.Choice(["auto", "heuristic", "sdp", "lowrank", "mip"]), help="The engine."),
    click.option("--time-limit", type=float, help=_TIME_LIMIT),
    click.option("--gap-tolerance", type=float, help="The relative gap that counts as optimal.  [default: 1e-6]"),
    click.option(
        "--effort", type=float, help="Multiplies the search's work; inf goes on to the time limit.  [default: 1]"
    ),
    click.option("--seed", type=int, help="[default: 0]"),
    click.option("--threads", type=int, help="[default: every core]"),
    click.option("--node-limit", type=int, help="For sdp and mip."),
    click.option("--formulation", type=click.Choice(["cc", "rlt"]), help="For mip.  [default: cc]"),
    click.option("--separators", multiple=True, callback=_names, help="For mip: triangle,partition,subtour or none."),
    click.option(
        "--heuristics", multiple=True, callback=_names, help="For mip: greedy,sparsify,rounding,exchange or none."
    ),
    click.option("--scip-params", multiple=True, callback=_settings, metavar="NAME=VALUE", help="For mip."),
    click.option("--verbose/--quiet", default=None, help="Show progress from the start, or never."),
    click.option("--json", "as_json", is_flag=True, help="Print JSON."),
)
