"""HDF5, and what is built on it: MATLAB's -v7.3, AnnData's .h5ad and netCDF-4. No link is followed."""

import io
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..tables.arrays import Array, Entry, Store
from ..tables.table import Column, Table, plain
from .guards import Refusal, check_dense_shape, check_size, check_sparse_shape, library, reading, verified
from .netcdf import attribute, decoded_variable

_SPARSE = {"csr_matrix": "csr", "csc_matrix": "csc"}


def hdf5(data: bytes) -> Store:
    h5py = library("h5py", "HDF5, netCDF-4, .h5ad and MATLAB's -v7.3")
    with reading("HDF5"):
        items: dict[str, Any] = {}
        # From memory, and by hard links alone, so that no other file can be reached.
        h5py.File(io.BytesIO(data), "r").visititems(items.__setitem__)
        return _File(items).store()


class _File:
    def __init__(self, items: dict[str, Any]) -> None:
        self._items, self._bytes_read = items, 0

    def store(self) -> Store:
        store, whole = Store(), ["#"]  # MATLAB keeps the contents of its cells under #refs#
        for name, item in self._items.items():
            if name.startswith(tuple(whole)) or attribute(item.attrs, "NAME").startswith("This is a netCDF dimension"):
                continue
            encoding, matlab_class = attribute(item.attrs, "encoding-type"), attribute(item.attrs, "MATLAB_class")
            if "pandas_type" in item.attrs:
                raise Refusal("pandas saved this in a layout of its own. Pass what pandas.read_hdf returns to read.")
            if encoding == "dataframe":
                if len(item.attrs["column-order"]):
                    store[name] = self._entry(None, self._data_frame, name)
            elif encoding in _SPARSE or "MATLAB_sparse" in item.attrs or {"indptr", "shape"} <= self._members(name):
                store[name] = self._entry(self._sparse_shape(name), self._sparse, name)
            elif matlab_class == "cell" and "MATLAB_empty" not in item.attrs:
                store |= self._cells(name)
            elif getattr(item, "shape", None) and matlab_class != "char" and "MATLAB_empty" not in item.attrs:
                store[name] = self._entry(item.shape[:: -1 if matlab_class else 1], self._dense, name)
            else:
                continue
            whole += [f"{name}/"] * (not hasattr(item, "shape"))
        return store

    def _members(self, name: str) -> set[str]:
        return {member for member in ("indptr", "shape") if f"{name}/{member}" in self._items}

    def _entry(self, shape: tuple[int, ...] | None, load: Callable[[str], Any], name: str) -> Entry:
        return Entry(shape, partial(reading("HDF5")(load), name))

    def _values(self, name: str) -> Any:
        dataset = self._items[name]
        if dataset.is_virtual or dataset.external:
            raise Refusal(f"{name} keeps its values in another file, which is not opened. Save them in this one.")
        self._bytes_read += math.prod(dataset.shape) * max(dataset.dtype.itemsize, 8)
        check_size(self._bytes_read, f"{name}, of shape {dataset.shape},")
        is_text = dataset.dtype.kind == "O" and dataset.dtype.metadata.get("vlen") in (str, bytes)
        return dataset.asstr("utf-8", "replace")[()] if is_text else dataset[()]

    def _dense(self, name: str) -> Array:
        check_dense_shape(self._items[name].shape)
        item, values = self._items[name], self._values(name)
        if "MATLAB_class" in item.attrs:
            return Array(values.T)  # MATLAB stores columns first
        scales = [dimension[0] for dimension in item.dims if len(dimension)] if "DIMENSION_LIST" in item.attrs else []
        axes = "/".join(scale.name.rpartition("/")[2] for scale in scales)
        is_square = values.shape == (len(values),) * 2
        names = self._cell_names(name, values.shape) or (self._coordinates(name, scales) if is_square else None)
        return Array(decoded_variable(values, item.attrs), names, axes=axes)

    def _cell_names(self, name: str, shape: tuple[int, ...]) -> list[Any] | None:
        """The states of a matrix in AnnData's layout."""
        axis = {"obsp": "obs", "uns": "obs", "varp": "var"}.get(name.partition("/")[0])
        if axis not in self._items or "_index" not in self._items[axis].attrs:
            return None
        names = list(self._column(f"{axis}/{attribute(self._items[axis].attrs, '_index')}"))
        return names if shape == (len(names),) * 2 else None

    def _coordinates(self, name: str, scales: list[Any]) -> list[Any] | None:
        """The states of a matrix in netCDF."""
        scales = [scale for scale in scales if not attribute(scale.attrs, "NAME").startswith("This is a netCDF")]
        names = [plain(self._values(scale.name[1:])).tolist() for scale in scales]
        if names and names[0] != names[-1]:
            raise Refusal(f"The two axes of {name} have different coordinates. Put both in the same order.")
        return names[0] if names else None

    def _sparse_shape(self, name: str) -> tuple[int, ...]:
        attributes = self._items[name].attrs
        if "MATLAB_sparse" in attributes:
            return int(attributes["MATLAB_sparse"]), len(self._items[f"{name}/jc"]) - 1
        return tuple(map(int, attributes["shape"] if "shape" in attributes else self._values(f"{name}/shape")))

    def _sparse(self, name: str) -> Array:
        from scipy.sparse import csc_array, csr_array

        attributes, shape = self._items[name].attrs, self._sparse_shape(name)
        check_sparse_shape(shape)
        is_matlab = "MATLAB_sparse" in attributes
        layout = (
            "csc" if is_matlab else _SPARSE.get(attribute(attributes, "encoding-type"), attribute(attributes, "format"))
        )
        if layout not in ("csr", "csc"):
            raise Refusal(f"{name} does not say whether it is stored by rows or columns. Set its attribute format.")
        parts = ("data", "ir", "jc") if is_matlab else ("data", "indices", "indptr")
        values, indices, starts = (self._values(f"{name}/{part}") for part in parts)
        arrays = values, indices.astype(np.int64), starts.astype(np.int64)
        matrix = (csr_array if layout == "csr" else csc_array)(arrays, shape=shape)
        return Array(verified(matrix), self._cell_names(name, shape))

    def _cells(self, name: str) -> dict[str, Entry]:
        """A MATLAB cell array: of text, or of arrays such as trajectories."""
        file, references = self._items[name].file, self._values(name)
        by_identity = {item.id: key for key, item in self._items.items() if key.startswith("#refs#/")}
        cells = [by_identity[file[reference].id] for reference in references.ravel()]
        classes = [attribute(self._items[cell].attrs, "MATLAB_class") for cell in cells]
        if set(classes) == {"char"}:
            texts = {cell: self._text(cell) for cell in set(cells)}
            names = np.array([texts[cell] for cell in cells], dtype=object).reshape(references.shape).T
            return {name: Entry(names.shape, lambda: Array(names))}
        return {
            f"{name}{{{at}}}": self._entry(self._items[cell].shape[::-1], self._dense, cell)
            for at, (cell, kind) in enumerate(zip(cells, classes, strict=True), 1)
            if hasattr(self._items[cell], "shape") and kind not in ("char", "cell")
            if "MATLAB_empty" not in self._items[cell].attrs
        }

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
