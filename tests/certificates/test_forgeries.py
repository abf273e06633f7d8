"""The checker against an opponent. It must refuse, or return a bound that is still true."""

import ast
import io
import itertools
import types
import warnings
import zipfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import ccclust
from bench.reports.certificate_trials import exact_optimum, handicapped
from ccclust import verify
from tests import samples

N, M, UNITS = 6, 3, verify.UNITS
Q = samples.weights(N, seed=1)
POOR = np.array([0, 0, 0, 0, 1, 2])
# A step that adds nothing, under a claim that anything meets. Each forgery changes it in one way.
PLAIN = {
    "format": 2,
    "n_clusters": M,
    "alpha": 0.9,
    "gap": 1e9,
    "labels": POOR,
    "flowless": 0,
    "anchor": 0,
    "loose": np.arange(0),
    "functions": [[0, 1, 1]],
    "steps": [[0, verify.BOUND, 0, 0, 0]],
    "factor_0": np.zeros((1, N, M, 1), int),
    "triangles_0": [[0, 1, 2, 0, 1, 0, 0]],
    "multipliers_0": [0],
    "covers_0": np.zeros((N + 1, M), int),
}


def saved(arrays, save=np.savez):
    save(buffer := io.BytesIO(), **{name: value for name, value in arrays.items() if value is not None})
    return buffer.getvalue()


def with_a_member(data, name):
    """numpy.load prefers a member without the ending, and the later of two with one name."""
    with zipfile.ZipFile(buffer := io.BytesIO(data), "a") as archive, warnings.catch_warnings(action="ignore"):
        archive.writestr(name, archive.read("labels.npy"))
    return buffer.getvalue()


def step(action, i=0, j=0, exponent=0, node=0):
    return {"steps": [[node, action, i, j, exponent]]}


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]


def after_a_tie(action):
    """Vertices 0 and 1 are tied one cluster apart, so the clusters are no longer alike to vertex 2."""
    second = {"factor_1": np.zeros((0, N - 1, M, 0), int), "covers_1": np.zeros((N, M), int)}
    second |= {"triangles_1": np.zeros((0, 7), int), "multipliers_1": np.arange(0)}
    return {"steps": [[0, verify.TIE, 0, 0, 0], [0, action, 1, 2, 0]], "ties_0": [[0, 1, 1]], "flowless": 1, **second}


def larger(n):
    return {"Q": samples.weights(n), "labels": np.arange(n) % M}


def constrained(n=N, **change):
    """Format 3, with constraints that demand nothing but for the change."""
    free = {"fixed": np.full(n, -1), "together": np.arange(n), "apart": np.zeros((0, 2), int)}
    return {"format": 3, **free, "min_size": 1, "max_size": n, "min_share": 0.0, **change}


