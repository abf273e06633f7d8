"""Objects in memory, and the lists and dicts of JSON."""

import numbers
from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core.states import is_gap, libraries_of, with_numpy_mask
from ...core.weights import is_sparse
from ...markov.msm import msm_parts
from .cells import EXACT
from .frames import frame_table, grouped_table, is_frame, joined_table
from .graphs import edge_table, networkx_table, node_link_table
from .table import Array, Entry, Store, Table, held, plain, runs_table
from .xarrays import of_dataset


def parse(value: Any) -> Array | Store | Table:
    if is_sparse(value) or isinstance(value, np.ndarray):
        is_ragged = value.dtype.kind == "O" and value.ndim == 1 and len(value) and _is_sequence(value[0])
        return _listed(list(value)) if is_ragged else Array(with_numpy_mask(value))
    if type(value).__name__.endswith("GroupBy"):
        return grouped_table(value)
    libraries = libraries_of(value)
    if "networkx" in libraries and hasattr(value, "is_directed"):
        return networkx_table(value)
    if "anndata" in libraries and hasattr(value, "obsp"):
        return _anndata(value)
    if "deeptime" in libraries:
        return _deeptime(value)
    if "xarray" in libraries and hasattr(value, "data_vars"):
        return of_dataset(value)
    if is_frame(value):
        return frame_table(value)
    if isinstance(value, Mapping):
        return _mapping(value)
    if hasattr(value, "__array__"):
        return Array(np.asarray(value))
    if not _is_sequence(value):
        raise ValueError(f"Expected a path, a table, an array, a graph or sequences, not {type(value).__name__}.")
    return _listed(list(value))


def _is_sequence(value: Any) -> bool:
    is_single = isinstance(value, str | bytes | Mapping | Set) or value is np.ma.masked
    return isinstance(value, Iterable) and not is_single


def _vector(items: Any) -> np.ndarray:
    """Numbers as numbers, and anything else as it is: NumPy would turn the numbers in a mixed list into text."""
    if hasattr(items, "__array__"):
        return plain(items)
    items = list(items)
    if np.ma.core.MaskedConstant in map(type, items):
        items = [np.nan if item is np.ma.masked else item for item in items]
    if items and _is_sequence(items[0]):
        rows = list(map(_vector, filter(_is_sequence, items)))
        if len(rows) < len(items) or len({row.shape for row in rows}) > 1:
            raise ValueError("The rows of an array must be lists of one length.")
        return np.array(rows)
    types = set(map(type, items))
    if all(issubclass(one, numbers.Real) for one in types):
        return np.array(items)
    if float in types and all(is_gap(item) or isinstance(item, numbers.Real) for item in items):
        return np.array([np.nan if is_gap(item) else item for item in items])
    return np.fromiter(items, object, len(items))


def _listed(items: list[Any]) -> Array | Table:
    if not items:
        raise ValueError("The list is empty.")
    if all(isinstance(item, Mapping) for item in items):
        import pandas as pd

        frame = pd.DataFrame(items)
        is_exact = not (frame.select_dtypes(float).abs() >= EXACT).any(axis=None)  # a null makes floats of long ids
        return frame_table(frame if is_exact else pd.DataFrame(items, dtype=object))
    if not any(map(_is_sequence, items[:1] + items[-1:])):
        return Array(_vector(items))
    if not all(map(_is_sequence, items)):
        raise ValueError("The list mixes single values and sequences.")
    if all(map(is_frame, items)):
        return joined_table(items)
    if any(map(_has_index, items)):
        raise ValueError("The list mixes arrays with Series whose index may tell an order. Make them all one kind.")
    parts = [_vector(item) for item in items]
    # Plain lists of one length may be rows of anything. Arrays in a list are runs.
    if len({part.shape for part in parts}) == 1 and parts[0].ndim == 1 and not hasattr(items[0], "__array__"):
        return Array(np.array(parts), from_lists=True)
    return runs_table(parts)


def _mapping(value: Mapping[Any, Any]) -> Array | Store | Table:
    import pandas as pd

    if "nodes" in value and ("links" in value or "edges" in value):
        return node_link_table(dict(value))
    if "format" in value and (len(value) == 1 or {"labels", "results", "fit", "stages"} & set(value)):
        raise ValueError("This JSON is a saved result, not data. It is read by Result.load.")
    if set(value) == {"columns", "index", "data"}:  # pandas' "split" layout
        return frame_table(pd.DataFrame(**value))
    if set(value) == {"schema", "data"}:  # and its "table" layout
        frame = pd.DataFrame(value["data"])
        return frame_table(frame.set_index("index").rename_axis(None) if "index" in frame else frame)
    if value and all(isinstance(key, tuple) and len(key) == 2 for key in value):  # a Counter of pairs
        return _of_pairs(value)
    if any(map(_has_index, value.values())):  # as runs if they are names, or each has its own index
        runs = list(value.values())
        are_aligned = all(_has_index(run) and run.index.equals(runs[0].index) for run in runs)
        are_columns = are_aligned and (len(runs) == 1 or any(run.dtype.kind in "iuf" for run in runs))
        return frame_table(pd.DataFrame(dict(value))) if are_columns else _listed(runs)
    if value and all(isinstance(heads, list) for heads in value.values()) and _are_neighbours(value):
        return _of_pairs({(tail, head): {} for tail, heads in value.items() for head in heads}, value)
    return _nested(value)


