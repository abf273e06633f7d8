"""What users saved with a release still opens, whole."""

import json
import pickle
import pickletools
import shutil
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from matplotlib.figure import Figure

import ccclust
from ccclust import plotting
from tests import naive
from tests.release import surface
from tests.release.surface import RELEASES, SAVED

CYCLES = sorted(SAVED.glob("*/cycle-*"))
FALSE_OPTIMUM = SAVED / "d8b3de5" / "cycle-none-counts.json"  # its bound is over three times its objective


def unpickled(release, name):
    return pickle.loads((SAVED / release / f"{name}.pickle").read_bytes())


def assert_saves_all_of(path, thing, folder):
    thing.save(folder / "again.json")
    old = json.loads(path.read_text())
    if path == FALSE_OPTIMUM:
        del old["result"]["status"], old["result"]["gap"]
    assert_holds(old, json.loads((folder / "again.json").read_text()))


def assert_holds(old, new):
    """Later releases may add keys."""
    if isinstance(old, dict):
        for key in old:
            assert_holds(old[key], new[key])
    else:
        assert new == old


@pytest.mark.parametrize("kind", surface.NAMES)
@pytest.mark.parametrize("method", ["auto", "heuristic", "sdp", "mip"])
@pytest.mark.parametrize("release", RELEASES)
def test_a_saved_result_loads_whole(release, method, kind, tmp_path):
    path = SAVED / release / f"result-{method}-{kind}.json"
    result = ccclust.Result.load(path)
    assert result.states == surface.NAMES[kind]
    assert result.objective == pytest.approx(naive.objective(surface.WEIGHTS, result.labels, 3))
    assert "7 states" in result.summary()
    assert_saves_all_of(path, result, tmp_path)


@pytest.mark.parametrize("release", RELEASES)
def test_a_pickled_result_and_its_problem_still_work(release, tmp_path):
    problem, result = unpickled(release, "problem"), unpickled(release, "result")
    assert result.states == problem.states == surface.NAMES["tuple"]
    assert ccclust.solve(problem).objective == problem.objective(result.labels) == pytest.approx(result.objective)
    result.save(tmp_path / "result.json")
    assert ccclust.Result.load(tmp_path / "result.json").summary() == result.summary()


@pytest.mark.parametrize("release", RELEASES)
def test_other_pickles_still_work(release):
    assert len(unpickled(release, "sweep").summary().splitlines()) >= 3
    assert "is significant" in unpickled(release, "significance").summary()
    assert np.all(unpickled(release, "cuts").violation > 0)


def test_a_pickled_problem_stays_sparse_and_a_dataset_whole():
    problem = unpickled("d53ac16", "problem-sparse")
    assert (problem.n_clusters, problem.alpha, problem.lag, problem.states) == (4, 0.5, None, list(range(7)))
    assert np.array_equal(problem.Q.toarray(), surface.WEIGHTS)
    assert unpickled("d53ac16", "dataset").problem().n_vertices == 6


def test_pickled_rates_keep_their_alpha_and_their_kind():
    problem = unpickled("d8b3de5", "problem-rates")
    assert ccclust.solve(problem).objective == pytest.approx(unpickled("d8b3de5", "result-rates").objective)
    assert ccclust.find_cycle(problem).period == pytest.approx(unpickled("d8b3de5", "cycle-rates").period, rel=0.1)
    assert unpickled("d8b3de5", "significance-model").test in unpickled("d8b3de5", "significance-model").summary()


@pytest.mark.parametrize("release", ["d53ac16", "d8b3de5"])
def test_a_pickled_problem_remembers_its_trajectories(release):
    problem, old = unpickled(release, "problem-counted"), unpickled(release, "result-counted")
    for copy in (problem, pickle.loads(pickle.dumps(problem))):
        new = ccclust.solve(copy)
        assert (copy.lag, copy.alpha, new.caveats) == (2, 0.99, ("wound",))
        assert (new.objective, new.advised_lag) == (pytest.approx(old.objective), old.advised_lag)


@pytest.mark.parametrize("release", ["d53ac16", "d8b3de5"])
def test_what_check_returned_is_what_it_returns(release):
    old = unpickled(release, "checked")
    n_clusters, alpha, labels, objective, bound, gap = old
    new = ccclust.check(ccclust.Problem(surface.WEIGHTS, n_clusters, alpha=alpha), SAVED / release / "proof.npz")
    assert (type(old), type(bound), len(new)) == (type(new), Fraction, len(old))
    assert (labels.tolist(), objective, bound, gap) == (new.labels.tolist(), new.objective, new.bound, new.gap)
    assert old.summary() == new.summary()


@pytest.mark.parametrize("path", CYCLES, ids=lambda path: f"{path.parent.name} {path.name}")
def test_a_saved_or_pickled_cycle_loads_whole_and_can_be_drawn(path, tmp_path):
    cycle = ccclust.Cycle.load(path) if path.suffix == ".json" else pickle.loads(path.read_bytes())
    assert cycle.found == ("none" not in path.stem)
    assert cycle.summary().startswith("Found" if cycle.found else "No cycle")
    assert_saves_all_of(path.with_suffix(".json"), cycle, tmp_path)
    is_of_a_model = json.loads(path.with_suffix(".json").read_text())["picture"].get("model") is not None
    last = plotting.plot_lags if is_of_a_model else plotting.plot_mean_cycle
    for plot in (plotting.plot_stages, plotting.plot_loop, last):
        assert plot(cycle, Figure().subplots()).has_data()


