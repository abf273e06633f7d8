"""From arrays in memory to a Problem."""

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
    print_table(["input", "seconds"], lines)


if __name__ == "__main__":
    main()
