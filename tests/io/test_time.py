"""The order of a long table's rows: times, groups and holes."""

import logging

import numpy as np
import pandas as pd
import pytest

from ccclust.io.parse import text_table
from tests.io.advice import asks
from tests.io.known import WALK, WALKS, assert_holds, counts, in_each_order, named, text, walk

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
STATES = named(WALK)
DAYS = pd.date_range("2023-12-20", periods=60)
HOURS = pd.date_range("2023-12-30 20:00", periods=60, freq="7h")
MONTHS = pd.date_range("2019-03-01", periods=60, freq="MS")
MINUTES = pd.date_range("2024-01-01 11:45", periods=60, freq="90s")
SPELLINGS = [
    (moments, spelling)
    for moments, spellings in (
        (DAYS, "%Y-%m-%d|%Y/%m/%d|%d/%m/%Y|%m/%d/%Y|%d.%m.%Y|%d.%m.%y|%m/%d/%y|%y-%m-%d|%d-%b-%y|%d %B %Y|%d%b%Y"),
        (DAYS, '"%A, %B %d, %Y"|%a %d/%m/%Y|%Y年%m月%d日|%Y_%m_%d|%Y%m%d|%d%m%Y|%m%d%Y|%y%m%d'),
        (HOURS, "%Y-%m-%dT%H:%M:%S+01:00|%m/%d/%Y %I:%M %p|%d.%m.%Y %H:%M|%a %b %d %H:%M:%S %Y|%Y%m%d_%H%M%S"),
        (HOURS, "%d/%b/%Y:%H:%M:%S +0000|%Y%m%d%H|%Y%m%d%H%M|%Y-%m-%d %H:%M:%S UTC|%H:%M %d/%m/%Y|%Y:%m:%d %H:%M:%S"),
        (MONTHS, "%Y-%m|%b %Y|%m/%Y|%m-%Y|%b-%y|%YM%m|%Y%m|%Y.%m|%m.%Y|01/%m/%Y|%m/01/%Y|01/%m/%y"),
        (MINUTES, "%H:%M:%S|%I:%M:%S %p|%H:%M:%S.%f|%H.%M.%S|%H%M%S"),
    )
    for spelling in spellings.split("|")
]
RUNS = [run for run, states in enumerate(WALKS) for _ in states]
STEPS = [step for states in WALKS for step in range(len(states))]
ALL_STATES = [name for states in WALKS for name in named(states)]


@pytest.mark.parametrize(("moments", "spelling"), SPELLINGS, ids=[spelling for _, spelling in SPELLINGS])
def test_rows_are_put_in_time_order(moments, spelling, read):
    heading = "time" if moments is MINUTES else "date"
    for table in in_each_order(text(f"{heading},state", [moment.strftime(spelling) for moment in moments], STATES)):
        assert_holds(read(table), counts(WALK))


@pytest.mark.parametrize("heading", ["t", "Time [ms]", "elapsed", "created_at", "Zeitpunkt", "visit", "Year", "tick"])
def test_numbers_are_times_too(heading, read):
    irregular = np.cumsum(np.random.default_rng(0).exponential(3, 60)).round(3)
    for table in in_each_order(text(f"{heading},state", irregular - 40, STATES)):
        assert_holds(read(table), counts(WALK))


@pytest.mark.parametrize(
    "table",
    [
        text("Date,Time,Activity", HOURS.strftime("%d/%m/%Y"), HOURS.strftime("%H:%M"), STATES),
        text("year,month,day,weather", DAYS.year, DAYS.month, DAYS.day, STATES),
        text("weather,noted", STATES, DAYS.date),
        text("Zeit;Zustand", [str(at / 4).replace(".", ",") for at in range(60)], STATES, separator=";"),
        text("Start,Behavior", [f"{at * 1.5} s" for at in range(60)], STATES),
        text("Start,Behavior", [f"{at - 70} s" for at in range(60)], STATES),
        text("day,state", [f"Day {at}" for at in range(60)], STATES),
        text("time,state", pd.date_range("2024-10-26", periods=60, freq="h", tz="Europe/Berlin"), STATES),
    ],
    ids=range(8),
)
def test_other_ways_to_tell_the_time(table, read):
    for ordered in in_each_order(table):
        assert_holds(read(ordered), counts(WALK))


def test_a_table_sorted_by_something_else_has_no_restarts(read):
    frame = pd.DataFrame({"time": range(60), "state": STATES})
    for table in (
        frame.sort_values(["state", "time"]),
        frame.astype(str).sort_values("time"),
        frame.iloc[np.r_[30:60, :30]],
    ):
        assert_holds(read(table.to_csv(index=False)), counts(WALK))


