"""Each question that the reader can ask, and the option in its message that leads to the right answer."""

import ast
import traceback
from itertools import pairwise
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
import pytest

import ccclust
from ccclust.io.advice import Question
from ccclust.io.data import numbered_frames
from ccclust.markov.trajectories import transition_counts
from tests.io.advice import process_of, ways_in
from tests.io.known import COUNTS, LONG_WALK, WALK, WALKS, P, assert_holds, counts, edges, labelled, named, text

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
RNG = np.random.default_rng(0)
STATES, TABLE, EDGES = named(WALK), labelled(COUNTS), edges(COUNTS)
ONE, TWO = counts(WALK), counts(WALK[:30], WALK[30:])
A, B = (np.sin(np.arange(120)[:, None] / 3 + [0, 1.5]) + RNG.normal(0, 0.1, (120, 2))).round(3).T
BOTH = np.c_[A, B]
POISSON = RNG.poisson(3 + 2 * np.sin(np.arange(600) / 4))
RATES = COUNTS * (1 - np.eye(4)) / 8
HALVES = np.repeat(["north", "south"], 30)
SHARES = np.triu(COUNTS, 1) % 100 + np.tril(100 - COUNTS.T % 100, -1)
UNEVEN = np.cumsum(RNG.exponential(3, 60)).round(2)
FEW = RNG.binomial(5, 0.6, 120)
DAYS = pd.date_range("2020", periods=120)
MONTHLY = np.rint(100 * A + 500).astype(int)
PATHS = [" > ".join(named(states)) for states in WALKS]
SLIP = P + np.diag([0, 0.3, 0, 0])
NUMBERED = np.r_[[np.arange(5)], np.c_[1:5, COUNTS]]
OBS = anndata.AnnData(
    np.ones((60, 2)), pd.DataFrame({"state": STATES}).rename(index=str), obsp={"distances": np.eye(60)}
)
# The source, the options given, the option that answers, and the counts, the matrix or the channels that are meant.
CASES = {
    "comment": ("#a,b,5\nb,c,6\nc,#a,7\nb,b,1\n", {}, "comments", [[0, 5, 0], [0, 1, 6], [7, 0, 0]]),
    "only comments": (text("", [f"#{name}" for name in STATES]), {}, "comments", ONE),
    "size above": ("4 16\n" + EDGES.to_csv(sep=" ", header=False, index=False), {}, "skip", COUNTS),
    "second table": (text("run,mean", range(3), [1.5] * 3) + text("time,a", range(120), A), {}, "skip", A),
    "table above": (labelled(P).to_csv() + TABLE.to_csv(), {}, "skip", COUNTS),
    "factor": ("Counts x 1000\n" + TABLE.to_csv(), {}, "kind", COUNTS),
    "title of rates": ("Rates per hour\n" + labelled(RATES).to_csv(), {}, "kind", RATES),
    "title of direction": ("# columns: from\n" + TABLE.T.to_csv(), {}, "transpose", COUNTS),
    "lone line": ("feed groom rest walk", {}, "kind", counts([0, 1, 2, 3])),
    "ragged": ("".join(" ".join(map(str, states)) + "\n" for states in WALKS), {}, "kind", counts(*WALKS)),
    "flags": (text("", [f"{value} M" if at == 70 else value for at, value in enumerate(A)]), {}, "columns", A),
    "needless key": (TABLE.to_csv(), {"key": "a"}, "key", COUNTS),
    "needless skip": (COUNTS, {"skip": 1}, "skip", COUNTS),
    "needless time": (TABLE.to_csv(), {"kind": "counts", "time": 0}, "time", COUNTS),
    "head before tail": (EDGES.set_axis(["head", "tail", "weight"], axis=1), {}, "source", COUNTS),
    "small counts by day": (pd.DataFrame({"date": DAYS, "cases": FEW}), {}, "kind", FEW),
    "two matrices": ({"C": COUNTS, "P": P}, {}, "key", COUNTS),
    "matrix and walk": ({"C": COUNTS, "walk": LONG_WALK}, {}, "key", COUNTS),
    "two vectors": ({"walk": WALK, "eigenvalues": [1.0, 0.5]}, {}, "key", ONE),
    "no flow": (OBS, {}, "key", ONE),
    "dict of dicts": (TABLE.T.to_dict(), {}, "transpose", COUNTS),
    "columns of lists": (pd.DataFrame({"a": [STATES], "b": [[1, 2]]}), {}, "state", ONE),
    "nearly square": (text("", *np.reshape(A, (12, 10))[:11].T), {}, "kind", None),
    "three by three": ("0,5,1\n1,0,6\n7,1,0\n", {}, "kind", [[0, 5, 1], [1, 0, 6], [7, 1, 0]]),
    "square lists": ([[0, 1, 2, 3], [1, 0, 3, 2], [2, 2, 0, 1], [3, 1, 1, 0]], {}, "kind", None),
    "numbered corner": (text("", *NUMBERED.T), {}, "kind", NUMBERED),
    "negative square": (np.reshape(np.r_[A, B, A, B][:400], (20, 20)) - 1, {}, "kind", None),
    "case of the axes": (TABLE.rename(columns=str.upper).to_csv(), {}, "exact_names", COUNTS),
    "slip in a name": (TABLE.rename(columns={"walk": "walks"}).to_csv(), {}, "kind", None),
    "slip in a row": (SLIP, {}, "kind", SLIP),
    "columns sum to 1": (P.T, {}, "transpose", P),
    "columns sum to 0": ((RATES - np.diag(RATES.sum(axis=1))).T, {}, "transpose", RATES),
    "shares of wins": (SHARES, {}, "kind", SHARES),
    "which ends": (EDGES.assign(**{"from b": "x"}), {}, "source", COUNTS),
    "other end": (EDGES.set_axis(["a", "b", "n"], axis=1), {"source": "a"}, "target", COUNTS),
    "which source": (EDGES.set_axis(["pre", "post", "n"], axis=1), {}, "source", COUNTS),
    "no ends": (text("path,n", PATHS, [1] * 4), {"weight": "n"}, "kind", counts(*WALKS)),
    "which weight": (edges(COUNTS, "a").assign(b=1.5), {}, "weight", COUNTS),
    "one order": (EDGES[EDGES["from"] < EDGES["to"]], {}, "kind", np.triu(COUNTS, 1)),
    "outcome": (text("from,to,result", STATES[:-1], STATES[1:], ["W"] * 59), {}, "weight", ONE),
    "p or not": (edges(COUNTS / 400, "p"), {}, "weight", COUNTS / 400),
    "p-value": (text("from,to,p_value", STATES[:-1], STATES[1:], [0.01] * 59), {}, "weight", ONE),
    "distance": (text("from,to,distance", STATES[:-1], STATES[1:], UNEVEN[1:]), {}, "weight", ONE),
    "rate": (edges(RATES, "rate"), {}, "kind", RATES),
    "pairs": (list(pairwise(WALK)), {}, "source", ONE),
    "pairs and more": (text("a,b,venue,n", STATES[:-1], STATES[1:], ["x"] * 59, [1] * 59), {}, "source", ONE),
    "paths": (text("user,path", range(4), PATHS), {}, "kind", counts(*WALKS)),
    "counts of paths": (text("path,n", PATHS, [1, 2, 1, 1]), {"kind": "sequences"}, "weight", counts(*WALKS, WALKS[1])),
    "unnumbered step": (
        pd.DataFrame(np.reshape(STATES, (15, 4)), columns=["baseline", "w8", "w9", "w10"]).sort_index(axis=1),
        {"kind": "sequences"},
        "state",
        counts(*np.reshape(WALK, (15, 4)).tolist()),
    ),
    "wide array": (BOTH.T, {}, "transpose", BOTH),
    "times across": (pd.DataFrame(BOTH.T, ["a", "b"]).add_prefix("CT"), {}, "transpose", BOTH),
    "year and months": (text("", range(1990, 2000), *A.reshape(10, 12).T), {}, "kind", A),
    "whole months": (
        text("", range(1990, 2000), *MONTHLY.reshape(10, 12).T),
        {"kind": "sequences"},
        "columns",
        MONTHLY,
    ),
    "text as channels": (text("state", STATES), {"kind": "recording"}, "kind", ONE),
    "text as a channel": (text("time,state", range(60), STATES), {"columns": "state"}, "state", ONE),
    "label and channel": (text("time,label,a", range(120), STATES * 2, A), {}, "columns", A),
    "names and channel": (text("time,pose,a", range(60), STATES, A[:60]), {}, "state", ONE),
    "marks": (pd.get_dummies(pd.Series(STATES)), {}, "state", ONE),
    "counts or states": (POISSON, {}, "kind", POISSON),
    "whole columns": (np.c_[WALK, np.add(WALK[::-1], 10)], {"group": False}, "state", ONE),
    "two names": (text("time,a,b", range(60), STATES, named(WALK[::-1], names="NESW")), {}, "state", ONE),
    "rows or columns": (np.reshape(WALK, (2, 30)).T, {"kind": "trajectory"}, "transpose", TWO),
    "two states": (np.array(A > 0, int), {}, "kind", A > 0),
    "counter": (text("time,n,a", range(120), np.arange(120) % 16, A), {}, "columns", A),
    "code among values": (np.r_[A, -999], {}, "missing", np.r_[A, np.nan]),
    "word among values": (text("", [*A[:70], "lost", *A[70:]]), {}, "missing", np.r_[A[:70], np.nan, A[70:]]),
    "code among states": ([*WALK[:30], -1, *WALK[30:]], {}, "missing", TWO),
    "word among states": (text("state", [*WALK[:30], "lost", *WALK[30:]]), {}, "missing", TWO),
    "case of the states": ([*STATES[:30], *map(str.upper, STATES[30:])], {}, "exact_names", ONE),
    "hidden time": (text("x,state", -UNEVEN, STATES), {}, "time", ONE.T),
    "hidden time of channels": (text("x,a", np.cumsum(RNG.exponential(3, 120)), A), {}, "time", A),
    "age": (text("age,state", range(60), STATES), {}, "backwards", ONE.T),
    "hour comes round": (text("hour,a", np.arange(120) % 24, A), {}, "time", A),
    "twelve hours": (
        text("time,state", [f"{(at // 6 + 8) % 12 + 1}:{at % 6}0" for at in range(60)], STATES),
        {},
        "time",
        ONE,
    ),
    "durations": (
        text("state,time", list("abcd") * 15, np.diff(UNEVEN, prepend=0).round(2)),
        {},
        "time",
        counts([0, 1, 2, 3] * 15),
    ),
    "time goes back": (
        text("time,state", np.r_[UNEVEN[::2], UNEVEN[1::2]], STATES[::2] + STATES[1::2]),
        {},
        "group",
        ONE,
    ),
    "ties in no order": (text("time,state", RNG.permutation(60) // 3, STATES), {}, "group", None),
    "labels as times": (
        text("when,state", ["dawn", "noon"] * 30, STATES),
        {"time": "when", "group": False},
        "time",
        ONE,
    ),
    "no date": (
        text("date,state", [*pd.date_range("2020", periods=59).date, "soon"], STATES),
        {},
        "missing",
        counts(WALK[:59]),
    ),
    "day or month": (
        text("date,state", [f"{day}/{month}/2024" for month in range(1, 6) for day in range(1, 13)], STATES),
        {},
        "day_first",
        None,
    ),
    "hidden group": (text("site,state", HALVES, STATES), {}, "group", TWO),
    "further group": (
        text("rat,diet,state", np.repeat(list("abab"), 15), HALVES, STATES),
        {},
        "group",
        counts(*np.reshape(WALK, (4, 15)).tolist()),
    ),
    "which group": (
        text("rat,night,state", "ab" * 30, "xyz" * 20, STATES),
        {},
        "group",
        counts(WALK[::2], WALK[1::2]),
    ),
    "group on some rows": (text("id,state", ["a", *[""] * 59], STATES), {"group": "id"}, "group", ONE),
    "short runs": (text("subject,a", np.arange(120) // 10, A), {}, "group", A),
}


def numbers_of(process):
    """The matrix, the counts of the steps, or the channels in time order."""
    if hasattr(process, "matrix"):
        return process.matrix
    if process.codes is None:
        return process.channels[np.concatenate(process.runs)].squeeze()
    return transition_counts(numbered_frames(process)[0], 1)


def question_of(source, options):
    """The message, and the place in the code that asked."""
    with pytest.raises(ValueError) as refusal:  # noqa: PT011
        process_of(source, **options)
    question = refusal.value.__context__
    assert isinstance(question, Question), refusal.value
    return str(refusal.value), question.place


@pytest.fixture(autouse=True)
def keeping_places(monkeypatch):
    """Each Question keeps the file and line at which it was made."""
    made = Question.__init__

    def making(self, *arguments):
        made(self, *arguments)
        frame = traceback.extract_stack(limit=2)[0]
        self.place = Path(frame.filename).name, frame.lineno

    monkeypatch.setattr(Question, "__init__", making)


@pytest.mark.parametrize("name", CASES)
def test_an_option_in_the_message_gives_the_answer(name, saved):
    content, given, option, wanted = CASES[name]
    source = saved(content)
    ways = [changes for changes, _ in ways_in(question_of(source, given)[0]) if option in changes]
    answers = []
    for changes in ways:
        try:
            answers.append(
                process_of(source, **{key: one for key, one in (given | changes).items() if one is not None})
            )
        except ValueError:
            continue
    if wanted is None:  # several answers are right
        assert answers
    else:
        found = map(numbers_of, answers)
        assert any(one.shape == np.shape(wanted) and np.allclose(one, wanted, equal_nan=True) for one in found)


def test_no_question_with_advice_lacks_a_case(saved):
    package = Path(ccclust.__file__).parent
    asked = {question_of(saved(content), given)[1] for content, given, *_ in CASES.values()}
    table = pd.DataFrame({"time": range(60), "pose": STATES, "a": A[:60], "b": B[:60]})
    with pytest.raises(ValueError, match="--state pose") as refusal:  # only a caller that needs states asks this
        ccclust.read(table, 3)
    assert_holds(ccclust.read(table, 3, state="pose"), ONE)
    asked.add(refusal.value.__context__.place)
    places = set()
    for path in [*package.glob("io/**/*.py"), package / "processes.py"]:
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "Question" and call.args[1:]:
                places.add((path.name, call.lineno))
    assert places - asked == set()


def test_a_question_lists_the_columns(saved):
    assert "'site', 'state'" in question_of(saved(CASES["hidden group"][0]), {})[0]
