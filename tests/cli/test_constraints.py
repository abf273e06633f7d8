import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from tests import naive, samples

NAMES = ["free", "E,S", "a=b", *"defghijkl"]


@pytest.fixture
def run(command):
    pd.DataFrame(np.rint(50 * samples.planted(12, 4)).astype(int), NAMES, NAMES).to_csv("Q.csv")
    return command


@pytest.mark.parametrize("name", ["solve", "find"])
def test_each_constraint_is_a_flag(run, name):
    flags = '--fixed free=2,a=b=0 --fixed d=1 --together "E,S",e --apart g,h --apart f,j,k --min-size 2 --max-size 4'
    status, out, _ = run(f"{name} Q.csv -m 4 {flags} --min-share 0.1 --json")
    labels = np.array(json.loads(out).get("result", json.loads(out))["labels"])
    constraints = {"fixed": {0: 2, 2: 0, 3: 1}, "together": [(1, 4)], "apart": [(6, 7), (5, 9, 10)], "max_size": 4}
    assert status == 0
    assert naive.meets(samples.problem(12, 4), labels, min_size=2, **constraints)


def test_numbered_states_go_by_their_numbers(run):
    assert json.loads(run("solve --example wells --fixed 0=2 --json")[1])["labels"][0] == 2


def test_a_sweep_need_not_begin_at_three(run):
    status, out, err = run("sweep Q.csv -m 3-5 --fixed free=3 --json")
    assert (status, "m = 3" in err) == (0, True)
    assert {m: result["labels"][0] for m, result in json.loads(out)["results"].items()} == {"4": 3, "5": 3}


@pytest.mark.parametrize("flags", ["--fixed free", "--fixed d=0,d=1", "--fixed z=0", "--apart d", "--min-size 4"])
def test_a_mistake_gets_a_message_and_the_status_2(run, flags):
    status, out, err = run(f"solve Q.csv -m 4 {flags}")
    assert (status, out, flags.split()[0] in err) == (2, "", True)


def test_check_takes_the_certificates_constraints_unless_some_are_given(run):
    run("solve Q.csv -m 4 --apart free,e --circulation --certificate proof.npz")
    assert "UNDER CONSTRAINTS (apart 0 from 4)" in run("check Q.csv proof.npz --circulation")[1]
    assert json.loads(run("check Q.csv proof.npz --circulation --apart e,free --json")[1])["constraints"]
    assert run("check Q.csv proof.npz --circulation --apart free,d")[0] == 1


def test_scips_log_stays_out_of_the_json(run):
    line = "-m ccclust solve Q.csv -m 4 --method mip --scip-params display/verblevel=4 --json"
    finished = subprocess.run([sys.executable, *line.split()], capture_output=True, text=True, check=True)
    assert (json.loads(finished.stdout)["status"], "SCIP Status" in finished.stderr) == ("optimal", True)
