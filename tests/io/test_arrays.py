import gzip
import pickle

import numpy as np
import pytest
from scipy import io, sparse

import ccclust
from tests import samples

Q = samples.weights(6, "sparse")
WALK = np.array([0, 1, 2, 0, 1, 2, 3, 0, 1, 3, 2, 0])
WRITERS = {
    "a.npy": lambda path: np.save(path, Q),
    "fortran.npy": lambda path: np.save(path, np.asfortranarray(Q.astype(">f8"))),
    "dense.npz": lambda path: np.savez_compressed(path, weights=Q, lag=5),
    "csr.npz": lambda path: sparse.save_npz(path, sparse.csr_array(Q)),
    "coo.npz": lambda path: sparse.save_npz(path, sparse.coo_matrix(Q)),
    "sparse.mtx": lambda path: io.mmwrite(path, sparse.coo_array(Q)),
    "dense.mtx": lambda path: io.mmwrite(path, Q),
    "dense.mat": lambda path: io.savemat(path, {"Q": Q, "note": "text", "lag": 5}),
    "sparse.mat": lambda path: io.savemat(path, {"Q": sparse.csc_array(Q)}, do_compression=True),
    "v4.mat": lambda path: io.savemat(path, {"Q": Q}, format="4"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_reads_gzipped_or_not_and_a_cut_off_file_is_refused(name, tmp_path, read):
    path, zipped = tmp_path / name, tmp_path / f"{name}.gz"
    WRITERS[name](path)
    zipped.write_bytes(gzip.compress(path.read_bytes()))
    for file in (path, zipped):
        assert sparse.csr_array(read(file).Q).toarray() == pytest.approx(Q)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 6 // 10])
    with pytest.raises(ValueError, match="cut off"):
        read(path)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("unpickled",)


def test_nothing_is_unpickled(tmp_path, read):
    np.save(tmp_path / "a.npy", np.array([Trap()] * 2))
    np.savez(tmp_path / "a.npz", a=np.array([Trap()] * 2))
    (tmp_path / "a.pkl").write_bytes(pickle.dumps(Trap()))
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="pickled"):
            read(path)


def test_trajectories_and_edges_in_arrays(tmp_path, read):
    expected = ccclust.Problem.from_trajectories([WALK, WALK[::-1][:5]], 3).Q
    np.savez(tmp_path / "two.npz", WALK, WALK[::-1][:5])
    io.savemat(tmp_path / "cells.mat", {"runs": np.array([WALK * 1.0, WALK[::-1][:5]], dtype=object)})
    for name in ("two.npz", "cells.mat"):
        assert np.array_equal(read(tmp_path / name).Q, expected)
    np.save(tmp_path / "edges.npy", np.c_[np.argwhere(Q), Q[Q > 0]])
    assert np.array_equal(read(tmp_path / "edges.npy").Q, Q)


def test_a_file_with_two_matrices_is_ambiguous(tmp_path, read):
    np.savez(tmp_path / "two.npz", P=Q, C=Q)
    with pytest.raises(ValueError, match=r"P \(6, 6\), C \(6, 6\)"):
        read(tmp_path / "two.npz")


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("3 3 1\n1 2 0,5\n", "line 3"),
        ("3 3 1000000000000\n1 2 5\n", "promises"),
        ("9000000000 9000000000 1\n1 2 5\n", "limit"),
        ("3 3 1\n1 7 5\n", "damaged"),
    ],
)
def test_a_bad_matrix_market_file_is_named(body, cause, tmp_path, read):
    (tmp_path / "bad.mtx").write_text("%%MatrixMarket matrix coordinate real general\n" + body)
    with pytest.raises(ValueError, match=cause):
        read(tmp_path / "bad.mtx")


def test_a_damaged_matlab_file_does_not_crash_the_program(tmp_path, read):
    io.savemat(tmp_path / "bad.mat", {"Q": Q})
    data = bytearray((tmp_path / "bad.mat").read_bytes())
    data[176] = 0  # the type of the numbers
    (tmp_path / "bad.mat").write_bytes(data)
    with pytest.raises(ValueError, match="damaged"):
        read(tmp_path / "bad.mat")


def test_wrong_sparse_indices_are_refused(tmp_path, read):
    np.savez(tmp_path / "bad.npz", format="csr", shape=(3, 3), data=[1.0], indices=[10**8], indptr=[0, 1, 1, 1])
    with pytest.raises(ValueError, match="damaged"):
        read(tmp_path / "bad.npz")


def test_the_time_tells_which_vectors_belong_together(read):
    vectors = {"state": WALK, "depths": np.arange(5.0)}
    with pytest.raises(ValueError, match="--key state"):
        read(vectors)
    with pytest.warns(UserWarning, match="'depths' had other lengths"):
        assert read(vectors | {"time": np.arange(12)}).states == [0, 1, 2, 3]


def test_a_time_vector_is_no_trajectory(tmp_path, read):
    io.savemat(tmp_path / "run.mat", {"t": np.arange(24) / 2, "state": np.tile(WALK, 2)})
    assert read(tmp_path / "run.mat", kind="trajectory").states == [0, 1, 2, 3]
