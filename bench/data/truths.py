"""Models and sequences whose truth is known, of the kinds that mislead a simple method."""

import math

import numpy as np
from scipy import sparse
from scipy.linalg import expm

from . import models
from .chains import ring_chain, walks


def written(matrix, form):
    """In "doubles", in "singles", or rounded to so many decimals."""
    return (
        {"doubles": matrix, "singles": matrix.astype(np.float32)}.get(form) if type(form) is str else matrix.round(form)
    )


def small_estimate(rng, form, drive=0.0):
    """The transition matrix of 100 to 3,000 steps among 3 to 6 states."""
    n = rng.integers(3, 7)
    weights = rng.uniform(0.1, 1, (n, n))
    weights = (weights + weights.T) * (1 + drive * np.roll(np.eye(n), 1, axis=1)) + np.diag(rng.uniform(0, 10, n))
    run = walks(rng, models.row_shares(weights), 1, int(10 ** rng.uniform(2, 3.5)))
    return written(models.row_shares(models.counts_of(run, n)), form)


def reversible_rates(rng, form):
    """Among 3 to 12 states, over energies and barriers of a few kT."""
    n = rng.integers(3, 13)
    energies = rng.normal(0, 1, n)
    barriers = rng.uniform(0, 2, (n, n))
    linked = (rng.random((n, n)) < 0.3) | (np.roll(np.eye(n), 1, axis=1) > 0)
    rates = np.exp(energies[:, None] - (barriers + barriers.T) / 2) * (linked | linked.T) * (1 - np.eye(n))
    return written(rates, form)


def metropolis_lattice(rng, side=52):
    """The rates between neighbours of a square lattice, over a rough potential with two wells."""
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-1.8, 1.8, side)] * 2))
    energies = rng.uniform(3, 8) * ((x**2 - 1) ** 2 + y**2) + rng.normal(0, 0.3, x.size)
    line = sparse.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(side, side))
    tails, heads = sparse.kronsum(line, line).nonzero()
    return sparse.csr_array((np.minimum(np.exp(energies[tails] - energies[heads]), 1), (tails, heads)))


def runs_from_one_end(rng, n_runs=300, length=6):
    """Of a reversible walk along a line of 8 states, by up to two in a step."""
    apart = np.abs(np.arange(8) - np.arange(8)[:, None])
    return list(walks(rng, models.row_shares(1.0 * (apart <= 2) / (1 + apart)), n_runs, length))


def walk_with_momentum(rng, length=3_000):
    """Round a ring of 8 states. It turns about once in ten steps, and prefers no direction."""
    return np.cumsum(np.cumprod(np.where(rng.random(length) < 0.1, -1, 1)) * rng.choice([-1, 1])) % 8


def hidden_markov_model(rng, lag=8):
    """deeptime's estimate at that lag, from a reversible chain of three wells that each show two states."""
    from deeptime.markov import hmm

    P = ring_chain(rng, 0.01, 0.0, 3, 1)
    seen = 2 * walks(rng, P, 1, 6_000)[0] + rng.integers(2, size=6_000)
    start = hmm.HiddenMarkovModel(np.linalg.matrix_power(P, lag), np.eye(3).repeat(2, axis=1) / 2)
    return hmm.MaximumLikelihoodHMM(start, lagtime=lag, reversible=False, maxit=5).fit_fetch(seen)


def credit_ratings(rng, firm_years=200_000):
    """Counts of seven grades and of default. A grade rises by one at a time, and may fall by several."""
    ahead = np.arange(8) - np.arange(8)[:, None]
    P = np.where(ahead > 0, 0.08 * 0.35 ** (ahead - 1.0), 0.04 * (ahead == -1)) * rng.uniform(0.7, 1.3, (8, 8))
    P[-1] = 0
    P += np.diag(1 - P.sum(axis=1))
    return np.array([rng.multinomial(firm_years // 8, row) for row in P]).astype(float)


def few_short_runs(rng):
    """Five runs of 14 frames round four states, with 37 moves forward and one back."""
    moves = rng.permutation(np.r_[np.ones(37, int), -1, np.zeros(27, int)]).reshape(5, 13)
    return list(np.c_[rng.integers(4, size=5), moves].cumsum(axis=1) % 4)


def ring_of_rates(*rates, back=0.0):
    forward = np.roll(np.diag(np.array(rates, float)), 1, axis=1)
    return forward + back * (forward.T > 0)


def at_intervals(rates, dt):
    return expm(dt * (rates - np.diag(rates.sum(axis=1))))


def weakly_coupled_wells(rng, n, coupling=1e-8, n_wells=4):
    """A sparse transition matrix, and each state's well. The next well is four times as likely as the one before."""
    size = n // n_wells
    states, well = np.arange(n), np.arange(n) // size
    tails = np.repeat(states, 6)
    heads = well[tails] * size + rng.integers(size, size=tails.size)
    weights = sparse.csr_array((rng.uniform(0.1, 1, tails.size), (tails, heads)), (n, n))
    onward = sparse.csr_array((np.full(n, coupling), (states, (states + size) % n)))
    weights = weights + weights.T + 4 * onward + onward.T
    return sparse.csr_array(weights / weights.sum(axis=1)[:, None]), well


def two_rings(meeting):
    """Rates. The ring of the first five states has a period of 5, and that of the other four one of 1."""
    rates = sparse.block_diag([ring_of_rates(*[1.1] * 5, back=0.1), ring_of_rates(*[4.5] * 4, back=0.5)]).toarray()
    rates[0, 5] = rates[5, 0] = meeting
    return rates


def diffusion_in_wells(drive, n=90, barrier=4.0):
    """The rates on a ring of n states with three wells, driven by so many kT a turn, and the bottom of each well."""
    energies = barrier / 2 * (1 - np.cos(3 * math.tau * np.arange(n) / n))
    pushes = (energies - np.roll(energies, -1) + drive / n) / 2
    forward = np.roll(np.diag(np.exp(pushes)), 1, axis=1)
    return forward + np.roll(np.diag(np.exp(-pushes)), 1, axis=0), np.arange(3) * n // 3


def cyclic_blocks(rng, n=1_000, m=5, neighbours=20, noise=0.05, off=0.0):
    """The directed block model of Cucuringu, Li, Sun and Zanetti (2020), and each state's block, or -1 for none."""
    block = np.where(np.arange(n) < (1 - off) * n, np.arange(n) % m, -1)
    first, second = np.divmod(rng.choice(n * n, n * neighbours, replace=False), n)
    first, second = first[first < second], second[first < second]
    ahead = np.where(np.minimum(block[first], block[second]) < 0, 0, (block[second] - block[first]) % m)
    is_forward = rng.random(first.size) < np.select([ahead == 1, ahead == m - 1], [1 - noise, noise], 1 / 2)
    arcs = np.where(is_forward, [first, second], [second, first])
    return sparse.csr_array((np.ones(first.size), tuple(arcs)), (n, n)), block


def weighted_agreement(cycle, phase):
    """That of the stages with each state's known phase, where a state counts for its share of the time."""
    order = np.argsort(cycle.phase)
    middles = cycle.phase[order] / math.tau
    weights = np.zeros(order.size)
    for at in range(order.size):  # each state's phase is the middle of its share
        weights[at] = 2 * (middles[at] - (middles[at - 1] + weights[at - 1] / 2 if at else 0))
    return abs(weights @ np.exp(1j * (math.tau * cycle.stages / cycle.n_clusters - phase))[order])
