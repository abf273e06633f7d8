"""The options that describe a file, where guessing cannot."""

import inspect

import numpy as np
import pandas as pd
import pytest

import ccclust
from ccclust.cli.commands import commands
from ccclust.io.data import numbered_frames
from tests.io.advice import asks, ways_in
from tests.io.known import COUNTS, NAMES, WALK, WALKS, assert_holds, counts, labelled, named, text
from tests.io.writers import workbook

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
RNG = np.random.default_rng(0)
GENES = RNG.normal(100, 10, (5, 24)).round(1)
SEEN = [40, 3, 0, 11]
WEIGHTED = sum(seen * counts(states) for seen, states in zip(SEEN, WALKS, strict=True))
PATHS = [" > ".join(named(states)) for states in WALKS]
MARKS = pd.get_dummies(pd.Series(named(WALK)))


def in_time_order(series):
    return series.channels[np.concatenate(series.runs)]


def test_find_cycle_and_its_command_take_every_option_of_read():
    parameters = inspect.signature(ccclust.read).parameters.values()
    defaults = {one.name: one.default for one in parameters if one.kind is one.KEYWORD_ONLY}
    assert ccclust.find_cycle(list("aabbcc") * 40, **defaults).found
    for command in ("find", "solve"):
        assert set(defaults) <= {flag.name for flag in commands.commands[command].params}


@pytest.mark.parametrize("above", [b'{"a": 1,\n\xff\0\1\n"open', b"a;b;c\n1;2;3\n4;5;6", b"# p 3 3\ntime,state\n0,x"])
@pytest.mark.parametrize("end", [b"\n", b"\r\n"])
def test_nothing_above_the_skipped_lines_is_looked_at(above, end, read):
    table = text("time,state", range(60), named(WALK)).encode()
    assert_holds(read((above + b"\n" + table).replace(b"\n", end), skip=3), counts(WALK))
    with pytest.raises(ValueError, match="line 15: 'late'"):
        read(above + b"\n" + table.replace(b"\n10,", b"\nlate,"), skip=3)


def test_skip_counts_the_rows_of_a_sheet(read):
    other = [["", *NAMES], *([name, 1, 2, 3, 4] for name in NAMES), []]
    book = workbook(
        data=[*other, ["", *NAMES], *([name, *row] for name, row in zip(NAMES, COUNTS.tolist(), strict=True))]
    )
    with pytest.raises(ValueError, match="--skip 6"):
        read(book)
    assert_holds(read(book, skip=6), COUNTS)


@pytest.mark.parametrize(
    ("source", "skip", "cause"), [("a\nb\n", 5, "no more than"), (COUNTS, 1, "Leave out skip"), ("a", -1, "at least 0")]
)
def test_a_skip_that_cannot_be_is_refused(source, skip, cause, read):
    with pytest.raises(ValueError, match=cause):
        read(source, skip=skip)


def test_a_second_table_of_measurements_names_its_line(series):
    table = text("run,mean", range(3), [1.5] * 3) + text("time,level", range(24), GENES[0])
    with pytest.raises(ValueError, match="--skip 4"):
        series(table)
    assert series(table, skip=4).channels.ravel().tolist() == GENES[0].tolist()


@pytest.mark.parametrize(
    "headings",
    [
        [f"CT{hour}" for hour in range(0, 48, 2)],
        [f"{hour}h" for hour in range(0, 48, 2)],
        [f"ZT{hour:02}_rep{rep}" for hour in range(0, 48, 4) for rep in (1, 2)],
        [f"T{hour}_rep{rep}" for hour in range(0, 48, 4) for rep in (1, 2)],
        [f"rep{rep}_{hour}h" for rep in (1, 2) for hour in range(0, 48, 4)],
        [f"{hour}{again}" for hour in range(0, 48, 4) for again in ("", ".1")],
        np.repeat(range(0, 48, 4), 2),
        range(0, 48, 2),
        [f"D{hour // 24}_ZT{hour % 24}" for hour in range(0, 48, 2)],
        [f"{60 * hour}min" if hour < 6 else f"{hour}h" for hour in range(0, 48, 2)],
    ],
    ids=lambda headings: str(headings[1]),
)
def test_the_headings_give_the_time_across(headings, series):
    frame = pd.DataFrame(GENES, list("abcde"), headings)
    for source in (frame, frame.to_csv(index_label="gene"), frame.to_csv(sep="\t")):
        found = series(source, transpose=True)
        assert found.channel_names == list("abcde")
        assert found.channels.tolist() == GENES.T.tolist()
        assert np.all(np.diff(found.times[found.runs[0]]) >= 0)
        assert sorted(set(found.times)) in (list(range(0, 48, 2)), list(range(0, 48, 4)))
    assert series(frame, transpose=True, columns=["d"]).channels.ravel().tolist() == GENES[3].tolist()


