"""Certificates of small problems of every kind, against enumeration in exact arithmetic. A stopped run resumes."""

import argparse
import contextlib
import functools
import itertools
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from unittest import mock

import numpy as np
from scipy.sparse import csr_array

import ccclust
from ccclust.engines.sdp import rounding, tree, visit
from ccclust.engines.search.engine import Search
from ccclust.run.deadline import Deadline

from ..data import samples
from ..harness.rows import RESULTS, Row, RunLog, print_table

KINDS = ("dense", "sparse", "symmetric", "nearly symmetric", "uneven", "counts", "gradient", "weightless", "light")
ACTIONS = ("bound", "tie", "branch", "branch with symmetry", "enumerate")
_BATCH = 1_000


def weights(kind: str, n: int, m: int, rng: np.random.Generator) -> np.ndarray:
    Q = rng.random((n, n))
    if kind in ("weightless", "light"):
        count = rng.integers(1, n + 1) if kind == "weightless" else max(n - m - rng.integers(2), 1)
        scales = np.where(rng.permutation(n) < count, 1e-11 * (kind == "light"), 1.0)
        return Q * np.outer(scales, scales)
    if kind == "nearly symmetric":
        return Q + Q.T + 10.0 ** rng.uniform(-12, -2) * rng.random((n, n))
    if kind in ("counts", "gradient"):
        return rng.poisson(Q).astype(float) if kind == "counts" else np.triu(Q)
    return samples.weights(n, kind, int(rng.integers(2**32)))


def small_problem(rng: np.random.Generator) -> ccclust.Problem:
    n = int(rng.choice([3, 4, 5, 6, 6, 7, 7, 8, 8, 9]))
    m = int(rng.choice([m for m in range(3, n + 1) if m ** (n - 1) < 20_000]))
    Q = weights(rng.choice(KINDS), n, m, rng) * rng.choice([1e-200, 1e-12, 1.0, 1e9])
    alpha = rng.choice([1 / 1.001, 1 / 1.001, 1 - 1e-9, 0.9, 0.5, 0.05])
    return samples.quiet_problem(csr_array(Q) if rng.random() < 0.1 else Q, m, alpha=alpha)


def exact_objective(problem: ccclust.Problem, labels: np.ndarray) -> Fraction:
    Q = _dense(problem)
    alpha = Fraction(problem.alpha)
    total = Fraction(0)
    for i, j in zip(*np.nonzero(Q), strict=True):
        offset = (int(labels[j]) - int(labels[i])) % problem.n_clusters
        share = {0: 1 - alpha, 1: alpha, problem.n_clusters - 1: -alpha}.get(offset, 0)
        total += share * Fraction(Q[i, j]) if i != j else 0
    return total


def exact_optimum(problem: ccclust.Problem) -> Fraction:
    """Floating point drops the clusterings that are clearly worse, and fractions decide among the rest."""
    Q = _dense(problem)
    m = problem.n_clusters
    alpha = problem.alpha
    labels = _clusterings(len(Q), m)
    i, j = np.nonzero(np.triu(Q + Q.T, 1))
    offsets = (labels[:, j] - labels[:, i]) % m
    terms = np.select([offsets == 0, offsets == 1, offsets == m - 1], [1, 2, 3])
    flow = alpha * (Q - Q.T)[i, j]
    coherence = (1 - alpha) * (Q + Q.T)[i, j]
    values = (terms == 1) @ coherence + (terms == 2) @ flow - (terms == 3) @ flow
    close = values >= values.max() - 1e-13 * (coherence.sum() + np.abs(flow).sum())
    if not i.size:
        return Fraction(0)
    share, forward, backward = Fraction(alpha), *(np.array([Fraction(q) for q in way[i, j]]) for way in (Q, Q.T))
    exact = np.array(
        [0 * forward, (1 - share) * (forward + backward), share * (forward - backward), share * (backward - forward)]
    )
    common = max(value.denominator for value in exact.flat)
    whole = np.array([int(value * common) for value in exact.flat], object).reshape(exact.shape)
    return Fraction(whole[terms[close], np.arange(i.size)].sum(axis=1).max(), common)


