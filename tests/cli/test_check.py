import json
from fractions import Fraction

import numpy as np
import pytest

from ccclust import verify
from tests import samples


@pytest.fixture
def run(command):
    np.savetxt("Q.csv", samples.planted(14, 4), delimiter=",")
    return command


def test_the_commands_write_and_check_a_certificate(run):
    solved = json.loads(run("solve Q.csv -m 4 --alpha 0.9 --certificate proof.npz --json")[1])
    status, out, _ = run("check Q.csv proof.npz --json")
    checked = json.loads(out)
    assert (status, checked["n_clusters"], checked["alpha"], checked["labels"]) == (0, 4, 0.9, solved["labels"])
    assert float(Fraction(checked["bound"])) == pytest.approx(solved["bound"], rel=1e-9)
    assert run("check Q.csv proof.npz")[1].startswith("The labels are optimal to 1e-6. The bound holds for 14 states")
    for line in ("Q.csv proof.npz -m 3", "Q.csv proof.npz --alpha 0.5", "Q.csv proof.npz --transpose", "Q.csv Q.csv"):
        status, out, err = run(f"check {line}")
        assert (status, out, "does not hold" in err) == (1, "", True)
    for line in ("check Q.csv", "check Q.csv absent.npz", "solve Q.csv -m 4 --certificate Q.csv"):
        assert run(line)[0] == 2
    assert run("solve --example wells --certificate wells.npz")[0] == run("check --example wells wells.npz")[0] == 0


def test_the_saved_matrix_is_what_the_standalone_checker_needs(run):
    run("solve --example wells --certificate proof.npz")
    assert run("check --example wells proof.npz --save-matrix wells.csv")[0] == 2
    assert run("check --example wells proof.npz --save-matrix wells.npy")[0] == 0
    assert verify.main(["wells.npy", "proof.npz"]) == 0
    assert verify.main(["Q.csv", "proof.npz"]) == 2


@pytest.mark.usefixtures("full_disk")
def test_the_command_fails_after_its_result_if_the_certificate_is_not_written(run):
    status, out, err = run("solve Q.csv -m 4 --certificate proof.npz")
    assert (status, "optimal" in out, "No space left" in err) == (2, True, True)
