"""Stands in for the private modules that pickles of earlier releases name, and that have moved since."""

import sys
from typing import Any

MODULES = ("_significance", "_sweep", "cuts", "cuts.rows", "analysis.cycle", "analysis.finding", "analysis.picture")
_PUBLIC = ("Cuts", "Cycle", "Significance", "Sweep", "find_cycle")


class Picture:
    """It takes the stored attributes, from which the Cycle then builds its PlotData."""


def __getattr__(name: str) -> Any:
    if name in _PUBLIC:
        return getattr(sys.modules["ccclust"], name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
