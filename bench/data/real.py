"""Real recordings whose phase is known. They are not part of this project."""

import os
from pathlib import Path

import pandas as pd

RECORDINGS = {"gait": 222, "qbo": 28, "enso": 48}


def recordings():
    folder = Path(os.environ.get("CCCLUST_RECORDINGS") or Path(__file__).resolve().parents[3] / "shared" / "recordings")
    for name, period in RECORDINGS.items():
        if (folder / f"{name}.csv").exists():
            values = pd.read_csv(folder / f"{name}.csv").iloc[:, 1:].to_numpy()
            yield name, [(values, pd.read_csv(folder / f"{name}.phase.csv")["phase"].to_numpy(), period)]
