"""Check a ccclust certificate in exact arithmetic:  python verify.py MATRIX.npy PROOF.npz

This file needs only NumPy, and runs from a copy. docs/certificates.md gives the format and the argument.
Vertex i lies in cluster κ(i). A table holds an integer for each [i, j, d], and gives a clustering the value
Σ table[i, j, κ(j) - κ(i)] over all i and j. Clusters and offsets count mod m.
Tables are 64-bit integers. What goes into one is rounded up, which can only raise a bound, and each step first checks
that it cannot overflow. Weights, bounds and the gap are Python integers and fractions.
"""

import contextlib
import decimal
import itertools
import math
import os
import sys
import zipfile
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

FORMAT = 3
FORMAT_WITHOUT_CONSTRAINTS = 2
UNITS = 2**54  # in the problem's scale
DIGIT_BITS = 16
MOST_DIGITS = 4
BOUND, TIE, BRANCH, BRANCH_ALIKE, ENUMERATE = range(5)
MOST_CLUSTERS = 64
MOST_VERTICES = 1_100
MOST_ENTRIES = 30_000_000
MOST_STEPS = 10_000_000
MOST_CUTS = 10_000_000
MOST_LABELLINGS = 100_000
LOAD_PARTS = 2**50  # of a bound on the clusters, in an enumeration
BARRED = 2**62  # the regret of an offset that a constraint rules out
DEFAULT_ALPHA = 1 / 1.001
TOLERANCE = Fraction(1, 10**6)
SHARE_TOLERANCE = Fraction(1, 10**9)  # so much of min_share may be lacking
WIDEST_GAP = 10**6  # that of an objective of 0
NOISE = 1e-12  # a negative entry up to this share of the largest is rounding noise, and counts as 0


class Refusal(ValueError):
    """The certificate does not hold."""


def require(condition: Any, complaint: str) -> None:
    if not condition:
        raise Refusal(complaint)


@contextlib.contextmanager
def saying(place: str, caught: type[Exception] = Refusal) -> Iterator[None]:
    try:
        yield
    except caught as error:
        raise Refusal(f"{place}: {error}") from None


def relative_gap(objective: Fraction, bound: Fraction, floor: Fraction | int = 0) -> Fraction:
    return (bound - objective) / (max(abs(objective), bound / WIDEST_GAP, floor) or 1)


class Figures(NamedTuple):
    n_clusters: int
    alpha: float
    labels: np.ndarray
    objective: Fraction
    bound: Fraction
    gap: float


class Checked(Figures):
    """What a certificate proves: the labels have this objective, and no clustering has one above the bound.

    Attributes
    ----------
    n_clusters, alpha, labels
        As the certificate states them.
    objective, bound : Fraction
        Exact.
    gap : float
        (bound - objective) / |objective|, or about a million if that is more.
    optimal : bool
        Whether the bound is within a millionth of the objective.
    constraints : str or None
        In words, with the states by number. The labels meet them, and the bound holds only for clusterings that do.
    """

    constraints: str | None = None

    @property
    def optimal(self) -> bool:
        """Whether the bound is within a millionth of the objective."""
        return self.bound - self.objective <= TOLERANCE * abs(self.objective)

    def summary(self) -> str:
        """The verdict and its figures, for a person to read.

        Returns
        -------
        str
            Several lines, without a line break at the end.
        """
        down, up = (decimal.Context(15, way).divide for way in (decimal.ROUND_FLOOR, decimal.ROUND_CEILING))
        verdict = "The labels are optimal to 1e-6" if self.optimal else "The labels are NOT proved optimal"
        alpha = f"{self.alpha}" if self.alpha == DEFAULT_ALPHA else f"{self.alpha}, which is NOT the default of 1/1.001"
        verdict += f" UNDER CONSTRAINTS ({self.constraints})" if self.constraints else ""
        return (
            f"{verdict}. The bound holds for {self.labels.size} states, m = {self.n_clusters} and alpha = {alpha}."
            f"\nobjective  {down(*self.objective.as_integer_ratio())}\nbound      {up(*self.bound.as_integer_ratio())}"
            f"\ngap        {float(relative_gap(self.objective, self.bound)):.3g}"
            f"\nlabels     {np.array2string(self.labels, 120, prefix=11 * ' ')}"
            f"\nexact objective  {self.objective}\nexact bound      {self.bound}"
        )


