import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ccclust


def test_the_example_is_found_and_drawn(command):
    status, out, _ = command("find --example predator-prey --plot cycle.png --output cycle.json")
    assert status == 0
    assert out == ccclust.Cycle.load("cycle.json").summary() + "\n"
    assert "weeks" in out.splitlines()[0]
    assert Path("cycle.png").read_bytes().startswith(b"\x89PNG")


def test_the_output_has_a_row_for_each_row_of_the_input(command):
    values = ccclust.datasets.predator_prey().drop(columns="week")
    dates = pd.date_range("2001-01-01", periods=150, freq="7D").strftime("%Y-%m-%d")
    table = values.assign(date=np.tile(dates, 2), lake=np.repeat(["=A1", "Töölö"], 150))[::-1]
    table.loc[7, ["prey", "predators"]] = np.nan
    table.to_csv("lakes.csv", index=False)
    status, out, _ = command("find lakes.csv --group lake -m 4 --columns prey,predators --json --output stages.csv")
    stored, written = json.loads(out), pd.read_csv("stages.csv")
    assert (status, stored["found"], stored["n_clusters"]) == (0, True, 4)
    assert stored["period_in_time"] == pytest.approx(stored["period"] * 7 * 86_400)
    assert list(written) == ["date", "lake", "stage", "phase"]
    assert written["date"].tolist() == table["date"].tolist()
    assert set(written["lake"]) == {"'=A1", "Töölö"}
    assert written["stage"].tolist() == stored["stages"]
    assert (written["stage"][292], np.isnan(written["phase"][292]), stored["phase"][292]) == (-1, True, None)


def test_no_cycle_is_a_result(command):
    np.savetxt("noise.txt", np.random.default_rng(0).standard_normal((300, 2)))
    status, out, errors = command("find noise.txt --plot noise.svg --output rows.csv --verbose")
    assert (status, out.startswith("No cycle found")) == (0, True)
    assert "testing the spectrum" in errors
    assert list(pd.read_csv("rows.csv")) == ["frame", "stage", "phase"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("find", "Give either a FILE or --example"),
        ("find short.txt", "too short"),
        ("find short.txt --lag soon", "a whole number or auto"),
        ("find short.txt --output out.xyz", "must end in .csv or .json"),
    ],
)
def test_a_mistake_is_named_in_one_line(line, message, command):
    np.savetxt("short.txt", np.sin(np.arange(9.0)))
    status, out, errors = command(line)
    assert (status, out) == (2, "")
    assert message in errors.splitlines()[-1]


def test_the_other_commands_take_an_automatic_lag(command):
    Path("walk.txt").write_text("\n".join(f"s{frame // 5 % 12}" for frame in range(3_000)))
    assert json.loads(command("solve walk.txt -m 4 --lag auto --json")[1])["lag"] == 15
    assert json.loads(command("significance walk.txt -m 4 --lag auto --json")[1])["fit"]["lag"] == 15
    assert "--lag 15" in command("solve walk.txt -m 4 --lag 1")[1].splitlines()[1]


def test_a_model_gives_a_row_for_each_state_and_a_picture(command):
    names = ["=G1", "S", "G2", "M"]
    pd.DataFrame(40 * np.roll(np.eye(4, dtype=int), 1, axis=1) + 3, names, names).to_csv("counts.csv")
    status, out, _ = command("find counts.csv --output stages.csv --plot cycle.png")
    written = pd.read_csv("stages.csv")
    assert (status, out[:25]) == (0, "Found a cycle of 4 stages")
    assert list(written) == ["state", "stage", "phase", "confidence"]
    assert (written.state.tolist(), written.stage.tolist()) == (["'=G1", *names[1:]], [0, 1, 2, 3])
    assert Path("cycle.png").stat().st_size > 10_000
    assert not json.loads(command("find counts.csv --n-transitions 3 --json")[1])["found"]
    assert json.loads(command("significance counts.csv -m 4 --json")[1])["p_value"] < 1e-6
    assert json.loads(command("significance counts.csv -m 4 --json --kind weights")[1])["interval"] is None
    assert json.loads(command("solve counts.csv -m 4 --lag 2 --json")[1])["lag"] == 2
