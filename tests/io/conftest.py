import warnings
from functools import partial

import pytest

import ccclust
from tests.io.advice import follow, process_of


@pytest.fixture
def saved(tmp_path):
    """Text and bytes become a file. Any other source stays as it is."""

    def saved(content, name="data.csv"):
        if not isinstance(content, str | bytes):
            return content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return saved


def with_advice_followed(call, source, options):
    """So every refusal in these tests also tests its advice."""
    try:
        return call(**options)
    except ValueError as error:
        with warnings.catch_warnings(action="ignore"):
            follow(error, partial(process_of, source), options)
        raise


@pytest.fixture
def read(saved):
    def read(content, name="data.csv", n_clusters=3, **options):
        source = saved(content, name)
        return with_advice_followed(partial(ccclust.read, source, n_clusters), source, options)

    return read


@pytest.fixture
def series(saved):
    """What find_cycle reads."""
    return lambda content, **options: with_advice_followed(partial(process_of, saved(content)), saved(content), options)
