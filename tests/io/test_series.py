"""Recordings: which columns are measurements, and in which order their rows stand."""

import io
import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.io.advice import asks, ways_in
from tests.io.known import WALK, in_each_order, named, text

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
N, RNG = 120, np.random.default_rng(0)
VALUES = (np.c_[np.sin(np.arange(N) / 3), np.cos(np.arange(N) / 3)] + RNG.normal(0, 0.1, (N, 2))).round(3)
WHOLE = np.rint(500 * VALUES).astype(int)
MONTHS, DAYS, HOURS = (pd.date_range("1990", periods=N, freq=step) for step in ("MS", "D", "h"))
DECIMAL_YEARS = (1990 + (np.arange(N) + 0.5) / 12).round(3)
SIDE_COLUMNS = {
    "date": {"date": DAYS.date},
    "year and month": {"YR": MONTHS.year, "MON": MONTHS.month},
    "month names": {"Month": MONTHS.strftime("%b"), "Year": MONTHS.year},
    "decimal years": {"year": DECIMAL_YEARS},
    "three times": {"year": MONTHS.year, "month": MONTHS.month, "decimal_date": DECIMAL_YEARS},
    "calendar": {"No": range(1, N + 1), "year": HOURS.year, "month": HOURS.month, "day": HOURS.day, "hour": HOURS.hour},
    "date and time": {"Date": HOURS.strftime("%d/%m/%Y"), "Time": HOURS.strftime("%H.%M.%S")},
    "day of year": {"year": DAYS.year, "doy": DAYS.dayofyear},
    "index": {"index": range(N)},
    "frame and time": {"frame": range(N), "time": np.arange(N) / 30},
    "julian days": {"MJD": 55_000 + np.cumsum(RNG.uniform(0.5, 2, N))},
    "notes": {"station": "Oslo", "date": DAYS.date, "note": RNG.choice(["", "checked, twice"], N)},
    "weather": {"time": range(N), "sky": RNG.choice(["clear", "cloudy"], N)},
    "flags": {"time": range(N), "flag": RNG.choice(["ok", "warn", "error"], N)},
}


@pytest.fixture
def holds(series):
    """Asserts that the source has these channels, in this order of time and in so many runs."""

    def holds(source, values=VALUES, n_runs=1, **options):
        found = series(source, **options)
        assert len(found.runs) == n_runs
        np.testing.assert_allclose(found.channels[np.concatenate(found.runs)], np.reshape(values, (N, -1)))
        return found

    return holds


@pytest.mark.parametrize("name", SIDE_COLUMNS)
def test_times_indices_and_text_are_no_channels(name, holds):
    frame = pd.DataFrame({**SIDE_COLUMNS[name], "a": VALUES[:, 0], "b": VALUES[:, 1]})
    for source in (
        frame,
        frame.to_csv(),
        frame[::-1].to_csv(index=False),
        frame.to_csv(index=False, sep=";", decimal=","),
    ):
        assert holds(source).channel_names == ["a", "b"]
    holds(frame.drop(columns="b").to_csv(index=False), VALUES[:, 0])
    holds(frame, VALUES[:, 1], columns=["b"])


@pytest.mark.parametrize("heading", ["hr", "HR", "mm", "SS", "DD"])
@pytest.mark.parametrize("times", [{"timer": np.arange(N) / 2}, {"datetime": HOURS}, {"year": range(1900, 1900 + N)}])
def test_a_heart_rate_is_no_hour(heading, times, holds):
    holds(pd.DataFrame({**times, heading: WHOLE[:, 0] + 700}).to_csv(index=False), WHOLE[:, 0] + 700)


def test_a_min_beside_a_max_is_no_minute(holds):
    degrees = WHOLE // 100 + [10, 20]
    holds(pd.DataFrame({"date": DAYS.date, "min": degrees[:, 0], "max": degrees[:, 1]}).to_csv(index=False), degrees)


@pytest.mark.parametrize(
    "top",
    [
        "",
        "T,P,rho",
        "# time a b",
        "time,a,b\ns,mV,mV",
        "time,a,b\n,°C,%",
        "time,a,b\nsec,m/s^2,1",
        "Device: X1\nRate,100\n\ntime,a,b",
    ],
)
def test_titles_and_a_row_of_units(top, holds):
    holds(text(top, np.arange(N) / 100, *VALUES.T))


@pytest.mark.parametrize("gap", ["", "NaN", "NA", "?", "--", "-99.99"])
def test_missing_cells_are_nan(gap, holds):
    values = VALUES.copy()
    values[0, 0] = values[9] = values[-1, 1] = np.nan
    table = pd.DataFrame(values, columns=["a", "b"]).to_csv(index_label="t", na_rep=gap)
    if gap == "-99.99":
        with asks("--missing=-99.99"):
            holds(table)
        holds(table, np.nan_to_num(values, nan=-99.99), missing=False)
    holds(table, values, missing=[-99.99])