def test_day_or_month_first_is_refused_by_name_where_it_matters(read):
    dates = [f"{day:02}/{month:02}/2024" for month in range(1, 6) for day in range(1, 13)]
    table = in_each_order(text("date,state", dates, STATES))[2]
    with pytest.raises(ValueError, match="--day-first"):
        read(table)
    assert_holds(read(table, day_first=True), counts(*np.reshape(WALK, (5, 12)).tolist()))
    assert_holds(read(table, day_first=False), counts(*np.reshape(WALK, (5, 12)).T.tolist()))


def test_a_column_out_of_order_under_an_unknown_heading_is_asked_about(read):
    for table in (
        in_each_order(text("bin,state", range(60), STATES))[2],
        in_each_order(text("id,state", range(60), STATES))[1],
    ):
        with pytest.raises(ValueError, match=r"--time (bin|id)"):
            read(table)
        assert_holds(read(table, time=0), counts(WALK))


@pytest.mark.parametrize("steps", [np.ones(60), np.random.default_rng(0).exponential(3, 60)], ids=["even", "uneven"])
def test_a_falling_measurement_does_not_reverse_the_rows(steps, read):
    table = text("charge,state", 500 - np.cumsum(steps).round(2), STATES)
    with asks("--state state"):
        read(table)
    with asks("--time none"):
        read(table, state="state")
    assert_holds(read(table, time=False, state="state"), counts(WALK))


@pytest.mark.parametrize(
    "times",
    [
        np.arange(60),
        (np.arange(60) / 30).round(2),
        (np.arange(60) * 30 + np.random.default_rng(0).normal(0, 1, 60)).round(2),
        DAYS.date,
        MONTHS.strftime("%Y-%m"),
        MONTHS.strftime("%Y%m"),
        pd.period_range("2000Q1", periods=60, freq="Q").astype(str),
    ],
    ids=["whole", "rounded", "jitter", "days", "months", "packed months", "quarters"],
)
@pytest.mark.parametrize("end", [21, 26])
def test_no_transition_is_counted_across_a_hole(times, end, read):
    kept = np.r_[:20, end:60]
    for table in in_each_order(text("time,state", np.array(times)[kept], np.array(STATES)[kept])):
        with pytest.warns(UserWarning, match="1 hole"):
            assert_holds(read(table), counts(WALK[:20], WALK[end:]))


@pytest.mark.parametrize("seed", range(5))
def test_irregular_events_have_no_holes(seed, read):
    rng = np.random.default_rng(seed)
    for steps in (rng.integers(1, 6, 60), rng.geometric(0.4, 60), rng.uniform(0.5, 1.5, 60), rng.lognormal(0, 1, 60)):
        assert_holds(read(text("time,state", np.cumsum(steps).round(3), STATES)), counts(WALK))


def test_a_damaged_first_row_is_no_header(read):
    with pytest.raises(ValueError, match="line 2: 'about 0'"):
        read(text("time,state", ["about 0", *range(1, 60)], STATES))


def test_a_message_counts_blank_lines_and_comments(read):
    lines = text("time,state", [*range(40), "late", *range(41, 60)], STATES).splitlines()
    for at in (50, 41, 41, 7):
        lines.insert(at, "# a remark" * (at == 7))
    with pytest.raises(ValueError, match=f"line {lines.index('late,' + STATES[40]) + 1}: 'late'"):
        read("\n".join(lines))


def test_no_other_column_stands_in_for_empty_states(read):
    with pytest.raises(ValueError, match="Every cell of 'state' is missing"):
        read(text("time,state", range(60), [""] * 60))


def test_a_clock_passes_midnight(read):
    clock = pd.date_range("2024-01-01 23:45", periods=60, freq="30s").strftime("%H:%M:%S")
    assert_holds(read(text("time,state", clock, STATES)), counts(WALK))


def test_a_time_that_restarts_begins_a_new_trajectory(read):
    joined = "".join(text("time,state", range(len(states)), named(states)) for states in WALKS)
    for table in (*in_each_order(text("time,state", STEPS, ALL_STATES))[:2], joined):
        assert_holds(read(table), counts(*WALKS))


