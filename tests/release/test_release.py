"""Programs and files from the first release keep working. That release wrote saved/, so never edit it."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ccclust
from ccclust.cli import main
from tests import naive, samples
from tests.release import surface

SAVED = Path(__file__).parent / "saved"
NAMES, FLAGS, PRINTED = (json.loads((SAVED / f"{name}.json").read_text()) for name in ("names", "flags", "printed"))
# They depend on the clock, or on the path that the proof takes.
FREE_TO_CHANGE = ("runtime", "history", "nodes", "gap")


@pytest.fixture(scope="module")
def names():
    return surface.python_names()


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    surface.write_inputs(tmp_path)

    def run(line):
        with pytest.raises(SystemExit) as stop:
            main(line.split())
        return stop.value.code, capsys.readouterr().out

    return run


@pytest.mark.parametrize("name", NAMES)
def test_each_name_keeps_its_parameters_and_defaults(name, names):
    old, new = NAMES[name], names[name]
    assert (old is None) == (new is None)
    if old is not None:
        positional = [each for each in old if each[1] == "POSITIONAL_OR_KEYWORD"]
        assert new[: len(positional)] == positional
        assert all(each in new for each in old)
        assert all(each in old or each[2] is not None or each[1].startswith("VAR") for each in new)


def test_each_flag_keeps_its_form_and_choices():
    flags = surface.flags()
    for name, old in FLAGS.items():
        assert set(old["choices"]) <= set(flags[name]["choices"]), name
        assert flags[name] | {"choices": None} == old | {"choices": None}, name


def assert_same(old, new, place="output"):
    if isinstance(old, dict):
        for key in old:
            assert type(new[key]) is type(old[key]), key
            if key not in FREE_TO_CHANGE:
                assert_same(old[key], new[key], key)
    elif isinstance(old, list):
        for one, other in zip(old, new, strict=True):
            assert_same(one, other, place)
    else:
        assert new == (pytest.approx(old, rel=1e-6 if place == "bound" else 1e-12) if type(old) is float else old), (
            place
        )


@pytest.mark.parametrize("line", PRINTED)
def test_each_json_key_keeps_its_meaning(line, run):
    status, out = run(line)
    assert status == 0
    assert_same(PRINTED[line], json.loads(out))


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("--help", 0),
        ("--version", 0),
        ("solve weights.csv -m 3 --time-limit 0", 0),
        ("solve weights.csv -m 3 --method sdp --node-limit 0", 0),
        ("", 2),
        ("solve absent.csv -m 3", 2),
        ("solve weights.csv -m 2", 2),
        ("solve weights.csv -m 3 --no-such-flag", 2),
        ("sweep weights.csv -m 9-3", 2),
        ("significance weights.csv -m 3", 2),
    ],
)
def test_each_exit_status_stays(line, status, run):
    assert run(line)[0] == status


@pytest.mark.parametrize("line", ["solve weights.csv -m 3", "sweep weights.csv", "significance walk.csv -m 3"])
def test_ctrl_c_still_exits_with_130(line, run, monkeypatch):
    samples.interrupt_after(monkeypatch, 1)
    assert run(line)[0] == 130


@pytest.mark.parametrize("kind", surface.NAMES)
@pytest.mark.parametrize("method", ["auto", "heuristic", "sdp", "mip"])
def test_a_saved_result_loads_whole(method, kind, tmp_path):
    path = SAVED / f"result-{method}-{kind}.json"
    result = ccclust.Result.load(path)
    assert result.states == surface.NAMES[kind]
    assert result.objective == pytest.approx(naive.objective(surface.WEIGHTS, result.labels, 3))
    assert "7 states" in result.summary()
    result.save(tmp_path / "again.json")
    assert json.loads(path.read_text()).items() <= json.loads((tmp_path / "again.json").read_text()).items()


def unpickled(name):
    return pickle.loads((SAVED / f"{name}.pickle").read_bytes())


def test_a_pickled_result_and_its_problem_still_work(tmp_path):
    problem, result = unpickled("problem"), unpickled("result")
    assert result.states == problem.states == surface.NAMES["tuple"]
    assert ccclust.solve(problem).objective == problem.objective(result.labels) == pytest.approx(result.objective)
    result.save(tmp_path / "result.json")
    assert ccclust.Result.load(tmp_path / "result.json").summary() == result.summary()


def test_other_pickles_still_work():
    assert len(unpickled("sweep").summary().splitlines()) >= 3
    assert "is significant" in unpickled("significance").summary()
    assert np.all(unpickled("cuts").violation > 0)


@pytest.mark.parametrize("name", ["sweep", "significance", "cuts"])
def test_a_pickle_loads_before_ccclust_is_imported(name):
    program = "import pickle, sys; print(type(pickle.load(open(sys.argv[1], 'rb'))).__name__)"
    printed = subprocess.check_output([sys.executable, "-c", program, SAVED / f"{name}.pickle"], text=True)
    assert printed.strip().lower() == name
