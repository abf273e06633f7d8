"""Branching on the assignment of one vertex."""

import itertools
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_RESULT

from .plugin import Plugin


class VertexBranching(Plugin, pyscipopt.Branchrule):
    """One child for each cluster that is still open to the heaviest undecided vertex."""

    def branchexeclp(self, _: Any) -> dict[str, Any]:
        model = self.context.model
        scip = self.context.model.scip
        x = model.lp_point()[0]
        doubt = 1 - x.max(axis=1)
        if doubt.max() <= 1e-6:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        vertex = int(np.where(doubt > 1e-6, (model.strengths + 1e-9) * doubt, -1.0).argmax())
        redundant = self._redundant_clusters()
        for cluster, variable in enumerate(model.transformed[vertex * model.m : (vertex + 1) * model.m]):
            if variable.getUbLocal() > 0.5 and cluster not in redundant:
                scip.chgVarLbNode(scip.createChild(x[vertex, cluster], scip.getLocalEstimate()), variable, 1.0)
        return {"result": SCIP_RESULT.BRANCHED}

    def _redundant_clusters(self) -> set[int]:
        """Without flow, empty clusters that are open to the same vertices are alike, so one stands for the rest."""
        model = self.context.model
        if self.context.is_open or not self.context.job.progress.flow_is_negligible:
            return set()
        self.context.neglected_flow = True
        columns = [model.transformed[cluster : model.n * model.m : model.m] for cluster in range(model.m)]
        open_to = {
            cluster: [x.getUbLocal() > 0.5 for x in column]
            for cluster, column in enumerate(columns)
            if not any(x.getLbLocal() > 0.5 for x in column)
        }
        return {one for one, other in itertools.combinations(open_to, 2) if open_to[one] == open_to[other]}

    def branchexecps(self, _: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.DIDNOTRUN}

    branchexecext = branchexecps
