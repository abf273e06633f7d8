import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ccclust
from bench.data import studies

NAMES = np.array(list("abcdefghi"))


def long_table(forwards, length=600):
    """Three mice in each condition, whose numbers are used again."""
    rng = np.random.default_rng(0)
    runs = {
        (diet, mouse): studies.run(rng, *chances, length) for diet, chances in forwards.items() for mouse in (1, 2, 3)
    }
    each = (
        {"diet": diet, "mouse": mouse, "day": np.arange(length), "state": NAMES[run]}
        for (diet, mouse), run in runs.items()
    )
    return pd.concat(map(pd.DataFrame, each), ignore_index=True)


TABLE = long_table({"plain": (0.1, 0.01), "=rich": (0.2, 0.01), "lean": (0.1, 0.01)})


def turnovers(out):
    return {name: cycle["turnover"] for name, cycle in json.loads(out)["conditions"].items()}


def test_one_command_does_the_study(command):
    TABLE.to_csv("mice.csv", index=False)
    status, out, errors = command("find mice.csv --by Diet --json --output runs.csv --per run --plot study.png")
    assert (status, "Warning" in errors, Path("study.png").exists()) == (0, False, True)
    cycle = ccclust.find_cycle(TABLE, group=["diet", "mouse"])
    each = {name: cycle.apply(rows.drop(columns="diet")) for name, rows in TABLE.groupby("diet")}
    assert turnovers(out) == pytest.approx({name: one.turnover for name, one in each.items()})
    rich, lean = json.loads(out)["comparisons"].values()
    assert rich["p_value"] == pytest.approx(each["plain"].compare(each["=rich"]).p_value)
    assert rich["adjusted_p_value"] == 2 * rich["p_value"] < 0.05 < lean["adjusted_p_value"] == lean["p_value"]
    runs = pd.read_csv("runs.csv")
    assert (runs.diet.tolist()[2:4], runs.mouse.tolist()) == (["plain", "'=rich"], [1, 2, 3] * 3)
    assert runs.turnover[6:].tolist() == pytest.approx(each["lean"].to_frame("run").turnover.tolist())


def test_each_layout_gives_the_same_study_and_keeps_the_names(command):
    padded = TABLE.assign(diet=TABLE.diet.where((TABLE.day != 0) | (TABLE.mouse != 2), " " + TABLE.diet))
    padded.sample(frac=1, random_state=0).to_csv("long.csv", index=False, sep=";")
    wide = TABLE.pivot(index=["diet", "mouse"], columns="day", values="state").add_prefix("day")
    wide.to_csv("wide.csv")
    out = command("find long.csv --by diet --json")[1]
    expected = turnovers(out)
    assert {cycle["tally"]["spread"]["freedom"] for cycle in json.loads(out)["conditions"].values()} == {2}
    status, out, _ = command("find wide.csv --kind sequences --by diet --json --output rows.csv")
    assert (status, turnovers(out)) == (0, pytest.approx(expected))
    assert pd.read_csv("rows.csv").groupby(["diet", "mouse"]).size().tolist() == [600] * 9
    edges = TABLE.assign(to=TABLE.groupby(["diet", "mouse"]).state.shift(-1)).rename(columns={"state": "from"})
    edges.value_counts(["diet", "from", "to"]).to_csv("edges.csv")
    Path("edges.csv").write_text(Path("edges.csv").read_text() + "Total,,,5391\n")
    status, out, _ = command("find edges.csv --by diet --json --output stages.csv --per stage --plot edges.png")
    assert (status, turnovers(out)) == (0, pytest.approx(expected, rel=0.03))
    assert pd.read_csv("stages.csv").groupby("diet").share.sum().tolist() == pytest.approx([1, 1, 1])


@pytest.mark.parametrize("layout", ["rows", "columns", "vectors"])
def test_the_output_keeps_the_names_of_the_runs(command, layout):
    wide = TABLE[TABLE.diet == "plain"].pivot(index="mouse", columns="day", values="state").rename("M{}".format)
    wide.add_prefix("day").to_csv("rows.csv")
    wide.T.to_csv("columns.csv")
    np.savez("vectors.npz", **{name: row.to_numpy(str)[number:] for number, (name, row) in enumerate(wide.iterrows())})
    line = {"rows": "rows.csv --kind sequences", "columns": "columns.csv --state M1,M2,M3", "vectors": "vectors.npz"}
    for per in ("row", "run"):
        assert command(f"find {line[layout]} --output out.csv --per {per}")[0] == 0
        assert ["M1", "M2", "M3"] in [column.unique().tolist() for _, column in pd.read_csv("out.csv").items()]


def test_the_reference_can_be_chosen(command):
    TABLE.to_csv("mice.csv", index=False)
    found = json.loads(command("find mice.csv --by diet --reference =rich --json")[1])["comparisons"]
    assert {name: one["change"] < 0 for name, one in found.items()} == {"plain": True, "lean": True}
    assert command("find mice.csv --by diet --reference poor")[0] == 2


def test_conditions_that_cancel_out_take_the_stages_of_one(command):
    long_table({"on": (0.1, 0.01), "off": (0.01, 0.1)}).to_csv("both.csv", index=False)
    status, out, _ = command("find both.csv --by diet")
    assert (status, "forward" in out, "backward" in out, "Fitted to 'on'" in out) == (0, True, True, True)


def test_no_move_is_counted_across_a_spell_in_another_condition(command):
    rows = {"light": np.tile(np.repeat(["on", "off"], 30), 10), "state": np.tile(np.repeat(list("abc"), 10), 20)}
    pd.DataFrame(rows).to_csv("spells.csv", index=False)
    found = turnovers(command("find spells.csv --by light --json")[1])
    assert found == pytest.approx({"on": 2 / 3 / 29, "off": 2 / 3 / 29})


def test_like_takes_the_stages_of_a_saved_cycle_or_study(command):
    TABLE.to_csv("mice.csv", index=False)
    TABLE[TABLE.diet == "lean"].assign(day=lambda rows: -rows.day).to_csv("back.csv", index=False)
    lean = turnovers(command("find mice.csv --by diet --json --output study.json")[1])["lean"]
    status, out, _ = command("find back.csv --like study.json --json --plot back.png")
    assert (status, json.loads(out)["turnover"]) == (0, pytest.approx(-lean))
    assert turnovers(command("find mice.csv --by diet --like study.json --json")[1])["lean"] == lean
    saved = Path("study.json").read_text()
    for flags, cause in (("--output study.json", "overwrite"), ("-m 4", "n_clusters"), ("--fixed a=0", "fixed")):
        status, _, errors = command(f"find back.csv --like study.json {flags}")
        assert (status, cause in errors, Path("study.json").read_text()) == (2, True, saved)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("mice.csv --by food", "columns are"),
        ("mice.csv --by day --group diet,mouse", "2 to 24"),
        ("mice.csv --by diet --per run", "--output"),
        ("matrix.npy --by 0", "by"),
        ("measured.csv --by lake", "measurements"),
        ("--example wells --by diet", "--by"),
    ],
)
def test_a_study_that_cannot_be_done_is_refused(command, line, cause):
    TABLE.to_csv("mice.csv", index=False)
    np.save("matrix.npy", studies.three_wells())
    ccclust.datasets.predator_prey().assign(lake=np.repeat(["x", "y"], 150)).to_csv("measured.csv", index=False)
    status, out, errors = command(f"find {line}")
    assert (status, out, cause in errors) == (2, "", True)
