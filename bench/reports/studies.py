"""`apply`, `compare` and `membership` against known truths, and beside pyGPCCA and Hermitian spectral clustering."""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from scipy.sparse import save_npz
from sklearn.metrics import adjusted_rand_score

import ccclust

from ..data import models, studies, truths
from ..harness import rivals
from ..harness.process import run_measured
from ..harness.rows import print_table
from ..harness.tables import print_tables
from ..harness.timing import fastest, timed

LARGE = 100_000
_FIT_AND_WEIGH = "import ccclust, sys; ccclust.find_cycle(sys.argv[1], int(sys.argv[2])).membership"


def _kind(data):
    return {"kind": "counts" if np.ndim(data[0]) and len(data[0]) == len(data) else "trajectory"}


def _p_value(first, second):
    """The stages are fitted to the first alone, which is the harder case."""
    cycle = ccclust.find_cycle(first, **_kind(first))
    return cycle.compare(cycle.apply(second, **_kind(second))).p_value


def compare(trials, seed):
    uneven = partial(studies.subjects, count=5, lengths=(300, 5_000))
    pairs = {
        "like counts": (studies.counts, studies.counts),
        "like runs, one of each": (studies.run, studies.run),
        "the same with a memory": (studies.run_with_memory, studies.run_with_memory),
        "like groups of six unlike subjects": (studies.subjects, studies.subjects),
        "groups of five, with runs of unlike lengths": (uneven, uneven),
        "six subjects against one": (studies.subjects, partial(studies.subjects, count=1)),
        "the forward rate doubled, as counts": (studies.counts, partial(studies.counts, forward=0.02)),
        "the same as one run each": (studies.run, partial(studies.run, forward=0.02)),
        "the same from only 48 jumps, as counts": tuple(
            partial(studies.counts, forward=one, back=0.001) for one in (0.005, 0.01)
        ),
        "and as one run each": tuple(partial(studies.run, forward=one, back=0.001) for one in (0.005, 0.01)),
    }
    lines = []
    for number, (name, pair) in enumerate(pairs.items()):
        rngs = (np.random.default_rng([seed, number, trial]) for trial in range(trials))
        lines.append([name, f"{np.mean([_p_value(*(make(rng) for make in pair)) <= 0.05 for rng in rngs]):.1%}"])
    print_table([f"compare in {trials} simulations", "p ≤ 0.05"], lines)


def intervals(trials, seed):
    def of_a_period(make, rng):
        counts, period = make(rng)
        return counts, 1 / period

    stages = ccclust.find_cycle(studies.three_wells(), n_transitions=np.inf)
    fitted = {
        "counts of three wells": lambda rng: (studies.counts(rng), studies.turnover_of()),
        "counts of 3 to 6 random wells": partial(of_a_period, models.timed_ring),
        "counts of a drifting walk": partial(of_a_period, models.drifting_ring),
        "one run": lambda rng: (studies.run(rng), studies.turnover_of()),
        "one run with a memory": lambda rng: (studies.run_with_memory(rng), studies.turnover_of(0.04, 0)),
        "six unlike subjects": lambda rng: (studies.subjects(rng), studies.turnover_of(0.04)),
        "400 short runs from one state": studies.short_runs,
    }
    applied = {
        "applied to reversible counts": lambda rng: (studies.counts(rng, back=0.01), 0.0),
        "applied to a reversible run": lambda rng: (studies.run(rng, back=0.01), 0.0),
        "applied to a backward run": lambda rng: (studies.run(rng, back=0.03), studies.turnover_of(back=0.03)),
    }
    lines = []
    for number, (name, make) in enumerate((fitted | applied).items()):
        holds = []
        for trial in range(trials):
            data, truth = make(np.random.default_rng([seed, number, trial]))
            cycle = (stages.apply if name in applied else ccclust.find_cycle)(data, **_kind(data))
            low, high = cycle.turnover_interval or (np.nan, np.nan)
            holds.append(low <= truth <= high)
        lines.append([name, f"{np.mean(holds):.1%}"])
    print_table([f"turnover_interval in {trials} simulations", "holds the truth"], lines)


