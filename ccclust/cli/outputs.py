"""What a command writes. Paths are checked before the work begins, and files are saved before anything is printed."""

import contextlib
import importlib.util
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from ..core.files import check_writable, identity_of, replacing
from ..core.optional import missing

NOT_PROVED = 1
INTERRUPTED = 130
_PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".eps")


def show(text: str) -> None:
    """On standard output. A reader that has left, as `head` does, is no failure."""
    try:
        click.echo(text)
    except BrokenPipeError:
        pass
    except OSError as error:
        raise OSError(error.errno, error.strerror, "standard output") from None


@contextlib.contextmanager
def keeping_stdout_for_results() -> Iterator[None]:
    """SCIP writes its log to the process's standard output, and so that is standard error within the block."""
    results_go_there = sys.stdout is not None and sys.stdout is sys.__stdout__
    if not results_go_there:
        yield
        return
    own = os.fdopen(os.dup(1), "w", encoding=sys.stdout.encoding, errors=sys.stdout.errors)
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(own):
            yield
    finally:
        os.dup2(own.fileno(), 1)
        with contextlib.suppress(OSError):  # `show` has dealt with it
            own.close()


@contextlib.contextmanager
def shown_afterwards(text: str) -> Iterator[None]:
    """The block saves the files. Whichever of the two fails, the other still holds the answer."""
    try:
        yield
    finally:
        show(text)


def check_outputs(
    file: str | None, output: str | None, endings: tuple[str, ...], plot: str | None, certificate: str | None = None
) -> None:
    check_output(file, "--output", output, endings)
    check_output(file, "--plot", plot, _PICTURES)
    check_output(file, "--certificate", certificate, (".npz",))
    if plot is not None and importlib.util.find_spec("matplotlib") is None:
        raise missing("matplotlib", "--plot")


def check_output(file: str | None, flag: str, path: str | None, endings: tuple[str, ...]) -> None:
    if path is None:
        return
    if Path(path).suffix.lower() not in endings:
        raise ValueError(f"{flag} {path} must end in {' or '.join(endings)}, which chooses the format.")
    check_writable(path, identity_of(file))


def save_matrix(path: str, weights: Any) -> None:
    import numpy as np

    from ..core.weights import MAX_DENSE_VERTICES, is_sparse

    if weights.shape[0] > MAX_DENSE_VERTICES:
        raise ValueError(f"--save-matrix writes up to {MAX_DENSE_VERTICES:,} states, not {weights.shape[0]:,}.")
    with replacing(path) as temporary:
        np.save(temporary, weights.toarray() if is_sparse(weights) else weights)


def save_plots(
    path: str, *panels: Callable[..., Any], above: Sequence[Callable[..., Any]] = (), title: str | None = None
) -> None:
    """The panels side by side, under a row of others. A bare Figure needs no display."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(max(5.6 * len(panels), 4.6 * len(above)), 8.4 if above else 5), layout="constrained")
    if title is not None:
        figure.suptitle(title, parse_math=False)
    row: Any = figure
    if above:
        top, row = figure.subfigures(2, height_ratios=(4, 4.4), squeeze=False).ravel()
        for ax, panel in zip(top.subplots(1, len(above), squeeze=False)[0], above, strict=True):
            panel(ax=ax)
    for ax, panel in zip(row.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        panel(ax=ax)
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=110)
