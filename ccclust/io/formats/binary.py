"""Telling the binary formats apart by their first bytes."""

import io
import re
import zipfile

from ..tables.arrays import Array, Store
from ..tables.table import Table
from .excel import workbook
from .guards import check_size, reading
from .hdf5 import hdf5
from .matlab import matlab
from .netcdf import classic_netcdf
from .numpy_files import npy, npz
from .parquet import parquet


def parsed_binary(data: bytes, suffix: str) -> Array | Store | Table | None:
    if data.startswith(b"\x93NUMPY"):
        return Array(npy(data))
    if data.startswith(b"PK\x03\x04"):
        return _archive(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return workbook(data)
    if data.startswith(b"PAR1"):
        return parquet(data)
    if any(data.startswith(b"\x89HDF", offset) for offset in (0, 512, 1024, 2048)) or data.startswith(b"MATLAB 7.3"):
        return hdf5(data)
    if re.match(rb"CDF[\x01\x02\x05]", data):
        return classic_netcdf(data)
    if re.match(rb"MATLAB \d\.\d MAT-file", data) or (suffix == ".mat" and b"\0" in data[:4]):
        return matlab(data)
    return None


def _archive(data: bytes) -> Array | Store:
    with reading("zip"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    check_size(sum(member.file_size for member in archive.infolist()))
    if "xl/workbook.xml" in archive.namelist():
        return workbook(data, archive)
    if not all(name.endswith(".npy") for name in archive.namelist()):
        raise ValueError("This is a zip archive, or a workbook other than .xlsx. Unpack it, or save as .xlsx or CSV.")
    return npz(data, archive)
