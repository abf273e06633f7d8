import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch

import ccclust
from ccclust import plotting
from ccclust.plotting import ring
from tests import samples


@pytest.fixture
def ax():
    ax = Figure().subplots()
    yield ax
    ax.figure.draw_without_rendering()


@pytest.mark.parametrize("m", [3, 15])
def test_the_ring_has_a_disc_and_an_arrow_for_each_cluster(m, ax):
    result = ccclust.solve(ccclust.Problem(samples.planted(2 * m, m), m), "heuristic", effort=0.1)
    assert plotting.plot_cycle(result, ax) is ax
    steps = [patch for patch in ax.patches if patch.get_facecolor() != to_rgba(ring._CHORD)]
    assert [sum(isinstance(patch, shape) for patch in steps) for shape in (Circle, FancyArrowPatch)] == [m, m]


def test_the_ring_draws_a_short_cut_so_that_the_flows_add_up(ax):
    Q = np.roll(np.diag([5.0, 2, 2, 5]), 1, axis=1)
    Q[1, 3] = 3
    plotting.plot_cycle(ccclust.solve(ccclust.Problem(Q, 4)), ax)
    assert sum(isinstance(patch, FancyArrowPatch) for patch in ax.patches) == 5
    assert [text.get_text() for text in ax.texts if text.get_color() == ring._CHORD] == ["3"]


def test_the_matrix_is_sorted_by_cluster(solved, ax):
    problem, result = solved
    order = np.concatenate(result.clusters)
    image = plotting.plot_matrix(problem, result, ax).images[0].get_array()
    assert np.array_equal(image, problem.Q[np.ix_(order, order)] * (1 - np.eye(12)))


def test_the_history_ends_at_the_result(solved, ax):
    lines = {line.get_label(): line.get_ydata()[-1] for line in plotting.plot_history(solved[1], ax).lines}
    assert lines == {"objective": solved[1].objective, "bound": solved[1].bound}


def test_the_sweep_shows_each_objective(solved):
    results = ccclust.sweep(solved[0], [3, 4])
    ax = plotting.plot_sweep(results)
    assert ax.lines[0].get_xydata().tolist() == [[3, results[3].objective], [4, results[4].objective]]
    pyplot.close(ax.figure)


@pytest.mark.parametrize("draw", [plotting.plot_matrix, lambda _, result, ax: plotting.plot_cycle(result, ax)])
def test_dollars_in_a_name_stay_text(draw, ax):
    problem = ccclust.Problem(samples.planted(3, 3), 3, states=["$x$", r"$\nonsense{$", "c"])
    draw(problem, ccclust.solve(problem), ax)
    ax.figure.draw_without_rendering()
    texts = [text for text in [*ax.texts, *ax.get_xticklabels(), *ax.get_yticklabels()] if "$" in text.get_text()]
    assert texts
    assert not any(text.get_parse_math() for text in texts)


def test_dollars_in_the_heading_of_the_time_stay_text(ax):
    angles = np.arange(200) / 3
    noise = 0.1 * np.random.default_rng(0).standard_normal(200)
    table = pd.DataFrame({"$t_1_2$": np.arange(200) / 2, "$x_1_2$": np.cos(angles) + noise, "y": np.sin(angles)})
    cycle = ccclust.find_cycle(table, time="$t_1_2$")
    for plot in (plotting.plot_spectrum, plotting.plot_loop, plotting.plot_mean_cycle):
        plot(cycle, Figure().subplots()).figure.draw_without_rendering()
    plotting.plot_stages(cycle, ax).figure.draw_without_rendering()
    assert "$t_1_2$" in ax.get_title()
    assert ax.title.get_window_extent().width < ax.figure.bbox.width
