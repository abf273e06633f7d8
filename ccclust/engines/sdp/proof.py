"""Writing down a proof as it is found, in the integers that verify.py replays."""

import contextlib
import functools
import io
import math
import zipfile
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from ccclust_kernels.arrays import Floats, Ints, OffsetCuts

from ... import verify
from ...core import checks
from ...core.files import PathLike, replacing
from ...run.progress import Progress
from ..cuts.functions import shapes
from .certificate import Certificate
from .subproblem import Subproblem, pair_ends
from .tables import copies, waves

# The share of the tolerance that rounding a factor may cost. The tree leaves five times as much unused.
_SHARE_FOR_DIGITS = 2e-4
_LOAD_ERROR = 2.0**-52  # in a load, for each vertex of the problem


class Proof:
    """The steps go to the file at once, so that a long proof takes no memory. A full disk does not stop the solve."""

    def __init__(self, archive: zipfile.ZipFile, progress: Progress) -> None:
        self._archive = archive
        self._progress = progress
        self._m = progress.instance.n_clusters
        self._steps: list[tuple[int, ...]] = []
        self._root: dict[str, ArrayLike] = {"flowless": 0, "anchor": 0, "loose": np.arange(0)}
        self._loss = 0.0  # the most that rounding has added to a bound, in units of the scale
        self.failure: OSError | None = None
        self.finished = False

    def start(self, flowless: bool, anchor: int, loose: Ints) -> None:
        self._root = {"flowless": int(flowless), "anchor": anchor, "loose": loose}

    def bound(self, node: int, sub: Subproblem, certificate: Certificate) -> None:
        self._add(node, verify.BOUND, sub, certificate)

    def tie(self, node: int, sub: Subproblem, certificate: Certificate, pairs: Ints) -> None:
        """Each of these pairs, in turn, at the offset of least regret."""
        columns = [*(ends[pairs] for ends in pair_ends(sub.n)), certificate.regrets[pairs].argmin(axis=1)]
        self._write(f"ties_{len(self._steps)}", np.column_stack(columns).astype(np.int16))
        self._add(node, verify.TIE, sub, certificate)

    def branch(self, node: int, sub: Subproblem, certificate: Certificate, vertex: int, alike: bool) -> None:
        self._add(node, verify.BRANCH_ALIKE if alike else verify.BRANCH, sub, certificate, sub.anchor, vertex)

    def enumerate(self, node: int) -> None:
        self._steps.append((node, verify.ENUMERATE, 0, 0, 0))

    def finish(self, labels: Ints, lag: int, constraints: dict[str, ArrayLike]) -> None:
        progress = self._progress
        n = self._progress.instance.n_vertices
        # The last term is for the solver's own rounding of the weights and of the objective.
        loss = self._loss + n * n / verify.UNITS + 1e-13
        last_bits = 1e-14 * progress.instance.total * (1 + progress.gap)  # of a Q that another machine computed
        gap = progress.gap + (loss * progress.instance.scale + last_bits) / (progress.gap_unit or 1.0)
        header: dict[str, ArrayLike] = {
            "format": verify.FORMAT if constraints else verify.FORMAT_WITHOUT_CONSTRAINTS,
            "n_clusters": self._m,
            "alpha": progress.instance.alpha,
            "lag": lag,
            "gap": max(gap, progress.gap_tolerance),
            "labels": labels.astype(np.int8),
            "functions": _whole_functions(self._m),
            "steps": np.array(self._steps, np.int32).reshape(-1, 5),
        }
        for name, value in (header | self._root | constraints).items():
            self._write(name, value)
        self.finished = True

    def _add(self, node: int, action: int, sub: Subproblem, certificate: Certificate, i: int = 0, j: int = 0) -> None:
        factors, (triangles, *pools), penalty = certificate.multipliers
        loads, covers = pools[: sub.least.size], pools[sub.least.size :]
        step = len(self._steps)
        progress = self._progress
        tolerance = max(progress.gap_tolerance, 1e-11) * progress.gap_unit / progress.instance.scale
        digits, exponent, loss = _digits(_vectors(factors, penalty, sub.m), _SHARE_FOR_DIGITS * tolerance)
        cuts, multipliers = _triangles(triangles, penalty, sub)
        self._write(f"factor_{step}", digits)
        self._write(f"triangles_{step}", cuts)
        self._write(f"multipliers_{step}", multipliers)
        self._write(f"covers_{step}", _covers(covers, penalty, sub))
        self._steps.append((node, action, i, j, exponent))
        if sub.constraints is not None:
            for name, pool in zip(sub.constraints.families, loads, strict=True):
                self._write(f"{name}_{step}", _in_units(penalty * pool.multipliers).reshape(sub.n, sub.m))
                # Such a cut ranges over up to n, and the solver's loads are rounded where the checker's are exact.
                n = sub.ties.groups.size
                loss += n * (penalty * pool.multipliers.sum() * n * _LOAD_ERROR + pool.rhs.size / verify.UNITS)
        # Each rounded multiplier moves the bound by at most half the range of its cut.
        ranges = 3 * int(_whole_functions(sub.m).max()) * len(triangles.rhs) + 2 * sub.m * sub.ties.groups.size**2
        self._loss = max(self._loss, loss + (ranges + 10 * sub.n**2) / verify.UNITS)

    def _write(self, name: str, value: ArrayLike) -> None:
        if self.failure is None:
            np.save(buffer := io.BytesIO(), value, allow_pickle=False)
            try:
                self._archive.writestr(zipfile.ZipInfo(f"{name}.npy"), buffer.getbuffer())
            except OSError as error:
                self.failure = error


