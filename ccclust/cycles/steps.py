"""The steps of one call of find_cycle."""

from ..core.console import tell
from ..result import STOPPED, Result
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

    def has_time(self, part: Deadline | None = None) -> bool:
        """Whether the call has, or this part of it. If not, the current step counts as cut short."""
        passed = (part or self._deadline).passed()
        if passed:
            self._note()
        return not passed

    def take_note(self, search: Result) -> None:
        """If this search was cut short, so is the current step."""
        if search.status in STOPPED:
            self._note()

    def _note(self) -> None:
        if self._current not in self.cut_short:
            self.cut_short.append(self._current)
