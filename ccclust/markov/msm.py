"""deeptime's models."""

from typing import Any


def msm_parts(model: Any) -> tuple[Any, Any]:
    """A deeptime model's transition matrix, and the user's numbers for the states that it kept."""
    if not hasattr(model, "transition_matrix"):
        raise ValueError(
            f"Expected a deeptime Markov state model, not {type(model).__name__}, which has no transition_matrix. "
            "Call fetch_model() on an estimator, and use from_counts for a count matrix."
        )
    return model.transition_matrix, getattr(getattr(model, "count_model", None), "state_symbols", None)
