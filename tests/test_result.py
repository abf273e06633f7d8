import dataclasses
import json

import numpy as np
import pytest

import ccclust
from tests import samples

# As the first release wrote it. Every later one must read it.
FORMAT_1 = """{"format": 1, "status": "optimal", "method": "sdp", "objective": 2.5, "net_flow": 3.0, "coherence": 2.0,
"bound": 2.5, "gap": 0.0, "runtime": 0.25, "nodes": 1, "n_clusters": 3, "labels": [0, 1, 2, 2],
"states": ["a", 7, [1, "b"], "=1+1"], "clusters": [[0], [1], [2, 3]],
"flow_matrix": [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 2.0]], "history": [[0.0, 1.0, 4.0], [0.2, 2.5, 2.5]]}"""


def test_the_figures_agree_with_each_other(solved):
    problem, result = solved
    flows = result.flow_matrix
    assert result.net_flow == pytest.approx(sum(flows[t, (t + 1) % 3] - flows[(t + 1) % 3, t] for t in range(3)))
    assert result.coherence == pytest.approx(flows.trace() - problem.Q.trace())
    assert result.gap == pytest.approx((result.bound - result.objective) / result.objective)
    assert [list(members) for members in result.clusters] == [list(range(t, 12, 3)) for t in range(3)]
    times, objectives, bounds = np.array(result.history).T
    assert (np.diff([times, objectives, -bounds]) >= 0).all()
    assert "s0, s3, s6, s9" in result.summary()


def test_a_saved_result_loads_whole(solved, tmp_path):
    solved[1].save(tmp_path / "result.json")
    loaded = ccclust.Result.load(tmp_path / "result.json")
    for name, value in vars(solved[1]).items():
        np.testing.assert_equal(getattr(loaded, name), value)


def test_a_randomised_bound_says_so_also_after_saving(solved, tmp_path):
    assert "probability" not in solved[1].summary()
    dataclasses.replace(solved[1], bound_risk=1e-12).save(tmp_path / "result.json")
    assert "wrong with probability below 1e-12" in ccclust.Result.load(tmp_path / "result.json").summary()


def test_format_1_still_opens(tmp_path):
    (tmp_path / "old.json").write_text(FORMAT_1)
    result = ccclust.Result.load(tmp_path / "old.json")
    assert result.states == ["a", 7, (1, "b"), "=1+1"]
    result.save(tmp_path / "new.json")
    assert json.loads(FORMAT_1).items() <= json.loads((tmp_path / "new.json").read_text()).items()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (FORMAT_1[:100], "cut off"),
        (FORMAT_1.replace("0.25", "NaN"), "NaN"),
        ("[]", "not a ccclust result"),
        (FORMAT_1.replace('"format": 1', '"format": 2'), "Upgrade"),
        (FORMAT_1.replace('"gap"', '"other"'), "gap"),
        (FORMAT_1.replace("[0, 1, 2, 2]", "[0, 1, 2, 9]"), "outside"),
    ],
)
def test_a_damaged_result_is_named(text, cause, tmp_path):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(ValueError, match=cause):
        ccclust.Result.load(tmp_path / "bad.json")


def test_a_failed_write_leaves_the_old_file(solved, tmp_path, monkeypatch):
    def fail(path, *_, **__):
        path.write_bytes(b"half")
        raise OSError("disk full")

    (tmp_path / "result.json").write_text("old")
    monkeypatch.setattr("pathlib.Path.write_text", fail)
    with pytest.raises(OSError, match="disk full"):
        solved[1].save(tmp_path / "result.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_name_cannot_steer_the_terminal():
    result = ccclust.solve(ccclust.Problem(samples.weights(3), 3, states=["a\nb", "\x1b[2J", "c"]))
    assert "\x1b" not in result.summary()
    assert r"a\nb" in result.summary()
