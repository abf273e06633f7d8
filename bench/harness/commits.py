"""Running an earlier commit beside the working tree."""

import io
import os
import subprocess
import tarfile
from pathlib import Path

from .rows import RESULTS

ROOT = Path(__file__).parents[2]


def checked_out(commit: str) -> Path:
    name = subprocess.check_output(["git", "rev-parse", "--short", commit], cwd=ROOT, text=True).strip()
    folder = RESULTS / "commits" / name
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", name], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


def within(tree: Path) -> dict:
    return {"cwd": tree, "env": os.environ | {"PYTHONPATH": os.pathsep.join([str(tree), str(tree / "kernels")])}}
