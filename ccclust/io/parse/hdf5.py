"""HDF5, and what is built on it: MATLAB's -v7.3, AnnData's .h5ad and netCDF-4. No link is followed."""

import math
from collections.abc import Callable
from functools import partial
from typing import IO, Any

import numpy as np

from .guards import Refusal, check_array, check_size, library, reading, verified
from .netcdf import attribute, decoded, with_axes
from .table import Array, Column, Entry, Store, Table, held, plain

# MATLAB stores a string, a table or a datetime as a handle of whole numbers.
_NO_VALUES = {"MATLAB_empty", "MATLAB_object_decode"}


def parse(file: IO[bytes]) -> Store:
    h5py = library("h5py", "HDF5, netCDF-4, .h5ad and MATLAB's -v7.3")
    with reading("HDF5"):
        items: dict[str, Any] = {}
        # Through an open file, and by hard links alone, so that no other file can be reached.
        h5py.File(file, "r").visititems(items.__setitem__)
        return _File(items).store()


def _is_bare_dimension(item: Any) -> bool:
    return attribute(item.attrs, "NAME").startswith("This is a netCDF dimension")


class _File:
    def __init__(self, items: dict[str, Any]) -> None:
        self._items = items
        self._sizes: dict[str, int] = {}  # of what has been read

    def store(self) -> Store:
        store = Store()
        taken: tuple[str, ...] = ("#",)  # MATLAB keeps the contents of its cells under #refs#
        for name, item in self._items.items():
            if not name.startswith(taken) and (entries := self._entries(name, item)) is not None:
                store |= entries
                taken += () if hasattr(item, "shape") else (f"{name}/",)
        return store

    def _entries(self, name: str, item: Any) -> dict[str, Entry] | None:
        """None for a group whose members stand for themselves."""
        encoding = attribute(item.attrs, "encoding-type")
        matlab_class = attribute(item.attrs, "MATLAB_class")
        if "pandas_type" in item.attrs:
            raise Refusal("pandas saved this in a layout of its own. Pass what pandas.read_hdf returns to read.")
        if _NO_VALUES & set(item.attrs) or matlab_class == "char" or _is_bare_dimension(item):
            return {}
        if encoding == "dataframe":
            return {name: self._entry(None, self._data_frame, name)} if len(item.attrs["column-order"]) else {}
        if "MATLAB_sparse" in item.attrs or f"{name}/indptr" in self._items:
            return {name: self._entry(self._sparse_shape(name), self._sparse, name)}
        if matlab_class == "cell":
            return self._cells(name)
        shape = getattr(item, "shape", ()) or ()
        shape = shape[:-1] if len(shape) > 1 and item.dtype == "S1" else shape  # text has a letter in each cell
        return {name: self._entry(shape[:: -1 if matlab_class else 1], self._dense, name)} if shape else None

    def _entry(self, shape: tuple[int, ...] | None, load: Callable[[str], Any], name: str) -> Entry:
        return Entry(shape, partial(reading("HDF5")(load), name))

    def _values(self, name: str) -> Any:
        dataset = self._items[name]
        if dataset.is_virtual or dataset.external:
            raise Refusal(f"{name} keeps its values in another file, which is not opened. Save them in this one.")
        self._sizes[name] = math.prod(dataset.shape) * max(dataset.dtype.itemsize, 8)
        check_array(dataset.shape)
        check_size(sum(self._sizes.values()), f"{name}, of shape {dataset.shape},")
        is_text = dataset.dtype.kind == "O" and dataset.dtype.metadata.get("vlen") in (str, bytes)
        return dataset.asstr("utf-8", "replace")[()] if is_text else dataset[()]

    def _dense(self, name: str) -> Array | Table:
        item = self._items[name]
        if "MATLAB_class" in item.attrs:
            return Array(self._values(name).T)  # MATLAB stores columns first
        scales = [dimension[0] for dimension in item.dims if len(dimension)] if "DIMENSION_LIST" in item.attrs else []
        values = decoded(self._values(name), item.attrs, is_netcdf=bool(scales) or "CLASS" in item.attrs)
        if not scales or values.ndim != 2:
            return Array(values, self._cell_names(name, values.shape))
        axes = [scale.name.rpartition("/")[2] for scale in scales]
        named = {axis: scale for axis, scale in zip(axes, scales, strict=True) if not _is_bare_dimension(scale)}
        coordinates = {axis: decoded(self._values(scale.name[1:]), scale.attrs) for axis, scale in named.items()}
        return with_axes(values, axes, coordinates)

    def _cell_names(self, name: str, shape: tuple[int, ...]) -> list[Any] | None:
        """The states of a matrix in AnnData's layout."""
        axis = {"obsp": "obs", "uns": "obs", "varp": "var"}.get(name.partition("/")[0])
        if axis not in self._items or "_index" not in self._items[axis].attrs:
            return None
        names = list(self._column(f"{axis}/{attribute(self._items[axis].attrs, '_index')}"))
        return names if shape == (len(names),) * 2 else None

    def _sparse_shape(self, name: str) -> tuple[int, ...] | None:
        attributes = self._items[name].attrs
        if "MATLAB_sparse" in attributes:
            return int(attributes["MATLAB_sparse"]), len(self._items[f"{name}/jc"]) - 1
        return tuple(map(int, attributes["shape"])) if "shape" in attributes else None

    def _sparse(self, name: str) -> Array:
        from scipy.sparse import csc_array, csr_array

        attributes = self._items[name].attrs
        shape = self._sparse_shape(name)
        is_matlab = "MATLAB_sparse" in attributes
        layouts = {"csr_matrix": csr_array, "csc_matrix": csc_array}
        layout = csc_array if is_matlab else layouts.get(attribute(attributes, "encoding-type"))
        if layout is None or shape is None:
            raise Refusal(f"{name} is sparse, but not as AnnData or MATLAB store it. Use scipy.sparse.save_npz.")
        check_array(shape, sparse=True)
        parts = ("data", "ir", "jc") if is_matlab else ("data", "indices", "indptr")
        values, indices, starts = (self._values(f"{name}/{part}") for part in parts)
        matrix = layout((values, indices.astype(np.int64), starts.astype(np.int64)), shape=shape)
        return Array(verified(matrix), self._cell_names(name, shape))

    def _cells(self, name: str) -> dict[str, Entry]:
        """A MATLAB cell array: of text, or of arrays such as trajectories."""
        references = self._values(name)
        by_identity = {item.id: key for key, item in self._items.items() if key.startswith("#refs#/")}
        cells = [by_identity[self._items[name].file[reference].id] for reference in references.ravel()]
        classes = {cell: attribute(self._items[cell].attrs, "MATLAB_class") for cell in cells}
        if set(classes.values()) == {"char"}:
            texts = {cell: self._text(cell) for cell in classes}
            return {name: held(np.array([texts[cell] for cell in cells], dtype=object).reshape(references.shape).T)}
        found = enumerate((classes[cell] != "cell" and self._entries(cell, self._items[cell]) for cell in cells), 1)
        return {f"{name}{{{at}}}": entry for at, entries in found for entry in (entries or {}).values()}

    def _text(self, name: str) -> str:
        is_empty = "MATLAB_empty" in self._items[name].attrs
        return "" if is_empty else self._values(name).astype("<u2").tobytes().decode("utf-16-le")

    def _data_frame(self, name: str) -> Table:
        headings = map(str, self._items[name].attrs["column-order"])
        return Table([Column(heading, self._column(f"{name}/{heading}"), at) for at, heading in enumerate(headings)])

    def _column(self, name: str) -> np.ndarray:
        if f"{name}/codes" in self._items:
            return np.append(self._column(f"{name}/categories").astype(object), [None])[self._values(f"{name}/codes")]
        if f"{name}/mask" in self._items:
            return plain(np.ma.masked_array(self._values(f"{name}/values"), self._values(f"{name}/mask")))
        return plain(self._values(name))
