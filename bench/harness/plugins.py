"""The time that a solve with method="mip" spends in our plugins."""

import contextlib
import logging
from collections.abc import Iterator
from typing import NamedTuple


class Timing(NamedTuple):
    seconds: float  # in SCIP, with the plugins
    plugins: dict[str, tuple[float, int]]  # the seconds and calls of each


@contextlib.contextmanager
def plugin_timings() -> Iterator[list[Timing]]:
    """One for each model that is solved in the block. That of a solve comes after that of its sparsify heuristic."""
    timings = []

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            seconds, plugins = record.args
            timings.append(Timing(seconds, {name.removeprefix("cc"): both for name, both in plugins.items()}))

    log = logging.getLogger("ccclust.mip")
    log.setLevel(logging.DEBUG)
    log.addHandler(collector := Collector())
    try:
        yield timings
    finally:
        log.removeHandler(collector)
