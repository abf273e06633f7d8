"""find_cycle on models and sequences whose truth is known: false cycles, the stages and the period."""

import math
import time
import warnings

import numpy as np

import ccclust

from ..data import real, truths
from ..data.chains import ring_chain, walks
from ..harness.rows import print_table
from ..harness.tables import print_tables

FORMS = ("doubles", "singles", 2, 4, 6)


def share_found(simulate, trials, seed, **options):
    rngs = (np.random.default_rng([seed, trial]) for trial in range(trials))
    return f"{np.mean([ccclust.find_cycle(simulate(rng), effort=0.01, **options).found for rng in rngs]):.1%}"


def rounded(trials, seed):
    rows = {
        "a small estimate": (truths.small_estimate, "transition"),
        "the same with a drive of 5": (lambda rng, form: truths.small_estimate(rng, form, 5.0), "transition"),
        "reversible rates": (truths.reversible_rates, "rates"),
    }
    lines = [
        [
            name,
            *(
                share_found(lambda rng, form=form, make=make: make(rng, form), trials, seed, kind=kind)
                for form in FORMS
            ),
        ]
        for name, (make, kind) in rows.items()
    ]
    print_table(
        [f"found in {trials} runs", *(form if type(form) is str else f"{form} decimals" for form in FORMS)], lines
    )


def others(trials, seed):
    def chain(coupling, drive, length):
        return lambda rng: walks(rng, ring_chain(rng, coupling, drive, rng.integers(3, 7), 3), 1, length)[0]

    rows = {
        "a Metropolis lattice of 2,704 states": (truths.metropolis_lattice, "rates", 20),
        "deeptime's hidden Markov model at lag 8": (truths.hidden_markov_model, "auto", 1),
        "credit ratings, as counts": (truths.credit_ratings, "counts", 1),
        "300 runs of 6 frames from one end of a line": (truths.runs_from_one_end, "trajectory", 1),
        "a walk with momentum": (truths.walk_with_momentum, "trajectory", 1),
        "the sequence of a fast chain": (chain(1.0, 0.0, 3_000), "trajectory", 1),
        "that of a slow one": (chain(0.003, 0.0, 20_000), "trajectory", 1),
        "the fast one with a drive": (chain(1.0, 2.0, 3_000), "trajectory", 4),
        "the slow one with a drive": (chain(0.003, 2.0, 20_000), "trajectory", 4),
        "five runs of 14 frames, 37 moves forward and one back": (truths.few_short_runs, "trajectory", 1),
    }
    lines = [
        [name, trials // fewer, share_found(make, trials // fewer, seed, kind=kind)]
        for name, (make, kind, fewer) in rows.items()
    ]
    print_table(["data", "runs", "found"], lines)


def stages(_trials, seed):
    rng = np.random.default_rng(seed)
    known = {}
    for atp in (1, 1e-2, 1e-4) if real.motor() is not None else ():
        edges = real.motor(atp)
        names = ccclust.read(edges, 3, kind="rates", lag=1).states
        angles = np.radians([float(name.split("_")[0]) for name in names])
        known[f"F1-ATPase, with {atp:g} of its ATP"] = (edges, "rates", angles, real.period_of_motor(edges))
    P, well = truths.weakly_coupled_wells(rng, 1_200)
    known["four wells coupled by 1e-8, 1,200 states"] = (P, "transition", well * math.tau / 4, None)
    for n in (13, 23, 500):
        known[f"a deterministic ring of {n}"] = (np.roll(np.eye(n), 1, 1), "transition", np.arange(n) * math.tau / n, n)
    lines = []
    for name, (data, kind, phase, period) in known.items():
        started = time.perf_counter()
        cycle = ccclust.find_cycle(data, kind=kind)
        seconds = time.perf_counter() - started
        error = f"{abs(cycle.period / period - 1):.1%}" if period else ""
        lines.append(
            [name, cycle.n_clusters, f"{truths.weighted_agreement(cycle, phase):.2f}", error, f"{seconds:.1f}"]
        )
    print_table(["model", "stages", "agreement", "period off by", "seconds"], lines)


def main() -> None:
    warnings.simplefilter("ignore")
    tables = {"rounded": rounded, "others": others, "stages": stages}
    print_tables(__doc__, tables, "of each kind", seed=102)


if __name__ == "__main__":
    main()