def _dense(problem: ccclust.Problem) -> np.ndarray:
    return problem.Q.toarray() if hasattr(problem.Q, "toarray") else problem.Q


@functools.cache
def _clusterings(n: int, m: int) -> np.ndarray:
    return np.array([(0, *rest) for rest in itertools.product(range(m), repeat=n - 1) if len({0, *rest}) == m], np.int8)


@contextlib.contextmanager
def handicapped(
    enumeration: bool = True, search: bool = True, patience: bool = True, polls: float = np.inf
) -> Iterator[None]:
    """Left alone, the engine enumerates problems this small. Without its aids it needs every kind of step."""
    passed = Deadline.passed
    seen = itertools.count()

    def interrupted_in_time(deadline: Deadline) -> bool:
        if next(seen) >= polls:
            deadline.interrupt()
        return passed(deadline)

    patches = [(Deadline, "passed", interrupted_in_time)]
    if not enumeration:
        patches += [(tree, "_ENUMERATION_LIMIT", 30)]
    if not search:
        patches += [(Search, "run", lambda *_, **__: None)]
        patches += [(rounding.Rounder, "labels", lambda _, sub, *__: np.arange(sub.ties.groups.size) % sub.m)]
    if not patience:
        patches += [(visit.Visit, "has_stalled", lambda *_: True)]
    with contextlib.ExitStack() as stack:
        for patch in patches:
            stack.enter_context(mock.patch.object(*patch))
        yield


def trial(seed: int, path: Path) -> Counter[str]:
    """Raises unless the certificate is accepted, true, and as good as the result. Counts what it held."""
    rng = np.random.default_rng(seed)
    problem = small_problem(rng)
    tolerance = rng.choice([1e-6, 1e-6, 1e-6, 1e-9, 1e-2])
    aids = rng.random(3) < [0.1, 0.9, 0.7]
    polls = rng.integers(150) if rng.random() < 0.25 else np.inf
    options = {"gap_tolerance": tolerance, "node_limit": None if rng.random() < 0.05 else 7, "effort": 0.01}
    with handicapped(*aids, polls), warnings.catch_warnings(action="error"):
        result = ccclust.solve(problem, "sdp", seed=seed, certificate=path, **options)
    checked = ccclust.check(problem, path)
    assert checked.objective == exact_objective(problem, result.labels), seed
    assert checked.bound >= exact_optimum(problem), seed
    assert checked.gap <= (tolerance if result.status == "optimal" else result.gap * (1 + 1e-6) + 1e-6), seed
    with np.load(path) as file:
        held = [ACTIONS[action] for action in set(file["steps"][:, 1])] + [result.status]
        held += ["flowless"] * int(file["flowless"]) + ["loose vertices"] * bool(file["loose"].size)
        held += ["cover cuts"] * any(file[name].any() for name in file if name.startswith("covers"))
    return Counter(held)


def batch(first: int) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        return {
            "held": sum((trial(seed, Path(folder, "proof.npz")) for seed in range(first, first + _BATCH)), Counter())
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=100_000)
    parser.add_argument(
        "--log", type=Path, default=RESULTS / "certificate_trials.jsonl", help="what is in it is not repeated"
    )
    arguments = parser.parse_args()
    log = RunLog(arguments.log)
    firsts = range(arguments.first, arguments.first + arguments.count, _BATCH)
    held = sum((Counter(log.once(functools.partial(batch, first), first=first)["held"]) for first in firsts), Counter())
    print_table(
        [f"of {len(firsts) * _BATCH:,} certificates, all true", "count"], [list(row) for row in held.most_common()]
    )


if __name__ == "__main__":
    main()
