"""Graphs as tables of edges: networkx's own, GraphML and node-link JSON."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...core.states import State
from .cells import typed_names
from .guards import library, reading
from .table import Column, Origin, Table

UNDIRECTED = "The graph is undirected, and an undirected graph has no net flow. Give each edge its direction."


def edge_table(nodes: Sequence[State], edges: Iterable[tuple[Any, Any, Any]], keys: Iterable[Any]) -> Table:
    """The edges name their ends by `keys`, one for each node."""
    index = {key: at for at, key in enumerate(keys)}
    rows = list(edges)
    if not rows:
        raise ValueError("The graph has no edges.")
    try:
        parts = [(end, np.array([index[row[at]] for row in rows])) for at, end in enumerate(("source", "target"))]
    except (KeyError, TypeError) as error:
        raise ValueError(f"An edge ends in {error}, which is not among the nodes.") from None
    for name in dict.fromkeys(name for row in rows for name in row[2]):
        default = 1 if name == "weight" else None  # as in networkx and Pajek
        parts.append((str(name), np.fromiter((row[2].get(name, default) for row in rows), object)))
    origin = Origin(lambda at: f"the edge from {nodes[index[rows[at][0]]]!r} to {nodes[index[rows[at][1]]]!r}")
    return Table([Column(name, values, at, origin) for at, (name, values) in enumerate(parts)], nodes=list(nodes))


def networkx_table(graph: Any, nodes: Sequence[State] | None = None) -> Table:
    if not graph.is_directed():
        raise ValueError(UNDIRECTED)
    default = graph.graph.get("edge_default", {})
    edges = ((source, target, default | data) for source, target, data in graph.edges(data=True))
    return edge_table(list(graph) if nodes is None else nodes, edges, graph)


def parse(data: bytes) -> Table:
    """GraphML. Without a DOCTYPE there are no entities, which could swell or point to other files."""
    if b"<!ENTITY" in data:
        raise ValueError("The XML declares entities, which are not resolved. Save it without its DOCTYPE.")
    networkx = library("networkx", "GraphML")
    with reading("GraphML"):
        body = data[data.index(b"?>") + 2 :] if data.lstrip().startswith(b"<?xml") else data  # it is UTF-8 by now
        graph = networkx.read_graphml(io.BytesIO(body.lstrip()), force_multigraph=True)
    # igraph, yEd and Gephi number the nodes, and keep the user's names beside them.
    given = ([str(name) for _, name in graph.nodes(data=key) if name is not None] for key in ("name", "label"))
    names = next((names for names in given if len(set(names)) == len(graph)), list(graph))
    return networkx_table(graph, typed_names(names) if len(set(typed_names(names))) == len(names) else names)


def _id(node: Any) -> Any:
    """JSON stores a tuple as a list."""
    return tuple(map(_id, node)) if isinstance(node, list) else node


def node_link_table(graph: dict[str, Any]) -> Table:
    if graph.get("directed") is False:
        raise ValueError(UNDIRECTED)
    try:
        nodes = [_id(node.get("id", node.get("name")) if isinstance(node, dict) else node) for node in graph["nodes"]]
        links = [{**link, "key": None} for link in graph.get("links") or graph["edges"]]  # a key is no weight
        edges = [(_id(link.pop("source")), _id(link.pop("target")), link) for link in links]
        by_position = not {end for edge in edges for end in edge[:2]} <= set(nodes)  # as d3 has it
    except (KeyError, TypeError, ValueError):
        raise ValueError("Each node of a graph in JSON needs an id, and each link a source and a target.") from None
    return edge_table(nodes, edges, range(len(nodes)) if by_position else nodes)
