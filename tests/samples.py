"""Seeded inputs, and the checks that every engine's result must pass."""

import numpy as np
import pytest

from bench.data.samples import fractional_point as fractional_point
from bench.data.samples import problem, weights
from bench.data.samples import quiet_problem as quiet_problem
from ccclust.engines.lowrank.network import Network
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline
from ccclust.run.threads import Team
from tests import naive

KINDS = ("dense", "sparse", "symmetric", "uneven", "zero")


def small_problem(seed, largest=8):
    """Any kind, size, m, alpha and scale that enumeration can check."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, largest + 1) if seed % 4 == 0 else rng.integers(largest - 2, largest + 1))
    m = int(rng.integers(3, n + 1))
    kind = rng.choice(KINDS, p=[0.35, 0.2, 0.2, 0.2, 0.05])
    alpha, scale = rng.choice([1 / 1.001, 0.9, 0.5, 0.05]), rng.choice([1e-12, 1e-4, 1.0, 1e9])
    return problem(n, m, kind, seed, scale, alpha=alpha)


def planted(n, m, seed=0):
    """Noise, and a strong flow from each vertex to those whose number is one higher mod m."""
    steps = (np.arange(n) - np.arange(n)[:, None]) % m
    return weights(n, seed=seed) + 3 * (steps == 1)


def network(problem, objective=0.0):
    """The problem as the low-rank engine sees it."""
    return Network(instance_of(problem), objective, Team(1))


def assert_sound(problem, result, optimum=None):
    """Feasible labels, their true objective, and a finite bound that no clustering beats."""
    noise = 1e-13 * problem.Q.sum()
    assert result.labels[0] == 0
    assert sorted(set(result.labels)) == list(range(problem.n_clusters))
    assert result.objective == pytest.approx(naive.values(problem, result.labels[None])[0], abs=noise)
    assert result.objective <= result.bound < np.inf
    if optimum is not None:
        assert min(bound for _, _, bound in result.history) >= optimum - 1e-3 * noise


def assert_optimal(problem, result):
    optimum = naive.optimum(problem)
    assert_sound(problem, result, optimum)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum, rel=1e-6, abs=1e-12 * problem.Q.sum())


def interrupt_after(monkeypatch, polls):
    """Press Ctrl-C at a chosen look at the clock, so that no test depends on timing."""
    passed, seen = Deadline.passed, iter(range(10**9))

    def counting(deadline):
        if next(seen) >= polls:
            whole = deadline
            while whole._whole:
                whole = whole._whole
            whole.interrupt()
        return passed(deadline)

    monkeypatch.setattr(Deadline, "passed", counting)


def some_constraints(problem, seed):
    """Any mix. About a third of them contradict each other."""
    rng = np.random.default_rng([seed, 1])
    n, m = problem.n_vertices, problem.n_clusters

    def some_vertices(fewest, most):
        return rng.choice(n, rng.integers(fewest, most + 1), replace=False).tolist()

    every = {
        "fixed": {vertex: int(rng.integers(m)) for vertex in some_vertices(1, 3)},
        "together": [some_vertices(2, 2 + (n > m + 2)) for _ in range(rng.integers(1, 3))],
        "apart": [some_vertices(2, 3) for _ in range(rng.integers(1, 5))],
        "min_size": n // m,
        "max_size": -(-n // m) + int(rng.integers(2)),
        "min_share": rng.uniform(0.3, 0.95) / m if problem.Q.sum() else 0.0,
    }
    return {str(name): every[name] for name in rng.choice(list(every), rng.integers(1, 5), replace=False)}


def constrained_case(seed, largest=9):
    """A free problem with room for constraints, some constraints, and their optimum, which may be -inf."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, largest + 1))
    m = int(rng.integers(3, 5 if n > 8 else 6))
    kind = rng.choice(KINDS, p=[0.35, 0.25, 0.15, 0.2, 0.05])
    Q = weights(n, kind, seed) * rng.choice([1e-12, 1.0, 1e9])
    if seed % 5 == 0:  # states without weight, of which one may have some on the diagonal
        Q = np.array(Q.toarray() if hasattr(Q, "toarray") else Q)
        Q[-2:] = Q[:, -2:] = 0
        Q[-1, -1] = Q.max() * (seed % 2)
    free = quiet_problem(Q, m, alpha=rng.choice([1 / 1.001, 0.9, 0.5, 0.05]))
    constraints = some_constraints(free, seed)
    return free, constraints, naive.optimum_within(free, **constraints)


def assert_best_within(free, constraints, optimum, result, is_proved=True):
    """The optimum of the enumeration, with a pool that meets the constraints, and no false bound at any time."""
    noise = 1e-12 * free.Q.sum()
    assert naive.meets(free, np.array([labels for _, labels in result.pool]), **constraints).all()
    assert np.array_equal(result.labels, result.pool[0][1])
    assert "fixed" in constraints or result.labels[0] == 0
    assert result.objective == pytest.approx(naive.values(free, result.labels[None])[0], abs=noise)
    assert result.objective == pytest.approx(optimum, rel=1e-6, abs=noise)
    assert min(bound for _, _, bound in result.history) >= optimum - 1e-4 * noise
    assert not is_proved or result.status == "optimal" or result.bound - result.objective <= 100 * noise
