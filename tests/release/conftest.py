import shutil

import pytest

from ccclust.cli import main
from tests.release import surface


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a line beside the releases' inputs, and gives the exit status and the output."""
    monkeypatch.chdir(tmp_path)
    surface.write_inputs(tmp_path)
    shutil.copy(surface.SAVED / "d53ac16" / "proof.npz", tmp_path)

    def run(line):
        with pytest.raises(SystemExit) as stop:
            main(line.split())
        return stop.value.code, capsys.readouterr().out

    return run
