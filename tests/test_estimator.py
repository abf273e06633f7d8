import pickle

import numpy as np
import pytest
from scipy import sparse
from sklearn.base import clone, is_clusterer
from sklearn.model_selection import GridSearchCV
from sklearn.utils.estimator_checks import check_estimator

import ccclust
from tests import samples

FEW_CLUSTERS = "It asks for one or two clusters, and a cycle with net flow needs three."
CANNOT_APPLY = {
    "check_clustering": "It passes points in the plane, although the tags say that X is a square matrix.",
    "check_dont_overwrite_parameters": FEW_CLUSTERS,
    "check_fit2d_1feature": FEW_CLUSTERS,
    "check_fit2d_predict1d": FEW_CLUSTERS,
    "check_methods_sample_order_invariance": FEW_CLUSTERS,
    "check_methods_subset_invariance": FEW_CLUSTERS,
}


def test_the_estimator_follows_scikit_learn():
    estimator = clone(ccclust.CycleClustering(n_clusters=3, method="sdp").set_params(n_clusters=4))
    assert is_clusterer(estimator)
    assert estimator.get_params()["method"] == "sdp"
    assert not hasattr(estimator, "labels_")
    assert list(estimator.fit_predict(sparse.csr_array(samples.planted(12, 4)))) == [0, 1, 2, 3] * 3
    copy = pickle.loads(pickle.dumps(estimator))
    assert np.array_equal(copy.labels_, estimator.labels_)
    assert copy.result_.status == "optimal"


@pytest.mark.filterwarnings("ignore")
def test_each_check_of_scikit_learn_passes_or_cannot_apply():
    estimator = ccclust.CycleClustering(method="heuristic", effort=0.01)
    outcomes = check_estimator(estimator, expected_failed_checks=CANNOT_APPLY)
    assert {outcome["check_name"] for outcome in outcomes if outcome["status"] == "xfail"} == CANNOT_APPLY.keys()


def test_the_score_is_the_objective_and_random_state_is_the_seed():
    Q = np.random.default_rng(0).random((150, 150))
    options = {"n_clusters": 7, "method": "heuristic", "effort": 0.001}
    seeded, other = (ccclust.CycleClustering(**options, seed=seed).fit(Q) for seed in (5, 0))
    assert not np.array_equal(seeded.labels_, other.labels_)
    assert np.array_equal(ccclust.CycleClustering(**options, random_state=5).fit_predict(Q), seeded.labels_)
    assert seeded.score(Q) == pytest.approx(seeded.score(sparse.csr_array(Q)))
    assert seeded.score(Q) == pytest.approx(seeded.result_.objective)
    assert seeded.score(Q.T) == pytest.approx(ccclust.Problem(Q.T, 7).objective(seeded.labels_))


@pytest.mark.parametrize("staying", [0, 30])
def test_a_grid_search_finds_the_number_of_clusters(staying):
    block = np.arange(60) % 5
    ahead = (block - block[:, None]) % 5
    Q = np.random.default_rng(0).poisson(1 + 4 * (ahead == 1)) + staying * (ahead == 0)
    estimator = ccclust.CycleClustering(method="heuristic", effort=0.05, random_state=np.random.RandomState(0))
    assert GridSearchCV(estimator, {"n_clusters": [3, 4, 5, 6, 7]}).fit(Q).best_params_ == {"n_clusters": 5}