@pytest.mark.parametrize("heading", ["id", "Subject", "patient_id", "PTNUM", "country"])
@pytest.mark.parametrize(
    "name", [lambda run: run + 101, ["Ann", "NA", "Bo", "Cy"].__getitem__], ids=["numbers", "names"]
)
def test_each_group_has_its_own_order(heading, name, read):
    for table in in_each_order(text(f"{heading},time,state", map(name, RUNS), STEPS, ALL_STATES)):
        if heading == "country":
            with asks("--group country"):
                read(table)
        assert_holds(read(table, group=heading if heading == "country" else None), counts(*WALKS))


def test_two_columns_may_tell_the_trajectories_apart(read):
    subjects, sessions = np.divmod(RUNS, 2)
    for table in in_each_order(text("subject,session,t,state", subjects, sessions, STEPS, ALL_STATES)):
        assert_holds(read(table, group=["subject", "session"]), counts(*WALKS))
    assert_holds(read(text("subject,session,state", subjects, sessions, ALL_STATES)), counts(*WALKS))


def test_a_row_without_its_time_is_a_gap(read):
    table = text("time,state", [*range(20), "", *np.cumsum(np.arange(39) % 5 + 1) + 20], STATES)
    with pytest.warns(UserWarning, match="1 row without a time"):
        assert_holds(read(table), counts(WALK[:20], WALK[21:]))


def test_a_run_a_time_and_a_state_without_a_header_are_no_edges(read):
    table = text("", RUNS, STEPS, [state for states in WALKS for state in states])
    with asks("--time"):
        read(table)
    assert_holds(read(table, group=0, time=1, state=2), counts(*WALKS), range(4))


@pytest.mark.parametrize("heading", ["wave", "step", "years"])
def test_the_short_runs_of_a_panel_bear_their_time_out(heading, read):
    table = text(f"id,{heading},state", np.arange(60) // 3, np.arange(60) % 3, STATES)
    assert_holds(read(table, lag=1), counts(*np.reshape(WALK, (20, 3)).tolist()))


def test_the_id_of_a_state_is_no_group(read):
    assert_holds(read(text("time,state_id,state_name", range(60), WALK, STATES)), counts(WALK))


def test_a_constant_column_holds_no_states(read):
    assert_holds(read(text("session_id,event_type,page", RUNS, ["view"] * len(RUNS), ALL_STATES)), counts(*WALKS))


def event_log(heading):
    walks, rng = [walk(50, seed) for seed in range(6)], np.random.default_rng(0)
    times = DAYS[0] + pd.to_timedelta(np.sort(rng.integers(10**7, size=(6, 50))).ravel(), "s")
    frame = pd.DataFrame(
        {heading: np.repeat(list("uvwxyz"), 50), "activity": named(np.ravel(walks)), "timestamp": times}
    )
    return frame.sort_values("timestamp").to_csv(index=False), counts(*walks)


def test_an_event_log_is_told_in_one_line(read, caplog):
    table, wanted = event_log("Case ID")
    with caplog.at_level(logging.INFO, "ccclust"):
        assert_holds(read(table), wanted)
    assert "6 trajectories, 300 rows, state 'activity', ordered by 'timestamp'" in caplog.text


def test_a_log_that_is_parsed_in_chunks(read, monkeypatch):
    monkeypatch.setattr(text_table, "_CHUNK", 1000)
    walks = [walk(4, seed) for seed in range(20)] * 40
    times = pd.date_range("2024", periods=3200, freq="s").astype(str)
    table = text("case,time,state", map("c{}".format, np.tile(range(800), 4)), times, named(np.ravel(walks, "F")))
    assert_holds(read(table), counts(*walks))
    with pytest.raises(ValueError, match="line 3001: 'soon'"):
        read(table.replace(times[2999], "soon"))


def test_a_log_that_mixes_groups_under_an_unknown_heading_is_asked_about(read):
    table, wanted = event_log("store")
    with pytest.raises(ValueError, match="--group store"):
        read(table)
    assert_holds(read(table, group="store"), wanted)


def test_a_column_that_only_goes_with_the_state_is_no_group(read):
    rng = np.random.default_rng(0)
    states = rng.integers(4, size=400)
    places = np.where(rng.random(400) < 0.9, states, rng.integers(4, size=400))
    table = text("time,state,place", range(400), named(states), named(places, names="NESW"))
    assert_holds(read(table), counts(states.tolist()))


def test_rows_that_share_a_time_keep_their_order_if_they_have_one(read):
    *ordered, shuffled = in_each_order(text("time,state", np.arange(60) // 3, STATES))
    for table in ordered:
        with pytest.warns(UserWarning, match="kept their order"):
            assert_holds(read(table), counts(WALK))
    with pytest.raises(ValueError, match="--group"):
        read(shuffled)