def _has_index(item: Any) -> bool:
    """Whether this is a Series of pandas whose index does more than count."""
    return hasattr(item, "iloc") and item.ndim == 1 and not np.array_equal(item.index, np.arange(len(item)))


def _are_neighbours(value: Mapping[Any, Any]) -> bool:
    """networkx's dict of lists names only its own keys, and each once. Trajectories would come back to a state."""
    are_keys = all(isinstance(head, Hashable) and head in value for heads in value.values() for head in heads)
    return are_keys and all(len(set(heads)) == len(heads) for heads in value.values())


def _nested(value: Mapping[Any, Any]) -> Store | Table:
    import pandas as pd

    if not value or not all(isinstance(row, Mapping) for row in value.values()):
        return _store(value)
    cells = {(outer, inner): cell for outer, row in value.items() for inner, cell in row.items()}
    inner_keys = {inner for _, inner in cells}
    if inner_keys & set(value) and all(isinstance(cell, Mapping) for cell in cells.values()):
        return _of_pairs(cells, value)
    if any(isinstance(cell, Mapping) or _is_sequence(cell) for cell in cells.values()):
        return _store(value)
    if inner_keys & set(value):
        is_full = len(cells) == len(value) * len(inner_keys)  # as pandas writes a matrix, with "to" outside
        return replace(_of_pairs(cells), corner=("outer keys", "inner keys") if is_full else ("", ""))
    are_rows = len(value) > len(inner_keys)  # a table is longer than it is wide
    return frame_table(pd.DataFrame.from_dict(value, "index" if are_rows else "columns"))


def _of_pairs(cells: Mapping[Any, Any], nodes: Iterable[Any] = ()) -> Table:
    """A pair has a weight, or networkx's dict of attributes. A multigraph has one of those for each edge, by a key."""
    edges = []
    for (tail, head), cell in cells.items():
        data = cell if isinstance(cell, Mapping) else {"weight": cell}
        is_several = data and all(isinstance(one, Mapping) for one in data.values())
        edges += [(tail, head, one) for one in (data.values() if is_several else [data])]
    nodes = list(dict.fromkeys([*nodes, *(tail for tail, _ in cells), *(head for _, head in cells)]))
    return edge_table(nodes, edges, nodes)


def _store(value: Mapping[Any, Any], prefix: str = "") -> Store:
    store = Store()
    for key, item in value.items():
        if isinstance(item, Mapping):
            store |= _store(item, f"{prefix}{key}/")
        elif _is_sequence(item) and getattr(item, "shape", None) != () and (is_sparse(item) or len(item)):
            store[f"{prefix}{key}"] = _entry(item)
    return store


def _entry(item: Any) -> Entry:
    """What cannot be parsed is refused only if it is chosen."""
    try:
        found = parse(plain(item) if is_frame(item) and len(item.shape) == 1 else item)
    except ValueError:
        return Entry(None, partial(parse, item))
    return Entry(found.values.shape if isinstance(found, Array) else None, lambda: found)


def _anndata(data: Any) -> Store:
    store = Store({f"obsp/{key}": held(matrix, list(data.obs_names)) for key, matrix in data.obsp.items()})
    store |= {f"varp/{key}": held(matrix, list(data.var_names)) for key, matrix in data.varp.items()}
    store |= _store({"X": data.X, "obsm": dict(data.obsm), "layers": dict(data.layers), "uns": data.uns})
    square = (key for key, item in data.uns.items() if getattr(item, "shape", None) == (data.n_obs,) * 2)
    store |= {f"uns/{key}": held(data.uns[key], list(data.obs_names)) for key in square}
    if data.obs.shape[1]:
        store["obs"] = Entry(None, lambda: Table(frame_table(data.obs).columns))
    return store


def _deeptime(model: Any) -> Array:
    model = model.fetch_model() if hasattr(model, "fetch_model") else model
    if hasattr(model, "state_symbols") and not hasattr(model, "transition_matrix"):
        return Array(model.count_matrix, model.state_symbols.tolist(), kind="counts")
    matrix, states = msm_parts(model)[:2]
    return Array(matrix, None if states is None else states.tolist(), kind="transition")
