"""How often `significance` rejects at the 5% level: false alarms on reversible chains, and power on driven ones."""

import argparse
import warnings

import numpy as np

import ccclust

from ..data.chains import ring_chain, walks
from ..harness.rows import print_table

# The coupling of the wells, the number of trajectories, their length, and the lag.
SETTINGS = {
    "fast mixing": (1.0, 1, 5_000, 1),
    "slow: a jump in 100 steps": (0.005, 1, 20_000, 1),
    "the same at lag 20": (0.005, 1, 20_000, 20),
    "very slow: a jump in 1,000 steps, at lag 200": (0.0005, 1, 50_000, 200),
    "50 short runs from one state": (0.2, 50, 100, 1),
}


def rejections(coupling: float, count: int, length: int, lag: int, drive: float, trials: int) -> str:
    rejected = 0
    batch = 100
    for seed in range(trials // batch):
        rng = np.random.default_rng(seed)
        runs = walks(rng, ring_chain(rng, coupling, drive), count * batch, length).reshape(batch, count, length)
        rejected += sum(ccclust.significance(data, 3, lag=lag, seed=at).p_value <= 0.05 for at, data in enumerate(runs))
    return f"{100 * rejected / (trials // batch * batch):.1f}%"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000, help="reversible data sets; a fifth as many are driven")
    trials = max(parser.parse_args().trials, 500)
    warnings.simplefilter("ignore")
    lines = [
        [name, rejections(*setting, 0.0, trials), *(rejections(*setting, drive, trials // 5) for drive in (0.3, 2.0))]
        for name, setting in SETTINGS.items()
    ]
    print_table(["chain", "reversible", "forward 1.3 times as likely", "3 times"], lines)


if __name__ == "__main__":
    main()
