"""From the command line's arguments to a problem, trajectories or labels."""

import re
from dataclasses import fields
from typing import Any

from .. import datasets
from ..core.stated import Stated
from ..io.options import Options
from ..markov.trajectories import numbered
from ..problem import Problem, constrained
from ..reading import read
from ..result import Result
from .clusters import read_labels

_OF_A_FILE = [field.name for field in fields(Options)]


def _taken(options: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: options.pop(name) for name in names if name in options}


def _simulated(file: str | None, example: str | None, reading: dict[str, Any]) -> datasets.Dataset | None:
    if (file is None) == (example is None):
        raise ValueError("Give either a FILE or --example NAME, such as --example repressilator.")
    if example is None:
        return None
    if reading.pop("kind", "auto") not in ("auto", "trajectory"):
        raise ValueError("An example is a set of trajectories, so --kind does not apply.")
    for name in reading:
        raise ValueError(f"--{name.replace('_', '-')} applies to a FILE, not to an example.")
    if example.startswith("wells"):
        return datasets.wells(int(example.removeprefix("wells") or 3))
    return datasets.repressilator() if example == "repressilator" else datasets.hindmarsh_rose()


def problem_from(options: dict[str, Any], n_clusters: int | None) -> Problem:
    """Takes the options that it uses out of the dict."""
    file = options.pop("file", None)
    reading = _taken(options, *_OF_A_FILE)
    counting = _taken(options, "alpha", "lag", "largest_connected")
    dataset = _simulated(file, options.pop("example", None), reading)
    stated = Stated.taken_from(options)
    if dataset is None:
        problem = read(file, n_clusters, **reading, **counting)
    else:
        m = dataset.n_clusters if n_clusters is None else n_clusters
        problem = Problem.from_trajectories(dataset.trajectories, m, **counting)
    return constrained(problem.circulation() if options.pop("circulation", False) else problem, stated)


def trajectories_from(options: dict[str, Any], n_clusters: int | None) -> tuple[Any, int]:
    file = options.pop("file", None)
    reading = _taken(options, *_OF_A_FILE)
    dataset = _simulated(file, options.pop("example", None), reading)
    if dataset is not None:
        return numbered(dataset.trajectories), dataset.n_clusters if n_clusters is None else n_clusters
    from ..processes import read_states

    data = read_states(file, Options(**reading))
    m = getattr(data, "n_clusters", None) if n_clusters is None else n_clusters
    if m is None:
        raise ValueError("Give the number of clusters with -m.")
    return data, m


def process_from(options: dict[str, Any]) -> Any:
    """For `find`. An example that is a walk comes as the model of its counts."""
    file = options.pop("file", None)
    example = options.pop("example", None)
    if (file is None) == (example is None):
        raise ValueError("Give either a FILE or --example NAME, such as --example wells4 or --example predator-prey.")
    if example in (None, "predator-prey", "motors"):
        return file if example is None else datasets.motors() if example == "motors" else datasets.predator_prey()
    dataset = _simulated(None, example, _taken(options, *_OF_A_FILE))
    assert dataset is not None
    return dataset.problem(lag=1)


def labels_from(text: str) -> Any:
    """Labels as 0,1,2,..., or from a file: what --output wrote, or one label for each state."""
    if re.fullmatch(r"[0-9 ]*,[0-9, ]*", text):
        return [int(label) for label in text.split(",") if label.strip()]
    return Result.load(text).labels if text.lower().endswith(".json") else read_labels(text)
