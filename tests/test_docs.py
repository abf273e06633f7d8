import re
from pathlib import Path

import numpy as np
from matplotlib import pyplot

import ccclust

ROOT = Path(__file__).parents[1]


def run_page(name):
    namespace = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / name).read_text(encoding="utf-8"), re.DOTALL):
        exec(block, namespace)
    return namespace


def test_the_tutorial_finds_what_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, text = run_page("docs/tutorial.md"), (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    pyplot.close("all")
    assert page["wells"].summary() in text
    assert (page["proved"].status, page["equilibrium"].found) == ("optimal", False)
    assert page["cycle"].summary() in text
    assert page["nothing"].summary().splitlines()[0] in text
    assert (page["cycle"].found, page["nothing"].found, page["quarters"].n_clusters) == (True, False, 4)
    centers = ccclust.datasets.wells(n_wells=4, n_states=32).centers
    well = np.rint(np.arctan2(*centers.T[::-1]) / (np.pi / 2)).astype(int)
    for labels in (page["wells"].stages, page["proved"].labels):
        assert np.array_equal(labels, (well - well[0]) % 4)
    assert page["change"].summary() in text
    assert page["mutant"].to_frame("stage").dwell_time.idxmax() == 0
    assert (tmp_path / "wells.png").exists()


def test_the_readme_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = run_page("README.md")
    assert (page["cycle"].found, page["result"].status, page["result"].caveats) == (True, "optimal", ())
    assert (page["quick"].objective, page["cuts"].rhs.size > 0) == (page["result"].objective, True)
    assert page["best"] > 0
    assert page["cycle"].compare(page["mutant"]).interval[1] < 0
    assert (page["known"].labels[1], 2 in page["own"].labels[:2]) == (0, True)


def test_the_pages_on_constraints_and_on_the_model_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = run_page("docs/constraints.md")
    assert (page["result"].labels[0], page["checked"].optimal) == (2, True)
    page = run_page("docs/branch-and-cut.md")
    assert (page["result"].status, page["cost"][page["result"].labels == 0].sum() <= 3) == ("optimal", True)


def test_the_page_on_kernels_runs():
    page = run_page("docs/kernels.md")
    assert all(page[name].rhs.size > 0 for name in ("triangles", "subtours", "partitions", "cuts"))
    assert np.allclose(page["excess"], page["subtours"].violation)
    assert page["values"] == sorted(page["values"])
    assert np.isclose(page["values"][-1], page["problem"].objective(page["state"].labels))
    assert page["problem"].objective(page["better"]) >= page["problem"].objective(page["labels"])
