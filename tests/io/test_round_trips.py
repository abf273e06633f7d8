"""A known problem is written in a random layout and dialect, and read back."""

import csv
import gzip
import io

import numpy as np
import pandas as pd
import pytest

from tests.io.known import assert_holds

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SEEDS = range(60)
NAMINGS = [
    lambda n: list(range(n)),
    lambda n: list(range(10, 10 * n + 1, 10)),
    lambda n: [f"S{at}" for at in range(n)],
    lambda n: ["Süd", "deep sleep", "a,b", "x;y", "Nord-Ost", 'the "end"', "=1+1", "007", "ß"][:n],
    lambda n: list("ABCDEFGHI")[:n],
]


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def written(rng, rows):
    """Floats are numbers, and all else is a name."""
    separator = pick(rng, ",", ";", "\t", "|", " ")
    mark = "," if separator in ";\t" and rng.random() < 0.5 else "."
    spaced = separator == " "
    quoting = csv.QUOTE_NONNUMERIC if spaced else pick(rng, csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC, csv.QUOTE_ALL)
    file, end = io.StringIO(), pick(rng, "\n", "\r\n", "\r")
    file.write(pick(rng, "", "", f"# saved by a script{end}", f"Results of the spring survey{end}{end}"))
    writer = csv.writer(file, delimiter=separator, quoting=quoting, lineterminator=end)
    for row in rows:
        writer.writerow(
            repr(cell).replace(".", ",") if isinstance(cell, float) and mark == "," else cell for cell in row
        )
    data = (file.getvalue() + end * rng.integers(3)).encode(pick(rng, "utf-8", "utf-8-sig", "utf-16", "cp1252"))
    return gzip.compress(data) if rng.random() < 0.2 else data


def random_matrix(rng):
    n = int(rng.integers(4, 10))
    weights = rng.integers(1, 500, (n, n)) * (rng.random((n, n)) < 0.7) + np.roll(np.eye(n, dtype=int), 1, axis=1)
    return weights / pick(rng, 4, 100) if rng.random() < 0.5 else weights, pick(rng, *NAMINGS)(n)


def with_columns_shuffled(rng, columns, rows):
    order = rng.permutation(len(columns))
    return [[row[at] for at in order] for row in (columns, *rows)]


@pytest.mark.parametrize("seed", SEEDS)
def test_cross_tables(seed, read):
    rng = np.random.default_rng(seed)
    weights, names = random_matrix(rng)
    table = pd.DataFrame(weights, names, names).iloc[:, rng.permutation(len(names))]
    corner = pick(rng, "", "from\\to", "to\\from", "state")
    table = table.T if corner.startswith("to") else table
    if rng.random() < 0.3:
        table["Total"] = table.sum(axis=1).round(2)
    if rng.random() < 0.3:
        table.loc["Total"] = table.sum().round(2)
    rows = [
        [corner, *table.columns],
        *([name, *row] for name, row in zip(table.index, table.values.tolist(), strict=True)),
    ]
    assert_holds(read(written(rng, rows)), weights, names)


@pytest.mark.parametrize("seed", SEEDS)
def test_edge_tables(seed, read):
    rng = np.random.default_rng(seed)
    weights, names = random_matrix(rng)
    columns = [
        *pick(rng, ("from", "to"), ("Source", "Target"), ("origin_id", "dest_id")),
        pick(rng, "weight", "n", "Count"),
    ]
    columns += pick(rng, [], ["p_value"], ["p_value", "timestamp"])
    rows = [
        [names[tail], names[head], weights[tail, head].item(), round(rng.random(), 4), 1_600_000_000 + at]
        for at, (tail, head) in enumerate(rng.permutation(np.argwhere(weights)))
    ]
    assert_holds(read(written(rng, with_columns_shuffled(rng, columns, rows))), weights, names)


@pytest.mark.parametrize("seed", SEEDS)
def test_long_tables(seed, read):
    rng = np.random.default_rng(seed)
    n, gap = int(rng.integers(4, 7)), pick(rng, "", "NaN", "N/A", "#N/A")
    names, weights, rows = pick(rng, *NAMINGS)(n), np.zeros((n, n)), []
    spelling, is_regular = (
        pick(rng, None, "%Y-%m-%dT%H:%M:%S", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p"),
        rng.random() < 0.5,
    )
    for run in range(rng.integers(1, 5)):
        length = pick(rng, 60, 90, 700)  # only the start and the end of a long file are sampled
        states = np.where(rng.random(length) < 0.05, -1, rng.integers(n, size=length))
        steps = np.where(rng.random(length) < 0.03, 90, 30) if is_regular else rng.geometric(0.02, length)
        minutes = np.cumsum(steps)
        dates = pd.Timestamp("2024-01-13") + pd.to_timedelta(minutes, "min")
        times = (minutes / 4).tolist() if spelling is None else dates.strftime(spelling)
        rows += [
            [f"r{run}", time, gap if state < 0 else names[state], "ok"]
            for time, state in zip(times, states, strict=True)
        ]
        counted = (states[:-1] >= 0) & (states[1:] >= 0) & ((steps[1:] == 30) | (not is_regular))
        np.add.at(weights, (states[:-1][counted], states[1:][counted]), 1)
    rows = pick(rng, rows, rows[::-1], [rows[at] for at in rng.permutation(len(rows))])
    columns = [pick(rng, "id", "Subject", "case"), pick(rng, "time", "Timestamp"), pick(rng, "state", "Activity")]
    rows = with_columns_shuffled(rng, columns + pick(rng, [], ["note"]), rows)
    assert_holds(read(written(rng, rows)), weights, names)


@pytest.mark.parametrize("seed", SEEDS)
def test_sequences(seed, read):
    rng = np.random.default_rng(seed)
    names, weights = pick(rng, *NAMINGS)(5), np.zeros((5, 5))
    walks = [rng.integers(5, size=length) for length in rng.integers(3, 15, 12)]
    for states in walks:
        np.add.at(weights, (states[:-1], states[1:]), 1)
    rows, longest = [[names[state] for state in states] for states in walks], max(map(len, walks))
    if rng.random() < 0.5:
        rows = [[f"p{at}", *row, *[""] * (longest - len(row))] for at, row in enumerate(rows)]
        rows.insert(0, ["id", *(f"wave{at + 1}" for at in range(longest))])
    assert_holds(read(written(rng, rows), kind="sequences"), weights, names)
