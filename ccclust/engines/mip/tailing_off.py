"""When to stop a node's rounds of cuts, and branch."""

from typing import Any

# Each round costs thousands of degenerate pivots. Two that leave this share of the gap gain less than a branching.
_SHARE_LEFT = 0.8
# Within this gap the rounds mostly close the node, however slowly they go.
_NARROW_GAP = 0.005


class TailingOff:
    """SCIP's own test of stalling is relative to the objective, and so goes on long after the gap has stood still."""

    def __init__(self) -> None:
        self._node = -1
        self._gaps: dict[int, float] = {}  # to the incumbent, at each round of that node
        self._has_tailed_off = False

    def is_reached(self, scip: Any) -> bool:
        if not scip.getNSols():
            return False
        if self._node != scip.getNTotalNodes():
            self._node = scip.getNTotalNodes()
            self._gaps = {}
            self._has_tailed_off = False
        incumbent = scip.getPrimalbound()
        gap = self._gaps.setdefault(scip.getNSepaRounds(), scip.getSolObjVal(None) - incumbent)
        if len(self._gaps) > 2 and gap > _NARROW_GAP * abs(incumbent):
            self._has_tailed_off |= gap > _SHARE_LEFT * list(self._gaps.values())[-3]
        return self._has_tailed_off
