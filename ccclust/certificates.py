"""check: replay a certificate on a problem."""

from .core.files import PathLike
from .problem import Problem, checked_problem
from .verify import Checked, Refusal, verify

__all__ = ["Checked", "check"]

# So that a pickle names no private module. It holds the six fields in order, which programs unpack, so they are fixed.
Checked.__module__ = "ccclust"


def check(problem: Problem, certificate: PathLike) -> Checked:
    """Check in exact arithmetic what ``solve(problem, certificate=...)`` wrote, without trusting the solver.

    Returns
    -------
    Checked
        `labels` and their `objective`, and a `bound` that no clustering beats, both as Fractions. `gap` is a float.

    Raises
    ------
    ValueError
        If the certificate does not hold for this problem. It says which step fails.
    """
    checked = verify(checked_problem(problem).Q, certificate)
    if (checked.n_clusters, checked.alpha) != (problem.n_clusters, problem.alpha):
        raise Refusal(
            f"The certificate {certificate} does not hold: it is for m = {checked.n_clusters} and alpha = "
            f"{checked.alpha!r}, and the problem has m = {problem.n_clusters} and alpha = {problem.alpha!r}."
        )
    return checked
