"""A log with one JSON line for each run, so that a long benchmark resumes after a stop."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

Row = dict[str, Any]
RESULTS = Path(__file__).parents[1] / "results"


class RunLog:
    def __init__(self, path: Path) -> None:
        self.path = path
        path.parent.mkdir(parents=True, exist_ok=True)
        text = path.read_text() if path.exists() else ""
        whole = text[: text.rfind("\n") + 1]
        if whole != text:  # a stop cut the last line short
            path.write_text(whole)
        self.rows: list[Row] = [json.loads(line) for line in whole.splitlines()]

    def find(self, **key: Any) -> Row | None:
        return next((row for row in self.rows if all(row.get(name) == value for name, value in key.items())), None)

    def once(self, run: Callable[[], Row], **key: Any) -> Row:
        """The row with this key, from the log if it is there, else from run()."""
        return self.find(**key) or self.add({**key, **run()})

    def add(self, row: Row) -> Row:
        self.rows.append(row)
        with self.path.open("a") as file:
            file.write(json.dumps(row) + "\n")
        return row


def print_table(header: list[str], lines: list[list[Any]]) -> None:
    """Print a Markdown table."""
    for line in [header, ["---"] * len(header), *lines]:
        print("| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in line) + " |")
    print(flush=True)
