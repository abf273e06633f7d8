"""The files in more_inputs/, through the command line, against the answers in more_inputs/expected.csv."""

import csv
import json
import shlex
from pathlib import Path

import numpy as np
import pytest

import ccclust
from ccclust.cli import main
from tests.io.advice import ways_in

pytestmark = pytest.mark.filterwarnings("always::UserWarning")
FOLDER = Path(__file__).parent / "more_inputs"
with (FOLDER / "expected.csv").open(newline="") as file:
    ANSWERS = {row["file"]: row for row in csv.DictReader(file)}


@pytest.fixture
def run(capsys):
    """Whether the answer is right, or None for a refusal, and the messages."""

    def run(name, flags=()):
        answer = ANSWERS[name]
        command = ["find"] if answer["period"] else ["solve", "-m", "4"]
        with pytest.raises(SystemExit) as ended:
            main([*command, str(FOLDER / name), "--json", "--method", "heuristic", "--effort", "0.1", *flags])
        output, messages = capsys.readouterr()
        return None if ended.value.code else is_right(json.loads(output), answer), messages.replace(name, "FILE")

    return run


def is_right(result, answer):
    if not answer["period"]:
        cycle = [str(state) for _, state in sorted(zip(result["labels"], result["states"], strict=True))]
        return answer["cycle"] in " ".join(cycle * 2)
    tolerance = 0.02 if answer["file"] == "whole-second-stamps.csv" else 0.05
    period = result["period"] * (result["time_step"] or 1)
    return result["found"] and period == pytest.approx(float(answer["period"]), rel=tolerance)


def test_every_file_has_an_answer():
    assert {path.name for path in FOLDER.iterdir()} == {*ANSWERS, "expected.csv", "README.md"}


@pytest.mark.parametrize("name", [name for name, answer in ANSWERS.items() if not answer["message_says"]])
def test_with_its_flags_a_file_is_read_right(name, run):
    is_right, messages = run(name, shlex.split(ANSWERS[name]["flags"]))
    assert is_right, messages


@pytest.mark.parametrize("name", [name for name, answer in ANSWERS.items() if answer["flags"]])
def test_without_them_it_is_read_right_or_refused_with_their_names(name, run):
    wanted = {word.partition("=")[0] for word in ANSWERS[name]["flags"].split() if word.startswith("--")}
    given = []
    while (outcome := run(name, given))[0] is None:
        ways = [way for _, way in ways_in(outcome[1].splitlines()[-1]) if way[0].partition("=")[0] in wanted]
        given += next((way for way in ways if " ".join(way) in ANSWERS[name]["flags"]), ways[0])
    assert outcome[0], outcome[1]


@pytest.mark.parametrize("name", [name for name, answer in ANSWERS.items() if answer["message_says"]])
def test_a_file_without_one_answer_gets_its_message_and_advice_that_works(name, run):
    messages = run(name)[1]
    assert ANSWERS[name]["message_says"] in messages
    for _, flags in ways_in(messages.splitlines()[-1]):
        assert run(name, flags)[0] is not None


def test_the_phase_of_an_age_falls_down_the_rows():
    with pytest.raises(ValueError, match="--backwards"):
        ccclust.find_cycle(FOLDER / "ages.csv")
    forwards = ccclust.find_cycle(FOLDER / "ages.csv", backwards=False)
    backwards = ccclust.find_cycle(FOLDER / "ages.csv", backwards=True)
    assert np.median(np.sin(np.diff(backwards.phase))) < 0 < np.median(np.sin(np.diff(forwards.phase)))
