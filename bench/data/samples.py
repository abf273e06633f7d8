"""Seeded random input, for benchmarks and tests."""

import warnings

import numpy as np

import ccclust


def weights(n, kind="dense", seed=0):
    rng = np.random.default_rng(seed)
    Q = rng.random((n, n))
    if kind == "sparse":
        return Q * (rng.random((n, n)) < min(0.3, 3 / n))
    if kind == "uneven":
        return Q * np.outer(*[10.0 ** rng.uniform(-6, 0, n)] * 2)
    return {"dense": Q, "symmetric": Q + Q.T, "zero": 0 * Q}[kind]


def problem(n, m, kind="dense", seed=0, scale=1.0, **options):
    return quiet_problem(scale * weights(n, kind, seed), m, **options)


def quiet_problem(Q, m, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return ccclust.Problem(Q, m, **options)


def fractional_point(n, seed=0, sharpness=0.25, missing=0.0):
    """y and z with y + z + z.T <= 1, and the pairs that have variables."""
    rng = np.random.default_rng(seed)
    shares = rng.dirichlet([sharpness, sharpness, sharpness, sharpness / 4], (n, n))
    y, forward, backward = (np.triu(shares[:, :, part], 1) for part in range(3))
    pairs = np.triu(rng.random((n, n)) >= missing, 1)
    return y + y.T, forward + backward.T, pairs | pairs.T


def load_kernels(method="auto"):
    """So that the first timed solve does not pay for it. Dense noise gets far enough into a proof to need them all."""
    for n, m in ((72, 4), (12, 5), (130, 3)):
        ccclust.solve(problem(n, m), method, time_limit=0.5)
    if method == "mip":
        ccclust.separation.partition(*fractional_point(5)[:2], 4)
    else:  # and a cycle gets to its end, in double precision
        ccclust.solve(ccclust.datasets.repressilator(70).problem(4), method, gap_tolerance=1e-9)