@contextlib.contextmanager
def writing(path: PathLike, progress: Progress) -> Iterator[Proof]:
    """The file takes its place when the block ends. If it cannot, the result is still worth having, so this warns."""
    proof = None
    try:
        with replacing(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
            yield (proof := Proof(archive, progress))
            if proof.failure:
                raise proof.failure
    except OSError as error:
        if proof is None or not proof.finished:
            raise
        checks.warn_of_result(f"The certificate {path} was not written: {error.strerror or error}.")


def _vectors(factors: list[np.ndarray], penalty: float, m: int) -> Floats:
    """f[i, u], whose square has the modes penalty * F Fᴴ. Modes are orthogonal, so they can share their columns."""
    stacked = np.zeros((len(factors[0]), len(factors), max(factor.shape[1] for factor in factors)), np.complex128)
    for k, factor in enumerate(factors):
        stacked[:, k, : factor.shape[1]] = factor
    inverse = waves(m).conj().T * (copies(m) * math.sqrt(penalty / 2) / m)
    return np.asarray((inverse @ stacked).real)


def _digits(vectors: Floats, allowed_loss: float) -> tuple[np.ndarray, int, float]:
    """The fewest digits that add no more than this to the bound, the exponent of their square, and what they add."""
    n = len(vectors)
    base = 2**verify.DIGIT_BITS
    top = math.frexp(max(2.01 * np.abs(vectors).max(initial=0.0), 1e-12))[1]
    lengths = np.sqrt(np.einsum("iur,iur->i", vectors, vectors)).sum()
    for count in range(2, verify.MOST_DIGITS + 1):
        last_place = top - verify.DIGIT_BITS * count
        # Rounding errors are as good as random. This is three standard deviations for each pair, all one way.
        loss = 2 * n * 2.0**last_place * (lengths + n * vectors[0].size * 2.0**last_place)
        if loss <= allowed_loss and 2.0 ** (2 * last_place) * verify.UNITS <= 1:
            break
    rest = np.rint(np.ldexp(vectors, -last_place)).astype(np.int64)
    digits = []
    for _ in range(count):
        digits.append(rest.astype(np.int16))
        rest = (rest - digits[-1]) // base
    return np.array(digits), -2 * last_place - (verify.UNITS.bit_length() - 1), float(loss)


def _triangles(cuts: OffsetCuts, penalty: float, sub: Subproblem) -> tuple[np.ndarray, Ints]:
    """A cut's pairs are (i, j), (i, k) and (j, k). The checker goes round the triangle, so the second is reversed."""
    m = sub.m
    first, second = pair_ends(sub.n)
    active = np.flatnonzero(cuts.multipliers > 0)
    pairs = cuts.pairs[active]
    rows = cuts.shapes[active]
    function = rows[:, 0] // m
    corners = [first[pairs[:, 0]], second[pairs[:, 0]], second[pairs[:, 1]]]
    shifts = [rows[:, 0] % m, rows[:, 2] % m, -rows[:, 1] % m]
    multipliers = _in_units(penalty * cuts.multipliers[active] / _whole_functions(m).max(axis=1)[function])
    return np.column_stack([*corners, function, *shifts]).astype(np.int16), multipliers


def _covers(pools: list[OffsetCuts], penalty: float, sub: Subproblem) -> Ints:
    table = np.zeros((sub.n + 1, sub.m))
    if pools:
        table[:-1][sub.counts == 0] = pools[0].multipliers
    if pools[1:]:
        table[-1, 1 : sub.m // 2 + 1] = pools[1].multipliers
    return _in_units(penalty * table)


def _in_units(values: Floats) -> Ints:
    return np.asarray(np.rint(values * verify.UNITS), np.int64)


@functools.lru_cache(maxsize=16)
def _whole_functions(m: int) -> np.ndarray:
    """The functions of the triangle cuts, each times its common denominator."""
    functions = shapes(m).table[::m]
    values, places = np.unique(functions, return_inverse=True)
    denominators = np.array([Fraction(value).limit_denominator(m * m).denominator for value in values])
    common = np.lcm.reduce(denominators[places].reshape(functions.shape), axis=1)
    return np.asarray(np.rint(functions * common[:, None]), np.int16)
