"""The group of commands, and solve, check, sweep and significance."""

import json
import math
from functools import partial
from typing import Any

import click

import ccclust

from ..core.console import tell
from ..core.files import identity_of, write_line
from . import options as flags
from .find import find
from .outputs import (
    INTERRUPTED,
    NOT_PROVED,
    check_output,
    check_outputs,
    save_matrix,
    save_plots,
    show,
    shown_afterwards,
)

_SECONDS_BEFORE_PROGRESS = 1.0


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(ccclust.__version__)
def commands() -> None:
    """Split the states of a directed graph into a cycle of clusters that carries as much net flow as possible."""


commands.add_command(find)


@commands.command()
@click.option("-m", "--n-clusters", type=int, help="The number of clusters, unless a .cyc file gives it.")
@flags.source
@flags.meaning
@flags.circulation
@flags.constraints
@flags.solving
@click.option("--initial", metavar="LABELS", help="Start from these labels: 0,1,2,... or a file.")
@click.option("--output", metavar="FILE", help="Write the clusters as .csv, or the whole result as .json.")
@click.option("--plot", metavar="FILE", help="Draw the cycle, the matrix and the history as .png, .svg or .pdf.")
@click.option("--certificate", metavar="FILE", help="Write a proof of the bound as .npz, for `ccclust check`.")
def solve(n_clusters: int | None, as_json: bool, output: str | None, plot: str | None, **options: Any) -> int:
    """Find the best cycle of clusters in FILE."""
    from ..result import result_to_json
    from ..run.progress import ProgressTable
    from .clusters import write_clusters
    from .inputs import labels_from, problem_from

    options = flags.given(options)
    check_outputs(options.get("file"), output, (".csv", ".json"), plot, options.get("certificate"))
    problem = problem_from(options, n_clusters)
    if "initial" in options:
        options["initial"] = labels_from(options["initial"])
    earlier = identity_of(options.get("certificate"))
    result = ccclust.solve(problem, **{"verbose": ProgressTable(_SECONDS_BEFORE_PROGRESS), **options})
    with shown_afterwards(result_to_json(result) if as_json else result.summary()):
        if output is not None:
            result.save(output) if output.lower().endswith(".json") else write_clusters(result, output)
        if plot is not None:
            from ..plotting import plot_cycle, plot_history, plot_matrix

            panels = partial(plot_cycle, result), partial(plot_matrix, problem, result), partial(plot_history, result)
            save_plots(plot, *panels)
    if "certificate" in options and identity_of(options["certificate"]) == earlier:
        raise ValueError(f"The result stands, but {options['certificate']} is not its certificate.")
    return INTERRUPTED if result.status == "interrupted" else 0


@commands.command()
@click.option("-m", "--n-clusters", type=int, help="The number of clusters.  [default: the certificate's]")
@flags.source
@click.argument("certificate", required=False)
@flags.meaning
@flags.circulation
@flags.constraints
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option("--save-matrix", "matrix", metavar="FILE.npy", help="Write the matrix that was checked, for verify.py.")
def check(n_clusters: int | None, certificate: str | None, as_json: bool, matrix: str | None, **options: Any) -> int:
    """Check in exact arithmetic that CERTIFICATE holds for FILE. Read FILE with the flags that solve had.

    Its constraints are the certificate's unless some are given, and the verdict lists them.
    """
    from .. import verify
    from ..certificates import replayed
    from ..problem import stated_of
    from ..result import FORMAT
    from .inputs import problem_from

    options = flags.given(options)
    if certificate is None and "example" in options:
        certificate = options.pop("file", None)
    if certificate is None:
        raise ValueError("Give the data and its certificate: ccclust check FILE proof.npz.")
    for read in (options.get("file"), certificate):
        check_output(read, "--save-matrix", matrix, (".npy",))
    try:
        with verify.opened(certificate) as file:
            m, alpha = verify.stated(file)
        problem = problem_from({"alpha": alpha, **options}, m if n_clusters is None else n_clusters)
        problem, checked = replayed(problem, certificate, any_constraints=not stated_of(problem))
    except verify.Refusal as refusal:
        tell(str(refusal))
        return NOT_PROVED
    exact = {"labels": checked.labels.tolist(), "objective": str(checked.objective), "bound": str(checked.bound)}
    stored = {"format": FORMAT, **checked._asdict(), **exact, "optimal": checked.optimal, "lag": problem.lag}
    stored["constraints"] = checked.constraints
    summary = checked.summary() if problem.lag is None else f"{checked.summary()}\nlag        {problem.lag}"
    with shown_afterwards(json.dumps(stored) if as_json else summary):
        if matrix is not None:
            save_matrix(matrix, problem.Q)
    return 0


@commands.command()
@click.option("-m", "--n-clusters", callback=flags.cluster_counts, help="Such as 3-9 or 3,5,7.  [default: 3-9]")
@flags.source
@flags.meaning
@flags.circulation
@flags.constraints
@flags.solving
@click.option("--total-time-limit", type=float, help="Seconds for all solves together.  [default: inf]")
@click.option("--n-jobs", type=int, help="Solves to run side by side, or -1 for one on each core.")
@click.option("--output", metavar="FILE", help="Write the results as .json.")
@click.option("--plot", metavar="FILE", help="Draw the objective against m as .png, .svg or .pdf.")
def sweep(n_clusters: list[int] | None, as_json: bool, output: str | None, plot: str | None, **options: Any) -> int:
    """Solve FILE for several numbers of clusters."""
    from ..core.stated import Stated
    from ..result import FORMAT, result_to_dict
    from ..run.call import one_call
    from ..sweeps import for_each_number
    from .inputs import problem_from

    options = flags.given(options)
    check_outputs(options.get("file"), output, (".json",), plot)
    stated = Stated.taken_from(options)
    problem = problem_from(options, 3)
    if stated:  # which may rule out three clusters
        numbers = n_clusters or range(3, min(problem.n_vertices + 1, 10))
        problem, *_ = for_each_number(problem, numbers, stated)[0].values()
    with one_call() as call:  # Ctrl-C can come between two solves, and then no result tells of it
        results = ccclust.sweep(problem, **flags.given({"n_clusters": n_clusters}), **options)
    stored = {"format": FORMAT, "results": {str(m): result_to_dict(result) for m, result in results.items()}}
    text = json.dumps(stored, allow_nan=False)
    with shown_afterwards(text if as_json else results.summary()):
        if output is not None:
            write_line(output, text)
        if plot is not None and results:
            save_plots(plot, partial(ccclust.plotting.plot_sweep, results))
    return INTERRUPTED if call.deadline.interrupted else 0


@commands.command()
@click.option("-m", "--n-clusters", type=int, help="The number of clusters.")
@flags.source
@flags.kind
@flags.reading
@flags.n_transitions
@flags.solving
def significance(n_clusters: int | None, as_json: bool, **options: Any) -> int:
    """Test whether the trajectories or the model in FILE have a cycle at all."""
    from ..result import FORMAT, result_to_dict
    from .inputs import trajectories_from

    options = flags.given(options)
    outcome = ccclust.significance(*trajectories_from(options, n_clusters), **options)
    figures = {name: getattr(outcome, name) for name in ("p_value", "net_flow", "interval", "n_blocks", "test")}
    if math.isnan(outcome.interval[0]):
        figures["interval"] = None
    stored = {"format": FORMAT, **figures, "fit": result_to_dict(outcome.fit)}
    show(json.dumps(stored, allow_nan=False) if as_json else outcome.summary())
    return INTERRUPTED if outcome.fit.status == "interrupted" else 0
