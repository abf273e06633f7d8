import pickle

import numpy as np
import pytest

import ccclust
from ccclust import verify
from ccclust.engines.sdp import tree
from tests import naive, samples

FREE = samples.problem(8, 3)
BINDING = {
    "fixed": {0: 1, 1: 1, 2: 0},
    "together": [(0, 1, 2)],
    "apart": [(0, 1, 2), (3, 4, 5), (0, 3)],
    "min_size": 2,
    "max_size": 3,
    "min_share": 0.2,
}
LOOSER = {
    "fixed": np.full(8, -1),
    "together": np.arange(8),
    "apart": np.empty((0, 2), int),
    "min_size": 1,
    "max_size": 8,
    "min_share": 0.01,
}


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(tree, "_ENUMERATION_LIMIT", 100)
    return tmp_path / "proof.npz"


def rewritten(path, **changes):
    with np.load(path) as file:
        arrays = dict(file)
    np.savez(path, **arrays | changes)
    return path


@pytest.mark.parametrize("name", BINDING)
def test_a_proof_does_not_hold_for_looser_constraints(name, path):
    free = samples.problem(8, 3, "symmetric", alpha=0.5) if name != "together" else FREE
    constraints = {name: BINDING[name]}
    assert naive.optimum_within(free, **constraints) < naive.optimum(free) - 1e-3
    ccclust.solve(free.constrained(**constraints), "sdp", certificate=path)
    assert name in verify.verify(free.Q, path).constraints
    assert verify.verify(free.Q, path).optimal
    with pytest.raises(verify.Refusal):
        verify.verify(free.Q, rewritten(path, **{name: LOOSER[name]}))
    with pytest.raises(verify.Refusal):
        verify.verify(free.Q, rewritten(path, format=2))


@pytest.mark.parametrize("name", BINDING)
def test_labels_that_break_a_constraint_are_refused(name, path):
    ccclust.solve(FREE.constrained(**{name: BINDING[name]}), "sdp", certificate=path)
    with pytest.raises(verify.Refusal, match="labels break"):
        verify.verify(FREE.Q, rewritten(path, labels=[0, 1, 0, 0, 0, 0, 0, 2]))


@pytest.mark.parametrize("seed", range(12))
def test_no_multipliers_of_the_bounds_give_a_false_bound(seed, path):
    constraints = {"min_size": 2, "max_size": 3, "min_share": 0.25, "fixed": {0: 0, 5: 1}, "apart": [(1, 2, 5)]}
    ccclust.solve(FREE.constrained(**constraints), "sdp", certificate=path)
    rng = np.random.default_rng(seed)
    with np.load(path) as file:
        names = [name for name in file if name.rpartition("_")[0] in constraints]
        changes = {name: file[name] + rng.integers(2 ** (36 + seed), size=file[name].shape) for name in names}
    assert changes
    bound = verify.verify(FREE.Q, rewritten(path, gap=1e9, **changes)).bound
    assert bound >= naive.optimum_within(FREE, **constraints)


def test_check_wants_the_problems_own_constraints(path):
    problem = FREE.constrained(together=[(0, 1), (2, 1)], min_size=2)
    ccclust.solve(problem, certificate=path)
    checked = ccclust.check(FREE.constrained(min_size=2).constrained(together=[(2, 0, 1)]), path)
    assert "UNDER CONSTRAINTS (together 1 with 0, 2 with 0; min_size 2)" in checked.summary()
    assert pickle.loads(pickle.dumps(checked)).constraints == checked.constraints
    for other in (FREE, FREE.constrained(min_size=2), problem.constrained(apart=[(3, 4)])):
        with pytest.raises(ValueError, match="constraints"):
            ccclust.check(other, path)
    ccclust.solve(FREE, certificate=path)
    assert ccclust.check(FREE, path).constraints is None
    with pytest.raises(ValueError, match="without constraints"):
        ccclust.check(problem, path)


def test_the_standalone_checker_takes_the_raw_counts(path, tmp_path, capsys):
    counts = np.rint(20 * samples.planted(10, 3)).astype(int)
    ccclust.solve(ccclust.Problem.from_counts(counts, 3).constrained(min_share=0.3), certificate=path)
    np.save(tmp_path / "Q.npy", counts)
    assert verify.main([str(tmp_path / "Q.npy"), str(path)]) == 0
    assert capsys.readouterr().out.startswith("The labels are optimal to 1e-6 UNDER CONSTRAINTS (min_share 0.3)")
