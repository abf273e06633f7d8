"""Each kernel beside a plain NumPy version: pytest bench --benchmark-max-time=0.1 --benchmark-columns=median"""

import numpy as np
import pytest

from ccclust import separation
from ccclust.engines.cuts.functions import shapes
from ccclust.engines.cuts.linking import violated_links
from ccclust.engines.cuts.rows import Point
from ccclust.engines.sdp.tables import padded, transforms
from ccclust.engines.search import graph as graphs
from ccclust.engines.search import paper
from ccclust.engines.search.local import LocalSearch, SearchGraph
from ccclust.markov.stationary import stationary_distribution
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline
from ccclust.run.threads import serial_blas
from ccclust_kernels.arrays import OffsetCuts, Simplices
from ccclust_kernels.paper import exchange
from ccclust_kernels.sdp import ascent, certificate, eigen, modes, offset_triangles, simplex
from ccclust_kernels.search import anneal, diffusion, ejection_chains, matching, spectral

from ..data import samples
from . import plain

SIZES = [(30, 3), (100, 6), (250, 9)]


def search_kernels(n, m):
    problem, labels = samples.problem(n, m), np.arange(n) % m
    instance = instance_of(problem)
    graph, x = graphs.integer_graph(instance), np.random.default_rng(0).random((n, m))
    flow, coherence = plain.matrices(graph)
    landscape, groups, phases = SearchGraph(graph, m), np.arange(n) // 2, np.exp(1j * np.arange(n))
    members, hermitian, scales = np.eye(n // 2)[groups], coherence - 1j * flow, landscape.scales
    Q, unit = problem.Q, graphs.TOTAL_WEIGHT / instance.scale

    def state():
        return graphs.clustering(graph, labels, m)

    return {
        "objective": (lambda: instance.evaluate(labels), lambda: plain.objective(Q, labels, m)),
        "integer_graph": (
            lambda: graphs.integer_graph(instance),
            lambda: [np.rint(unit * part).astype(np.int64) for part in (Q - Q.T, Q + Q.T)],
        ),
        "gain_table": (state, lambda: plain.gain_table(flow, coherence, labels, m)),
        "greedy": (lambda: paper.greedy_labels(graph, m), lambda: plain.greedy(flow, coherence, m)),
        "exchange": (
            lambda: exchange.exchange_pass(graph, state(), n, np.empty((n, 3), np.int64), np.empty(n, np.int64)),
            lambda: plain.exchange_pass(flow, coherence, labels, m),
        ),
        "rounding": (lambda: paper.rounded_labels(x), lambda: np.bincount(x.argmax(axis=1)).all()),
        "anneal": (
            lambda: anneal.anneal(graph, state(), scales, 0.03, 1.0, 20, np.ones(1, np.uint64)),
            lambda: plain.anneal(flow, coherence, labels, m, 0.03 * scales, 20),
        ),
        "polish": (
            lambda: LocalSearch(0, Deadline()).anneal(landscape, labels, 20, 0.03, 0.03),
            lambda: plain.exchange_pass(
                flow, coherence, plain.anneal(flow, coherence, labels, m, 0.03 * scales, 20), m
            ),
        ),
        "strand": (
            lambda: ejection_chains.shift_chains(
                graph, state(), landscape.strengths, labels[:1], labels[1:2], scales[:1], 30
            ),
            lambda: plain.shift_chain(flow, coherence, labels, m, landscape.strengths, 30),
        ),
        "diffusion": (
            lambda: diffusion.diffuse(graph, landscape.strengths, np.ones((2, n)), 1),
            lambda: 0.3 + (np.abs(flow) + coherence) @ np.ones(n) / landscape.strengths,
        ),
        "matching": (
            lambda: matching.match_within_clusters(graph, labels, np.arange(n), np.full(n, -1)),
            lambda: plain.matching(coherence, labels),
        ),
        "contract": (
            lambda: landscape.contracted(groups, n // 2),
            lambda: [members.T @ matrix @ members for matrix in (flow, coherence)],
        ),
        "power_step": (
            lambda: spectral.pull_phases(graph, 1.0, scales, phases, np.empty_like(phases)),
            lambda: scales * (hermitian @ phases),
        ),
        "stationary": (lambda: stationary_distribution(Q), lambda: plain.stationary(Q)),
    }


def separation_kernels(n, m):
    (y, z, pairs), x = samples.fractional_point(n, sharpness=1.0), np.random.default_rng(0).dirichlet(np.ones(m), n)
    return {
        "triangle": (lambda: separation.triangle(y, z, m), lambda: plain.triangle(y, z, m)),
        "partition": (lambda: separation.partition(y, z, m), lambda: plain.partition(y, z)),
        "subtour": (lambda: separation.subtour(y, z, m), lambda: plain.subtour(y, z, m)),
        "links": (lambda: violated_links(x, Point(y, z, pairs, m), 2000, 1e-6), lambda: plain.links(x, y, z)),
    }


def sdp_kernels(n, m):
    rng, size = np.random.default_rng(0), n * (n - 1) // 2
    p, (table, _, peaks), ones = rng.dirichlet(np.full(m, 0.3), size), shapes(m), np.ones(n)
    matrices, (waves, inverse), count = plain.modes_of(p, n), transforms(m), 10 * n
    pairs, rows = (rng.integers(limit, size=(count, 3), dtype=np.int32) for limit in (size, len(table)))

    def simplices():
        return Simplices(padded(p, -np.inf), np.ones(size))

    def cuts():
        return OffsetCuts(pairs, rows, padded(table), np.ones(count), np.full(count, 0.2), np.full(count, 0.01))

    def separate():
        terms, found = np.empty((n, m, n), np.int32), np.empty((size, 4), np.int32)
        offset_triangles.tabulate_terms(p, table[:m], terms, np.arange(n), np.empty((m + 1, n)))
        lowest, closing = np.full(size, offset_triangles.ONE), np.empty(2 * m * n, np.int32)
        offset_triangles.scan_triangles(terms, peaks[0], 0, np.arange(n), closing, lowest, found)

    def to_modes():
        points, state = simplices().points, matrices.copy()
        for k in range(m // 2):
            modes.add_mismatch(points, waves, k, ones, matrices[k], 1.6, state[k])

    def certify():
        totals = padded(p)
        ascent.add_pushes(cuts(), 1.0, totals)
        certificate.subtract_best_cases(totals)

    def certify_plainly():
        totals = p.copy()
        np.add.at(totals, pairs, 0.01 * table[rows])
        return totals.max(axis=1, keepdims=True) - totals, np.abs(totals).max(axis=1).sum()

    return {
        "simplex": (lambda: simplex.settle_rows(padded(2 * p, -np.inf)), lambda: plain.simplex_projection(2 * p)),
        "move_points": (
            lambda: modes.move_points(
                matrices, matrices, inverse, ones, padded(0 * p), simplices().points, np.arange(n)
            ),
            lambda: plain.simplex_projection(p + plain.offsets_of(2 * matrices - matrices, m)),
        ),
        "ascent": (
            lambda: ascent.ascend(cuts(), simplices()),
            lambda: plain.ascend(cuts()._replace(table=table), p.copy()),
        ),
        "to_modes": (
            to_modes,
            lambda: matrices + 1.6 * (plain.modes_of(p, n) - matrices),
        ),
        "to_offsets": (
            lambda: modes.offsets_of_modes(matrices, inverse, ones, padded(p)),
            lambda: plain.offsets_of(matrices, m),
        ),
        "eigen": (lambda: eigen.single_eigh(matrices[0].astype(np.complex64)), lambda: np.linalg.eigh(matrices[0])),
        "offset_triangles": (separate, lambda: plain.offset_triangles(p, n, table[:m], peaks[0])),
        "certificate": (certify, certify_plainly),
    }


CASES = [
    pytest.param(f"{name}, n={n}, m={m}", call, id=f"{name}-{n}-{m}-{version}")
    for n, m in SIZES
    for family in (search_kernels, separation_kernels, sdp_kernels)
    for name, calls in family(n, m).items()
    for version, call in zip(("kernel", "numpy"), calls, strict=True)
]


@pytest.mark.parametrize(("group", "call"), CASES)
def test_speed(benchmark, group, call):
    benchmark.group = group
    call()  # compiles
    with serial_blas():
        benchmark(call)


@pytest.mark.parametrize("name", ["triangle", "subtour", "greedy"])
def test_the_plain_version_does_the_same_work(name):
    ours, theirs = (call() for call in {**search_kernels(30, 5), **separation_kernels(30, 5)}[name])
    assert np.array_equal(ours, theirs) if name == "greedy" else ours.violation[0] == pytest.approx(theirs.max())
