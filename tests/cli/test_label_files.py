import pytest
import scipy.io

from ccclust.cli.clusters import read_labels


@pytest.mark.parametrize("version", ["4", "5"])
def test_labels_are_read_from_matlab_files(tmp_path, version):
    path = tmp_path / "labels.mat"
    scipy.io.savemat(path, {"labels": [0, 1, 2, 0, 1, 2]}, format=version)
    assert read_labels(path) == [0, 1, 2, 0, 1, 2]
