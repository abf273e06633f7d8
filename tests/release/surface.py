"""What programs can see of ccclust. `python -m tests.release.surface FOLDER` records it, with what they save."""

import dataclasses
import importlib
import inspect
import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

import ccclust
from ccclust.cli.commands import commands

SAVED = Path(__file__).parent / "saved"
RELEASES = sorted(folder.name for folder in SAVED.iterdir())
MODULES = ("", ".datasets", ".heuristics", ".plotting", ".separation")  # those that docs/api.md calls public
WEIGHTS = np.random.RandomState(0).randint(9, size=(7, 7)) + 20 * np.roll(np.eye(7), 1, axis=1)
WALK = np.cumsum(np.random.RandomState(0).choice([0, 1, 1, 1, 2, -1], 600)) % 6
PHASE = 2 * np.pi * np.arange(120) / 15
NOISE = np.random.RandomState(0).standard_normal((120, 2))
WAVE = np.c_[np.cos(PHASE), np.sin(PHASE)] + 0.1 * NOISE
# So short a lag winds the clusters round this walk, which only the rotation of its frames shows.
SLOW_WALK = np.cumsum(np.random.RandomState(0).choice([0, 1, 1], 2_000)) % 24
COUNTS = np.array([[50, 9, 1, 2], [2, 40, 18, 1], [1, 2, 60, 19], [19, 1, 2, 30]])
NAMES = {
    "integer": [7, -1, 0, 2**40, 5, 3, 11],
    "text": ["a", "=1+1", "é", "NA", "007", "b c", 'q"r'],
    "tuple": [(0, 0), (0, 1), (1, "a"), (1, (2, 3)), (2,), (), (0.5, None)],
}
COMMANDS = (
    "solve weights.csv -m 3 --json",
    "solve weights.csv -m 4 --json --kind counts --alpha 0.5 --method mip",
    "solve walk.csv -m 3 --json --kind trajectory --lag 2 --method sdp",
    "sweep weights.csv -m 3-4 --json",
    "significance walk.csv -m 6 --json",
    "check weights.csv proof.npz --json",
    "find wave.csv --json",
    "find walk.csv --json --kind trajectory",
    "find noise.csv --json",
)
# What each certificate was solved with, and so is checked with.
PROOFS = {
    "proof-trajectory.npz": "slow-walk.csv -m 3 --kind trajectory",
    "proof-lag-2.npz": "slow-walk.csv -m 3 --kind trajectory --lag 2",
    "proof-lag-auto.npz": "slow-walk.csv -m 3 --kind trajectory --lag auto",
    "proof-rates.npz": "rates.csv -m 3",
    "proof-stiff-rates.npz": "stiff-rates.csv -m 3",
    "proof-matrix-lag-auto.npz": "rates.csv -m 3 --lag auto",
    "proof-alpha.npz": "rates.csv -m 3 --alpha 0.999999",
}


def ring_of_rates(fast):
    """Six states with rates of 2 forward and 1 back, but for one fast pair."""
    rates = 2 * np.roll(np.eye(6), 1, axis=1) + np.roll(np.eye(6), -1, axis=1)
    rates[0, 1] = rates[1, 0] = fast
    return rates - np.diag(rates.sum(axis=1))


