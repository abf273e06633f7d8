"""The answer to a problem."""

import json
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from . import _former
from .core.caveats import Remedies, advice, brief_advice, step_flows
from .core.files import FileIdentity, PathLike, load_json, write_line
from .core.labels import checked_labels
from .core.loops import Loop, short_cuts_in_words, simple_loops
from .core.states import State, checked_states, printable

FORMAT = 1
STOPPED = ("time_limit", "interrupted")  # the statuses of a solve that the clock or the user has cut short
_FIGURES = ("objective", "net_flow", "coherence", "bound", "gap", "runtime")
_MOST_ROWS = 30  # of the summary's table
_IS_IT_REAL = "untested   Noise has a best clustering too. `ccclust find` (find_cycle) tells whether a cycle is real."
_STATUS_TEXT = {
    "optimal": "proved optimal",
    "heuristic": "best found, not proved",
    "time_limit": "stopped at the time limit",
    "node_limit": "stopped at the node limit",
    "interrupted": "interrupted",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A clustering, its value, and how far from the best it can be. `solve` returns it.

    Attributes
    ----------
    labels : array of int
        The cluster of each vertex. Net flow runs from cluster t to t + 1, and vertex 0 is in cluster 0,
        unless states are fixed or a model's clusters are not alike.
    clusters : list of arrays
        The vertices of each cluster.
    step_flows : array
        The net flow from each cluster to the next.
    loops : list
        The net flow between the clusters as simple loops, heaviest first, and at most 1,000: (clusters, flow). A short
        cut past a cluster is a loop of its own, and flow from a source to a sink is in none.
    states : list
        The name of each vertex.
    objective, net_flow, coherence : float
        On the scale of the problem's weights.
    flow_matrix : array
        The weight from each cluster to each, the diagonal of Q included.
    bound, gap : float
        A proven upper bound on the objective, with every method, and (bound - objective) / |objective|, or about a
        million if that is more.
    bound_risk : float
        0, or for a bound that rests on random vectors, the most that the probability of its failing can be.
    status : str
        "optimal" only if the gap is within the tolerance. Else "time_limit", "node_limit", "interrupted", or
        "heuristic" if the engine ran to its end.
    method, runtime, nodes
        The last engine that ran, the seconds taken without Numba's compilation, and the size of the search tree.
    history : list
        (time, objective, bound) at each change.
    pool : list
        (objective, labels) for up to ten of the best clusterings seen that differ by more than a shift, the result
        first. They are what the engines came across, and not the ten best that exist.
    caveats : tuple
        What speaks against the cycle, whatever the status: "open", "uneven", "wound" and "coherence". The summary
        explains each.
    lag, advised_lag : int or None
        The lag of the problem, and for a wound cycle the lag to use. For a matrix they count its own steps.
    advised_alpha : float or None
        With the caveat "coherence", the alpha to use.
    advised_circulation : bool
        With the caveat "open" or "uneven", whether sources and sinks may be the cause: see `Problem.circulation`.
    constraints : str or None
        In words, those that the labels meet. The bound and the status are then for the clusterings that meet them.
    statistics : dict
        For "mip": `root_bound`, `lp_iterations`, `scip_seconds`, `incumbent_found_by`, and `plugins`, which has the
        `calls`, `seconds` and `cuts` of each by its name. For other methods it is empty.
    """

    __module__ = "ccclust"  # so that a pickle names no private module

    labels: Ints
    states: list[State]
    objective: float
    net_flow: float
    coherence: float
    flow_matrix: Floats
    bound: float
    gap: float
    status: str
    method: str
    runtime: float
    nodes: int
    history: list[tuple[float, float, float]]
    pool: list[tuple[float, Ints]]
    bound_risk: float
    caveats: tuple[str, ...]
    lag: int | None
    advised_lag: int | None
    advised_alpha: float | None
    advised_circulation: bool = False
    constraints: str | None = None
    statistics: dict[str, Any] = field(default_factory=dict)
    _input: FileIdentity | None = None  # the file that was read, which `save` must not replace

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_former.result_state(state))

    @property
    def n_clusters(self) -> int:
        """The number of clusters."""
        return len(self.flow_matrix)

    @property
    def clusters(self) -> list[Ints]:
        """The vertices of each cluster, in the order of the cycle."""
        ends = np.cumsum(np.bincount(self.labels))
        return np.split(np.argsort(self.labels, kind="stable"), ends[:-1])

    @property
    def step_flows(self) -> Floats:
        """The net flow from each cluster to the next."""
        return step_flows(self.flow_matrix)

    @property
    def loops(self) -> list[Loop]:
        """The net flow between the clusters as simple loops, heaviest first."""
        return simple_loops(self.flow_matrix)

    def summary(self) -> str:
        """The answer, for a person to read.

        Returns
        -------
        str
            Several lines, without a line break at the end.
        """
        engine = "heuristic search alone, no exact engine ran" if self.method == "heuristic" else self.method
        nodes = f", {self.nodes:,} node{'s' * (self.nodes > 1)}" if self.nodes else ""
        risk = f"; randomised, wrong with probability below {self.bound_risk:g}" if self.bound_risk else ""
        shape = f"{self.n_clusters} clusters"
        shape = f"{shape} whose flow does not come round" if "open" in self.caveats else f"a cycle of {shape}"
        lag = "" if self.lag is None else f", at lag {self.lag}"
        loops = short_cuts_in_words(self.flow_matrix) if self.n_clusters <= _MOST_ROWS else None
        lines = [
            f"{self.labels.size:,} states in {shape}{lag}: {_STATUS_TEXT[self.status]}",
            *([f"subject to {printable(self.constraints)}"] if self.constraints else []),
            *caveat_lines(self),
            f"objective  {self.objective:.9g}  (net flow {self.net_flow:.6g}, coherence {self.coherence:.6g})",
            f"bound      {self.bound:.9g}  (gap {100 * self.gap:.3g}%{risk})",
            f"method     {engine}, {self.runtime:.3f} s{nodes}",
            *[f"loops      {loops}"] * (loops is not None),
            _IS_IT_REAL,
            "",
            "cluster   size  net flow to next  states",
        ]
        for number, (members, flow) in enumerate(zip(self.clusters[:_MOST_ROWS], self.step_flows, strict=False)):
            names = ", ".join(printable(self.states[vertex]) for vertex in members[:8])
            lines.append(f"{number:7d} {members.size:6d} {flow:17.6g}  {names}{', ...' * (members.size > 8)}")
        if self.n_clusters > _MOST_ROWS:
            lines.append(f"... and {self.n_clusters - _MOST_ROWS} more clusters")
        return "\n".join(lines)

    def __repr__(self) -> str:
        figures = f"objective={self.objective:.9g}, gap={self.gap:.3g}"
        verdict = ", ".join((self.status, *self.caveats))
        return f"<Result: {self.n_clusters} clusters, {figures}, {verdict}, method={self.method}>"

    def save(self, path: PathLike) -> None:
        """Write the JSON that `ccclust solve --json` prints. Every later release will read it.

        Parameters
        ----------
        path : path
            The file is written whole or not at all.

        Raises
        ------
        ValueError
            If the path is the file that was read, or a folder, or lies in none that can be written to.
        """
        write_line(path, result_to_json(self), self._input)

    @classmethod
    def load(cls, path: PathLike) -> "Result":
        """Read what `save` wrote.

        Parameters
        ----------
        path : path
            A JSON file.

        Returns
        -------
        Result
            As it was saved.

        Raises
        ------
        ValueError
            If the file holds no result, is damaged, or has a later format.
        """
        return load_json(path, "result", FORMAT, result_from_dict)


def input_of_result(result: Result) -> FileIdentity | None:
    return result._input


def _remedies(result: Result) -> Remedies:
    return Remedies(result.n_clusters, result.advised_lag, result.advised_alpha, result.advised_circulation)


def advice_for(result: Result) -> dict[str, str]:
    return {caveat: advice(caveat, _remedies(result)) for caveat in result.caveats}


def advice_lines(result: Result) -> list[str]:
    return [f"{printable(caveat)}: {text}" for caveat, text in advice_for(result).items()]


def caveat_lines(result: Result) -> list[str]:
    return [f"caveat     {line}" for line in advice_lines(result)]


def brief_caveats(result: Result) -> list[str]:
    return [f"{printable(caveat)}: {brief_advice(caveat, _remedies(result))}" for caveat in result.caveats]


def result_to_dict(result: Result) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "status": result.status,
        "method": result.method,
        **{name: getattr(result, name) for name in _FIGURES},
        "bound_risk": result.bound_risk,
        "nodes": result.nodes,
        "n_clusters": result.n_clusters,
        "labels": result.labels.tolist(),
        "states": [_state_to_json(state) for state in result.states],
        "clusters": [members.tolist() for members in result.clusters],
        "flow_matrix": result.flow_matrix.tolist(),
        "history": result.history,
        "step_flows": result.step_flows.tolist(),
        "caveats": list(result.caveats),
        "advice": advice_for(result),
        "lag": result.lag,
        "advised_lag": result.advised_lag,
        "advised_alpha": result.advised_alpha,
        "advised_circulation": result.advised_circulation,
        "loops": [[list(clusters), flow] for clusters, flow in result.loops],
        "pool": [[objective, labels.tolist()] for objective, labels in result.pool],
        "constraints": result.constraints,
        "statistics": result.statistics,
    }


def result_to_json(result: Result) -> str:
    return json.dumps(result_to_dict(result), allow_nan=False)


def result_from_dict(stored: dict[str, Any]) -> Result:
    flow_matrix = np.array(stored["flow_matrix"], dtype=np.float64)
    n = len(stored["labels"])
    if flow_matrix.shape != (len(flow_matrix),) * 2:
        raise ValueError("flow_matrix is not square.")
    if stored["status"] not in _STATUS_TEXT:
        raise ValueError(f"{stored['status']!r} is not a status.")
    if not np.isfinite([float(stored[name]) for name in _FIGURES]).all():
        raise ValueError("a figure is NaN or infinite.")
    states = [_state_from_json(state) for state in stored["states"]]
    checked_states(range(len(states)), n)  # only their number: distinct objects can have been saved as one text
    figures: dict[str, Any] = {name: float(stored[name]) for name in _FIGURES}
    stored = _former.result_state(stored | figures | {"flow_matrix": flow_matrix})
    caveats = stored["caveats"]
    if not isinstance(caveats, list | tuple) or not all(isinstance(caveat, str) for caveat in caveats):
        raise ValueError("caveats is not a list of names.")
    figures = {name: stored[name] for name in _FIGURES}
    figures |= {name: None if stored[name] is None else int(stored[name]) for name in ("lag", "advised_lag")}
    figures["advised_alpha"] = None if stored["advised_alpha"] is None else float(stored["advised_alpha"])
    return Result(
        labels=checked_labels(stored["labels"], n, len(flow_matrix)),
        states=states,
        flow_matrix=flow_matrix,
        status=stored["status"],
        method=str(stored["method"]),
        bound_risk=float(stored["bound_risk"]),
        nodes=int(stored["nodes"]),
        history=[(float(time), float(objective), float(bound)) for time, objective, bound in stored["history"]],
        pool=[(float(value), checked_labels(labels, n, len(flow_matrix))) for value, labels in stored["pool"]],
        caveats=tuple(caveats),
        advised_circulation=bool(stored["advised_circulation"]),
        constraints=None if stored["constraints"] is None else str(stored["constraints"]),
        statistics=dict(stored["statistics"]),
        **figures,
    )


def _state_to_json(state: Any) -> Any:
    state = state.item() if isinstance(state, np.number) else state
    if isinstance(state, tuple):
        return [_state_to_json(part) for part in state]
    if state is None or isinstance(state, str | int) or (isinstance(state, float) and math.isfinite(state)):
        return state
    return str(state)


def _state_from_json(state: Any) -> State:
    return tuple(map(_state_from_json, state)) if isinstance(state, list) else state
