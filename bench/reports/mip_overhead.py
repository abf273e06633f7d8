"""What our side of the MIP costs: building, time in plugins, and memory over many solves."""

import gc
import logging

import psutil

import ccclust
from ccclust.engines.mip.formulations import compact
from ccclust.engines.mip.model import ScipModel
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline

from ..data import cases, samples
from ..harness.timing import fastest


class LastTimes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        self.in_plugins = record.args[1]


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

    log = logging.getLogger("ccclust.mip")
    times = LastTimes()
    log.setLevel(logging.DEBUG)
    log.addHandler(times)
    for case in cases.available("Pot4_T_100|repressilator_40_P/5|HindRose_50/5|repressilator_200_P/3"):
        result = ccclust.solve(case.problem(), "mip", time_limit=10)
        print(f"{case.name}: {100 * times.in_plugins / result.runtime:.1f}% of {result.runtime:.1f} s in plugins")


if __name__ == "__main__":
    main()
