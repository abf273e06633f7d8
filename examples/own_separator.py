"""A row and a separator of your own in the paper's branch and cut.

Each vertex has a cost, and each cluster a budget. The rows on x say so, but the LP can spread x evenly and so ignore
them. The separator says it in y, where the objective is.
"""

import numpy as np
import pyscipopt
from scipy.sparse import csr_array

import ccclust

LEAST_VIOLATION = 1e-3


class BudgetSeparator(pyscipopt.Sepa):
    """For each vertex i: cost[i] + sum of cost[j] y[i, j] <= the largest budget."""

    def __init__(self, mip, costs, budget):
        self.mip = mip  # PySCIPOpt takes the name `model` for SCIP itself
        self.costs = costs
        self.budget = budget

    def sepaexeclp(self):
        _, y, _ = self.mip.point()
        n = len(y)
        rhs = self.budget - self.costs
        violation = y @ self.costs - rhs
        violated = np.flatnonzero(violation > LEAST_VIOLATION)
        rows = np.zeros((violated.size, 2, n, n))  # the columns are y.ravel(), and then z.ravel()
        rows[np.arange(violated.size), 0, violated] = self.costs * self.mip.pairs[violated]
        cuts = ccclust.Cuts(csr_array(rows.reshape(-1, 2 * n * n)), rhs[violated], violation[violated])
        return {"result": self.mip.add_cuts(cuts)}


def solve_within_budgets(problem, costs, budgets, separates=True):
    mip = ccclust.build_model(problem)
    for cluster, budget in enumerate(budgets):
        mip.scip.addCons(pyscipopt.quicksum(cost * mip.x[i, cluster] for i, cost in enumerate(costs)) <= budget)
    if separates:
        separator = BudgetSeparator(mip, costs, max(budgets))
        mip.scip.includeSepa(separator, "budget", "the budgets, in y", priority=2000, freq=1)
    return mip.solve(time_limit=60)


def three_wells(n=12, seed=0):
    """A problem in which half of the vertices would like to share a cluster, with costs and budgets that forbid it."""
    rng = np.random.default_rng(seed)
    wells = np.maximum(np.arange(n) * 4 // n - 1, 0)
    steps = (wells[None, :] - wells[:, None]) % 3
    Q = rng.random((n, n)) + 4 * (steps == 0) + (steps == 1)
    costs = rng.integers(1, 10, n).astype(float)
    return ccclust.Problem(Q, n_clusters=3, alpha=0.5), costs, costs.sum() * np.array([0.37, 0.35, 0.33])


if __name__ == "__main__":
    for separates in (False, True):
        result = solve_within_budgets(*three_wells(), separates)
        statistics = result.statistics
        print(f"objective {result.objective:.3f}, root bound {statistics['root_bound']:.3f}, {result.nodes} nodes")
    print("the separator:", statistics["plugins"]["budget"])
