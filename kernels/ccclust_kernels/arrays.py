"""The array types and records that kernels exchange."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Reals = NDArray[np.floating]  # of either precision
Complexes = NDArray[np.complex128]
Modes = NDArray[np.complexfloating]  # of either precision
SingleComplexes = NDArray[np.complex64]
Ints = NDArray[np.int64]
Indices = NDArray[np.int32]
Bytes = NDArray[np.uint8]
Entries = NDArray[np.void]
Bools = NDArray[np.bool_]
RandomState = NDArray[np.uint64]
Seed: TypeAlias = "int | np.random.Generator"  # in quotes, since that module takes long to import
# Kernels cast an index to unsigned, to spare the check for a negative one.
Int = int | np.integer


class Pairs(NamedTuple):
    """The pairs first < second that have weight, in row order: forward is Q[first, second], backward the reverse."""

    first: Indices
    second: Indices
    forward: Floats
    backward: Floats


class Graph(NamedTuple):
    """The objective as weights in compressed rows. `build_graph` makes it, and it must not be changed.

    All weights are multiples of one power of two, few enough that doubles hold every sum exactly.

    Attributes
    ----------
    starts, neighbours : arrays of int
        Vertex u has the entries from starts[u] up to starts[u + 1]. A row of length n lists all vertices, u included.
    flow, coherence : arrays of float
        For the entry of u with neighbour v, flow is earned when v is one cluster after u, and lost when it is one
        before. Coherence is earned when they share a cluster. Both hold alpha already, and have some spare entries.
    strengths : array of float
        The sum of each vertex's absolute weights.
    stamp : int
        A checksum, by which a Clustering of another graph is noticed.
    """

    starts: Ints
    neighbours: Indices
    flow: Floats
    coherence: Floats
    strengths: Floats
    stamp: int


class PackedGraph(NamedTuple):
    """The rows of a Graph, never padded, with each entry in six bytes. core/packed.py has the layout."""

    starts: Indices
    entries: Entries


class Clustering(NamedTuple):
    """A clustering with its gain table. `build_clustering` makes it. Read it freely, and let the kernels change it.

    Attributes
    ----------
    labels, sizes : arrays of int
        The cluster of each vertex, and the number of vertices in each cluster.
    gains : array of float
        gains[c, u] is what vertex u adds to the objective when it sits in cluster c. The rows are padded, so the table
        itself is gains[:, :n].
    stamp : int
        That of its graph.
    """

    labels: Ints
    sizes: Ints
    gains: Floats
    stamp: int


class Groups(NamedTuple):
    """The group of each vertex, and the other way round: group g is members[starts[g] : starts[g + 1]]."""

    of_vertex: Indices
    starts: Indices
    members: Indices


class Rows(NamedTuple):
    """Linear rows A x <= rhs by columns, where x[u * m + c] is 1 if vertex u is in cluster c.

    A column has the entries from starts[column] up to starts[column + 1]: the number of a row, and a value. A vertex
    stays in cluster pins[u] unless that is -1.
    """

    starts: Ints
    numbers: Indices
    values: Floats
    rhs: Floats
    pins: Ints


class Prices(NamedTuple):
    """For each of some Rows: A x - rhs, what a unit of that costs where it is positive, and the least that it may."""

    excess: Floats
    current: Floats
    floors: Floats


class OffsetCuts(NamedTuple):
    """Inequalities with equally many terms: the sum over t of table[shapes[c, t]] · p[pairs[c, t]] is at least rhs[c].

    Pairs i < j are numbered in row order. steps holds each cut's inverse squared norm. The table is padded with 0.
    """

    pairs: Indices
    shapes: Indices
    table: Reals
    rhs: Floats
    steps: Floats
    multipliers: Floats


class Triangles(NamedTuple):
    """Cuts with three terms and a right side of 1, their keys, and their multipliers now and a round ago."""

    pairs: Indices
    shapes: Indices
    keys: Ints
    multipliers: Floats
    earlier: Floats


class Simplices(NamedTuple):
    """Points, and their projections max(points[pair], 0) on the unit simplex. Rows are padded with -inf.

    A multiplier moves a pair's point in proportion to its mobility, the inverse of its weight in the norm.
    """

    points: Reals
    mobility: Reals


class Shortlist(NamedTuple):
    """The length[0] most violated candidates so far, in room for twice the number wanted. Each is packed in a record.

    A newcomer must exceed threshold[0], which is the tolerance at first. The records end with workspace.
    """

    violations: Floats
    records: Ints
    length: Ints
    threshold: Floats


class Walks(NamedTuple):
    """ahead[l, kind, i, j] is the best slack of the walks of l + 1 arcs from i to j, and behind holds the transposes.

    The highest are their row maxima. Rows are whole panels of core/maxplus.py, padded with -inf. So are those of y and
    z in point. panel is workspace.
    """

    ahead: Floats
    behind: Floats
    highest_ahead: Floats
    highest_behind: Floats
    point: Floats
    panel: Floats
