"""deeptime's models."""

from typing import Any


def _chain_of(model: Any) -> Any:
    """A Bayesian posterior holds its point estimate, and a hidden Markov model the chain of its hidden states."""
    for part in ("prior", "transition_model"):
        if not hasattr(model, "transition_matrix"):
            model = getattr(model, part, model)
    return model


def msm_parts(model: Any) -> tuple[Any, Any]:
    """A deeptime model's transition matrix, and the user's numbers for the states that it kept."""
    chain = _chain_of(model)
    if not hasattr(chain, "transition_matrix"):
        advice = "Call fetch_model() on an estimator, use from_counts for a count matrix, or ccclust.read."
        if hasattr(model, "count_matrix"):
            advice = "Pass a count model to ccclust.read."
        raise ValueError(
            f"Expected a deeptime Markov state model, not {type(model).__name__}, which has no transition_matrix. "
            + advice
        )
    return chain.transition_matrix, getattr(getattr(chain, "count_model", None), "state_symbols", None)


def count_model_of(model: Any) -> Any:
    """The model itself if it is one, or that from which it was estimated, or None."""
    chain = _chain_of(model)
    return getattr(chain, "count_model", None) if hasattr(chain, "transition_matrix") else model


def independent_transitions(model: Any) -> float | None:
    """A sliding window counts each stretch of the trajectory as often as its lag is long."""
    counted = count_model_of(model)
    if counted is None:
        return None
    overlaps = counted.counting_mode in ("sliding", None)  # a hidden Markov model's counts name no mode
    total = float(counted.count_matrix.sum()) / (counted.lagtime if overlaps else 1)
    frames = counted.state_histogram
    # "effective" counts allow for the overlap only in part.
    return total if frames is None else min(total, float(frames.sum()) / counted.lagtime)


def sampled_matrices(model: Any) -> list[Any]:
    """The transition matrices of a Bayesian posterior."""
    return [_chain_of(sample).transition_matrix for sample in getattr(model, "samples", None) or ()]
