"""check: replay a certificate on a problem."""

import numpy as np

from . import _former, _former_lag, verify
from .core import checks
from .core.files import PathLike
from .core.floating_point import with_default_errstate
from .problem import (
    Problem,
    checked_problem,
    constraint_arrays,
    counting_of,
    process_of,
    recounted,
    relagged,
    unlagged_of,
    with_alpha_unless_given,
)
from .verify import Checked, Refusal

# So that a pickle names no private module. It holds the six fields in order, which programs unpack, so they are fixed.
Checked.__module__ = "ccclust"


@with_default_errstate
def check(problem: Problem, certificate: PathLike) -> Checked:
    """Check in exact arithmetic what ``solve(problem, certificate=...)`` wrote, without trusting the solver.

    Parameters
    ----------
    problem : Problem
        With the weights, the number of clusters, the alpha and the constraints that were solved. An alpha or a lag
        that was chosen for it gives way to the certificate's.
    certificate : path
        The .npz file. It contains neither Q nor a hash of it, so it also holds for a multiple of Q, or for a Q that
        another machine computed with other last bits.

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

    Warns
    -----
    ResultWarning
        If it holds for the same data at another alpha or lag than was chosen.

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
    certified, checked = replayed(checked_problem(problem), certificate)
    if (certified.alpha, certified.lag) != (problem.alpha, problem.lag):
        lag = "" if certified.lag is None else f" and lag={certified.lag}"
        checks.warn_of_result(
            f"The certificate holds for this data at alpha={certified.alpha!r}{lag}, which is not what was chosen for "
            "this problem."
        )
    return checked


def replayed(problem: Problem, certificate: PathLike, any_constraints: bool = False) -> tuple[Problem, Checked]:
    """Also the problem that it holds for. Where the user left the alpha or the lag to us, the certificate's count."""
    held, refusals = [], []
    with verify.opened(certificate) as file:
        for candidate in _candidates(problem, file):
            try:
                if not any_constraints:
                    _check_constraints(candidate, file)
                held.append((candidate, verify.replay(candidate.Q, file)))
            except Refusal as refusal:
                refusals.append(refusal)
        if not held:
            raise refusals[0]
    # The weak claim of an early stop can hold at another lag too. At its own lag, the gap is just what it claims.
    return max(held, key=lambda pair: pair[1].gap)


def _check_constraints(problem: Problem, file: verify.Archive) -> None:
    own = constraint_arrays(problem)
    has_some = file.integers("format") > verify.FORMAT_WITHOUT_CONSTRAINTS
    verify.require(own or not has_some, "it is for a problem with constraints, and this one has none.")
    verify.require(has_some or not own, "it is for a problem without constraints, and this one has some.")
    for name, value in own.items():
        array = np.asarray(value)
        stored = file.array(name, array.dtype.kind, *[range(2**31)] * array.ndim)
        verify.require(np.array_equal(stored, array), f"it is for other constraints: its {name} is not the problem's.")


def _candidates(problem: Problem, file: verify.Archive) -> list[Problem]:
    """What the certificate can have been made for."""
    m, alpha = verify.stated(file)
    problem = with_alpha_unless_given(problem, alpha)
    verify.require(
        (m, alpha) == (problem.n_clusters, problem.alpha),
        f"it is for m = {m} and alpha = {alpha!r}, and the problem has m = {problem.n_clusters} and "
        f"alpha = {problem.alpha!r}.",
    )
    counting, unlagged = counting_of(problem), unlagged_of(problem)
    stated = int(file.integers("lag", low=1)) if "lag.npy" in file.namelist() else None
    if unlagged is not None:
        return [relagged(problem, stated or _former_lag.lag_of_certificate_1(process_of(unlagged).chain()[0], m))]
    if counting is None:
        return [problem]
    if stated:
        return [recounted(problem, counting, stated)]
    return [recounted(problem, *old) for old in _former.countings_of_certificate_1(counting, m)]
