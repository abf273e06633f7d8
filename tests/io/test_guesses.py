"""What the reader says of its guesses, and that they do not depend on its caller or on a unit."""

import logging
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ccclust
from ccclust.io.advice import Unclear, refusal, way
from ccclust.io.infer import infer
from ccclust.io.options import Options
from ccclust.io.parse.objects import parse
from tests.io.advice import follow, ways_in
from tests.io.known import COUNTS, NAMES, WALK, assert_holds, counts, labelled, named, text
from tests.io.writers import workbook

N = 240
WAVES = np.sin(np.arange(N)[:, None] / 4 + [0, 1.5]) + np.random.default_rng(0).normal(0, 0.1, (N, 2))
A, B = WAVES.round(3).T
quietly = pytest.mark.filterwarnings("ignore::UserWarning")


def warnings_of(call, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = call(*arguments, **options)
    assert {one.category for one in caught} <= {ccclust.InputWarning}
    return found, [str(one.message) for one in caught]


@pytest.mark.parametrize(
    ("table", "flag"),
    [
        (text("", np.arange(N) % 64, A, B), "--time none"),
        (text("x,y", np.arange(N) // 3, A), "--time x"),
        (text("depth,a", range(N), A), "--backwards"),
        *((text("t,a", range(N), [*A[1:], code]), f"{code:g}") for code in (1e20, 1e36, -9.99e8)),
        (text("time,weather", range(60), named(WALK)), "--state weather"),
        (text("time,label,a", range(N), named(WALK * 4), A), "--columns a"),
    ],
    ids=lambda value: value[:12].replace("\n", " "),
)
def test_a_guess_that_rests_on_no_heading_warns_and_its_advice_ends_the_warning(table, flag, series):
    [warning] = (one for one in warnings_of(series, table)[1] if flag in one and "Read " not in one)
    for options, _ in ways_in(warning):
        assert warning not in warnings_of(series, table, **options)[1]


def test_a_counter_of_packets_is_no_time_and_no_channel(series):
    with pytest.warns(ccclust.InputWarning, match="counted up and started again"):
        assert series(text("", np.arange(N) % 8, A, B)).channels.tolist() == WAVES.round(3).tolist()


def test_a_count_that_goes_unused_beside_edges_warns(read):
    table = labelled(COUNTS).stack().rename_axis(["from", "to"]).rename("person").reset_index()
    with pytest.warns(ccclust.InputWarning, match="--weight person"):
        read(table)


@pytest.mark.parametrize("table", [text("time,a,b", range(N), A, B), text("", np.arange(N) / 10, A, B)], ids=range(2))
def test_a_plain_recording_gets_no_warning(table, series):
    assert warnings_of(series, table)[1] == []


def test_each_decision_is_given_or_has_its_reason(read, caplog):
    with caplog.at_level(logging.DEBUG, "ccclust"):
        read(text("id,time,state", np.arange(60) // 20, range(60), named(WALK)), state="state")
    assert "state, given" in caplog.text
    assert "group, evident: 'id' is headed like a group" in caplog.text


@quietly
def test_inference_changes_nothing():
    months = pd.date_range("1990", periods=N, freq="MS")
    table = parse(pd.DataFrame(np.c_[months.year, months.month, A]))
    before = [(column.heading, column.values.tolist()) for column in table.columns]
    assert infer(table, Options()).clock.dated
    assert [(column.heading, column.values.tolist()) for column in table.columns] == before


@quietly
@pytest.mark.parametrize("name", ["event-log.csv", "bouts.csv", "ragged.csv", "clusters.xvg", "letters.txt"])
def test_solve_and_find_read_a_file_alike(name, read, series, caplog):
    path = Path(__file__).parent / "inputs" / name
    with caplog.at_level(logging.DEBUG, "ccclust"):
        read(path)
        for_solve = caplog.messages.copy()
        caplog.clear()
        series(path)
    assert caplog.messages == for_solve != []


@quietly
def test_a_table_that_bears_two_readings_gives_each_caller_its_own(read, series):
    table = text("time,label,a,b", range(N), named(WALK * 4), A, B)
    assert series(table).channel_names == ["a", "b"]
    assert_holds(read(table), counts(WALK * 4))


def test_advice_that_fails_is_not_given_and_advice_that_asks_again_is_completed():
    def attempt(options):
        if options.kind == "edges":
            raise ValueError("No.")
        if options.state is None:
            raise Unclear("Which?", way(state=1))

    message = str(refusal(Unclear("What?", way(kind="edges"), way(kind="sequences")), Options(), attempt))
    assert message == "What? Pass kind='sequences' (--kind sequences) with state=1 (--state 1)."
    assert "cannot" in str(refusal(Unclear("What?", way(kind="edges")), Options(), attempt))


def test_following_advice_can_fail():
    def refuse(**options):
        raise ValueError("Still no.")

    with pytest.raises(AssertionError, match="Still no"):
        follow(ValueError("No. Pass time=False (--time none)."), refuse, {})


@quietly
def test_runs_that_our_splitting_made_short_are_not_blamed_on_the_data(read, series):
    for table, cause in (
        (text("subject,a", np.arange(N) // 10, A), "by 'subject'"),
        (text("time,a", np.arange(N) % 10, A), "where the time starts again"),
    ):
        with pytest.raises(ValueError, match=f"240 rows were split {cause}.*Pass") as refused:
            series(table)
        assert "too short" not in str(refused.value)
    with pytest.raises(ValueError, match=r"split by 'id'.*--group none"):
        read(text("id,state", np.arange(60) // 3, named(WALK)), lag=3)


@quietly
@pytest.mark.parametrize(
    ("top", "names"),
    [
        ("TOA5,CR1000,1234\nTIMESTAMP,AirT_Avg,RH\nTS,Deg C,%\n,Avg,Smp", ["AirT_Avg", "RH"]),
        ("Time,Flux,Wind\nUTC,umol CO2,knots", ["Flux", "Wind"]),
        ("scorer,net,net\nbodyparts,toe,toe\ncoords,x,y", ["toe x", "toe y"]),
        (",toe,heel\nframe,x,x", ["toe x", "heel x"]),
        ("Observer,Kim,\nt,x,y", ["x", "y"]),
    ],
    ids=range(5),
)
def test_channels_have_the_names_that_the_user_knows(top, names, series):
    table = text(top, range(N), A, B)
    assert series(table).channel_names == names
    assert series(table, columns=names[1]).channels.ravel().tolist() == B.tolist()


@quietly
def test_levels_of_a_frames_columns_are_joined(series):
    columns = pd.MultiIndex.from_product([["net"], ["toe"], ["x", "y", "likelihood"]])
    assert series(pd.DataFrame(np.c_[A, B, abs(A)], columns=columns)).channel_names == ["toe x", "toe y"]


@pytest.mark.parametrize("heading", ["err", "mag_err", "e_mag", "magerr", "Standard error", "SD", "mag likelihood"])
def test_errors_beside_a_channel_are_no_channel(heading, series):
    table = text(f"time,mag,{heading}", range(N), A, abs(B))
    with pytest.warns(ccclust.InputWarning, match="--columns"):
        assert series(table).channel_names == ["mag"]
    assert series(table, columns=["mag", heading]).channel_names == ["mag", heading]


@pytest.mark.parametrize(("top", "last"), [("time,NO,DK,SE", abs(B)), ("time,target,output,error", B)], ids=range(2))
def test_what_only_sounds_like_an_error_stays(top, last, series):
    assert series(text(top, range(N), A, A + B, last)).channel_names == top.split(",")[1:]


@quietly
@pytest.mark.parametrize("separator", [",", " "])
def test_a_header_that_is_one_short_names_the_columns_after_the_first(separator, series):
    table = text(separator.join(["London", "Leeds"]), 44 + np.arange(N) / 52, A, B, separator=separator)
    assert series(table, columns="London").channels.ravel().tolist() == A.tolist()
    table = text(separator.join(["400", "410", "420"]), map("s{}".format, range(N)), A, B, A * B, separator=separator)
    assert series(table, columns="410").channels.ravel().tolist() == B.tolist()


@pytest.mark.parametrize(
    ("other", "outcome"), [("rest day.", "apart"), ("ｒｅｓｔ day", "apart"), ("rest\nday", "as one")]
)
def test_names_that_differ_in_next_to_nothing_warn(other, outcome, read):
    cells = named(WALK, names=[f"{name} day" for name in NAMES])
    cells[cells.index("rest day")] = other
    frame = pd.DataFrame({"time": range(60), "state": cells})
    for source in (frame.to_csv(index=False), workbook(data=[list(frame), *frame.values.tolist()]), frame):
        [warning] = (one for one in warnings_of(read, source)[1] if "differ only in case" in one)
        assert ("apart" if source is frame else outcome) in warning


@quietly
def test_named_channels_of_small_whole_numbers_stay_channels(series):
    prey, predators = np.rint(4 * WAVES.T + 5).astype(int)
    assert series({"prey": prey, "predators": predators}).channel_names == ["prey", "predators"]


def recording(rng):
    """With headings that could be taken for something else, and what a reader should make of it at any scale."""
    n = int(rng.choice([40, 300]))
    headings = rng.choice(
        ["a", "T", "hr", "mm", "u", "v", "min", "activity", "fish", "value"], rng.integers(1, 5), False
    )
    values = np.sin(np.arange(n)[:, None] / 4 + rng.random(headings.size) * 6) + rng.normal(0, 0.2, (n, headings.size))
    frame = pd.DataFrame(values + rng.choice([0, 3]), columns=headings)
    if rng.random() < 0.6:
        frame.insert(0, "time", np.arange(n) / 2)
    return frame.assign(label=named(WALK * 5)[:n]) if rng.random() < 0.3 else frame, list(headings)


@pytest.mark.parametrize("seed", range(40))
def test_no_decision_depends_on_the_unit_of_a_measurement(seed, series):
    rng = np.random.default_rng(seed)
    frame, channels = recording(rng)
    written = [lambda frame: frame, lambda frame: frame.to_csv(index=False)]
    written += [lambda frame: frame.select_dtypes(float).values, lambda frame: frame.to_csv(index=False, header=False)]
    outcomes = []
    for scales in (1.0, 1e-9, 1e20, 10.0 ** rng.integers(-12, 12, len(channels))):
        scaled = frame.assign(**frame[channels] * scales)
        found, said = warnings_of(series, written[seed % 4](scaled))
        outcomes.append((found.channel_names, found.time_name, [run.tolist() for run in found.runs], said))
    assert outcomes == outcomes[:1] * 4


@quietly
@pytest.mark.parametrize("scale", [1e-12, 1e15])
def test_nor_does_the_cycle(scale):
    plain, scaled = (ccclust.find_cycle(WAVES * factor, method="heuristic") for factor in (1, scale))
    assert (scaled.period, scaled.stages.tolist()) == (pytest.approx(plain.period), plain.stages.tolist())


@quietly
def test_counts_of_an_instrument_are_read_like_their_volts(series):
    for values in (WAVES, np.rint(1000 * WAVES).astype(int)):
        assert series(text("time,label,ax,ay", range(N), named(WALK * 4), *values.T)).channel_names == ["ax", "ay"]
