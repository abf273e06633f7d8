"""The published instances, for tests and benchmarks. They are not part of this project."""

import csv
import os
import re
from dataclasses import dataclass
from pathlib import Path

import ccclust

ALPHA = 1 / 1.001
MISSING = "No instances: set CCCLUST_INSTANCES to a folder with the .cyc files and reference.csv."


@dataclass(frozen=True)
class Case:
    path: Path
    n: int
    m: int
    best: float
    published: float | None

    @property
    def name(self) -> str:
        return f"{self.path.name.split('.')[0]}/{self.m}"

    def problem(self) -> "ccclust.Problem":
        return ccclust.read(self.path, self.m)


def folder() -> Path:
    return Path(os.environ.get("CCCLUST_INSTANCES") or Path(__file__).resolve().parents[3] / "shared" / "instances")


def available(pattern: str = "") -> list[Case]:
    """The cases whose name, such as HindRose_50/3, matches the regular expression. Empty without the folder."""
    table = folder() / "reference.csv"
    if not table.exists():
        return []
    cases = [
        Case(
            folder() / row["file"],
            int(row["n"]),
            int(row["m"]),
            float(row["best"]),
            float(row["published"]) if row["published"] else None,
        )
        for row in csv.DictReader(table.read_text().splitlines())
    ]
    return [case for case in cases if re.search(pattern, case.name)]


def required(pattern: str = "") -> list[Case]:
    """The same, for a command that cannot go on without them."""
    if not available():
        raise SystemExit(MISSING)
    if not available(pattern):
        raise SystemExit(f"No case matches {pattern!r}.")
    return available(pattern)
