"""From the command line's arguments to a problem, trajectories or labels."""

import re
from typing import Any

from .. import datasets
from ..io._clusters import read_clusters
from ..io._read import file_content, naming, read
from ..problem import Problem
from ..result import Result


def _simulated(file: str | None, example: str | None) -> datasets.Dataset | None:
    if (file is None) == (example is None):
        raise ValueError("Give either a FILE or --example NAME, such as --example repressilator.")
    if example is None:
        return None
    if example.startswith("wells"):
        return datasets.wells(int(example.removeprefix("wells") or 3))
    return datasets.repressilator() if example == "repressilator" else datasets.hindmarsh_rose()


def problem_from(options: dict[str, Any], n_clusters: int | None) -> Problem:
    """Takes the options that it uses out of the dict."""
    file, example = options.pop("file", None), options.pop("example", None)
    reading = {name: options.pop(name) for name in ("kind", "alpha", "lag", "largest_connected") if name in options}
    dataset = _simulated(file, example)
    if dataset is None:
        return read(file, n_clusters, **reading)
    if reading.pop("kind", "auto") not in ("auto", "trajectory"):
        raise ValueError("An example is a set of trajectories, so --kind does not apply.")
    m = dataset.n_clusters if n_clusters is None else n_clusters
    return Problem.from_trajectories(dataset.trajectories, m, **reading)


def trajectories_from(options: dict[str, Any], n_clusters: int | None) -> tuple[Any, int]:
    file = options.pop("file", None)
    dataset = _simulated(file, options.pop("example", None))
    if dataset is not None:
        return dataset.trajectories, dataset.n_clusters if n_clusters is None else n_clusters
    if n_clusters is None:
        raise ValueError("Give the number of clusters with -m.")
    with naming(file):
        trajectories = file_content(file, "trajectory")[0].data
        # A square table is far more likely a matrix than as many trajectories as frames.
        if all(abs(len(trajectory) - len(trajectories)) <= 1 for trajectory in trajectories) and "kind" not in options:
            raise ValueError("The test needs trajectories, not a matrix. If these are, pass --kind trajectory.")
    options.pop("kind", None)
    return trajectories, n_clusters


def labels_from(text: str) -> Any:
    """Labels as 0,1,2,..., or from a file: what --output wrote, or one label for each state."""
    if re.fullmatch(r"[0-9 ]*,[0-9, ]*", text):
        return [int(label) for label in text.split(",") if label.strip()]
    if text.lower().endswith(".json"):
        return Result.load(text).labels
    with naming(text):
        written = read_clusters(text)
        return list(file_content(text, "trajectory")[0].data[-1]) if written is None else written
