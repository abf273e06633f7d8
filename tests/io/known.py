"""One process with four states, and what its walks and tables must be read as."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

NAMES = ["feed", "groom", "rest", "walk"]
P = np.array([[0.3, 0.5, 0.1, 0.1], [0.05, 0.25, 0.6, 0.1], [0.1, 0.05, 0.35, 0.5], [0.55, 0.1, 0.15, 0.2]])


def walk(length, seed=0):
    rng, states = np.random.default_rng(seed), [seed % 4]
    while len(states) < length:
        states.append(int(rng.choice(4, p=P[states[-1]])))
    return states


def named(states, gap=None, names=NAMES):
    return [gap if state is None else names[state] for state in states]


def counts(*walks):
    """None is a missing frame."""
    matrix = np.zeros((4, 4), int)
    for pair in (pair for states in walks for pair in pairwise(states) if None not in pair):
        matrix[pair] += 1
    return matrix


def flows(transitions):
    """diag(π) P, with π from a high power of P."""
    return np.linalg.matrix_power(transitions, 4096)[0][:, None] * transitions


def labelled(matrix, names=NAMES):
    return pd.DataFrame(matrix, index=names, columns=names)


def edges(matrix, weight="n"):
    return labelled(matrix).stack().rename_axis(["from", "to"]).rename(weight).reset_index()


def text(header, *columns, separator=","):
    lines = [separator.join(map(str, row)) for row in zip(*columns, strict=True)]
    return "\n".join([header] * bool(header) + lines) + "\n"


def in_each_order(table):
    """The text as it is, newest first, and shuffled."""
    header, *rows = table.splitlines(keepends=True)
    return [header + "".join(order) for order in (rows, rows[::-1], np.random.default_rng(1).permutation(rows))]


def assert_holds(problem, weights, names=NAMES):
    """The problem has these states, and these weights between different ones, up to their scale."""
    assert sorted(problem.states) == sorted(names)
    order = [problem.states.index(name) for name in names]
    found, wanted = (
        matrix * (1 - np.eye(len(names)))
        for matrix in (sparse.csr_array(problem.Q).toarray()[order][:, order], weights)
    )
    assert found / found.sum() == pytest.approx(wanted / wanted.sum(), abs=1e-9)


WALK, LONG_WALK = walk(60), walk(600)
COUNTS, FLOWS = counts(LONG_WALK), flows(P)
WALKS = [walk(length, length) for length in (20, 31, 13, 26)]