def parameters(function):
    return [
        [name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for name, each in inspect.signature(function).parameters.items()
        if not name.startswith("_")
    ]


def members(cls):
    """The parameters of each public method, and None for each attribute."""
    own = {name for base in cls.__mro__ if base.__module__.startswith("ccclust") for name in vars(base)}
    own |= {field.name for field in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else set()
    public = {name: getattr(cls, name, None) for name in sorted(own) if not name.startswith(("_", "set_"))}
    return {name: parameters(member) if callable(member) else None for name, member in public.items()}


def python_names(folder):
    """The folder must hold proof.npz."""
    names, classes = {}, {}
    for module in map(importlib.import_module, (f"ccclust{name}" for name in MODULES)):
        for name in module.__all__:
            thing = getattr(module, name)
            has_signature = callable(thing) and not (inspect.isclass(thing) and issubclass(thing, dict | Warning))
            names[f"{module.__name__}.{name}"] = parameters(thing) if has_signature else None
            classes |= {name: thing} if inspect.isclass(thing) else {}
    problem = ccclust.Problem(WEIGHTS, 3)
    returned = ccclust.sweep(problem, [3]), ccclust.significance(WALK, 3), ccclust.check(problem, folder / "proof.npz")
    classes |= {type(made).__name__: type(made) for made in returned}
    return names | {f"{owner}.{name}": it for owner, cls in classes.items() for name, it in members(cls).items()}


def flags():
    """For each flag: how it takes its value, and its choices."""
    return {
        f"{name} {spelling}": {
            "switch": getattr(flag, "is_flag", False),
            "repeats": flag.multiple,
            "required": flag.required,
            "choices": list(getattr(flag.type, "choices", ())),
        }
        for name, command in commands.commands.items()
        for flag in command.params
        for spelling in (*flag.opts, *flag.secondary_opts)
    }


def write_inputs(folder):
    np.savetxt(folder / "weights.csv", WEIGHTS, "%d", delimiter=",")
    np.savetxt(folder / "walk.csv", WALK, "%d")
    np.savetxt(folder / "slow-walk.csv", SLOW_WALK, "%d")
    np.savetxt(folder / "rates.csv", ring_of_rates(1e4), "%d", delimiter=",")
    np.savetxt(folder / "stiff-rates.csv", ring_of_rates(1e13), "%d", delimiter=",")
    np.savetxt(folder / "noise.csv", NOISE, "%.4f", delimiter=",")
    timed = np.c_[np.arange(len(WAVE)) / 2, WAVE]
    np.savetxt(folder / "wave.csv", timed, "%.4f", delimiter=",", header="time (h),x,y", comments="")


def objects(folder):
    """One of each kind that a program can pickle."""
    problem = ccclust.Problem(WEIGHTS, 3, states=NAMES["tuple"])
    counted = ccclust.Problem.from_trajectories(SLOW_WALK, 3, lag=2, alpha=0.99)
    rates = ccclust.read(ring_of_rates(1e4), 3)
    return {
        "problem": problem,
        "problem-sparse": ccclust.Problem(csr_array(WEIGHTS), 4, alpha=0.5),
        "problem-counted": counted,
        "result": ccclust.solve(problem),
        "result-counted": ccclust.solve(counted),
        "sweep": ccclust.sweep(problem, [3, 4]),
        "significance": ccclust.significance(WALK, 6),
        "cuts": ccclust.separation.triangle(np.zeros((3, 3)), np.ones((3, 3)), 3),
        "dataset": ccclust.datasets.Dataset([WALK[:50]], np.eye(6), 3),
        "checked": ccclust.check(problem, folder / "proof.npz"),
        "cycle-recording": ccclust.find_cycle(WAVE),
        "cycle-runs": ccclust.find_cycle([WAVE[:70], WAVE[70:]]),
        "cycle-states": ccclust.find_cycle(np.array(list("abcdef"))[WALK[:300]].tolist()),
        "cycle-none": ccclust.find_cycle(NOISE),
        "problem-rates": rates,
        "result-rates": ccclust.solve(rates),
        "result-stiff-rates": ccclust.solve(ccclust.read(ring_of_rates(1e13), 3)),
        "significance-model": ccclust.significance(COUNTS, 4, kind="counts"),
        "cycle-counts": ccclust.find_cycle(COUNTS, kind="counts"),
        "cycle-transition": ccclust.find_cycle(COUNTS / COUNTS.sum(axis=1, keepdims=True), n_transitions=1_000),
        "cycle-rates": ccclust.find_cycle(ring_of_rates(1e4)),
        "cycle-none-counts": ccclust.find_cycle(COUNTS + COUNTS.T, kind="counts"),
    }


def ccclust_command(line, folder):
    return subprocess.check_output([sys.executable, "-m", "ccclust", *line.split()], cwd=folder)


def record(folder):
    write_inputs(folder)
    ccclust.solve(ccclust.Problem(WEIGHTS, 3), certificate=folder / "proof.npz")
    printed = {line: json.loads(ccclust_command(line, folder)) for line in COMMANDS}
    for name, entries in (("names", python_names(folder)), ("flags", flags()), ("printed", printed)):
        lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        (folder / f"{name}.json").write_text(f"{{\n{lines}\n}}\n")
    for kind, states in NAMES.items():
        problem = ccclust.Problem(WEIGHTS, 3, states=states)
        for method in ("auto", "heuristic", "sdp", "mip"):
            ccclust.solve(problem, method).save(folder / f"result-{method}-{kind}.json")
    for name, thing in objects(folder).items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(thing, protocol=4))
        if isinstance(thing, ccclust.Cycle | ccclust.Result):
            thing.save(folder / f"{name}.json")
    ccclust_command("find wave.csv --output stages.csv", folder)
    for name, arguments in PROOFS.items():
        ccclust_command(f"solve {arguments} --certificate {name}", folder)
    for name in ("weights", "walk", "slow-walk", "rates", "stiff-rates", "noise", "wave"):
        (folder / f"{name}.csv").unlink()


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
