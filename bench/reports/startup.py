"""The whole process's time, with a cold and a warm Numba cache."""

import os
import sys
import tempfile

from ..data import cases
from ..harness.process import run_measured
from ..harness.rows import print_table


def main() -> None:
    (case,) = cases.required("Pot3_T_20")
    solve = ["solve", case.path, "--quiet"]
    lines = []
    for name, arguments in (
        ("--help", ["--help"]),
        ("solve", solve),
        ("solve --method mip", [*solve, "--method", "mip"]),
        ("find --example wells4", ["find", "--example", "wells4"]),
        ("find --example predator-prey", ["find", "--example", "predator-prey"]),
    ):
        with tempfile.TemporaryDirectory() as cache:
            command = [sys.executable, "-m", "ccclust", *arguments]
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            cold, *warm = (run_measured(command, env=environment).seconds for _ in range(4))
        lines.append([f"ccclust {name}", cold, sorted(warm)[1]])
    print_table([case.name, "cold, s", "warm, median s"], lines)


if __name__ == "__main__":
    main()
