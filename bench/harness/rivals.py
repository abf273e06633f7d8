"""Other ways from a matrix to stages. All are told their number."""

import itertools
import math

import numpy as np
import pygpcca
from scipy.sparse.linalg import eigsh
from sklearn.cluster import KMeans


def by_eigenvector(P, m):
    """Equal sectors of the angle of the largest complex eigenvalue's vector, and that eigenvalue's period."""
    values, vectors = np.linalg.eig(P)
    turning = np.flatnonzero(values.imag > 1e-12)
    if not turning.size:
        return None, math.inf
    best = turning[np.abs(values[turning]).argmax()]
    angles = np.angle(vectors[:, best])
    # The vector's overall angle is arbitrary, so the borders go where the states are fewest.
    angles -= np.angle(np.exp(1j * m * angles).sum()) / m
    return np.rint(angles * m / math.tau).astype(int) % m, math.tau / np.angle(values[best])


def by_gpcca(P, m):
    """Its clusters have no order, so they get that with the most net flow. None where m splits a complex pair."""
    try:
        model = pygpcca.GPCCA(P, method="brandts").optimize(m)
    except ValueError:
        return None
    flows = model.coarse_grained_transition_matrix * model.coarse_grained_input_distribution[:, None]
    orders = ([0, *rest] for rest in itertools.permutations(range(1, m)))
    best = max(orders, key=lambda order: (flows - flows.T)[order, np.roll(order, -1)].sum())
    return np.argsort(best)[model.macrostate_assignment]


def by_hermitian(A, m, seed=0):
    """k-means on the top eigenvector of i(A - Aᵀ), as in Cucuringu, Li, Sun and Zanetti (2020), in m groups."""
    vector = eigsh(1j * (A - A.T), 1, which="LA", v0=np.random.default_rng(seed).random(A.shape[0]))[1][:, 0]
    return KMeans(m, n_init=5, random_state=seed).fit_predict(np.c_[vector.real, vector.imag])


def gpcca_memberships(P, m):
    """None where m splits a complex pair."""
    try:
        return pygpcca.GPCCA(P, method="brandts").optimize(m).memberships
    except ValueError:
        return None