@pytest.mark.parametrize(
    "headings",
    [
        *(pd.date_range("2020-01-20", periods=24).strftime(form) for form in ("%Y-%m-%d", "X%Y.%m.%d", "%m/%d/%y")),
        *(pd.date_range("2020", periods=24, freq="MS").strftime(form) for form in ("%b %Y", "%Y_%m")),
        [f"t{step}" for step in range(-10, 14)],
        [f"CT{hour}_rep{rep}" for hour in range(0, 16, 4) for rep in range(6)],
    ],
    ids=lambda headings: headings[0],
)
def test_headings_that_are_in_order_stay_so(headings, series):
    table = pd.DataFrame(GENES, list("abcde"), headings).to_csv(index_label="country")
    assert in_time_order(series(table, transpose=True, columns="b")).ravel().tolist() == GENES[1].tolist()


def test_what_stands_before_the_time_parts_the_runs(series):
    frame = pd.DataFrame(
        np.c_[GENES, GENES], list("abcde"), [f"{kind}_{at}h" for kind in ("WT", "KO") for at in range(24)]
    )
    assert list(map(len, series(frame, transpose=True).runs)) == [24, 24]


@pytest.mark.parametrize(
    "headings", [[f"ch{at}" for at in range(24)], range(400, 640, 10)], ids=["sensors", "wavelengths"]
)
def test_numbered_channels_stay_channels(headings, series):
    frame = pd.DataFrame(np.tile(GENES, (6, 1)), [f"shot{at}.png" for at in range(30)], headings)
    if not isinstance(headings[0], str):  # they may be times
        with asks("--no-transpose"):
            series(frame.to_csv(index_label="name"))
    options = {} if isinstance(headings[0], str) else {"transpose": False}
    assert series(frame.to_csv(index_label="name"), **options).channels.shape == (30, 24)


def test_an_array_can_be_read_either_way(series):
    block = RNG.normal(size=(25, 30))
    assert series(block, transpose=False).channels.shape == series(block.T, transpose=True).channels.shape == (25, 30)
    with asks("--transpose"):
        series(block)


@pytest.mark.parametrize(
    "times", [range(60), pd.date_range("2020", periods=60).date, None], ids=["age", "date", "none"]
)
def test_backwards_reverses_the_time(times, read):
    table = text("state", named(WALK)) if times is None else text("time,state", times, named(WALK))
    assert_holds(read(table, backwards=True), counts(WALK[::-1]))


def test_backwards_false_overrides_a_heading(read):
    assert_holds(read(text("days_ago,state", range(60), named(WALK)), backwards=False), counts(WALK))


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (text("path,n", PATHS, SEEN), {"kind": "sequences"}),
        (text("n,path,value", SEEN, PATHS, [1.5] * 4), {"state": "path"}),
        (pd.DataFrame(map(named, WALKS)).add_prefix("t").assign(n=SEEN).to_csv(index=False), {"kind": "sequences"}),
        (pd.DataFrame({"path": list(map(named, WALKS)), "n": SEEN}), {"state": "path"}),
    ],
    ids=range(4),
)
def test_a_sequence_counts_as_often_as_it_was_seen(source, options, read, series):
    assert_holds(read(source, weight="n", **options), WEIGHTED)
    repeated = numbered_frames(series(source, weight="n", **options))[0]
    assert_holds(ccclust.Problem.from_trajectories(repeated, 3), WEIGHTED)


def test_weights_hold_at_any_lag_and_across_gaps(read):
    walks = [[*states[:5], None, *states[5:]] for states in WALKS]
    table = text("path,share", (" > ".join(named(states, "NA")) for states in walks), np.divide(SEEN, 54))
    wanted = sum(seen * counts(states[::2], states[1::2]) for seen, states in zip(SEEN, walks, strict=True))
    assert_holds(read(table, state="path", weight="share", lag=2), wanted)


@pytest.mark.parametrize(("seen", "cause"), [(0.5, "whole numbers"), (10**9, "limit"), (-1, "line 2: .*negative")])
def test_a_test_needs_weights_that_it_can_repeat(seen, cause, saved):
    with pytest.raises(ValueError, match=cause):
        ccclust.find_cycle(saved(text("path,n", PATHS, [seen, 1, 1, 1])), state="path", weight="n")