class Archive(zipfile.ZipFile):
    """An .npz file. An array's type and shape are checked before its data is read, and nothing is unpickled."""

    def array(self, name: str, kind: str, *shape: int | range) -> np.ndarray:
        with saying(f"the array {name} is missing or damaged", Exception), self.open(f"{name}.npy") as member:
            np.lib.format.read_magic(member)
            found, by_columns, dtype = np.lib.format.read_array_header_1_0(member)
            allowed = [size if isinstance(size, range) else [size] for size in shape]
            fits = len(found) == len(shape) and all(size in allowed[axis] for axis, size in enumerate(found))
            require(fits, f"its shape {found} does not fit this problem, or is past a limit")
            require(dtype.kind == kind and dtype.itemsize <= 8, f"it has the type {dtype}")
            data = np.frombuffer(member.read(math.prod(found) * dtype.itemsize + 1), dtype)
            return data.reshape(found, order="F" if by_columns else "C")

    def integers(self, name: str, *shape: int | range, low: int = 0, below: int = 2**63) -> np.ndarray:
        found = self.array(name, "i", *shape).astype(np.int64)
        require(low <= found.min(initial=low) and found.max(initial=low) < below, f"{name} has an entry out of range")
        return found


class Constraints(NamedTuple):
    """State v is in the cluster of together[v], and in fixed[v] unless that is -1. The rows of `apart` are not.

    For each bound on the clusters, `loads` has what each state brings, and the least sum. An upper bound is negated.
    """

    fixed: np.ndarray
    together: np.ndarray
    apart: np.ndarray
    loads: dict[str, tuple[np.ndarray, int]]
    in_words: str = ""

    @classmethod
    def of(cls, file: Archive, Q: Any, m: int) -> "Constraints":
        n = Q.shape[0]
        if file.integers("format") <= FORMAT_WITHOUT_CONSTRAINTS:
            return cls(np.full(n, -1), np.arange(n), np.empty((0, 2), np.int64), {})
        fixed = file.integers("fixed", n, low=-1, below=m)
        together = file.integers("together", n, below=n)
        apart = file.integers("apart", range(MOST_VERTICES**2), 2, below=n)
        require(
            (together[together] == together).all() and (fixed[together] == fixed).all(), "its groups are not closed"
        )
        min_size, max_size = (int(file.integers(name, low=1, below=n + 1)) for name in ("min_size", "max_size"))
        min_share = float(file.array("min_share", "f"))
        require(0 <= min_share <= 1, "its min_share is not between 0 and 1")
        ones = np.ones(n, object)
        loads = {"min_size": (ones, min_size)} if min_size > 1 else {}
        loads |= {"max_size": (-ones, -max_size)} if max_size < n else {}
        if min_share:
            require(
                np.count_nonzero(Q.sum(axis=1)) <= MOST_VERTICES, "no certificate covers so many states with weight"
            )
            weights = exact_row_sums(Q)
            share = Fraction(min_share) * (1 - SHARE_TOLERANCE)
            require(weights.any(), "it has a min_share, and no state has weight")
            loads["min_share"] = weights * share.denominator, weights.sum() * share.numerator
        joined = np.flatnonzero((together != np.arange(n)) & (fixed < 0))
        words = {
            "fixed": [f"{v} in {fixed[v]}" for v in np.flatnonzero(fixed >= 0)],
            "together": [f"{v} with {together[v]}" for v in joined],
            "apart": [f"{u} from {v}" for u, v in apart],
        }
        sizes = {"min_size": min_size, "max_size": max_size, "min_share": min_share}
        said = [f"{name} {', '.join(items)}" for name, items in words.items() if items]
        return cls(fixed, together, apart, loads, "; ".join(said + [f"{name} {sizes[name]}" for name in loads]))

    def hold_for(self, labels: np.ndarray, m: int) -> bool:
        u, v = self.apart.T
        is_placed = (labels == np.where(self.fixed < 0, labels[self.together], self.fixed)).all()
        is_loaded = all(load[labels == c].sum() >= least for load, least in self.loads.values() for c in range(m))
        return bool(is_placed and is_loaded and (labels[u] != labels[v]).all())

    def concerned(self) -> np.ndarray:
        concerned = (self.fixed >= 0) | (np.bincount(self.together)[self.together] > 1)
        concerned[self.apart] = True
        return np.any([concerned, *(load != 0 for load, _ in self.loads.values())], axis=0)

    def on(self, kept: np.ndarray, n: int) -> "Constraints":
        """On the kept states, and then spare vertices up to n."""
        spares = np.arange(kept.size, n)
        fixed = np.r_[self.fixed[kept], np.full(spares.size, -1)]
        loads = {name: (np.r_[load[kept], 0 * spares], least) for name, (load, least) in self.loads.items()}
        together = np.r_[kept.searchsorted(self.together[kept]), spares]
        return Constraints(fixed, together, kept.searchsorted(self.apart), loads)


