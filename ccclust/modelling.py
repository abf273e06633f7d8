"""build_model: the paper's branch and cut as a SCIP model that a user can add to."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from ccclust_kernels.arrays import Bools, Floats

from .core.checks import Seed
from .core.floating_point import with_default_errstate
from .engines.mip.engine import BranchAndCut, idle_job
from .engines.mip.formulations import check_size
from .engines.mip.options import HEURISTICS, SEPARATORS, checked_options
from .engines.mip.variables import PairVariables, on_variables
from .problem import Problem, instance_of
from .result import Result
from .solver import solved_by


class MipModel:
    """A problem in SCIP, with the paper's separators and heuristics plugged in. `build_model` returns it.

    Attributes
    ----------
    scip : pyscipopt.Model
        Add rows, variables, plugins and parameters to it, but leave its objective, which is a multiple of the
        problem's. After a solve it holds SCIP's statistics, and its `freeTransform()` lets it take more rows.
    x : n × m array of variables
        x[i, s] is 1 if vertex i is in cluster s.
    y, z
        y[i, j] is 1 if i and j share a cluster, and z[i, j] if j is one cluster after i. Each is a variable or an
        expression. A pair without weight has none, and gets a ValueError.
    pairs : n × n array of bool
        The pairs that have them. The separators take it as `pairs`.
    """

    __module__ = "ccclust"

    def __init__(self, problem: Problem, built: BranchAndCut, symmetric: bool) -> None:
        self._problem = problem
        self._built = built
        self._symmetric = symmetric
        model = built.model
        self.scip: Any = model.scip
        self.x: Any = np.fromiter(model.variables, object, model.n * model.m).reshape(model.n, model.m)
        self.y: Any = PairVariables(model, "y")
        self.z: Any = PairVariables(model, "z")
        self.pairs: Bools = model.formulation.present.copy()

    @with_default_errstate
    def solve(
        self,
        *,
        time_limit: float | None = None,
        initial: ArrayLike | None = None,
        seed: Seed = 0,
        verbose: bool = False,
    ) -> Result:
        """Run SCIP, in this thread. A later call starts again, with the solutions that still hold.

        Parameters
        ----------
        time_limit : float, optional
            Seconds, Numba's compilation aside.
        initial : array of int, optional
            Labels to start from, which meet every row.
        seed : int or numpy.random.Generator
            For SCIP and the heuristics.
        verbose : bool
            Print the time, objective, bound, gap and nodes to standard error.

        Returns
        -------
        Result
            Its bound and status are for the clusterings that meet every row.

        Raises
        ------
        ValueError
            If no clustering is found that meets them. It says whether that is proved. An exception in a plugin is
            raised as itself.
        """
        options: Any = {"time_limit": time_limit, "initial": initial, "seed": seed, "verbose": verbose}
        return solved_by(self._built.solve, self._problem, is_open=True, clusters_are_alike=self._symmetric, **options)

    def point(self) -> tuple[Floats, Floats, Floats]:
        """Within a plugin: the solution of the current LP.

        Returns
        -------
        x, y, z : arrays
            Of shape n × m, n × n and n × n. A pair without variables has 0.

        Raises
        ------
        ValueError
            If no plugin is being called with an LP.
        """
        self._check_has_lp("point")
        x, point = self._built.model.lp_point()
        return x, point.y, point.z

    def add_cuts(self, cuts: Any) -> Any:
        """Within a separator or a constraint handler: add rows to the LP.

        Parameters
        ----------
        cuts : Cuts
            Of `ccclust.separation` or `ccclust_kernels`, or your own. Their matrix may have n m more columns, for
            x.ravel(). A term of a pair without variables is taken at its best case, so the cut stays valid.

        Returns
        -------
        SCIP_RESULT
            SEPARATED, DIDNOTFIND or CUTOFF, which a separator returns as {"result": ...}. In `consenfolp`, return
            FEASIBLE in place of DIDNOTFIND.

        Raises
        ------
        ValueError
            If no plugin is being called with an LP, or the cuts have another shape or are not finite.
        """
        self._check_has_lp("add_cuts")
        model = self._built.model
        if hasattr(cuts, "A"):
            matrix = csr_array(cuts.A)
        elif hasattr(cuts, "indptr"):
            matrix = csr_array((cuts.data, cuts.indices, cuts.indptr), shape=(cuts.rhs.size, 2 * model.n**2))
        else:
            raise ValueError(f"Expected Cuts, not {type(cuts).__name__}.")
        return model.add_cuts(*on_variables(model, matrix, np.asarray(cuts.rhs, np.float64)))

    def _check_has_lp(self, name: str) -> None:
        if not self._built.model.has_lp():
            raise ValueError(f"{name}() needs an LP, so call it from a plugin, such as in a separator's sepaexeclp.")

    def __repr__(self) -> str:
        return f"<MipModel of {self._problem!r}>"


@with_default_errstate
def build_model(
    problem: Problem,
    *,
    formulation: str = "cc",
    separators: Iterable[str] = SEPARATORS,
    heuristics: Iterable[str] = HEURISTICS,
    symmetric: bool = False,
) -> MipModel:
    """The model that `solve(method="mip")` solves, open to your own rows, plugins and parameters.

    Parameters
    ----------
    problem : Problem
        Its constraints are among the rows. Vertex i is its state i.
    formulation, separators, heuristics
        As for `solve`. The heuristics only propose, and SCIP checks.
    symmetric : bool
        Your promise that no row tells the clusters apart: shifting every label keeps a clustering feasible. A vertex is
        then fixed, which makes the tree smaller, and a result has vertex 0 in cluster 0.

    Returns
    -------
    MipModel

    Raises
    ------
    ValueError
        If an option is unknown, or the model is too large.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", sections 2 to 4.

    Examples
    --------
    >>> import ccclust
    >>> import numpy as np
    >>> Q = 5 * np.roll(np.eye(6), 1, axis=1) + 1  # a ring of six states, in even noise
    >>> model = ccclust.build_model(ccclust.Problem(Q, n_clusters=3))
    >>> row = model.scip.addCons(model.x[:, 2].sum() >= 4)
    >>> result = model.solve(time_limit=60)
    >>> np.bincount(result.labels).tolist(), result.status
    ([1, 1, 4], 'optimal')
    """
    instance = instance_of(problem)
    options = checked_options(math.inf, formulation, separators, heuristics)
    check_size(instance, options.formulation)
    return MipModel(problem, BranchAndCut(idle_job(instance), options, is_open=True, symmetric=symmetric), symmetric)