def test_counts_beside_paths_are_asked_for_or_named(read):
    table = text("path,conversions", PATHS, SEEN)
    with pytest.raises(ValueError, match=r"Pass kind='sequences'[^,]*weight='conversions'"):
        read(table)
    for source in (table, pd.DataFrame({"path": list(map(named, WALKS)), "conversions": SEEN})):
        with asks("--weight conversions"):
            read(source, kind="sequences")
        assert_holds(read(source, kind="sequences", weight=False), counts(*WALKS))
    with pytest.raises(ValueError, match="--kind sequences"):
        read(table, weight="conversions")


@pytest.mark.parametrize(
    "values", [GENES.reshape(10, 12), np.rint(10 * GENES).astype(int).reshape(10, 12)], ids=["real", "whole"]
)
def test_measurements_run_on_from_row_to_row(values, series):
    frame = pd.DataFrame(values, range(1990, 2000), pd.date_range("2000", periods=12, freq="MS").strftime("%b"))
    for source in (
        frame.rename_axis("Year").reset_index(),
        frame.assign(Annual=1.5).to_csv(index_label="Year"),
        frame[::-1].to_csv(index_label="Year"),
        "1990 1999\n" + frame.to_csv(header=False, sep=" ") + "-99.9\nAn index of ours\n",
    ):
        options = {"kind": "sequences"}
        if values.dtype.kind == "i":
            with asks("--columns") as refusal:
                series(source, **options)
            options |= ways_in(refusal.value)[-1][0]
        assert in_time_order(series(source, **options)).ravel().tolist() == values.ravel().tolist()


def test_rows_that_run_on_have_groups_holes_and_months_in_any_language(series):
    months = ["Jan", "Feb", "Mär", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]
    frame = pd.DataFrame(GENES.reshape(10, 12), columns=months).assign(
        Jahr=np.repeat([1990, 1991, 1992, 1994, 1995], 2)
    )
    found = series(frame.assign(site=["a", "b"] * 5).to_csv(index=False), kind="sequences", group="site")
    assert [found.channels[run, 0].tolist() for run in found.runs] == GENES.reshape(5, 2, 12).swapaxes(0, 1).reshape(
        2, -1
    ).tolist()
    assert set(np.diff(found.times[found.runs[0]])) == {1, 13}


def test_trajectories_of_many_states_stay_states(series):
    rows = 101 + (RNG.integers(15, size=(60, 1)) + np.arange(8)) % 15
    assert len(series(rows, kind="sequences").states) == 15


def test_whole_numbers_in_rows_stay_states_for_read(read):
    rows = 100 + 3 * (np.arange(200).reshape(4, 50) % 20)
    assert read(rows, kind="sequences").n_vertices == 20


@pytest.mark.parametrize("marks", [MARKS, MARKS * 1, MARKS * 1.0, (MARKS * 1).replace(0, np.nan)], ids=range(4))
def test_a_column_for_each_state(marks, read):
    for source in (
        marks,
        marks.to_csv(index_label="time", float_format="%.2e", na_rep="N/A"),
        marks.assign(speed=RNG.random(60)),
    ):
        assert_holds(read(source, state=NAMES), counts(WALK))
        with asks("--state feed,groom,rest,walk"):
            read(source)


def test_a_row_without_a_mark_is_a_gap_and_one_with_two_is_refused(read):
    marks = MARKS * 1
    marks.iloc[9] = 0
    assert_holds(read(marks, state=NAMES), counts(WALK[:9], WALK[10:]))
    marks.iloc[9] = 1
    with pytest.raises(ValueError, match="line 11: several states"):
        read(marks.to_csv(index=False), state=NAMES)


def test_codes_with_a_point_are_states_once_they_are_named(read):
    codes = ["1.1", "1.2", "2.1", "2.1a"]
    assert_holds(
        read(text("time,code", range(60), named(WALK, names=codes)), state="code", missing=False), counts(WALK), codes
    )
    assert read(text("code", named(WALK, names=[*codes[:3], "3.5"])), state="code").n_vertices == 4


def test_marks_after_some_values_of_a_lone_column(series):
    table = text("", [f"{value} M" if at == 70 else value for at, value in enumerate(GENES.ravel())])
    with pytest.raises(ValueError, match=r"line 71.*--columns 0"):
        series(table)
    assert series(table, columns=0).channels.ravel().tolist() == GENES.ravel().tolist()


def test_names_and_remarks_may_stand_anywhere_in_a_matrix(read):
    table = labelled(COUNTS).iloc[:, ::-1]
    late = table.assign(state=NAMES, note="checked"), table.assign(**{"": NAMES})
    for frame in (table.assign(state=NAMES), *late, table.reset_index().assign(note="checked", by=list("ABAB"))):
        assert_holds(read(frame.to_csv(index=False)), COUNTS)
        assert_holds(read(frame.reset_index(drop=True)), COUNTS)
