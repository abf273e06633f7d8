"""What our side of the MIP costs: building, time in plugins, and memory over many solves."""

import gc

import psutil

import ccclust
from ccclust.engines.mip.formulations import compact
from ccclust.engines.mip.model import ScipModel
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline

from ..data import cases, samples
from ..harness.rows import print_table
from ..harness.timing import fastest


def main() -> None:
    problem = samples.problem(100, 6)
    seconds = fastest(lambda: ScipModel(compact(instance_of(problem), lazy=True)).build(Deadline()))
    print(f"Building (CC) at n = 100, m = 6: {seconds:.2f} s")

    megabytes = []
    for _ in range(3):
        for seed in range(100):
            ccclust.solve(samples.problem(8, 4, seed=seed), "mip")
        gc.collect()
        megabytes.append(round(psutil.Process().memory_info().rss / 2**20, 1))
    print(f"MB after 100, 200 and 300 solves: {megabytes}")

    lines = []
    for case in cases.available("Pot4_T_100|repressilator_40_P/5|HindRose_50/5|repressilator_200"):
        result = ccclust.solve(case.problem(), "mip", time_limit=10)
        shares = {name: 100 * usage["seconds"] / result.runtime for name, usage in result.statistics["plugins"].items()}
        lines.append([case.name, result.runtime, sum(shares.values()), shares["ccsparsify"]])
    print_table(["case", "s", "% in plugins", "of these points, sparsify with its own LPs"], lines)


if __name__ == "__main__":
    main()
