"""Local search on one graph, cut into kernel calls that are short enough to watch the deadline."""

import hashlib
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats, Indices, Ints, RandomState
from ccclust_kernels.core.gains import clustering_of, total_value
from ccclust_kernels.search.anneal import cool
from ccclust_kernels.search.rng import fill_uniform
from ccclust_kernels.search.walk import ANY, NOT_BEGUN, REFINE, Walk, advance

from ...run.deadline import Deadline
from .graph import SearchGraph

_ENDLESS = -1  # as a number of steps


class Candidate(NamedTuple):
    """Labels, and their objective in the units of their graph."""

    value: float
    labels: Ints


def random_stream(seed: tuple[int, ...]) -> RandomState:
    """A NumPy generator takes longer to make than a short run."""
    digest = hashlib.blake2b(" ".join(map(str, seed)).encode(), digest_size=8).digest()
    return np.array([int.from_bytes(digest)], np.uint64)


def uniforms(random: RandomState, count: int) -> Floats:
    """Random numbers from 0 up to 1."""
    numbers = np.empty(count)
    fill_uniform(random, numbers)
    return numbers


class LocalSearch:
    """A walk, with its count of work. It begins at these labels, and has room for so many partners."""

    def __init__(
        self, graph: SearchGraph, labels: Ints, n_partners: int, random: RandomState, deadline: Deadline
    ) -> None:
        self.graph = graph
        self.random = random
        self.deadline = deadline
        self.work = graph.sweep_work
        found = np.empty((1 + n_partners, graph.n), np.int64)
        found[0] = labels
        self._walk = Walk(
            state=clustering_of(graph.rows, found[0], graph.m),
            found=found,
            values=np.full(len(found), -np.inf),
            trial=found[0].copy(),
            scales=graph.scales,
            temperatures=np.empty_like(graph.scales),
            spent=np.zeros(ANY),
            random=random,
        )

    @property
    def found(self) -> list[Candidate]:
        """The best so far, and then the partners."""
        rows = zip(self._walk.values.tolist(), self._walk.found, strict=True)
        return [Candidate(value, labels.copy()) for value, labels in rows if value > -math.inf]

    def inherit(self, parents: Sequence[Candidate]) -> None:
        """Take the first as the best so far, and the others as partners."""
        for row, parent in enumerate(parents):
            self._walk.values[row], self._walk.found[row] = parent

    def refine(self, labels: Ints | Indices, sweeps: int) -> None:
        """Fill their empty clusters, and let the borders settle."""
        self._walk.trial[:] = labels
        self.take_steps(REFINE, sweeps, 1)

    def improve(self, work: float, sweeps: int) -> None:
        """Take steps of every kind until this work is spent. It needs its partners."""
        self.take_steps(ANY, sweeps, _ENDLESS, work)

    def take_steps(self, kind: int, sweeps: int, steps: int, most_work: float = math.inf) -> None:
        anneal = (kind, 0.0, 0.0, NOT_BEGUN)
        limit = self.work + most_work
        while steps and (self.work < limit or anneal[-1] != NOT_BEGUN):
            if self.deadline.passed():
                if anneal[-1] != NOT_BEGUN:
                    self._salvage()
                return
            work, steps, anneal = advance(self.graph.rows, self._walk, kind, sweeps, limit - self.work, steps, anneal)
            self.work += work

    def _salvage(self) -> None:
        """An anneal that was stopped while hot is worth little, and one sweep of descent mends most of that."""
        walk = self._walk
        cool(self.graph.rows, walk.state, walk.scales, 0.0, 1.0, 1, self.random)
        if (value := total_value(walk.state)) > walk.values[0]:
            self.inherit([Candidate(value, walk.state.labels)])


def refined(graph: SearchGraph, labels: Ints, sweeps: int, random: RandomState, deadline: Deadline) -> Ints | None:
    """A local optimum near these labels, which may leave clusters empty. None if the deadline has passed."""
    search = LocalSearch(graph, labels, 0, random, deadline)
    search.refine(labels, sweeps)
    return next((best.labels for best in search.found), None)
