"""The names of channels, and that no decision depends on a channel's unit."""

import warnings

import numpy as np
import pandas as pd
import pytest

import ccclust
from tests.io.advice import asks, process_of
from tests.io.known import WALK, named, text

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


@pytest.mark.parametrize("table", [text("time,a,b", range(N), A, B), text("", np.arange(N) / 10, A, B)], ids=range(2))
def test_a_plain_recording_gets_no_warning(table, series):
    assert warnings_of(series, table)[1] == []


@quietly
def test_runs_that_our_splitting_made_short_are_not_blamed_on_the_data(read, series):
    for table, options in (
        (text("subject,a", np.arange(N) // 10, A), {"group": False}),
        (text("time,a", np.arange(N) % 10, A), {"time": False}),
    ):
        with pytest.raises(ValueError, match=f"240 rows were split.*--{next(iter(options))} none") as refused:
            series(table)
        assert "too short" not in str(refused.value)
        assert len(series(table, **options, columns="a").runs) == 1
    with pytest.raises(ValueError, match=r"split.*--group none.*'id'"):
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
    with pytest.warns(ccclust.InputWarning, match=heading):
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
    return frame.assign(note=named(WALK * 5)[:n]) if rng.random() < 0.3 else frame, list(headings)


@pytest.mark.parametrize("seed", range(40))
def test_no_decision_depends_on_the_unit_of_a_measurement(seed, series):
    rng = np.random.default_rng(seed)
    frame, channels = recording(rng)
    written = [lambda frame: frame, lambda frame: frame.to_csv(index=False)]
    written += [
        lambda frame: frame.select_dtypes(float).values,
        lambda frame: frame.select_dtypes(float).to_csv(index=False, header=False),
    ]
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
        assert series(text("time,ax,ay", range(N), *values.T)).channel_names == ["ax", "ay"]
        with asks("--columns ax,ay"):
            series(text("time,label,ax,ay", range(N), named(WALK * 4), *values.T))


def test_the_advice_on_a_bare_calendar_leaves_out_the_month_too(saved):
    hours = np.arange(2400)
    level = np.sin(hours / 2).round(3)
    source = saved(text("", 3600 * hours, 1 + hours // 720, 1 + hours // 24 % 30, hours % 24, level))
    with pytest.raises(ValueError, match=r"columns=\[4\]"):
        process_of(source)
