import re
from pathlib import Path

import numpy as np
from matplotlib import pyplot

ROOT = Path(__file__).parents[1]


def run_page(name):
    namespace = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / name).read_text(encoding="utf-8"), re.DOTALL):
        exec(block, namespace)
    return namespace


def test_the_tutorial_finds_the_wells_in_the_order_of_the_drift(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = run_page("docs/tutorial.md")
    pyplot.close(page["figure"])
    well = np.rint(np.arctan2(*page["data"].centers.T[::-1]) / (np.pi / 2)).astype(int)
    assert (page["m"], page["result"].status) == (4, "optimal")
    assert np.array_equal(page["result"].labels, (well - well[0]) % 4)
    assert page["test"].p_value < 0.001
    assert (tmp_path / "tutorial.png").exists()


def test_the_readme_example_runs():
    assert run_page("README.md")["result"].status == "optimal"
