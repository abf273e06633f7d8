"""Gaps, the names of states, and sequences that stand in a row or a cell."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from tests.io.advice import asks
from tests.io.known import NAMES, WALK, WALKS, assert_holds, counts, named, text, walk

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
GAPPED = [None if at in (0, 7, 8, 30, 59) else state for at, state in enumerate(WALK)]
LAST_REST = max(at for at in range(59) if named(WALK)[at] == "rest")
PANEL = [walk(6, seed) for seed in range(30)]
WIDE = pd.DataFrame([named(states) for states in PANEL])
RAGGED = [named(states) for states in WALKS]
STRINGS = ["".join(named(states, names="ACGT")) for states in WALKS]


@pytest.mark.parametrize("gap", ["", " ", "NaN", "None", "NA", "N/A", "#N/A", "NULL", "\\N"])
@pytest.mark.parametrize("names", [NAMES, [0, 1, 2, 3], [0.0, 1.0, 2.0, 3.0]], ids=["text", "whole", "float"])
def test_no_transition_begins_or_ends_in_a_gap(gap, names, read):
    cells = named(GAPPED, gap, names)
    for table in (text("time,state", range(60), cells), text("state", cells), text("", cells)):
        assert_holds(read(table), counts(GAPPED), names)


def test_gaps_in_other_sources(read):
    frame = pd.DataFrame({"time": range(60), "state": named(GAPPED)})
    for source in (frame, frame.to_parquet(), frame.to_csv(quoting=1, na_rep="NA"), json.dumps(named(GAPPED))):
        assert_holds(read(source), counts(GAPPED))


def test_a_gap_keeps_the_distance_of_the_frames_around_it(read):
    wanted = counts(GAPPED[::2], GAPPED[1::2])
    assert_holds(read(text("time,state", range(60), named(GAPPED, "NA")), lag=2), wanted)


@pytest.mark.parametrize("code", [-1, 999, -9999])
def test_a_code_is_asked_about(code, read):
    table = text("time,state", range(60), named(GAPPED, code, range(4)))
    with pytest.raises(ValueError, match=f"--missing[ =]{code}"):
        read(table)
    assert code in read(table, missing=False).states
    for missing in (code, [code, 77], [str(code)]):
        assert_holds(read(table, missing=missing), counts(GAPPED), range(4))


def test_a_code_leaves_a_matrix_with_its_row_and_column(read):
    table = pd.DataFrame(np.pad(counts(WALK), (1, 0), constant_values=3), range(-1, 4), range(-1, 4))
    assert_holds(read(table.to_csv(), missing=-1), counts(WALK), range(4))


@pytest.mark.parametrize("cell", ["", "NA", "?", "2.0,,"])
def test_an_odd_cell_in_the_middle_of_a_long_file(cell, read):
    """Only the start and the end of a file decide how it is parsed."""
    states = WALK * 500
    cells, states[15_000] = [*states[:15_000], cell, *states[15_001:]], 2 if "2" in cell else None
    assert_holds(read(text("time,state", range(30_000), cells), missing="?"), counts(states), range(4))


def test_a_note_may_span_lines(read):
    frame = pd.DataFrame({"time": range(60), "note": ["", 'left,\n"then" came back'] * 30, "state": named(WALK)})
    assert_holds(read(frame[::-1].to_csv(index=False)), counts(WALK))


def test_a_state_may_be_called_na(read):
    regions = ["NA", "EU", "AS", "AF"]
    frame = pd.DataFrame({"time": range(60), "region": named(WALK, names=regions)})
    with pytest.warns(UserWarning, match="--missing none"):
        assert "NA" not in read(frame.to_csv(index=False)).states
    assert_holds(read(frame.to_csv(index=False), missing=False), counts(WALK), regions)
    for marked in (frame, frame.to_csv(index=False, quoting=2)):  # these have another way to show a gap
        assert_holds(read(marked), counts(WALK), regions)


def with_one_respelled(respelled):
    cells = [respelled(name) if at == LAST_REST else name for at, name in enumerate(named(WALK))]
    pairs = pd.DataFrame({"from": cells[:-1], "to": cells[1:]})
    table = pd.crosstab(pairs["from"], pairs["to"])
    first = sorted(table.index, key=lambda name: name not in NAMES)
    graph = nx.MultiDiGraph(pairs.values.tolist())
    return (
        text("time,state", range(60), cells),
        pairs.to_csv(index=False),
        pd.Series(cells),
        table.loc[first, first],
        graph,
    )


@pytest.mark.parametrize(
    "respelled", [str.upper, "{}.".format, lambda name: f"{name[0]} {name[1:]}", "ｒｅｓｔ".format]
)
def test_names_that_differ_in_next_to_nothing_are_asked_about(respelled, read):
    for source in with_one_respelled(respelled):
        with asks("--no-exact-names"):
            read(source)
        assert_holds(read(source, exact_names=False), counts(WALK))
        assert respelled("rest") in read(source, exact_names=True).states


def test_written_cells_lose_their_padding_unless_names_are_exact(read):
    long, pairs, series, *_ = with_one_respelled("{} ".format)
    for source in (long, pairs):
        assert_holds(read(source), counts(WALK))
        assert "rest " in read(source, exact_names=True).states
    with asks("--exact-names"):
        read(series)


def test_groups_that_differ_in_case_are_asked_about(read):
    table = text("subject,time,state", ["Ann"] * 30 + ["ann"] * 30, range(60), named(WALK))
    with asks("--exact-names"):
        read(table)
    assert_holds(read(table, exact_names=False), counts(WALK))
    assert_holds(read(table, exact_names=True), counts(WALK[:30], WALK[30:]))


@pytest.mark.parametrize(
    "source",
    ["state\n", "from,to,weight\n", "Title\nid,time,state\n", "time;state\n;\n\n", pd.DataFrame(columns=["a"])],
)
def test_a_header_without_rows_says_so(source, read):
    with pytest.raises(ValueError, match="no rows"):
        read(source)


def test_a_lone_column_may_have_any_header(read):
    assert_holds(read(text("pastime", named(WALK))), counts(WALK))
    assert "hatch" in read(text("hatch", named(WALK)), state=0).states


def test_so_does_that_of_a_wide_table(read):
    with pytest.raises(ValueError, match="no rows"):
        read("id,wave1,wave2,wave3\n", kind="sequences")


def read_or_asked_for(read, source, kind, *wanted):
    """With its kind the source is read right. Without, it is too, or the kind is named."""
    assert_holds(read(source, kind=kind), *wanted)
    try:
        problem = read(source)
    except ValueError as error:
        problem, message = None, str(error)
    if problem is None:
        assert f"'{kind}'" in message
    else:
        assert_holds(problem, *wanted)


@pytest.mark.parametrize(
    "source",
    [
        *("".join(mark.join(row) + "\n" for row in RAGGED) for mark in (",", " ", "\t", " > ", "-", "->")),
        "".join(f"p{at},{','.join(row)}\n" for at, row in enumerate(RAGGED)),
        pd.DataFrame(RAGGED),
        pd.DataFrame(RAGGED).to_csv(),
        pd.DataFrame(RAGGED).add_prefix("T").to_csv(na_rep="NA", index=False),
        text("user,path", range(4), map(" > ".join, RAGGED)),
    ],
    ids=range(11),
)
def test_ragged_sequences(source, read):
    read_or_asked_for(read, source, "sequences", counts(*WALKS))


def test_ragged_numbers(read):
    source = "".join(" ".join(map(str, states)) + "\n" for states in WALKS)
    read_or_asked_for(read, source, "sequences", counts(*WALKS), range(4))


@pytest.mark.parametrize(
    "frame",
    [
        WIDE.set_axis(range(2001, 2007), axis=1),
        WIDE.set_axis(range(2001, 2007), axis=1).iloc[:, ::-1],
        WIDE.set_axis(pd.date_range("2023-12-28", periods=6).strftime("%d/%m/%Y"), axis=1).iloc[:, ::-1],
        WIDE.set_axis([f"wave{at}" for at in range(7, 13)], axis=1).sort_index(axis=1),
        WIDE.set_axis(["baseline", *(f"wave{at}" for at in range(8, 13))], axis=1),
        WIDE.add_prefix("wave").assign(sex=["m", "f"] * 15, age=np.arange(30) % 7 + 20),
        WIDE.set_axis(["23:00", "23:30", "00:00", "00:30", "01:00", "01:30"], axis=1),
        WIDE.set_axis(["Jan", "Feb", "Mar", "Apr", "May", "Jun"], axis=1),
        WIDE.set_axis(["Jan", "Feb", "Mar", "Apr", "May", "Jun"], axis=1).sort_index(axis=1),
    ],
    ids=range(9),
)
def test_wide_panels(frame, read):
    read_or_asked_for(read, frame.rename_axis("id").to_csv(), "sequences", counts(*PANEL))


@pytest.mark.parametrize(
    "source",
    [
        STRINGS,
        "\n".join(STRINGS),
        json.dumps(STRINGS),
        text("bird,song", range(4), STRINGS),
        "".join(f">read {at}\n{one[:10]}\n{one[10:]}\n" for at, one in enumerate(STRINGS)),
    ],
    ids=range(5),
)
def test_strings_of_letters(source, read):
    read_or_asked_for(read, source, "letters", counts(*WALKS), list("ACGT"))


def test_a_stray_dash_among_letters_parts_no_steps(read):
    songs = ["".join(named(walk(40, seed), names="ACGT")) for seed in range(20)]
    songs[3] = f"{songs[3][:9]}-{songs[3][9:]}"
    with asks("--kind letters"):
        read("\n".join(songs))


@pytest.mark.parametrize("separator", [",", "\t"])
@pytest.mark.parametrize("tags", [["a;b"] * 60, ["a;b", "a;b;c", "a"] * 20, ["a|b"] * 60], ids=range(3))
def test_a_list_in_a_cell_does_not_give_the_separator(separator, tags, read):
    table = text(separator.join(["time", "state", "tags"]), range(60), named(WALK), tags, separator=separator)
    assert_holds(read(table), counts(WALK))


def test_intervals_are_no_edges(read):
    table = text("start,end,behavior", range(0, 600, 10), range(7, 607, 10), named(WALK))
    assert_holds(read(table), counts(WALK))


def test_bouts_have_no_holes(read):
    starts = np.r_[:30, 50:80] * 2.0
    table = text("Subject,Behavior,Start (s),Stop (s)", ["A"] * 60, named(WALK), starts, starts + 1.5)
    assert_holds(read(table), counts(WALK))
