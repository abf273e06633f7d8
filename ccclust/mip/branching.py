"""Branching on the assignment of one vertex."""

from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_RESULT

from .plugin import Plugin, guarded


class VertexBranching(Plugin, pyscipopt.Branchrule):
    """One child for each cluster that is still open to the heaviest undecided vertex."""

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def branchexeclp(self, _: Any) -> Any:
        model, scip = self.context.model, self.context.model.scip
        x = model.lp_point()[0]
        doubt = 1 - x.max(axis=1)
        if doubt.max() <= 1e-6:
            return SCIP_RESULT.DIDNOTRUN
        vertex = int(np.where(doubt > 1e-6, (model.strengths + 1e-9) * doubt, -1.0).argmax())
        for cluster, variable in enumerate(model.transformed[vertex * model.m : (vertex + 1) * model.m]):
            if variable.getUbLocal() > 0.5:
                scip.chgVarLbNode(scip.createChild(x[vertex, cluster], scip.getLocalEstimate()), variable, 1.0)
        return SCIP_RESULT.BRANCHED

    def branchexecps(self, _: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.DIDNOTRUN}

    branchexecext = branchexecps