def _likeliest(membership):
    return np.c_[membership, 1 - membership.sum(axis=1)].argmax(axis=1)


def blocks(_, seed):
    cases = {
        "1,000 states, 5 blocks, 5% reversed": {"noise": 0.05},
        "the same, 10% reversed": {"noise": 0.1},
        "3,000 states, 4 blocks, a fifth off the cycle": {
            "n": 3_000,
            "m": 4,
            "neighbours": 40,
            "noise": 0.1,
            "off": 0.2,
        },
    }
    lines = []
    for name, case in cases.items():
        scores = []
        for trial in range(5):
            arcs, block = truths.cyclic_blocks(np.random.default_rng([seed, trial]), **case)
            m, n_groups = block.max() + 1, np.unique(block).size
            cycle, told = ccclust.find_cycle(arcs), ccclust.find_cycle(arcs, m)
            labellings = [_likeliest(told.membership), _likeliest(cycle.membership), told.stages]
            labellings.append(rivals.by_hermitian(arcs, n_groups))
            scores.append([adjusted_rand_score(block, labels) for labels in labellings])
        soft = rivals.gpcca_memberships(models.row_shares(arcs.toarray()), int(m)) if block.size <= 1_000 else None
        gpcca = "" if soft is None else f"{adjusted_rand_score(block, soft.argmax(axis=1)):.2f}"
        lines.append([name, *(f"{score:.2f}" for score in np.mean(scores, axis=0)), gpcca])
    print_table(["adjusted Rand index", "membership", "with m chosen", "stages", "Hermitian", "pyGPCCA, once"], lines)


def wells(_, seed):
    """The truth is the committor: the chance of reaching each well's core before the others'."""
    lines = []
    for drive in (0.5, 2.0, 8.0):
        rates, cores = truths.diffusion_in_wells(drive)
        P = np.eye(len(rates)) + (rates - np.diag(rates.sum(axis=1))) / (2 * rates.sum(axis=1).max())
        system = np.eye(len(P)) - P
        system[cores] = np.eye(len(P))[cores]
        truth = np.linalg.solve(system, np.eye(len(P))[:, cores])
        errors = []
        for soft in (ccclust.find_cycle(rates, 3, kind="rates").membership, rivals.gpcca_memberships(P, 3)):
            errors.append(np.abs(soft[:, soft[cores].argmax(axis=1)] - truth).sum(axis=1).mean() / 2)
        lines.append([f"a drive of {drive:g} kT", *(f"{error:.3f}" for error in errors)])
    print_table(["three wells, mean distance from the committor", "membership", "pyGPCCA"], lines)


def speed(_, seed):
    rng = np.random.default_rng(seed)
    states = models.cut_into_states(models.damped_oscillation(rng, length=100_000)[0], 200)
    lines = []
    for name, prepare in (("counts", lambda run: models.counts_of([run], 200)), ("a sequence", lambda run: run)):
        first, second = map(prepare, np.split(states, 2))
        fit = partial(ccclust.find_cycle, **_kind(first))
        lines.append([name, fastest(fit, first), fastest(partial(fit(first).apply, **_kind(first)), second)])
    print_table(["200 states, seconds", "find_cycle", "apply"], lines)
    blocks = truths.cyclic_blocks(rng, n=LARGE)[0]
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        for name, matrix, m in (
            ("a block model", blocks, 5),
            ("a limit cycle", models.slow_limit_cycle(LARGE, 60)[0], 6),
        ):
            save_npz(path := Path(folder, "large.npz"), matrix, compressed=False)
            finished = run_measured([sys.executable, "-c", _FIT_AND_WEIGH, path, m])
            lines.append([name, finished.seconds, finished.megabytes])
    lines.append(["Hermitian clustering of that block model", timed(rivals.by_hermitian, blocks, 5)[0], ""])
    print_table([f"find_cycle with its membership, {LARGE:,} states", "seconds", "MB"], lines)


def main() -> None:
    tables = {"compare": compare, "intervals": intervals, "blocks": blocks, "wells": wells, "speed": speed}
    print_tables(__doc__, tables, "of each kind", seed=103)


if __name__ == "__main__":
    main()
