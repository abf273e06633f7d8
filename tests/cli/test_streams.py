"""Nothing is lost, and no exit status changes, because a stream cannot be written or the process is ended."""

import errno
import io
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ccclust
from ccclust import verify
from ccclust.cli import inputs
from tests import samples

WRITERS = {
    "solve Q.csv -m 4 --verbose --output out.json": "out.json",
    "solve Q.csv -m 4 --plot out.png": "out.png",
    "sweep Q.csv -m 3-4 --verbose --output out.json": "out.json",
    "find --example predator-prey --verbose --output out.csv": "out.csv",
    "check Q.csv proof.npz --save-matrix out.npy": "out.npy",
}


class Unwritable(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.number = number

    def write(self, _):
        raise OSError(self.number, os.strerror(self.number))


@pytest.fixture
def run(command):
    np.savetxt("Q.csv", samples.planted(14, 4), delimiter=",")
    assert command("solve Q.csv -m 4 --certificate proof.npz")[0] == 0
    return command


@pytest.mark.parametrize("line", WRITERS)
@pytest.mark.parametrize(
    ("name", "stream", "status"),
    [
        ("stdout", Unwritable(errno.EPIPE), 0),
        ("stdout", Unwritable(errno.ENOSPC), 2),
        ("stderr", Unwritable(errno.ENOSPC), 0),
        ("stderr", None, 0),
    ],
    ids=["closed pipe", "full output", "full errors", "no errors"],
)
def test_the_file_is_saved(line, name, stream, status, run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, name, stream)
        found, out, err = run(line)
    assert (found, Path(WRITERS[line]).stat().st_size > 0) == (status, True)
    assert ("standard output: No space" in err) == (status == 2)
    assert bool(out) == (name == "stderr")
    assert "Read " not in out


def test_the_answer_is_printed_if_the_file_cannot_be_saved(run, monkeypatch):
    monkeypatch.setattr(Path, "write_text", refuse_to_write)
    status, out, err = run("solve Q.csv -m 4 --output out.json")
    assert (status, "optimal" in out, "No space" in err) == (2, True, True)


def refuse_to_write(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["-m", "ccclust", "check", "Q.csv", "proof.npz"], 0),
        (["-m", "ccclust", "check", "Q.csv", "Q.csv"], 1),
        ([verify.__file__, "Q.npy", "proof.npz"], 0),
        ([verify.__file__, "absent.npy", "proof.npz"], 2),
    ],
)
def test_a_real_closed_pipe_leaves_the_verdict_in_the_exit_status(arguments, status, run):
    np.save("Q.npy", np.loadtxt("Q.csv", delimiter=","))
    reading, writing = os.pipe()
    os.close(reading)
    assert subprocess.call([sys.executable, "-P", *arguments], stdout=writing, stderr=writing) == status
    os.close(writing)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs a device that is always full")
def test_the_standalone_checker_fails_if_its_verdict_cannot_be_written(run):
    np.save("Q.npy", np.loadtxt("Q.csv", delimiter=","))
    with open("/dev/full", "w") as full:
        assert subprocess.call([sys.executable, "-P", verify.__file__, "Q.npy", "proof.npz"], stdout=full) == 2


def test_ctrl_c_exits_with_130_although_that_cannot_be_told(run, monkeypatch, press_ctrl_c):
    monkeypatch.setattr(inputs, "read", press_ctrl_c)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", Unwritable(errno.ENOSPC))
        assert run("solve Q.csv -m 4")[0] == 130


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signals")
def test_sigterm_leaves_the_old_certificate_and_no_part_of_the_new(run):
    np.savetxt("hard.csv", samples.weights(60), delimiter=",")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    line = "-m ccclust solve hard.csv -m 7 --time-limit inf --verbose --certificate proof.npz"
    with subprocess.Popen([sys.executable, *line.split()], stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "objective" in line)  # the table of progress
        assert len(list(Path().iterdir())) == len(before) + 1
        process.terminate()
        assert process.wait() == -signal.SIGTERM
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_programs_own_handler_stays(tmp_path, solved):
    for handler in (signal.SIG_IGN, signal.SIG_DFL):
        signal.signal(signal.SIGTERM, handler)
        ccclust.write(solved[0], tmp_path / "Q.cyc")
        assert signal.getsignal(signal.SIGTERM) is handler


def test_an_end_of_file_is_not_taken_for_ctrl_c(command, monkeypatch):
    def ended(*_, **__):
        raise EOFError("Ran out of input")

    monkeypatch.setattr("ccclust.datasets.wells", ended)
    status, _, errors = command("solve --example wells")
    assert status == 2
    assert "Ran out of input" in errors
