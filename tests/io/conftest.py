import pytest

import ccclust


@pytest.fixture
def saved(tmp_path):
    """Text and bytes become a file. Any other source stays as it is."""

    def saved(content, name="data.csv"):
        if not isinstance(content, str | bytes):
            return content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return saved


@pytest.fixture
def read(saved):
    def read(content, name="data.csv", n_clusters=3, **options):
        return ccclust.read(saved(content, name), n_clusters, **options)

    return read
