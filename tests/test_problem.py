import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import ccclust
from tests import naive, samples

Q = samples.weights(5)


def with_entry(value):
    changed = Q.copy()
    changed[1, 3] = value
    return changed


@pytest.mark.parametrize("convert", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (np.ones((3, 4)), "square"),
        (with_entry(np.nan), "NaN at row 1, column 3"),
        (with_entry(np.inf), "infinite weight at row 1, column 3"),
        (with_entry(-0.5), "negative weight -0.5 at row 1, column 3"),
        (Q * 1j, "real numbers"),
        (Q * 1e307, "Rescale"),
    ],
)
def test_a_bad_matrix_is_named(matrix, cause, convert):
    with pytest.raises(ValueError, match=cause):
        ccclust.Problem(convert(matrix), 3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"n_clusters": 2}, "always zero"),
        ({"n_clusters": 6}, "only 5 vertices"),
        ({"n_clusters": 3.5}, "integer"),
        ({"alpha": 0}, "alpha"),
        ({"alpha": 1}, "alpha"),
        ({"alpha": np.nan}, "alpha"),
        ({"states": "abcd"}, "4 names"),
        ({"states": "abcda"}, "twice"),
        ({"Q": [[1, 2], [3]]}, "differ in length"),
        ({"Q": np.broadcast_to(1.0, (20_000, 20_000))}, "limit"),
    ],
)
def test_a_bad_argument_is_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        ccclust.Problem(**{"Q": Q, "n_clusters": 3, **arguments})


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        ([0, 1, 2], "length 5"),
        ([0, 1, 2, 3, 0], "outside"),
        ([0, 1, 1, 1, 0], "empty"),
        ([0, 1, 2, 0, 0.5], "integers"),
    ],
)
def test_bad_labels_are_named(labels, cause):
    with pytest.raises(ValueError, match=cause):
        ccclust.Problem(Q, 3).objective(labels)


def test_rounding_noise_counts_as_zero_and_the_input_is_left_alone():
    noisy = with_entry(-4e-18)
    problem = ccclust.Problem(noisy, 3)
    assert (problem.Q[1, 3], noisy[1, 3]) == (0, -4e-18)
    assert noisy.flags.writeable


def test_a_symmetric_matrix_is_solved_with_a_warning():
    with pytest.warns(UserWarning, match="no net flow"):
        problem = ccclust.Problem(Q + Q.T, 3)
    samples.assert_optimal(problem, ccclust.solve(problem))


def test_a_transition_matrix_as_weights_gets_a_warning():
    with pytest.warns(UserWarning, match="from_transition_matrix"):
        ccclust.Problem(Q / Q.sum(axis=1, keepdims=True), 3)


def test_a_frame_is_aligned_by_its_labels():
    frame = pd.DataFrame(Q, index=list("abcde"), columns=list("abcde"))[list("edcba")]
    problem = ccclust.Problem(frame, 3)
    assert np.array_equal(problem.Q, Q)
    assert ccclust.solve(problem).states == list("abcde")


def test_a_problem_survives_pickling():
    labels = [0, 1, 2, 1, 0]
    copy = pickle.loads(pickle.dumps(ccclust.Problem(sparse.coo_matrix(Q), 3)))
    assert copy.objective(labels) == pytest.approx(naive.objective(Q, labels, 3))


def test_a_crosstab_is_aligned_on_all_of_its_states():
    walk = [0, 1, 2, 3, 1, 2, 3, 4]
    problem = ccclust.Problem(pd.crosstab(np.array(walk[:-1]), np.array(walk[1:])), 3)
    assert np.array_equal(problem.Q, naive.transition_counts([walk], 1)[0])
