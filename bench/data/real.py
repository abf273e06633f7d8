"""Real recordings whose phase is known, and real models. They are not part of this project.

A recording's true phase stands in NAME.phase.csv, in a column `phase`. That of gait comes from its source's stride
events, that of qbo is the angle of the first two principal components, and that of enso the angle of its two indices.
The true period of taxi is a day, that of tide the lunar tide's, and that of star its source's Lomb-Scargle fit.
docs/recordings.md credits the sources.
"""

import io
import os
from pathlib import Path

import numpy as np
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
        "taxi.csv": ({}, 86_400),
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


def motor(atp=1.0):
    """The rates of F1-ATPase as edges, with those of binding ATP scaled, or None. A name begins with its angle."""
    if not (path := models_folder() / "motor.csv").exists():
        return None
    edges = pd.read_csv(path)
    before, after = (edges[end].str[-3:] for end in ("from", "to"))
    binds = (after.str.count("E") < before.str.count("E")) & (after.str.count("T") > before.str.count("T"))
    return edges.assign(rate=edges["rate"].where(~binds, atp * edges["rate"]))


def period_of_motor(edges):
    """One over the shaft's mean speed, from a steady state by plain linear algebra."""
    states, ends = np.unique(edges[["from", "to"]], return_inverse=True)
    tails, heads = ends.reshape(-1, 2).T
    rates = np.zeros((states.size, states.size))
    rates[tails, heads] = edges["rate"]
    leaving = rates.sum(axis=1)
    system = rates.T / leaving - np.eye(states.size)
    system[0] = 1 / leaving
    stationary = np.linalg.solve(system, np.eye(states.size)[0]) / leaving
    angles = np.array([float(name.split("_")[0]) for name in states])
    return 360 / abs(stationary[tails] * edges["rate"] @ ((angles[heads] - angles[tails] + 180) % 360 - 180))
