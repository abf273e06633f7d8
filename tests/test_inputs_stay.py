"""Nothing that we write replaces the file that was read, and a failed write names its file."""

import errno
import os
import subprocess
import sys

import numpy as np
import pytest

import ccclust
from ccclust.core.files import replacing

COUNTS = b"50,9,1,2\n2,40,18,1\n1,2,60,19\n19,1,2,30\n"
WRITERS = {
    "certificate": lambda source, path: ccclust.solve(ccclust.read(source, 4), certificate=path),
    "result": lambda source, path: ccclust.solve(ccclust.read(source, 4)).save(path),
    "sweep": lambda source, path: ccclust.sweep(ccclust.read(source, 4), [3])[3].save(path),
    "cycle": lambda source, path: ccclust.find_cycle(source).save(path),
    "cycle of a problem": lambda source, path: ccclust.find_cycle(ccclust.read(source, 4)).save(path),
    "significance": lambda source, path: ccclust.significance(source, 4, kind="counts").fit.save(path),
    "write": lambda source, path: ccclust.write(ccclust.read(source, 4), path),
    "write_model": lambda source, path: ccclust.write_model(ccclust.read(source, 4), path),
}


@pytest.fixture
def data(tmp_path):
    (tmp_path / "in.lp").write_bytes(COUNTS)  # an ending that every writer takes
    return tmp_path / "in.lp"


@pytest.mark.parametrize("way", ["path", "open file", "link"])
@pytest.mark.parametrize("writer", WRITERS)
def test_no_function_replaces_the_input(writer, way, data):
    link = data.with_name("link.lp")
    link.symlink_to(data)
    with data.open("rb") as file, pytest.raises(ValueError, match="overwrite the input"):
        WRITERS[writer]({"path": data, "open file": file, "link": link}[way], data)
    assert data.read_bytes() == COUNTS


def test_any_other_file_is_replaced_and_so_is_one_that_took_the_inputs_place(data):
    problem = ccclust.read(data, 4)
    data.unlink()
    for _ in range(2):
        ccclust.solve(problem, certificate=data)
    assert ccclust.check(problem, data).optimal


@pytest.mark.parametrize("line", ["solve - -m 4 --output in.csv", "find - --output in.csv"])
def test_no_command_replaces_the_file_on_its_standard_input(line, tmp_path):
    (tmp_path / "in.csv").write_bytes(COUNTS)
    with (tmp_path / "in.csv").open() as file:
        command = [sys.executable, "-m", "ccclust", *line.split()]
        ended = subprocess.run(command, stdin=file, cwd=tmp_path, capture_output=True, text=True)
    assert (ended.returncode, "overwrite the input" in ended.stderr) == (2, True)
    assert (tmp_path / "in.csv").read_bytes() == COUNTS


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left"), OSError("800 requested and 0 written")])
def test_a_failed_write_names_its_file(error, data):
    with pytest.raises(OSError, match=str(error.strerror or error)) as failure, replacing(data):
        raise error
    assert (failure.value.filename, failure.value.errno) == (os.fspath(data), error.errno)
    assert [path.read_bytes() for path in data.parent.iterdir()] == [COUNTS]


@pytest.mark.skipif(sys.platform == "win32", reason="it has no limit on the size of a file")
@pytest.mark.parametrize("flag", ["--output out.csv", "--output out.json", "--plot out.png", "--certificate out.npz"])
def test_the_command_names_the_file_that_did_not_fit(flag, tmp_path):
    np.save(tmp_path / "Q.npy", np.roll(np.eye(4), 1, axis=1) * 5)
    program = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (9, 9)); from ccclust.cli import main; main()"
    command = [sys.executable, "-B", "-c", program, "solve", "Q.npy", "-m", "4", *flag.split()]
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (ended.returncode, flag.split()[1] in ended.stderr.splitlines()[-1]) == (2, True)
