"""The files in inputs/, through the command line, against the answers in inputs/expected.csv."""

import csv
import json
import shlex
from pathlib import Path

import pytest

from ccclust.cli import inputs, main

pytestmark = pytest.mark.filterwarnings("always::UserWarning")
FOLDER = Path(__file__).parent / "inputs"
with (FOLDER / "expected.csv").open(newline="") as file:
    ANSWERS = {row["file"]: row for row in csv.DictReader(file)}


@pytest.fixture
def solve(capsys, monkeypatch):
    """The exit status and the messages of `ccclust solve`, and the cycle and its share of the weight."""
    problems, read = [], inputs.read
    monkeypatch.setattr(inputs, "read", lambda *given, **named: problems.append(read(*given, **named)) or problems[-1])

    def solve(name, flags=""):
        with pytest.raises(SystemExit) as ended:
            main(["solve", str(FOLDER / name), "-m", "4", "--json", "--method", "heuristic", *shlex.split(flags)])
        output, messages = capsys.readouterr()
        messages = messages.replace(str(FOLDER / name), "FILE")
        if ended.value.code:
            return ended.value.code, messages, None, None
        result, Q = json.loads(output), problems[-1].Q
        cycle = [str(state) for _, state in sorted(zip(result["labels"], result["states"], strict=True))]
        return 0, messages, cycle, result["net_flow"] / (Q.sum() - Q.diagonal().sum())

    return solve


def is_right(cycle, share, answer):
    has_order = cycle is not None and len(cycle) == 4 and answer["cycle"] in " ".join(cycle * 2)
    return has_order and share == pytest.approx(float(answer["net_flow_share"]), abs=1e-8)


def test_every_file_has_an_answer():
    assert {path.name for path in FOLDER.iterdir()} == {*ANSWERS, "expected.csv", "README.md"}


@pytest.mark.parametrize("name", [name for name, answer in ANSWERS.items() if answer["cycle"]])
def test_with_its_flags_a_file_is_read_right(name, solve):
    _, messages, cycle, share = solve(name, ANSWERS[name]["flags"])
    assert is_right(cycle, share, ANSWERS[name]), messages
    assert messages.count("Read FILE as ") == 1


@pytest.mark.parametrize("name", [name for name, answer in ANSWERS.items() if answer["flags"]])
def test_without_them_it_is_read_right_or_one_is_named(name, solve):
    _, messages, cycle, share = solve(name)
    flags = [word.partition("=")[0] for word in ANSWERS[name]["flags"].split() if word.startswith("--")]
    assert is_right(cycle, share, ANSWERS[name]) or any(flag in messages for flag in flags)
    assert is_right(cycle, share, ANSWERS[name]) or cycle is None


@pytest.mark.parametrize("name", [name for name, answer in ANSWERS.items() if answer["message_says"]])
def test_a_file_without_one_answer_gets_its_message(name, solve):
    assert ANSWERS[name]["message_says"] in solve(name)[1]
