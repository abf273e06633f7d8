"""check: replay a certificate on a problem."""

from .core.files import PathLike
from .core.floating_point import with_default_errstate
from .problem import Problem, checked_problem
from .verify import Checked, Refusal, verify

__all__ = ["Checked", "check"]

# So that a pickle names no private module. It holds the six fields in order, which programs unpack, so they are fixed.
Checked.__module__ = "ccclust"


@with_default_errstate
def check(problem: Problem, certificate: PathLike) -> Checked:
    """Check in exact arithmetic what ``solve(problem, certificate=...)`` wrote, without trusting the solver.

    Parameters
    ----------
    problem : Problem
        With the weights, the number of clusters and the alpha that were solved.
    certificate : path
        The .npz file.

    Returns
    -------
    Checked
        A solve that stopped early has a certificate too, so look at its `optimal`.

    Raises
    ------
    ValueError
        If the certificate does not hold for this problem. It says which step fails.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import ccclust
    >>> import numpy as np
    >>> Q = 5 * np.roll(np.eye(6), 1, axis=1) + 1  # a ring of six states, in even noise
    >>> problem = ccclust.Problem(Q, n_clusters=3)
    >>> result = ccclust.solve(problem, certificate="proof.npz")
    >>> checked = ccclust.check(problem, "proof.npz")
    >>> checked.optimal, round(float(checked.objective), 3)
    (True, 29.976)
    """
    checked = verify(checked_problem(problem).Q, certificate)
    if (checked.n_clusters, checked.alpha) != (problem.n_clusters, problem.alpha):
        raise Refusal(
            f"The certificate {certificate} does not hold: it is for m = {checked.n_clusters} and alpha = "
            f"{checked.alpha!r}, and the problem has m = {problem.n_clusters} and alpha = {problem.alpha!r}."
        )
    return checked