@pytest.mark.parametrize(
    ("code", "mean", "spread"),
    [(-999, 15, 1), (0, 15, 1), (-1, 3, 1), (99.9, 50, 8), (85, 20, 1), (-999, 0, 600), (1e20, 0, 1), (32767, 0, 100)],
)
def test_a_value_that_stands_out_as_a_code_does_is_asked_about(code, mean, spread, series):
    values = np.random.default_rng(0).normal(mean, spread, 480).round(2)
    assert series(values).channels.ravel().tolist() == values.tolist()
    values[np.arange(480) % 24 < 6] = code
    with pytest.raises(ValueError, match="--missing") as refusal:
        series(values)
    assert ways_in(refusal.value)[0][0] == {"missing": [code]}
    assert np.isnan(series(values, missing=code).channels).sum() == 120


@pytest.mark.parametrize("seed", range(5))
def test_rain_and_a_clipped_signal_hold_no_code(seed, holds):
    noise = np.random.default_rng(seed).normal(0, 3, N).round(1)
    for values in (noise.clip(0), noise.clip(-2, 2), np.exp(noise / 2).round(1)):
        holds(values, values)


def test_counts_beside_dates_are_measurements(holds):
    counts = np.random.default_rng(0).poisson(6 + 5 * VALUES[:, 0].clip(-1))
    holds(text("date,cases", DAYS.date, counts), counts)


@pytest.mark.parametrize("heading", ["run", "subject", "condition"])
def test_several_runs(heading, holds):
    runs, times = np.repeat([1, 2, 3], 40), np.tile(np.arange(40) / 10, 3)
    for table in (text(f"{heading},time,a,b", runs, times, *VALUES.T), text(f"{heading},a,b", runs, *VALUES.T)):
        if heading == "condition":
            with asks("--group condition"):
                holds(table)
        holds(table, n_runs=3, group=heading if heading == "condition" else None)


def test_a_remark_with_a_word_for_each_column_is_no_header(holds):
    holds(text("# time series", *VALUES.T, separator=" "))


def test_a_square_of_times_by_sites_is_no_matrix(holds):
    square = RNG.random((N, N))
    holds(xr.DataArray(square, dims=("time", "site")), square)
    holds(xr.DataArray(square[::-1], {"time": np.arange(N)[::-1]}, ("time", "site")), square)


def test_arrays_and_lists(holds):
    file = io.BytesIO()
    np.savez(file, t=np.arange(N), x=VALUES)
    for source in (VALUES, file.getvalue(), json.dumps(dict(zip("ab", VALUES.T.tolist(), strict=True)))):
        holds(source)
    assert holds([VALUES[:50], VALUES[50:]], n_runs=2).lengths == [50, 70]


def test_one_channel_in_any_layout(holds):
    values, by_month = VALUES[:, 0], (range(1990, 2000), *VALUES[:, 0].reshape(10, 12).T)
    for source in (
        pd.Series(values, DAYS),
        text("", values),
        " ".join(map(str, values)),
        text("", MONTHS.year, MONTHS.month, values, separator=" "),
        text(",".join(["Year", *MONTHS[:12].strftime("%b")]), *by_month),
    ):
        holds(source, values)
    for source, flag, options in (
        (text("", np.arange(N) * 86400, DAYS.year, DAYS.month, DAYS.day, values), "--columns", {"columns": 4}),
        (text("", *by_month, separator=" "), "--kind sequences", {"kind": "sequences"}),
    ):
        with asks(flag):
            holds(source, values)
        holds(source, values, **options)


def test_whole_numbers_are_measurements_or_states(holds, series):
    holds(text("time,u,v", range(N), *WHOLE.T), WHOLE)
    holds(text("", WHOLE[:, 0]), WHOLE[:, 0])
    assert series(text("", WALK)).codes.tolist() == WALK
    holds(text("", WALK * 2), WALK * 2, kind="recording")


def test_the_arrays_keep_the_order_of_the_input(series):
    series = series(in_each_order(text("time,state", range(60), named(WALK)))[1])
    assert series.codes.tolist() == WALK[::-1]
    assert series.runs[0].tolist() == series.times.tolist() == list(range(59, -1, -1))


def test_a_square_table_is_a_model(series):
    matrix = RNG.random((9, 9))
    assert np.array_equal(series(matrix).matrix, matrix)


@pytest.mark.parametrize("heading", ["T (°C)", "T (K)", "t (°C)", "T_min", "step", "start"])
def test_a_channel_that_is_headed_like_a_time_stays_one(heading, holds):
    holds(text(f"date,{heading},b", DAYS.date, *VALUES.T))
    holds(text(f"date,{heading},b", DAYS.date, *WHOLE.T), WHOLE)
    if heading.startswith("T"):
        holds(text(f"{heading},b", *VALUES.T))


def test_a_code_stands_out_among_few_levels_too(series):
    with asks("--missing=-127"):
        series(np.where(np.arange(N) % 24 < 6, -127, 15 + np.rint(3 * VALUES[:, 0]) / 2))


def test_a_line_of_dates_above_the_header_is_a_title(holds):
    holds(text("Start,2024-03-01,12:00\ntime,a,b", range(N), *VALUES.T))


def test_lines_that_are_each_in_quotes_are_no_states(series):
    with asks("--kind"):
        series("".join(f'"{at},{a},{b}"\n' for at, (a, b) in enumerate(VALUES)))
