import json
from fractions import Fraction

import numpy as np
import pytest

import ccclust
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
    assert run("check wells.npy proof.npz")[0] == 0  # it is at the certificate's lag already
    assert verify.main(["Q.csv", "proof.npz"]) == 2


@pytest.mark.usefixtures("full_disk")
def test_the_command_fails_after_its_result_if_the_certificate_is_not_written(run):
    status, out, err = run("solve Q.csv -m 4 --certificate proof.npz")
    assert (status, "optimal" in out, "No space left" in err) == (2, True, True)


@pytest.mark.parametrize("alpha", [1e-14, 1 / 1.001])
def test_a_tiny_objective_is_proved_like_any_other_and_an_unusual_alpha_is_pointed_out(alpha, command):
    np.savetxt("reversed.csv", 5 * np.roll(np.eye(3), -1, axis=1), delimiter=",")
    solved = command(f"solve reversed.csv -m 3 --kind weights --alpha {alpha} --certificate proof.npz --json")[1]
    assert (json.loads(solved)["status"], json.loads(solved)["labels"]) == ("optimal", [0, 2, 1])
    first_line = command("check reversed.csv proof.npz --kind weights")[1].splitlines()[0]
    assert (first_line.startswith("The labels are optimal"), "default" in first_line) == (True, alpha == 1e-14)


@pytest.mark.parametrize("flags", ["", "--lag auto", "--lag 3"])
def test_a_certificate_of_trajectories_checks_by_the_flags_that_made_it(flags, command, monkeypatch):
    np.savetxt("walk.csv", np.random.default_rng(0).choice([0, 1, 1], 2_000).cumsum() % 24, "%d")
    solved = json.loads(command(f"solve walk.csv -m 3 --kind trajectory {flags} --certificate proof.npz --json")[1])
    monkeypatch.setattr("ccclust.problem.counting_lag", lambda *_: 5)  # as a later release may choose
    checked = json.loads(command(f"check walk.csv proof.npz --kind trajectory {flags} --json")[1])
    assert (checked["optimal"], checked["lag"]) == (True, solved["lag"])
    assert solved["lag"] > 1
    assert command("check walk.csv proof.npz --kind trajectory --lag 1")[0] == 1


@pytest.mark.parametrize(("share", "is_noise"), [(4e-18, True), (0.99e-12, True), (1.01e-12, False)])
def test_solve_and_the_standalone_checker_treat_a_negative_entry_alike(share, is_noise, command, capsys):
    Q = np.pad(samples.planted(8, 4), (0, 6))
    Q[0, 2] = 0
    ccclust.solve(ccclust.Problem(Q, 4), certificate="proof.npz")
    Q[0, 2] = Q[9, 1] = -share * Q.max()  # the second must not give its state a weight
    np.save("Q.npy", Q)
    status, _, err = command("check Q.npy proof.npz")
    assert (status, "as 0" in err) == ((0, True) if is_noise else (2, False))
    assert verify.main(["Q.npy", "proof.npz"]) == (0 if is_noise else 1)
    assert ("Read as 0, as ccclust does: 2 of the entries" in capsys.readouterr().out) == is_noise


@pytest.mark.parametrize("diagonal", [np.nan, np.inf])
def test_a_diagonal_that_is_not_finite_makes_no_negative_weight_noise(diagonal, tmp_path):
    Q = samples.planted(8, 4)
    Q[0, 2] = 0
    ccclust.solve(ccclust.Problem(Q, 4), certificate=tmp_path / "proof.npz")
    Q[0, 2], Q[1, 1] = -5, diagonal
    with pytest.raises(ValueError, match="negative or non-finite weight"):
        verify.verify(Q, tmp_path / "proof.npz")
