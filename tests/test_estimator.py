import pickle

import numpy as np
from scipy import sparse
from sklearn.base import clone, is_clusterer

import ccclust
from tests import samples


def test_the_estimator_follows_scikit_learn():
    estimator = clone(ccclust.CycleClustering(n_clusters=3, method="sdp").set_params(n_clusters=4))
    assert is_clusterer(estimator)
    assert estimator.get_params()["method"] == "sdp"
    assert not hasattr(estimator, "labels_")
    assert list(estimator.fit_predict(sparse.csr_array(samples.planted(12, 4)))) == [0, 1, 2, 3] * 3
    copy = pickle.loads(pickle.dumps(estimator))
    assert np.array_equal(copy.labels_, estimator.labels_)
    assert copy.result_.status == "optimal"
