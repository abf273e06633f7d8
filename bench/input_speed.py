"""From a scientist's data to a Problem."""

import tempfile
from pathlib import Path

import numpy as np
from scipy import sparse

import ccclust

from .planted import planted_cycle
from .process import peak_megabytes
from .rows import print_table
from .timing import fastest, timed


def torus(side: int, rng: np.random.Generator) -> sparse.csr_array:
    grid = np.arange(side * side).reshape(side, side)
    targets = np.stack([np.roll(grid, step, axis) for step in (1, -1) for axis in (0, 1)], axis=2).ravel()
    return sparse.csr_array((rng.uniform(0.5, 1, targets.size), (grid.ravel().repeat(4), targets)))


def main() -> None:
    rng, lines = np.random.default_rng(0), []
    for name, weights in (("random graph", planted_cycle(100_000, 6, 0.5)[0]), ("torus", torus(317, rng))):
        P = weights * (1 / weights.sum(axis=1))[:, None]
        seconds, _ = timed(ccclust.Problem.from_transition_matrix, P, 6, largest_connected=True)
        peak = peak_megabytes()
        lines.append([f"a transition matrix of 100,000 states on a {name} (peak {peak} MB)", seconds])
    walk = rng.integers(200, size=10**7)
    forms = {
        "integers": walk,
        "integers with gaps": walk * 10**9,
        "1,000 trajectories": list(walk.reshape(1000, -1)),
        "strings": np.array([f"s{state}" for state in range(200)], dtype=object)[walk],
    }
    for name, data in forms.items():
        lines.append([f"10⁷ steps, {name}", fastest(ccclust.Problem.from_trajectories, data, 3, repeats=2)])
    with tempfile.TemporaryDirectory() as folder:
        for pattern in ("%.18e", "%.6g"):
            path = Path(folder, "large.csv")
            np.savetxt(path, rng.random((2000, 2000)), pattern, delimiter=",")
            lines.append([f"a 2,000 × 2,000 CSV in {pattern}, read", fastest(ccclust.read, path, 3, repeats=2)])
            lines.append(
                ["the same, numpy.loadtxt", fastest(lambda file: np.loadtxt(file, delimiter=","), path, repeats=2)]
            )
    print_table(["input", "seconds"], lines)


if __name__ == "__main__":
    main()
