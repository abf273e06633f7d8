"""No file makes the reader open another, or take memory past the limit. Pickles are in test_arrays.py."""

import errno
import gzip
import io
import tracemalloc
import zipfile

import h5py
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io

from ccclust.io.parse import guards, streams
from tests.io.known import COUNTS, edges
from tests.io.writers import hdf5, workbook

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
GRAPHML = "\n".join(nx.generate_graphml(nx.cycle_graph("abc", nx.DiGraph)))


@pytest.fixture
def refused(read):
    """Asserts a refusal for the size, with little memory taken on the way."""

    def refused(source):
        tracemalloc.start()
        try:
            with pytest.raises(ValueError, match="limit"):
                read(source)
            assert tracemalloc.get_traced_memory()[1] < 20 * 2**20
        finally:
            tracemalloc.stop()

    return refused


@pytest.fixture
def small_limit(monkeypatch):
    """1 MiB, so that a file which swells past the limit is quick to make."""
    for module in (guards, streams):
        monkeypatch.setattr(module, "MAX_BYTES", 2**20)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_no_xml_entity_is_resolved(encoding, saved, read):
    assert read(GRAPHML.encode(encoding)).states == list("abc")
    for value in ('"a"', f'SYSTEM "{saved("a", "name.txt").as_uri()}"'):
        file = f"<!DOCTYPE graphml [<!ENTITY name {value}>]>\n" + GRAPHML.replace('"a"', '"&name;"')
        with pytest.raises(ValueError, match="entities"):
            read(file.encode(encoding))


def test_no_hdf5_link_to_another_file_is_followed(saved, read):
    link = h5py.ExternalLink(str(saved(hdf5({"C": COUNTS}), "other.h5")), "/C")
    with pytest.raises(ValueError, match="no table and no array"):
        read(hdf5({"C": link, "alias": h5py.SoftLink("/C")}))


def test_no_hdf5_dataset_takes_its_values_from_another_file(tmp_path, saved, read):
    layout = h5py.VirtualLayout((4, 4), COUNTS.dtype)
    layout[:] = h5py.VirtualSource(str(saved(hdf5({"C": COUNTS}), "other.h5")), "C", (4, 4))
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_virtual_dataset("virtual", layout)
        file.create_dataset("raw", (4, 4), COUNTS.dtype, external=str(saved(COUNTS.tobytes(), "raw.bin")))
    for key in ("virtual", "raw"):
        with pytest.raises(ValueError, match="another file"):
            read(tmp_path / "a.h5", key=key)


@pytest.mark.parametrize("shape", [(10**6, 10**6), (10**12,), (15_000, 15_000)])
def test_an_hdf5_dataset_that_was_never_written_takes_no_memory(shape, tmp_path, refused):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("C", shape, "f8", chunks=True)
    refused(tmp_path / "a.h5")


def test_a_cell_in_the_far_corner_of_a_sheet(refused):
    source, file = zipfile.ZipFile(io.BytesIO(workbook(data=[[1, 2], [3, 4]]))), io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, source.read(name).replace(b'r="B2"', b'r="XFD1048576"'))
    refused(file.getvalue())


@pytest.mark.usefixtures("small_limit")
def test_a_long_text_that_many_cells_share(refused):
    file, cell = io.BytesIO(), '<c r="A1" t="s"><v>0</v></c>'
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.writestr("xl/sharedStrings.xml", f"<sst><si><t>{'a' * 30_000}</t></si></sst>")
        archive.writestr("xl/worksheets/sheet1.xml", f"<sheetData>{cell * 100}</sheetData>")
    refused(file.getvalue())


def test_a_network_with_too_many_vertices(refused):
    refused("*Vertices 9000000000\n*Arcs\n1 2\n")


@pytest.mark.usefixtures("small_limit")
def test_archives_that_swell(refused):
    zeros, npz, mat = np.zeros(4 * 2**20), io.BytesIO(), io.BytesIO()
    np.savez_compressed(npz, zeros)
    scipy.io.savemat(mat, {"model": {"walk": zeros}}, do_compression=True)
    for file in (
        gzip.compress(b"0\n" * 2**24, 1),
        npz.getvalue(),
        mat.getvalue(),
        pd.DataFrame({"state": zeros}).to_parquet(),
    ):
        refused(file)


@pytest.mark.parametrize(("shape", "dtype"), [((10_001, 10_001), "f8"), ((600_000_000,), "i1"), ((10**8, 6), "i1")])
def test_an_array_past_a_limit_is_refused_by_its_header(shape, dtype, tmp_path, refused):
    np.lib.format.open_memmap(tmp_path / "a.npy", "w+", dtype, shape)  # which takes no room on the disk
    with (tmp_path / "a.npy").open("rb") as file:
        start = file.read(2**12)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as members:
        members.writestr("a.npy", start)
    for source in (
        tmp_path / "a.npy",
        gzip.compress(start),
        archive.getvalue(),
        np.broadcast_to(np.zeros(1, dtype), shape),
    ):
        refused(source)


@pytest.mark.parametrize(
    "file", [workbook(data=COUNTS.tolist()), hdf5({"C": COUNTS}), edges(COUNTS).to_parquet(), GRAPHML], ids=range(4)
)
def test_a_file_that_is_cut_off_says_so(file, read):
    with pytest.raises(ValueError, match="cut off or damaged"):
        read(file[: len(file) * 2 // 3])


def failing_calamine(monkeypatch, error):
    class Workbook:
        @staticmethod
        def from_filelike(_):
            raise error

    monkeypatch.setattr("python_calamine.CalamineWorkbook", Workbook)


@pytest.mark.parametrize("error", [DeprecationWarning("a default will change"), OSError(errno.EIO, "I/O error")])
def test_a_warning_or_a_failing_disk_comes_through_as_itself(error, read, monkeypatch):
    failing_calamine(monkeypatch, error)
    with pytest.raises(type(error)):
        read(workbook(data=COUNTS.tolist()))


def test_a_library_with_another_interface_is_not_the_files_fault(read, monkeypatch):
    failing_calamine(monkeypatch, TypeError("unexpected keyword argument"))
    with pytest.raises(ValueError, match="unexpected keyword argument") as refusal:
        read(workbook(data=COUNTS.tolist()))
    assert "damaged" not in str(refusal.value)