class Node(NamedTuple):
    """The clusterings with κ(v) = κ(leaders[v]) + shifts[v]. None of them is worth more than the ceiling."""

    leaders: np.ndarray
    shifts: np.ndarray
    ceiling: int
    origin: str

    def tied(self, u: int, v: int, d: int) -> "Node":
        """Those with κ(v) = κ(u) + d."""
        require(self.leaders[u] != self.leaders[v], "it ties a group to itself")
        joining = self.leaders == self.leaders[v]
        shift = self.shifts[u] + d - self.shifts[v]
        leaders = np.where(joining, self.leaders[u], self.leaders)
        return self._replace(leaders=leaders, shifts=self.shifts + joining * shift)

    def below(self, ceiling: int, origin: str) -> "Node":
        return self._replace(ceiling=min(self.ceiling, ceiling), origin=origin)


def overlap(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Let i put the vector left[i, u] in cluster κ(i) + u. This table sums ⟨left, right⟩ within the clusters."""
    n, m = left.shape[:2]
    return np.stack([left.reshape(n, -1) @ np.roll(right, d, axis=1).reshape(n, -1).T for d in range(m)], axis=2)


class Tied(NamedTuple):
    """A node's groups: their members and loads at each shift, and the offsets that `apart` bars."""

    counts: np.ndarray
    barred: np.ndarray
    loads: dict[str, tuple[np.ndarray, int]]

    def is_empty(self) -> bool:
        is_barred = self.barred[:, :, 0].diagonal().any() or self.barred.all(axis=2).any()
        return bool(is_barred or any(loads.min() < least < 0 for loads, least in self.loads.values()))


class Tree:
    """Each clustering lies in one of `nodes`, or is worth no more than one that does, or than `given_up`."""

    def __init__(
        self, file: Archive, coherence: np.ndarray, flow: np.ndarray, m: int, constraints: Constraints
    ) -> None:
        n = len(flow)
        self.file = file
        self.m = m
        self.constraints = constraints
        self.table = np.zeros((n, n, m), np.int64)
        self.table[:, :, 0], self.table[:, :, 1], self.table[:, :, -1] = coherence, *flow.transpose(2, 0, 1)
        is_fixed = constraints.fixed >= 0
        first = is_fixed.argmax()
        leaders = np.where(is_fixed, first, constraints.together)
        shifts = is_fixed * (constraints.fixed - constraints.fixed[first])
        root = Node(leaders, shifts, int(self.table.max(axis=2).sum()), "the root")
        self.flowless = bool(file.integers("flowless", below=2))
        if self.flowless:
            self.table[:] = flow.max(axis=2, keepdims=True)
            self.table[:, :, 0] += coherence
        anchor = int(file.integers("anchor", below=n))
        loose = file.integers("loose", range(n), below=n)
        require(not 0 < loose.size < m, "the loose vertices are too few to fill every cluster")
        require(not loose.size or not constraints.concerned().any(), "it has both loose vertices and constraints")
        for place, vertex in enumerate(loose):
            root = root.tied(anchor, vertex, place + 1)
            for pairs in (self.table[vertex], self.table[:, vertex]):
                pairs[:] = pairs.max(axis=1, keepdims=True)
        self.entries = np.nonzero(self.table)
        self.functions = file.integers("functions", range(m * m + 1), m, below=2**20)
        sums = (np.arange(m)[:, None] + np.arange(m)) % m
        require(all((f[:, None] + f >= f[sums]).all() for f in self.functions), "a cut's function is not subadditive")
        self.nodes = {0: root}
        self.numbers = itertools.count(1)
        self.given_up = root.below(-2 * UNITS, "the root")

    def take(self, step: int, number: int, action: int, i: int, j: int, exponent: int) -> None:
        require(number in self.nodes, "its node is not open")
        node = self.nodes.pop(number)
        m = self.m
        origin = f"step {step}"
        heads, groups = np.unique(node.leaders, return_inverse=True)
        k = heads.size
        shifts = node.shifts % m
        counts = np.bincount(groups * m + shifts, minlength=k * m).reshape(k, m)
        table = np.zeros(k * k * m, np.int64)
        u, v, e = self.entries
        np.add.at(table, (groups[u] * k + groups[v]) * m + (e + shifts[u] - shifts[v]) % m, self.table[u, v, e])
        tied = self.tied_constraints(groups, shifts, counts)
        if action == ENUMERATE:
            self.nodes[number] = node.below(enumerated(table.reshape(k, k, m), tied), origin)
            return
        require(not tied.is_empty(), "it bounds a node that has no clustering")
        bound, regrets = self.bounded(table.reshape(k, k, m), tied, step, exponent)
        node = node.below(bound, origin)
        if action in (BOUND, TIE):
            ties = self.file.integers(f"ties_{step}", range(k), 3).tolist() if action == TIE else []
            for i, j, d in ties:
                require(max(i, j) < k and d < m, "it ties what does not exist")
                others = node.below(bound - int(np.delete(regrets[i, j], d).min()), f"a tie of {origin}")
                node = node.tied(heads[i], heads[j], d)
                self.given_up = max(self.given_up, others, key=ceiling_of)
            self.nodes[number] = node
            return
        require(action in (BRANCH, BRANCH_ALIKE) and max(i, j) < k, "its action or its pair does not exist")
        alike = np.flatnonzero(counts[i] == 0) if action == BRANCH_ALIKE else np.arange(0)
        if action == BRANCH_ALIKE:
            require(self.flowless, "it takes empty clusters to be alike, although flow counts")
            require(not np.delete(counts, i, axis=0)[:, 1:].any(), "it takes clusters to be alike that ties tell apart")
        for d, child in zip(range(m), self.numbers, strict=False):
            if d not in alike[1:]:
                self.nodes[child] = node.tied(heads[i], heads[j], d).below(bound - int(regrets[i, j, d]), origin)

    def tied_constraints(self, groups: np.ndarray, shifts: np.ndarray, counts: np.ndarray) -> Tied:
        k, m = counts.shape
        tied = Tied(counts, np.zeros((k, k, m), bool), {})
        for u, v in (self.constraints.apart.T, self.constraints.apart.T[::-1]):
            tied.barred[groups[u], groups[v], (shifts[u] - shifts[v]) % m] = True
        for name, (load, least) in self.constraints.loads.items():
            tied.loads[name] = np.zeros((k, m), object), least
            np.add.at(tied.loads[name][0], (groups, shifts), load)
        return tied

    def bounded(self, table: np.ndarray, tied: Tied, step: int, exponent: int) -> tuple[int, np.ndarray]:
        """Add a square and cuts, which no clustering makes negative. Then let each pair choose its best offset."""
        counts = tied.counts
        k, m = counts.shape
        file = self.file
        offsets = np.arange(self.m)
        half = 2 ** (DIGIT_BITS - 1)
        digits = file.integers(f"factor_{step}", range(MOST_DIGITS + 1), k, m, range(k + 1), low=-half, below=half)
        cuts = file.integers(f"triangles_{step}", range(MOST_CUTS), 7, below=2**15)
        multipliers = file.integers(f"multipliers_{step}", len(cuts))
        covers = file.integers(f"covers_{step}", k + 1, m)
        corners = cuts[:, :3]
        function = cuts[:, 3]
        side_shifts = cuts[:, 4:]
        require((corners < k).all() and (function < len(self.functions)).all(), "a cut names what does not exist")
        require(exponent <= 255, "its exponent is out of range")
        # No entry of the table will be larger than `size`, which is a Python integer and cannot overflow.
        exact = multipliers.astype(object)
        highest = self.functions.max(axis=1)[function]
        size = 2 * UNITS + 3 * int(exact @ highest) + int(covers[:k].sum(dtype=object))
        size += int(covers[k].sum(dtype=object)) * int(counts.sum(axis=1).max()) ** 2
        prices = {name: file.integers(f"{name}_{step}", k, m).astype(object) for name in tied.loads}
        size += sum(price.sum() + 1 for price in prices.values())
        squares = []
        for a, b in itertools.combinations_with_replacement(range(len(digits)), 2):
            # These floats are exact: each sum has under 2¹⁷ terms of at most 2³⁰, and ldexp changes only the exponent.
            product = overlap(digits[a].astype(np.float64), digits[b].astype(np.float64))
            squares.append(np.ceil(np.ldexp(product, DIGIT_BITS * (a + b) + (a != b) - exponent)))
            size += int(np.abs(squares[-1]).max())
        require(size < 2**61, "its numbers are so large that they could overflow")
        for square in squares:
            table += square.astype(np.int64)
        for side, d in itertools.product(range(3), range(m)):
            places = (corners[:, side] * k + corners[:, (side + 1) % 3]) * m + d
            np.add.at(table.reshape(-1), places, multipliers * self.functions[function, (d - side_shifts[:, side]) % m])
        required = int(exact @ self.functions[function, -side_shifts.sum(axis=1) % m])
        if covers.any():
            apart = counts @ covers[k][(offsets - offsets[:, None]) % m]
            table += overlap(covers[:k], np.sign(counts)) + overlap(apart, counts)
            required += covers[:k].sum(dtype=object) + covers[k].sum(dtype=object) * (2 * int(counts.sum()) - m)
        for name, (loads, least) in tied.loads.items():
            table -= (-overlap(prices[name], np.minimum(loads, abs(least))) // abs(least)).astype(np.int64)
            required += prices[name].sum() * (least // abs(least))
        pairs = table + table.transpose(1, 0, 2)[:, :, -offsets]
        best = pairs.max(axis=2, where=~tied.barred, initial=-BARRED)
        bound = best[np.triu_indices(k, 1)].sum(dtype=object) + table[:, :, 0].diagonal().sum(dtype=object) - required
        return int(bound), np.where(tied.barred, BARRED, best[:, :, None] - pairs)


def ceiling_of(node: Node) -> int:
    return node.ceiling


def enumerated(table: np.ndarray, tied: Tied) -> int:
    """The best value of a feasible labelling. A rotation changes nothing, so the last group stays in cluster 0."""
    k, m = tied.counts.shape
    if np.count_nonzero(tied.counts) < m or tied.is_empty():
        return -2 * UNITS
    require(m ** (k - 1) <= MOST_LABELLINGS, "its node is too large to enumerate")
    labels = np.arange(m ** (k - 1)) // m ** np.arange(k)[:, None] % m
    for i, j, d in np.argwhere(tied.barred):
        labels = labels[:, (labels[j] - labels[i]) % m != d]
    for loads, least in ((tied.counts, 1), *tied.loads.values()):
        # Rounded up into 64 bits, which can only let more labellings through.
        parts = -(-np.minimum(loads, abs(least)).astype(object) * LOAD_PARTS // abs(least)).astype(np.int64)
        totals = sum(parts[i, (np.arange(m) - labels[i, :, None]) % m] for i in range(k))
        labels = labels[:, np.all(totals >= LOAD_PARTS * (least // abs(least)), axis=1)]
    values = np.sum([table[i, j, (labels[j] - labels[i]) % m] for i in range(k) for j in range(k)], axis=0)
    return int(values.max(initial=-2 * UNITS))


def dense(matrix: Any) -> np.ndarray:
    return np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix)


def is_noise(Q: Any) -> Any:
    """Which entries of a dense or sparse matrix are negative, but so slightly that they count as 0."""
    largest = float(Q.max())
    lowest_noise = -NOISE * largest if 0 < largest < math.inf else 0.0
    return (Q < 0) != (lowest_noise > Q)


def whole_numbers(weights: np.ndarray) -> tuple[np.ndarray, Fraction]:
    """In Python integers, and their unit."""
    require(np.isfinite(weights).all() and (weights >= 0).all(), "the matrix has a negative or non-finite weight")
    ratios = [weight.as_integer_ratio() for weight in weights.ravel().tolist()]
    common = max((denominator for _, denominator in ratios), default=1)  # all are powers of 2
    whole = np.array([numerator * (common // denominator) for numerator, denominator in ratios], object)
    return whole.reshape(weights.shape), Fraction(1, common)


def exact_row_sums(Q: Any) -> np.ndarray:
    """In some unit. Negative entries count as 0 here, and are refused elsewhere unless they are noise."""
    rows, columns = (Q > 0).nonzero()
    sums = np.zeros(Q.shape[0], object)
    np.add.at(sums, rows, whole_numbers(np.ravel(Q[rows, columns]))[0])
    return sums


def exact_weights(Q: Any, m: int, concerned: np.ndarray) -> tuple[np.ndarray, np.ndarray, Fraction]:
    """The states with weight or constraints, their matrix in integers with spare vertices after them, and its unit."""
    present = (Q != 0) != is_noise(Q)
    degrees = np.ravel(present.sum(axis=0)) + np.ravel(present.sum(axis=1)) - 2 * present.diagonal()
    kept = np.flatnonzero((degrees > 0) | concerned)
    n = min(Q.shape[0], kept.size + m - min(kept.size, 1))
    require(n <= MOST_VERTICES and n * n * m <= MOST_ENTRIES, f"no certificate covers {kept.size:,} states with weight")
    block, has_weight = (dense(matrix[kept][:, kept]) for matrix in (Q, present))
    block = np.pad(np.where(has_weight, block, 0), (0, n - kept.size))
    np.fill_diagonal(block, 0)
    return kept, *whole_numbers(block)


def stated(file: Archive) -> tuple[int, float]:
    m = int(file.integers("n_clusters", low=3, below=MOST_CLUSTERS + 1))
    alpha = float(file.array("alpha", "f"))
    require(0 < alpha < 1, "its alpha is not between 0 and 1")
    return m, alpha


def replay(Q: Any, file: Archive) -> Checked:
    m, alpha = stated(file)
    claim = float(file.array("gap", "f"))
    labels = file.integers("labels", range(2**31), below=m)
    require(labels.size == Q.shape[0], f"it is for {labels.size} states, and the matrix has {Q.shape[0]}")
    require(math.isfinite(claim), "the gap that it claims is not finite")
    require(np.unique(labels).size == m, "its labels leave a cluster empty")
    constraints = Constraints.of(file, Q, m)
    require(constraints.hold_for(labels, m), "its labels break its constraints")
    kept, weights, unit = exact_weights(Q, m, constraints.concerned())
    share, whole = alpha.as_integer_ratio()
    net = weights - weights.T
    coherence = (whole - share) * np.triu(weights + weights.T)
    flow = share * np.triu(net)
    scale_of_format_1 = coherence.sum() + abs(flow).sum()
    if len(weights) == m:  # no two vertices share a cluster
        coherence *= 0
        if (net == net[:, :1] + net[:1]).all():  # a ranking, which gives every tour a net flow of 0
            flow *= 0
    if file.integers("format") == 1:
        scale, floor = scale_of_format_1 or 1, unit * weights.sum() / 10**6
    else:
        scale, floor = coherence.sum() + abs(flow).sum() or 1, 0
    unit /= whole
    same, after, before = (np.nonzero((labels[kept] - labels[kept, None]) % m == d) for d in (0, 1, m - 1))
    objective = unit * (coherence[same].sum() + flow[after].sum() - flow[before].sum())
    rounded_up = [-(-part * UNITS // scale) for part in (coherence, np.stack([flow, -flow], axis=2))]
    tree = Tree(
        file, rounded_up[0].astype(np.int64), rounded_up[1].astype(np.int64), m, constraints.on(kept, len(weights))
    )
    for step, row in enumerate(file.integers("steps", range(MOST_STEPS), 5)):
        with saying(f"step {step} fails"):
            tree.take(step, *row.tolist())
    worst = max([tree.given_up, *tree.nodes.values()], key=ceiling_of)
    bound = max(objective, worst.ceiling * unit * scale / UNITS)
    gap = relative_gap(objective, bound, floor)
    complaint = f"{worst.origin} leaves a gap of {float(gap):.9g}, above the claimed {claim:.9g}"
    require(gap <= Fraction(claim), f"{complaint}. Is this the matrix that was solved, read in the same way?")
    checked = Checked(m, alpha, labels, objective, bound, float(relative_gap(objective, bound)))
    checked.constraints = constraints.in_words or None
    return checked


@contextlib.contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[Archive]:
    with open(path, "rb") as stream, saying(f"The certificate {os.fspath(path)} does not hold"):
        with saying("it is damaged, cut off, oversized or no .npz file", Exception):
            file = Archive(stream)
            unpacked = sum(member.file_size for member in file.infolist())
            require(unpacked <= 2**26 + 50 * os.path.getsize(path), "it unpacks to more than 50 times its size")
            require(file.testzip() is None, "a checksum is wrong")
            names = file.namelist()  # numpy.load must not show a reader other arrays than those checked
            require(len({name for name in names if name.endswith(".npy")}) == len(names), "a name is ambiguous")
        version = file.integers("format")
        require(1 <= version <= FORMAT, f"it has format {version}, and this checker reads up to {FORMAT}")
        yield file


def verify(Q: Any, path: str | os.PathLike[str]) -> Checked:
    """Replay the certificate on the square matrix Q, or raise a Refusal that says which step fails."""
    if Q.ndim != 2 or Q.shape[0] != Q.shape[1] or Q.dtype.kind not in "iuf":
        raise ValueError(f"The matrix must be square and real, but has shape {Q.shape} and type {Q.dtype}.")
    with opened(path) as file:
        return replay(Q, file)


def report(matrix_path: str, proof_path: str) -> str:
    try:
        Q = np.lib.format.open_memmap(matrix_path, "r")
    except ValueError:
        raise ValueError(f"{matrix_path} is not a dense matrix as numpy.save writes it.") from None
    summary = verify(Q, proof_path).summary()
    noise = Q[is_noise(Q)]
    note = f"\nRead as 0, as ccclust does: {noise.size:,} of the entries, which are negative only by rounding"
    return f"{summary}{note} (down to {noise.min():.2g})." if noise.size else summary


def say(text: object, stream: Any) -> None:
    """A reader that has left changes no exit status. Only a result that cannot be written is a failure."""
    try:
        print(text, file=stream, flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # or Python would try again at its exit
        if stream is sys.stdout and not isinstance(error, BrokenPipeError):
            raise


def main(arguments: list[str]) -> int:
    """0 if the proof holds, 1 if it does not, and 2 after a mistake in the arguments."""
    try:
        if len(arguments) != 2:
            raise ValueError("Usage: python verify.py MATRIX.npy PROOF.npz")
        say(report(*arguments), sys.stdout)
    except (OSError, ValueError, MemoryError) as error:
        say(str(error) or "Out of memory.", sys.stderr)
        return 1 if isinstance(error, Refusal) else 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
