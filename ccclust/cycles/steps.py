"""The steps of one call of find_cycle."""

import sys
import time


class Steps:
    """Shows each step as it begins, if that is wanted."""

    def __init__(self, shown: bool) -> None:
        self._shown = shown
        self._start = time.perf_counter()

    def begin(self, step: str) -> None:
        if self._shown:
            print(f"{time.perf_counter() - self._start:6.1f} s  {step}", file=sys.stderr, flush=True)
