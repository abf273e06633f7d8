"""deeptime's models."""

from typing import Any


def msm_parts(model: Any) -> tuple[Any, Any]:
    """A deeptime model's transition matrix, and the user's numbers for the states that it kept."""
    chain = model
    # A Bayesian posterior holds its point estimate, and a hidden Markov model the chain of its hidden states.
    for part in ("prior", "transition_model"):
        if not hasattr(chain, "transition_matrix"):
            chain = getattr(chain, part, chain)
    if not hasattr(chain, "transition_matrix"):
        advice = "Call fetch_model() on an estimator, use from_counts for a count matrix, or ccclust.read."
        if hasattr(model, "count_matrix"):
            advice = "Pass a count model to ccclust.read."
        raise ValueError(
            f"Expected a deeptime Markov state model, not {type(model).__name__}, which has no transition_matrix. "
            + advice
        )
    return chain.transition_matrix, getattr(getattr(chain, "count_model", None), "state_symbols", None)
