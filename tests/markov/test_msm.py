import numpy as np
import pytest
from deeptime.markov import TransitionCountEstimator, hmm, msm

import ccclust

RING = 0.8 * np.eye(4) + 0.18 * np.roll(np.eye(4), 1, axis=1) + 0.02 * np.roll(np.eye(4), -1, axis=1)
WALK = msm.MarkovStateModel(RING).simulate(3000, seed=1)


def test_a_bayesian_msm_gives_its_point_estimate():
    counts = TransitionCountEstimator(1, "effective").fit_fetch(2 * WALK).submodel_largest()
    model = msm.BayesianMSM(n_samples=3, reversible=False).fit_fetch(counts)
    problem = ccclust.Problem.from_msm(model, 4)
    assert problem.states == [0, 2, 4, 6]
    assert np.array_equal(problem.Q, ccclust.Problem.from_msm(model.prior, 4).Q)


@pytest.mark.parametrize("bayesian", [False, True])
def test_a_hidden_markov_model_gives_the_chain_of_its_hidden_states(bayesian):
    seen = 2 * WALK + np.random.default_rng(0).integers(2, size=WALK.size)
    start = hmm.HiddenMarkovModel(RING, np.eye(4).repeat(2, axis=1) / 2)
    model = hmm.MaximumLikelihoodHMM(start, 1, reversible=False).fit_fetch(seen)
    if bayesian:
        model = hmm.BayesianHMM(model, n_samples=2, reversible=False).fit_fetch(seen)
    problem = ccclust.Problem.from_msm(model, 4)
    assert problem.states == [0, 1, 2, 3]
    assert pytest.approx(RING / 4, abs=0.03) == problem.Q
