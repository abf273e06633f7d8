"""The files in doubtful_inputs/, against the answers in doubtful_inputs/expected.csv."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import ccclust
from tests.io.advice import asks, process_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FOLDER = Path(__file__).parent / "doubtful_inputs"
with (FOLDER / "expected.csv").open(newline="") as file:
    ANSWERS = {row["file"]: row for row in csv.DictReader(file)}
# Other programs' printouts, and tables with both directions in a row, with a word of the cause.
REFUSED = {
    "prism-fractions.tra": "line 1",
    "r-matrix-wrapped.txt": "blocks",
    "traminer-printed.txt": "spaces",
    "msm-intensities.txt": "spaces",
    "matlab-common-factor.txt": "factor",
    "wins-in-two-columns.csv": "both directions",
    "games-with-outcome.csv": "outcome",
}


def options_of(name, *columns):
    return {key: value for column in columns for key, value in json.loads(ANSWERS[name][column] or "{}").items()}


def test_every_file_has_an_answer():
    assert {path.name for path in FOLDER.iterdir()} == {*ANSWERS, "expected.csv", "README.md"}
    assert set(REFUSED) == {name for name, answer in ANSWERS.items() if not answer["options"]}


@pytest.mark.parametrize("name", sorted(set(ANSWERS) - set(REFUSED)))
def test_with_its_options_a_file_gives_its_cycle(name):
    answer = ANSWERS[name]
    cycle = ccclust.find_cycle(FOLDER / name, **options_of(name, "given", "options"))
    assert str(cycle.found) == answer["found"]
    if answer["cycle"]:
        order = [str(cycle.result.states[state]) for state in np.argsort(cycle.result.labels)]
        assert answer["cycle"] in " > ".join(order * 2)
    if answer["period"]:
        assert cycle.period == pytest.approx(float(answer["period"]), rel=0.01)


@pytest.mark.parametrize("name", sorted(set(ANSWERS) - set(REFUSED) - {"r-matrix.txt"}))
def test_without_them_it_is_refused_with_the_name_of_the_first(name):
    with asks(f"{next(iter(options_of(name, 'options')))}="):
        ccclust.find_cycle(FOLDER / name, **options_of(name, "given"))


def test_a_matrix_that_r_printed_needs_no_option():
    plain, told = (process_of(FOLDER / "r-matrix.txt", **options) for options in ({}, {"separator": " "}))
    assert (plain.states, plain.matrix.tolist()) == (told.states, told.matrix.tolist())


@pytest.mark.parametrize("name", REFUSED)
def test_the_others_are_refused_with_their_cause(name):
    with asks(REFUSED[name]):
        ccclust.find_cycle(FOLDER / name, **options_of(name, "given"))


def test_fractions_are_refused_by_their_line_without_advice():
    with pytest.raises(ValueError, match=r"line 2: '59/100' is not a number\.$"):
        ccclust.find_cycle(FOLDER / "prism-fractions.tra", skip=1)
