"""The steps of one call of find_cycle."""

from ..core.console import tell
from ..run.deadline import Deadline


class Steps:
    """Shows each step as it begins, if that is wanted, and notes those that the clock or Ctrl-C has cut short."""

    def __init__(self, deadline: Deadline, shown: bool) -> None:
        self._deadline = deadline
        self._shown = shown
        self._current = ""
        self.cut_short: list[str] = []

    def begin(self, step: str) -> None:
        self._current = step
        if self._shown:
            tell(f"{self._deadline.elapsed():6.1f} s  {step}")

    def has_time(self) -> bool:
        """If the call has none, the current step counts as cut short."""
        passed = self._deadline.passed()
        if passed and self._current not in self.cut_short:
            self.cut_short.append(self._current)
        return not passed
