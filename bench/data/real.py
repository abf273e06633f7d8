"""Real recordings whose phase is known, and real models. They are not part of this project."""

import io
import os
from pathlib import Path

import pandas as pd

RECORDINGS = {"gait": 222, "qbo": 28, "enso": 48}


def recordings_folder():
    return Path(os.environ.get("CCCLUST_RECORDINGS") or Path(__file__).resolve().parents[3] / "shared" / "recordings")


def recordings():
    folder = recordings_folder()
    for name, period in RECORDINGS.items():
        if (folder / f"{name}.csv").exists():
            values = pd.read_csv(folder / f"{name}.csv").iloc[:, 1:].to_numpy()
            yield name, [(values, pd.read_csv(folder / f"{name}.phase.csv")["phase"].to_numpy(), period)]


def strict_recordings():
    """Each file with the options that it needs, and its true period in its own unit of time, or None."""
    known = {
        "taxi.csv": ({"kind": "recording"}, 86_400),
        "tide.dtf": ({"columns": [5], "missing": 9.99}, 12.4206 * 3600),
        "star.mjd": ({}, 0.93694),
        "brent.csv": ({}, None),
    }
    for name, (options, period) in known.items():
        if (recordings_folder() / name).exists():
            yield recordings_folder() / name, options, period


def models_folder():
    return Path(os.environ.get("CCCLUST_MODELS") or Path(__file__).resolve().parents[3] / "shared" / "models")


def transporter():
    """The rates of EmrE as edges in each published setting, with its flux of protons."""
    folder = models_folder()
    if (folder / "transporter.csv").exists():
        text = (folder / "transporter.csv").read_text()
        for setting in pd.read_csv(folder / "transporter.settings.csv").itertuples():
            rates = text.replace("anti", str(setting.anti)).replace("sym", str(setting.sym))
            yield pd.read_csv(io.StringIO(rates)), setting.proton_flux