FORGERIES = [
    (constrained(fixed=np.full(N, -2)), "fixed has an entry out of range"),
    (constrained(fixed=np.full(N, M)), "fixed has an entry out of range"),
    (constrained(together=np.full(N, N)), "together has an entry out of range"),
    (constrained(together=[0, 0, 1, 3, 4, 5]), "groups are not closed"),
    (constrained(together=[0, 0, 2, 3, 4, 5], fixed=[-1, 0, -1, -1, -1, -1]), "groups are not closed"),
    (constrained(apart=[[0, N]]), "apart has an entry out of range"),
    (constrained(min_size=0), "min_size has an entry out of range"),
    (constrained(max_size=N + 1), "max_size has an entry out of range"),
    (constrained(min_share=-0.1), "min_share is not between"),
    (constrained(min_share=0.1, Q=0 * Q), "no state has weight"),
    (constrained(1200, min_share=0.1, Q=np.eye(1200), labels=np.arange(1200) % M), "so many states with weight"),
    (constrained(apart=[[0, 1]]), "labels break its constraints"),
    (constrained(apart=[[0, 5]], loose=[1, 2, 3]), "both loose vertices and constraints"),
    (constrained(max_size=4, max_size_0=np.full((N, M), 2**62)), "could overflow"),
    (constrained(max_size=4, max_size_0=np.full((N, M), -1)), "max_size_0 has an entry out of range"),
    (constrained(apart=[[0, 5]]) | after_a_tie(verify.BOUND) | {"ties_0": [[0, 5, 0]]}, "has no clustering"),
    ({"format": 4}, "has format 4"),
    ({"format": 0}, "has format 0"),
    ({"n_clusters": 2}, "n_clusters has an entry out of range"),
    ({"n_clusters": 65}, "n_clusters has an entry out of range"),
    ({"alpha": 1.5}, "alpha is not between"),
    ({"alpha": np.nan}, "alpha is not between"),
    ({"gap": np.inf}, "not finite"),
    ({"gap": 1e-6}, "step 0 leaves a gap of"),
    ({"labels": POOR[1:]}, "it is for 5 states, and the matrix has 6"),
    ({"covers_0": np.zeros((N, M), int)}, "covers_0 .* does not fit this problem"),
    ({"labels": POOR + 0.0}, "has the type float64"),
    ({"labels": POOR.astype(object)}, "has the type object"),
    ({"labels": POOR + 1}, "labels has an entry out of range"),
    ({"labels": POOR // 2}, "leave a cluster empty"),
    ({"flowless": 2}, "flowless has an entry out of range"),
    ({"anchor": N}, "anchor has an entry out of range"),
    ({"loose": [1, 2, N]}, "loose has an entry out of range"),
    ({"loose": [1, 2]}, "too few to fill"),
    ({"loose": [0, 1, 2]}, "ties a group to itself"),
    ({"functions": [[0, 1, 3]]}, "not subadditive"),
    ({"functions": [[0, 2**62, 2**62]]}, "functions has an entry out of range"),
    ({"covers_0": None}, "step 0 fails: the array covers_0 is missing"),
    (step(verify.BOUND, node=1), "step 0 fails: its node is not open"),
    (step(verify.BOUND, exponent=2000), "exponent is out of range"),
    (step(7, 0, 1), "does not exist"),
    (step(verify.BRANCH, 0, N), "does not exist"),
    (step(verify.BRANCH, 1, 1), "ties a group to itself"),
    (step(verify.BRANCH_ALIKE, 0, 1), "although flow counts"),
    (after_a_tie(verify.BRANCH_ALIKE), "step 1 fails: .* ties tell apart"),
    (step(verify.TIE) | {"ties_0": [[0, 1, M]]}, "ties what does not exist"),
    (step(verify.TIE) | {"ties_0": [[0, 1, 0], [1, 0, 1]]}, "ties a group to itself"),
    (step(verify.ENUMERATE) | larger(13), "too large to enumerate"),
    ({"factor_0": np.full((1, N, M, 1), 2**15)}, "factor_0 has an entry out of range"),
    ({"factor_0": np.full((1, N, M, 1), -(2**40))}, "factor_0 has an entry out of range"),
    ({"factor_0": np.full((2, N, M, 1), 2**15 - 1)}, "could overflow"),
    ({"triangles_0": [[0, 1, N, 0, 1, 0, 0]]}, "names what does not exist"),
    ({"triangles_0": [[0, 1, 2, 1, 1, 0, 0]]}, "names what does not exist"),
    ({"triangles_0": [[0, 1, 2, 0, 2**63 - 1, 2**63 - 1, 0]]}, "triangles_0 has an entry out of range"),
    ({"multipliers_0": [-UNITS]}, "multipliers_0 has an entry out of range"),
    ({"multipliers_0": [2**62]}, "could overflow"),
    ({"covers_0": np.full((N + 1, M), -1)}, "covers_0 has an entry out of range"),
    ({"covers_0": np.r_[np.full((N, M), 2**62), np.zeros((1, M), int)]}, "could overflow"),
    ({"covers_0": np.r_[np.zeros((N, M), int), np.full((1, M), 2**62)]}, "could overflow"),
    ({"Q": -Q}, "negative or non-finite weight"),
    ({"Q": np.eye(1200, k=1), "labels": np.arange(1200) % M}, "no certificate covers 1,200 states"),
    ({"bytes": saved(PLAIN)[:-30]}, "cut off"),
    ({"bytes": with_a_member(saved(PLAIN), "labels")}, "a name is ambiguous"),
    ({"bytes": with_a_member(saved(PLAIN), "labels.npy")}, "a name is ambiguous"),
    ({"bytes": b""}, "no .npz file"),
    ({"bytes": flipped(saved({"unused": np.zeros(99), **PLAIN}), 400)}, "a checksum is wrong"),
    ({"bytes": saved({"unused": np.zeros(10**7), **PLAIN}, np.savez_compressed)}, "more than 50 times its size"),
]


def assert_refused(checker, change, complaint, path):
    arrays = PLAIN | change
    matrix = arrays.pop("Q", Q)
    path.write_bytes(arrays["bytes"] if "bytes" in arrays else saved(arrays))
    with pytest.raises(checker.Refusal, match=complaint):
        checker.verify(matrix, path)


@pytest.mark.parametrize("change", [{}, after_a_tie(verify.BRANCH), step(verify.BRANCH_ALIKE, 0, 1) | {"flowless": 1}])
def test_what_the_forgeries_start_from_is_accepted(change, path):
    path.write_bytes(saved(PLAIN | change))
    assert verify.verify(Q, path).bound >= exact_optimum(ccclust.Problem(Q, M, alpha=0.9))


@pytest.mark.parametrize(("change", "complaint"), FORGERIES)
def test_a_forgery_is_refused_with_its_cause(change, complaint, path):
    assert_refused(verify, change, complaint, path)


@pytest.mark.parametrize("factor", [1, 1 / 3, 1 / 7, 1e308])
def test_the_summary_claims_no_more_than_was_shown(factor, path):
    path.write_bytes(saved(PLAIN))
    checked = verify.verify(factor * Q, path)
    verdict, objective, bound, _, labels = checked.summary().splitlines()[:5]
    assert verdict.startswith("The labels are NOT proved optimal.")
    assert Fraction(objective.split()[1]) <= checked.objective
    assert checked.bound <= Fraction(bound.split()[1])
    assert labels.endswith("[0 0 0 0 1 2]")


def guards(tree):
    """Each condition of the checker, and each limit on a range."""
    for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
        if getattr(call.func, "id", None) == "require":
            yield call, None
        yield from ((call, keyword) for keyword in call.keywords if keyword.arg in ("low", "below"))


SOURCE = Path(verify.__file__).read_text(encoding="utf-8")


@pytest.mark.parametrize("number", range(len(list(guards(ast.parse(SOURCE))))))
def test_without_any_one_guard_a_forgery_is_no_longer_refused(number, path):
    tree, checker = ast.parse(SOURCE), types.ModuleType("mutant")
    call, keyword = list(guards(tree))[number]
    if keyword is None:
        call.args[0] = ast.Constant(True)
    else:
        keyword.value = ast.Constant(2**64 if keyword.arg == "below" else -(2**63))
    exec(compile(ast.fix_missing_locations(tree), "mutant", "exec"), vars(checker))

    def refused(forgery):
        try:
            assert_refused(checker, *forgery, path)
        except (Exception, pytest.fail.Exception):
            return False
        return True

    assert refused(({"gap": None}, "gap is missing"))
    assert not all(map(refused, FORGERIES)), f"line {call.lineno}"


def test_a_header_that_promises_terabytes_is_refused(path):
    path.write_bytes(saved(PLAIN | {"steps": None}))
    with zipfile.ZipFile(path, "a") as archive, archive.open("steps.npy", "w") as member:
        np.lib.format.write_array_header_1_0(member, {"descr": "<i8", "fortran_order": False, "shape": (10**12, 5)})
    with pytest.raises(ValueError, match="past a limit"):
        verify.verify(Q, path)


REAL = {
    "dense": samples.problem(7, 4, seed=2),
    "symmetric": samples.problem(6, 4, "symmetric"),
    "coherent": samples.problem(6, 3, alpha=0.3),
    "light": samples.quiet_problem(samples.weights(8) * np.outer(*[np.r_[np.ones(5), np.full(3, 1e-11)]] * 2), 3),
}


@pytest.fixture(params=REAL)
def real(request, path):
    """A problem and its certificate, whose poor labels and weak claim cannot hide a false bound."""
    problem = REAL[request.param]
    with handicapped(enumeration=False, patience=False):
        ccclust.solve(problem, "sdp", certificate=path)
    with np.load(path) as file:
        return problem, dict(file) | {
            "gap": np.array(1e9),
            "labels": np.arange(problem.n_vertices) % problem.n_clusters,
        }


def changes(array, rng):
    yield from (None, np.zeros_like(array), -array, array[::-1] if array.ndim else array + 1)
    wide = array.astype(np.result_type(array, np.int64))
    yield from (2 * wide, wide * 2**40)
    for value in (lambda old: old + 1, lambda old: old - 1, lambda _: 2**62) if array.size else ():
        changed, at = wide.copy(), rng.integers(array.size)
        changed.flat[at] = value(changed.flat[at])
        yield changed


def test_no_change_to_a_field_gives_a_false_bound(real, path):
    (problem, arrays), rng, outcomes = real, np.random.default_rng(0), set()
    optimum, steps = exact_optimum(problem), arrays["steps"]
    first = [name for name in arrays if not name[-1].isdigit() or name.endswith(("_0", "_1"))]
    edits = [{name: changed} for name in first for changed in changes(arrays[name], rng)]
    for row, column in itertools.product(range(min(len(steps), 3)), range(5)):
        edits.append({"steps": steps + (np.arange(len(steps)) == row)[:, None] * (np.arange(5) == column)})
    for edit in edits:
        path.write_bytes(saved(arrays | edit))
        try:
            checked = ccclust.check(problem, path)
        except verify.Refusal:
            outcomes.add("refused")
        else:
            assert checked.bound >= optimum, edit
            outcomes.add("still true")
    assert outcomes == {"refused", "still true"}


def test_on_another_problem_the_bound_is_still_true(real, path):
    problem, arrays = real
    path.write_bytes(saved(arrays))
    for matrix in (problem.Q.T, problem.Q[::-1, ::-1], samples.weights(problem.n_vertices, seed=9)):
        other = samples.quiet_problem(matrix, problem.n_clusters, alpha=problem.alpha)
        assert ccclust.check(other, path).bound >= exact_optimum(other)


def test_the_claim_fails_without_a_node_with_worse_labels_or_on_another_problem(path):
    problem = REAL["dense"]
    with handicapped(enumeration=False, patience=False):
        labels = ccclust.solve(problem, "sdp", certificate=path).labels
    with np.load(path) as file:
        arrays = dict(file)
    assert len(arrays["steps"]) > 2
    with pytest.raises(ValueError, match="above the claimed 1e-06"):
        ccclust.check(ccclust.Problem(problem.Q.T, 4), path)
    for other in (ccclust.Problem(problem.Q, 3), ccclust.Problem(problem.Q, 4, alpha=0.5)):
        with pytest.raises(ValueError, match="it is for m = 4"):
            ccclust.check(other, path)
    for edit in ({"steps": arrays["steps"][:2]}, {"labels": -labels % 4}):
        path.write_bytes(saved(arrays | edit))
        with pytest.raises(ValueError, match=r"step \d+ leaves a gap"):
            ccclust.check(problem, path)


def test_a_file_cut_or_flipped_anywhere_is_refused_or_unchanged(path):
    problem = samples.problem(12, 3)
    ccclust.solve(problem, certificate=path)
    whole, bound = path.read_bytes(), ccclust.check(problem, path).bound
    for at in range(0, len(whole), 61):
        path.write_bytes(whole[:at])
        with pytest.raises(verify.Refusal):
            ccclust.check(problem, path)
        path.write_bytes(flipped(whole, at))
        try:
            found = ccclust.check(problem, path).bound
        except verify.Refusal:
            continue
        assert found == bound