@pytest.mark.parametrize("name", ["result", "result-counted", "result-rates", "result-stiff-rates"])
def test_a_pickled_result_holds_what_its_json_does(name, tmp_path):
    assert_saves_all_of(SAVED / "d8b3de5" / f"{name}.json", unpickled("d8b3de5", name), tmp_path)


def test_a_stored_optimum_that_only_the_old_floor_of_the_gap_made_is_none():
    stored = json.loads(FALSE_OPTIMUM.read_text())["result"]
    assert (stored["status"], stored["gap"] < 1e-6) == ("optimal", True)
    for cycle in (ccclust.Cycle.load(FALSE_OPTIMUM), unpickled("d8b3de5", FALSE_OPTIMUM.stem)):
        assert cycle.result.status == "heuristic"
        assert cycle.result.gap == pytest.approx(stored["bound"] / stored["objective"] - 1)
        assert "not proved" in cycle.result.summary().splitlines()[0]


@pytest.mark.parametrize("name", surface.PROOFS)
def test_a_releases_certificate_checks_by_the_command_that_made_it(name, run):
    shutil.copy(SAVED / "d8b3de5" / name, name)
    file, flags = surface.PROOFS[name].split(" ", 1)
    status, out = run(f"check {file} {name} {flags} --json")
    assert (status, json.loads(out)["optimal"]) == (0, True)
    with np.load(name) as stored:
        assert json.loads(out)["labels"] == stored["labels"].tolist()


def test_a_certificate_without_a_lag_whose_claim_holds_at_two_gets_its_own(tmp_path):
    problem = ccclust.Problem.from_trajectories(surface.SLOW_WALK, 3, lag=12)  # what "auto" took for format 1
    start = np.arange(24) % 3  # poor at that lag, and the best at a lag of 1
    result = ccclust.solve(problem, "sdp", initial=start, time_limit=0, certificate=tmp_path / "new.npz")
    with np.load(tmp_path / "new.npz") as arrays:
        np.savez(tmp_path / "old.npz", **{name: arrays[name] for name in arrays if name != "lag"} | {"format": 1})
    assert ccclust.check(ccclust.Problem.from_trajectories(surface.SLOW_WALK, 3, lag=1), tmp_path / "old.npz").gap < 1
    with pytest.warns(ccclust.ResultWarning, match="lag=12"):
        checked = ccclust.check(ccclust.Problem.from_trajectories(surface.SLOW_WALK, 3), tmp_path / "old.npz")
    assert float(checked.objective) == pytest.approx(result.objective)


@pytest.mark.parametrize(
    ("name", "data", "kind"),
    [
        ("proof-trajectory.npz", surface.SLOW_WALK, "trajectory"),
        ("proof-rates.npz", surface.ring_of_rates(1e4), "rates"),
    ],
)
def test_a_releases_certificate_checks_by_the_program_that_made_it(name, data, kind):
    with pytest.warns(ccclust.ResultWarning, match="not what was chosen"):
        assert ccclust.check(ccclust.read(data, 3, kind=kind), SAVED / "d8b3de5" / name).optimal


# Each of these names a private module that an import of ccclust itself does not load.
@pytest.mark.parametrize(
    "name", ["8d31d29/sweep", "8d31d29/significance", "8d31d29/cuts", "d53ac16/cycle-runs", "d53ac16/checked"]
)
def test_a_pickle_loads_before_ccclust_is_imported(name):
    program = "import pickle, sys; print(type(pickle.load(open(sys.argv[1], 'rb'))).__name__)"
    printed = subprocess.check_output([sys.executable, "-c", program, SAVED / f"{name}.pickle"], text=True)
    assert printed.strip().lower() in name


def test_a_pickle_of_today_names_only_public_modules():
    public = {f"ccclust{name}" for name in surface.MODULES}
    for name, thing in surface.objects(SAVED / "d53ac16").items():
        stored = pickle.dumps(thing, protocol=2)  # which spells out each class as "module name"
        named = {argument.split()[0] for code, argument, _ in pickletools.genops(stored) if code.name == "GLOBAL"}
        ours = {module for module in named if module.startswith("ccclust")}
        assert ours and ours <= public, name  # noqa: PT018
        assert type(pickle.loads(stored)) is type(thing)


def test_a_pickled_problem_keeps_what_a_program_added_and_stays_read_only():
    problem = ccclust.Problem(surface.WEIGHTS, 3)
    problem.title = "a trial"
    copy = pickle.loads(pickle.dumps(problem))
    assert (copy.title, copy.Q.flags.writeable) == ("a trial", False)


@pytest.mark.parametrize("name", ["problem", "cycle-runs"])
def test_a_pickle_of_a_later_format_is_refused(name):
    thing = unpickled("d53ac16", name)
    with pytest.raises(ValueError, match=r"has format 3.* Upgrade"):
        thing.__setstate__(thing.__getstate__() | {"format": 3})
