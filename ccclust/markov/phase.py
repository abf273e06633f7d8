"""Where each state of a chain lies on its cycle, and the lag at which clusters follow that. Neither takes a search."""

import math
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Complexes, Floats
from ccclust_kernels.core.pairs import weighted_pairs

from ..core.caveats import ROUNDING, step_flows
from .chain import LONGEST_LAG, Chain
from .winding import net_turns

# Of the most net flow at any lag. The slowest plane with this much is the cycle, and faster ones harmonics or noise.
_NEAR_THE_PEAK = 0.25
# Of the mean weight. Added to each state's, it keeps a few rare states in a row from taking the plane.
_RIDGE = 0.1
FEWEST_TURNS = 4  # with fewer in its counts, a plane may only show the order in which some states were visited


class Phase(NamedTuple):
    points: Complexes  # each state's place in the plane of the cycle, which runs anticlockwise
    turns: float  # net, in one step
    lag: int  # from which that plane was taken


class _Plane(NamedTuple):
    points: Complexes
    net_flow: float  # the mean sine of the angle by which a move advances


def phase_of(chain: Chain, n_transitions: float = math.inf, longest: float = math.inf) -> Phase:
    """From the slowest plane with much net flow, at up to the longest lag.

    At each lag, the plane is that of the top eigenvector of the Hermitian matrix i(Q - Qᵀ), as in Cucuringu, Li, Sun
    and Zanetti (2020). Unlike an eigenvector of the chain itself, it exists however weakly the cycle is driven.
    """
    pairs = weighted_pairs(chain.Q)
    mixes = _orthonormal_with_the_ridge(chain)
    constant = chain.in_the_basis(np.ones(chain.weights.size))
    phases, flows = [], []
    for lag, power in chain.octaves():
        plane = _plane(chain, power, mixes)
        turns = net_turns(pairs, plane.points)
        if abs(turns) > FEWEST_TURNS / n_transitions or lag == 1:
            phases.append(Phase(plane.points if turns >= 0 else plane.points.conj(), abs(turns), lag))
            flows.append(plane.net_flow)
        still_to_come = np.linalg.norm(power - np.outer(constant, constant))
        if still_to_come <= max(_NEAR_THE_PEAK * max(flows), ROUNDING) or 2 * lag > longest:
            break
    return [phase for phase, flow in zip(phases, flows, strict=True) if flow >= _NEAR_THE_PEAK * max(flows)][-1]


def _orthonormal_with_the_ridge(chain: Chain) -> Floats:
    """Mixes of the basis."""
    gram = chain.basis.T @ (chain.basis * (chain.weights + _RIDGE * chain.weights.mean())[:, None])
    scales = np.sqrt(gram.diagonal())
    values, axes = np.linalg.eigh(gram / scales / scales[:, None])
    return axes / scales[:, None] / np.sqrt(values.clip(np.finfo(float).eps))


def _plane(chain: Chain, power: Floats, mixes: Floats) -> _Plane:
    from scipy.linalg import eigh

    net = power - power.T
    scaled = mixes.T @ net @ mixes
    scaled /= np.abs(scaled).max() or 1.0
    # The default driver can return no vector where the values are equal.
    first = eigh(scaled.T @ scaled, subset_by_index=[len(net) - 1] * 2, driver="evx")[1][:, 0]
    # One more product places each state by its own net flow, however rare it is.
    plane = net @ mixes @ np.c_[first, scaled @ first]
    plane /= np.linalg.norm(plane, axis=0).clip(np.finfo(float).tiny)
    _, lengths, axes = np.linalg.svd(plane, full_matrices=False)
    points = chain.basis @ (plane @ axes.T / lengths.clip(np.finfo(float).eps)) @ [1, 1j]
    units = chain.in_the_basis(np.exp(1j * np.angle(points)))
    return _Plane(points, abs(float(units.real @ net @ units.imag)))


def lags_for(phase: Phase, n_clusters: int, steps: float = 1) -> list[int]:
    """Those worth a try, three to an octave: up to the time for one cluster, and while the plane has not faded.

    They count frames, of which a step of the chain has so many.
    """
    one_cluster = 1 / (n_clusters * phase.turns) if phase.turns else 1
    longest = min(max(steps * min(one_cluster, 4 * phase.lag), 1), LONGEST_LAG / 2)
    return sorted({1, *(round(longest / 2 ** (third / 3)) for third in range(int(3 * math.log2(longest)) + 1))})


def peak_of(flows: list[Floats]) -> int:
    """Which of these flows between clusters has the most net flow in its weakest step."""
    return int(np.argmax([step_flows(one).min() for one in flows]))
