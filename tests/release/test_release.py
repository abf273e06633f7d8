"""The documented names, flags, JSON keys and exit statuses of each release. It wrote its folder: never edit one."""

import json

import pandas as pd
import pytest

from tests import samples
from tests.release import surface
from tests.release.surface import RELEASES, SAVED

# They depend on the clock, or on the path that the proof takes.
FREE_TO_CHANGE = ("runtime", "history", "nodes", "gap")
# What `find` and `significance` estimate may be refined. These may not.
FIXED_IN_AN_ESTIMATE = ("format", "found", "time_step", "time_unit")
# The docs show how to get these, and not how to construct one.
RETURNED = ("Checked", "Cuts", "Cycle", "Result", "Significance")
# CHANGELOG.md has the upgrade step of each.
NEW_DEFAULTS = {
    "ccclust.read": ("alpha", "lag", "transpose"),
    "ccclust.significance": ("alpha", "lag"),
    "Problem.from_trajectories": ("lag",),
}


def recorded(what):
    """Each entry that a release recorded, as parameters: its key and its value."""
    files = {release: json.loads((SAVED / release / f"{what}.json").read_text()) for release in RELEASES}
    return [pytest.param(*entry, id=f"{release} {entry[0]}") for release in files for entry in files[release].items()]


@pytest.fixture(scope="module")
def names():
    return surface.python_names(SAVED / "d53ac16")


def is_documented(name):
    owner = name.rpartition(".")[0]
    return not owner.startswith("ccclust") or owner.removeprefix("ccclust") in surface.MODULES


@pytest.mark.parametrize(("name", "old"), [entry for entry in recorded("names") if is_documented(entry.values[0])])
def test_each_name_keeps_its_parameters_and_defaults(name, old, names):
    new = names[name]
    assert (old is None) == (new is None)
    if old is not None and name.removeprefix("ccclust.") not in RETURNED:
        defaults = {each[0]: each[2] for each in new if each[0] in NEW_DEFAULTS.get(name, ())}
        old = [[parameter, kind, defaults.get(parameter, default)] for parameter, kind, default in old]
        positional = [each for each in old if each[1] == "POSITIONAL_OR_KEYWORD"]
        assert new[: len(positional)] == positional
        assert all(each in new for each in old)
        assert all(each in old or each[2] is not None or each[1].startswith("VAR") for each in new)


def test_each_flag_keeps_its_form_and_choices():
    flags = surface.flags()
    for name, old in (entry.values for entry in recorded("flags")):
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


def assert_same_form(old, new):
    assert {key: type(new[key]) for key in old} == {key: type(value) for key, value in old.items()}
    assert_same({key: old[key] for key in FIXED_IN_AN_ESTIMATE if key in old}, new)
    for key in {"stages", "phase", "labels"} & set(old):
        assert len(new[key]) == len(old[key])
    for key in {"result", "fit", "picture"} & set(old):
        assert_same_form(old[key], new[key])


@pytest.mark.parametrize(("line", "old"), recorded("printed"))
def test_each_json_key_keeps_its_meaning(line, old, run):
    status, out = run(line)
    assert status == 0
    (assert_same_form if line.startswith(("find", "significance")) else assert_same)(old, json.loads(out))


def test_the_table_of_stages_keeps_its_columns(run):
    assert run("find wave.csv --output stages.csv")[0] == 0
    old, new = pd.read_csv(SAVED / "d53ac16" / "stages.csv"), pd.read_csv("stages.csv")
    assert new.dtypes.to_dict() == old.dtypes.to_dict()
    assert new["time (h)"].equals(old["time (h)"])


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("--help", 0),
        ("--version", 0),
        ("solve weights.csv -m 3 --time-limit 0", 0),
        ("solve weights.csv -m 3 --method sdp --node-limit 0", 0),
        ("find noise.csv", 0),
        ("find wave.csv --time-limit 0", 0),
        ("find walk.csv --kind trajectory --time-limit 0", 0),
        ("check weights.csv proof.npz", 0),
        ("check weights.csv proof.npz -m 4", 1),
        ("check weights.csv walk.csv", 1),
        ("check weights.csv absent.npz", 2),
        ("find absent.csv", 2),
        ("", 2),
        ("solve absent.csv -m 3", 2),
        ("solve weights.csv -m 2", 2),
        ("solve weights.csv -m 3 --no-such-flag", 2),
        ("sweep weights.csv -m 9-3", 2),
        ("significance noise.csv -m 3", 2),
    ],
)
def test_each_exit_status_stays(line, status, run):
    assert run(line)[0] == status


@pytest.mark.parametrize(
    "line", ["solve weights.csv -m 3", "sweep weights.csv", "significance walk.csv -m 3", "find wave.csv"]
)
def test_ctrl_c_still_exits_with_130(line, run, monkeypatch):
    samples.interrupt_after(monkeypatch, 1)
    assert run(line)[0] == 130
