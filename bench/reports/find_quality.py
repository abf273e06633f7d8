"""How well find_cycle follows a known phase, how often it finds a cycle in noise, and whether it counts the stages."""

import math

import numpy as np
import pandas as pd

import ccclust

from ..data import signals
from ..data.chains import reversible_chain
from ..data.real import recordings, recordings_folder, strict_recordings
from ..harness.rows import print_table
from ..harness.tables import print_tables

STAGES = 5
QUICK = {"method": "heuristic", "effort": 0.1}


def simulations(trials, seed):
    for simulate in signals.CYCLES:
        runs = [simulate(np.random.default_rng([seed, trial])) for trial in range(trials)]
        yield simulate.__name__.replace("_", " "), [(*run, math.tau / np.nanmean(np.diff(run[1]))) for run in runs]


def agreement(trials: int, seed: int) -> None:
    lines = []
    for name, runs in (*recordings(), *simulations(trials // 20, seed)):
        scores = []
        for values, phase, period in runs:
            cycle = ccclust.find_cycle(values, STAGES, kind="recording")
            usual = np.floor(signals.hilbert_phase(values) * STAGES / math.tau).astype(int)
            ours, theirs = (signals.agreement(stages, STAGES, phase) for stages in (cycle.stages, usual))
            scores.append((ours, theirs, abs(cycle.period / period - 1), cycle.found))
        ours, theirs, errors, found = np.array(scores).T
        lines.append(
            [name, ours.mean(), ours.min(), theirs.mean(), f"{errors.max():.1%}", f"{found.sum():.0f} of {len(runs)}"]
        )
    ours, lowest, theirs = np.array([line[1:4] for line in lines]).T
    lines.append(["all", ours.mean(), lowest.min(), theirs.mean(), "", ""])
    rounded = [[f"{cell:.2f}" if isinstance(cell, float) else cell for cell in line] for line in lines]
    print_table(["recording", "agreement", "lowest", "Hilbert phase", "largest error of the period", "found"], rounded)


def _found(data, **options) -> bool:
    return ccclust.find_cycle(data, kind="recording", **QUICK, **options).found


def _is_right(cycle, period: float, tolerance: float = 0.05) -> bool:
    return cycle.found and abs(cycle.period * (cycle.time_step or 1) / period - 1) < tolerance


def strict_periods(trials: int, seed: int) -> None:
    lines = []
    for path, options, period in strict_recordings():
        cycle = ccclust.find_cycle(path, **options)
        lines.append([path.name, f"{period:.6g}" if period else "none", cycle.summary().splitlines()[0]])
    stars = (signals.star(np.random.default_rng([seed, trial])) for trial in range(trials // 10))
    right = [_is_right(ccclust.find_cycle(table, **QUICK), period, 1e-3) for table, period in stars]
    lines.append(["simulated stars", "", f"{sum(right)} of {len(right)} within 0.1%"])
    print_table(["recording", "true period", "answer"], lines)


def few_turns(trials: int, seed: int) -> None:
    rng = np.random.default_rng(seed)
    lines = []
    if (path := recordings_folder() / "taxi.csv").exists():
        taxi = pd.read_csv(path)
        for days, period in ((2, "24h"), (3, None), (4, None), (5, None), (7, None)):
            cuts = (taxi[first:][: 48 * days] for first in rng.integers(len(taxi) - 48 * days, size=trials // 2))
            cycles = [ccclust.find_cycle(cut, kind="recording", period=period, **QUICK) for cut in cuts]
            right = np.mean([_is_right(cycle, 86_400) for cycle in cycles])
            wrong = np.mean([cycle.found for cycle in cycles]) - right
            lines.append([f"{days} days of taxis" + ", period given" * bool(period), f"{right:.0%}", f"{wrong:.0%}"])
    for n_times, replicates, n_genes in ((12, 1, 1), (12, 3, 1), (24, 1, 1), (12, 1, 2_000), (12, 3, 2_000)):
        rates = []
        for rhythmic in (1 if n_genes == 1 else 0.2, 0):
            tables = (signals.genes(rng, n_times, replicates, n_genes, rhythmic) for _ in range(trials // 2))
            rates.append(f"{np.mean([_found(table, period='24 units') for table in tables]):.0%}")
        lines.append([f"{n_times} times, {replicates} of each, {n_genes:,} gene{'s' * (n_genes > 1)}", *rates])
    print_table([f"{trials // 2} runs of", "found rightly", "found wrongly"], lines)


def intervals(trials: int, seed: int) -> None:
    lines = []
    for simulate in (*signals.CYCLES, signals.strict):
        held = []
        widths = []
        for trial in range(trials // 2):
            values, phase = simulate(np.random.default_rng([seed, trial]))
            cycle = ccclust.find_cycle(values, kind="recording", **QUICK)
            low, high = cycle.period_interval or (math.nan, math.nan)
            held.append(low <= math.tau / np.nanmean(np.diff(phase)) <= high)
            widths.append((high - low) / (high + low))
        lines.append([simulate.__name__.replace("_", " "), f"{np.mean(held):.0%}", f"±{np.nanmedian(widths):.1%}"])
    print_table([f"{trials // 2} runs of", "interval holds the truth", "its usual reach"], lines)


def false_alarms(trials: int, seed: int) -> None:
    seeds = range(seed * trials, (seed + 1) * trials)
    found = {kind: [_found(signals.noise(kind, at), transpose=False) for at in seeds] for kind in signals.NOISES}
    found["at uneven times"] = [_found(signals.uneven_noise(at)) for at in seeds]
    found["reversible chain"] = [
        ccclust.find_cycle(reversible_chain(at), kind="trajectory", **QUICK).found for at in seeds
    ]
    print_table([f"{trials} runs of", "found"], [[kind, f"{np.mean(runs):.1%}"] for kind, runs in found.items()])


def stage_counts(trials: int, seed: int) -> None:
    lines = []
    counts = range(3, 9)
    trials = trials // 10
    for name, kind, simulate in (
        ("states", "trajectory", signals.ring_as_states),
        ("channels", "recording", signals.ring_as_channels),
    ):
        line = [name]
        for stages in counts:
            runs = (simulate(np.random.default_rng([seed, stages, trial]), stages)[0] for trial in range(trials))
            cycles = [ccclust.find_cycle(run, kind=kind, **QUICK) for run in runs]
            # Five is also the default for a smooth cycle, which must not count as right.
            right = [one.found and one.choices["stages"].startswith(f"{stages} are distinct") for one in cycles]
            line.append(sum(right))
        lines.append(line)
    print_table([f"right in {trials} runs, through", *(f"{stages} stages" for stages in counts)], lines)


def main() -> None:
    tables = {
        "agreement": agreement,
        "strict": strict_periods,
        "few-turns": few_turns,
        "intervals": intervals,
        "false-alarms": false_alarms,
        "stages": stage_counts,
    }
    print_tables(__doc__, tables, "of each noise; fewer of each cycle", seed=100)


if __name__ == "__main__":
    main()
