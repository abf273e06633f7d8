"""Headings and layouts whose misreading would reverse the cycle, or bend it."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.io.advice import asks
from tests.io.known import (
    COUNTS,
    FLOWS,
    NAMES,
    WALK,
    WALKS,
    P,
    assert_holds,
    counts,
    edges,
    in_each_order,
    labelled,
    named,
    text,
    walk,
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
STATES, TABLE = named(WALK), labelled(COUNTS)
PANEL = [walk(15, seed) for seed in range(12)]
MONTHS = pd.date_range("2019-07-01", periods=15, freq="MS")


@pytest.mark.parametrize("corner", ["Given\\Target", "state / next state", "behaviour\\following"])
def test_a_corner_that_only_names_the_columns_as_targets(read, corner):
    assert_holds(read(TABLE.to_csv(index_label=corner)), COUNTS)


def test_a_corner_that_only_names_the_columns_as_sources(read):
    assert_holds(read(TABLE.T.to_csv(index_label="state\\previous state")), COUNTS)


@pytest.mark.parametrize(("side", "over", "matrix"), [("From", "To", COUNTS), ("To", "From", COUNTS.T)])
@pytest.mark.parametrize("has_totals", [False, True])
def test_labels_that_span_the_rows_and_columns(read, side, over, matrix, has_totals):
    lines = [["Crosstabulation"], ["", "", over, "", "", "", *["Total"] * has_totals], ["", "", *NAMES]]
    lines += [[side * (at == 0), NAMES[at], *row, *[row.sum()] * has_totals] for at, row in enumerate(matrix)]
    lines += [["Total", "", *matrix.sum(axis=0), matrix.sum()]] * has_totals
    assert_holds(read(pd.DataFrame(lines, dtype=object).to_csv(index=False, header=False)), COUNTS)


@pytest.mark.parametrize("label", ["Total", "All"])
def test_totals_that_count_a_diagonal_which_is_left_empty(read, label):
    table = TABLE.assign(**{label: TABLE.sum(axis=1)})
    table.loc[label] = table.sum()
    assert_holds(read(table.mask(np.diag([True] * 4 + [False])).to_csv()), COUNTS)


def test_labels_with_arrows(read):
    table = labelled(P).rename(index="[{} ->]".format, columns="[-> {}]".format)
    assert_holds(read(table.to_csv()), FLOWS)
    assert_holds(read(table.T.to_csv()), FLOWS)


@pytest.mark.parametrize(
    "ends", ["dest orig", "post pre", "state lag_state", "status_2021 status_2020", "node2 node1", "target regulator"]
)
def test_ends_whose_headings_suggest_the_reverse_must_be_named(read, ends):
    target, source = ends.split()
    table = edges(COUNTS)[["to", "from", "n"]].to_csv(index=False, header=[target, source, "n"])
    with pytest.raises(ValueError, match="--source"):
        read(table)
    assert_holds(read(table, source=source, target=target), COUNTS)


def test_an_unnamed_number_beside_edges_that_repeat_names_the_weight(read):
    table = text("", STATES[:-1], STATES[1:], np.random.default_rng(0).permutation(59))
    with asks("--weight none"):
        read(table)
    assert_holds(read(table, weight=False), counts(WALK))


@pytest.mark.parametrize(
    "heading", ["days_ago", "year BP", "ybp", "yr B.P.", "Year (BCE)", "Age (ka BP)", "secondsRemaining"]
)
def test_a_time_that_counts_down(read, heading):
    for table in in_each_order(text(f"{heading},state", range(600, 0, -10), STATES)):
        assert_holds(read(table, time=heading), counts(WALK))


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("days_ago", range(60, 0, -1)),
        ("position_bp", range(60)),
        ("year BP", range(-60, 0)),
        ("TIME CHICAGO", range(60)),
    ],
)
def test_rows_in_order_stay_so_whichever_way_the_time_counts(read, heading, times):
    assert_holds(read(text(f"{heading},state", times, STATES)), counts(WALK))


@pytest.mark.parametrize("heading", ["time_left", "age_ka", "Age", "Depth (cm)", "BP", "time (Ga)", "days_to_event"])
@pytest.mark.parametrize("backwards", [False, True])
def test_a_time_that_may_run_either_way_is_asked_about(read, heading, backwards):
    table = text(f"{heading},state", range(60), STATES)
    with asks("--backwards"):
        read(table)
    assert_holds(read(table, backwards=backwards), counts(WALK[::-1] if backwards else WALK))


@pytest.mark.parametrize(
    "times",
    [
        pd.date_range("1950", periods=60, freq="YS").strftime("15-%b-%y"),
        pd.date_range("1966", periods=60, freq="MS").strftime("%m/15/%y"),
        pd.date_range("2024", periods=60, freq="7h").strftime("%d-%m-%Y:%H.%M"),
        pd.date_range("2024", periods=60, freq="7h").strftime("%d-%b-%y %I.%M.%S.%f %p"),
        [f"{year}/{(year + 1) % 100:02}" for year in range(1960, 2020)],
    ],
    ids=lambda times: times[0],
)
def test_more_spellings_of_the_time(read, times):
    for table in in_each_order(text("date,state", times, STATES)):
        assert_holds(read(table), counts(WALK))


def test_a_column_that_breaks_ties_makes_no_holes(read):
    days = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.arange(60) // 4, "D")
    for table in in_each_order(text("date,seq,state", days, range(60), STATES)):
        assert_holds(read(table, time=["date", "seq"]), counts(WALK))


@pytest.mark.parametrize("seed", range(8))
def test_shuffled_dates_with_ties_never_start_again(read, seed):
    days = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.arange(60) // 4, "D")
    table = pd.DataFrame({"case": np.arange(60) // 20, "date": days, "state": np.repeat(STATES[:15], 4)})
    assert_holds(read(table.sample(frac=1, random_state=seed)), counts(WALK[:5], WALK[5:10], WALK[10:15]))


def test_a_series_by_year_with_the_newest_first(read):
    assert_holds(read(pd.Series(STATES, range(1960, 2020))[::-1]), counts(WALK))


def test_row_numbers_that_fall_name_the_time(read):
    table = pd.DataFrame({"state": STATES})[::-1].to_csv()
    with asks("--time Unnamed"):
        read(table)
    assert_holds(read(table, time=0), counts(WALK))


@pytest.mark.parametrize(
    "headings",
    [
        MONTHS.strftime("%b.%y"),
        [f"status{year % 100:02}" for year in range(1992, 2007)],
        [f"h{hour % 24}" for hour in range(18, 33)],
        [f"t-{step}" for step in range(15, 0, -1)],
        [f"lag{step}" for step in range(15, 0, -1)],
        [f"wave-{step}" for step in range(15)],
        range(-7, 8),
    ],
    ids=lambda headings: str(headings[0]),
)
@pytest.mark.parametrize("names", [NAMES, [0, 1, 2, 3]], ids=["text", "numbers"])
def test_wide_columns_that_are_in_order_stay_so(read, headings, names):
    table = pd.DataFrame([named(states, names=names) for states in PANEL], columns=headings)
    assert_holds(read(table.to_csv(index_label="id"), kind="sequences"), counts(*PANEL), names)


def test_wide_months_with_the_newest_first(read):
    table = pd.DataFrame(map(named, PANEL), columns=MONTHS.strftime("%b %Y")).iloc[:, ::-1]
    assert_holds(read(table.to_csv(index_label="id"), kind="sequences"), counts(*PANEL))


def test_a_wide_table_of_few_rows_names_its_kind(read):
    table = pd.DataFrame(map(named, PANEL[:4]), columns=[f"T{step}" for step in range(15)])
    with pytest.raises(ValueError, match="--kind sequences"):
        read(table.to_csv(index=False))


@pytest.mark.parametrize("printed", [str, json.dumps, lambda names: "{" + ",".join(names) + "}", " - ".join])
def test_a_list_in_each_cell(read, printed):
    names = [f"to {name}" for name in NAMES]
    cells = [printed(named(states, names=names)) for states in WALKS]
    table = pd.DataFrame({"user": list("abcd"), "events": cells}).to_csv(index=False)
    with pytest.raises(ValueError, match="--kind sequences"):
        read(table)
    assert_holds(read(table, kind="sequences"), counts(*WALKS), names)


def test_a_list_that_was_cut_short(read):
    with pytest.raises(ValueError, match="cut short"):
        read("id,path\na,[0 1 2 ... 1 2 0]\nb,[1 2 0 ... 2 0 1]\n", kind="sequences")


def test_groups_in_merged_cells(read, tmp_path):
    pytest.importorskip("python_calamine")
    pytest.importorskip("openpyxl")
    runs = {case: pd.Series(named(states), name="state") for case, states in zip("abcd", WALKS, strict=True)}
    pd.concat(runs, names=["case", "step"]).to_excel(tmp_path / "log.xlsx")
    assert_holds(read(tmp_path / "log.xlsx"), counts(*WALKS))


def test_numbers_under_a_unit_may_be_durations(read):
    table = text("state,seconds", STATES, np.random.default_rng(0).exponential(20, 60).round(3))
    with asks("--state state"):
        read(table)
    assert_holds(read(table, state="state"), counts(WALK))


@pytest.mark.parametrize("decimals", [0, 3])
def test_bouts_whose_durations_are_headed_time(decimals, read):
    table = text("state,time", list("abcd") * 15, np.random.default_rng(0).exponential(20, 60).round(decimals))
    with pytest.raises(ValueError, match="how long it lasted"):
        read(table)
    assert (59 * read(table, time=False).Q).round().tolist()[0] == [0, 15, 0, 0]


def test_a_clock_of_twelve_hours(read):
    times = pd.date_range("2024-01-01 09:00", periods=60, freq="10min").strftime("%I:%M")
    with asks("--time none"):
        read(text("time,state", times, STATES))
    assert_holds(read(text("time,state", times, STATES), time=False), counts(WALK))
