"""MatrixMarket, .npy and .npz, as NumPy and SciPy write them."""

import gzip
import io
import sys
import zipfile
from contextlib import suppress
from random import Random

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import fptkc
from fptkc import InputError, LimitError

H = np.array([[1, 1, 1, 0, 0, 0], [0, 0, 1, 1, 1, 0], [1, 0, 0, 0, 1, 1], [1, 1, 0, 1, 1, 0]])
BANNER = "%%MatrixMarket matrix coordinate integer general\n"
SPARSE = ["csr", "csc", "coo", "dia", "bsr"]


def saved(save, *arguments, **options):
    save(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def sparse(matrix, form="csr", **options):
    return saved(scipy.sparse.save_npz, scipy.sparse.coo_array(matrix).asformat(form), **options)


def altered(form, **arrays):
    return saved(np.savez, **{**np.load(io.BytesIO(sparse(H, form))), **arrays})


def rows(system):
    """The rows' sets of columns, and the number of columns."""
    formula = system.formula
    return [set(check.variables) for check in formula], formula.variables


def as_text(matrix):
    return fptkc.parse(str(matrix.astype(int).tolist()))


@pytest.fixture
def read(monkeypatch):
    def read(data, **options):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        return fptkc.read("-", **options)

    return read


@pytest.mark.parametrize("seed", range(12))
def test_every_format_gives_the_same_rows(read, seed):
    random = np.random.default_rng(seed)
    matrix = random.random(2 * random.integers(1, 5, 2)) < random.random()
    if seed % 3 == 0:
        matrix = matrix @ matrix.T
    typed = matrix.astype(["?", "u1", "i8", "f4"][seed % 4])
    coordinates = scipy.sparse.coo_array(matrix.astype(int))
    files = [
        saved(np.save, typed),
        saved(np.save, np.asfortranarray(matrix.astype(">i2"))),
        saved(np.lib.format.write_array, typed, version=(2, 0)),
        gzip.compress(saved(np.savez, typed)),
        saved(np.savez_compressed, H=typed),
        *(sparse(typed, form, compressed=bool(seed % 2)) for form in SPARSE),
        saved(scipy.sparse.save_npz, scipy.sparse.bsr_matrix(typed, blocksize=(2, 2))),
        saved(scipy.io.mmwrite, matrix.astype([int, float][seed % 2])),
        saved(scipy.io.mmwrite, coordinates, comment="Field: GF(2)"),
        saved(scipy.io.mmwrite, coordinates, field="pattern"),
    ]
    for data in files:
        assert rows(read(data)) == rows(as_text(matrix)), data
        assert rows(read(data, transpose=True)) == rows(as_text(matrix.T)), data


def test_the_rows_are_checks_unless_they_are_called_generators(read):
    wide = H[:2]
    assert read(sparse(wide)).count() == 16
    assert read(sparse(wide), generator=True).count() == 4
    assert read(saved(np.savez, generator=wide)).count() == 4
    assert read(saved(scipy.io.mmwrite, wide, comment="Generator matrix")).count() == 4
    assert read(saved(np.save, wide[:0])).count() == 64


def test_stored_zeros_and_the_corners_of_diagonals_are_no_entries(read):
    corners = scipy.sparse.dia_array(([[7, 1, 1, 7]], [1]), shape=(2, 3))
    assert rows(read(saved(scipy.sparse.save_npz, corners))) == ([{2}, {3}], 3)
    assert read(f"{BANNER}1 2 2\n1 1 0\n\n1 2 1\n".encode()).count() == 2
    stored = {"format": b"coo", "shape": (1, 3), "data": [1, 0, 1], "coords": [[0] * 3, [2, 1, 0]]}
    assert rows(read(saved(np.savez, **stored))) == ([{1, 3}], 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BANNER + "% Field: GF(4)\n1 1 1\n1 1 1", r"2: the matrix is over 'GF\(4\)'"),
        (BANNER + "% Field: GF(2^3) PrimitiveP(x): x^3+x+1\n1 1 1\n1 1 5", "2: the matrix is over"),
        (BANNER.replace("integer", "complex") + "1 1 0", "1: 'complex' is not read"),
        (BANNER.replace("general", "skew-symmetric") + "1 1 0", "1: 'skew-symmetric' is not"),
        (BANNER.replace("general", "symmetric") + "2 3 0", "2: a symmetric matrix is square"),
        (BANNER.replace("general", "symmetric") + "2 2 2\n1 2 1\n2 1 1", "4: .* also given on"),
        (BANNER + "2 2 2\n1 2 1\n1 2 1", r"4: the entry \(1, 2\) is also given on line 3"),
        (BANNER + "2 2 1\n0 1 1", "3: .* indices count from 1"),
        (BANNER + "2 2 1\n1 3 1", "3: .* is outside the 2 by 2 matrix"),
        (BANNER + "2 2 1\n1 1 2", "3: '2' is not 0 or 1"),
        (BANNER + "2 2 1\n1 1", "3: expected 'row column value'"),
        (BANNER + "2 2 2\n1 1 1", "3: the file ends after 1 of the 2 entries"),
        (BANNER + "2 2 1\n1 1 1\n2 2 1", "4: this is beyond the 1 entries"),
        (BANNER, "1: the matrix's size is missing"),
        ((BANNER + "2 2 1\n1 1 1\n") * 2, "4: a second matrix"),
    ],
)
def test_faults_in_matrix_market_are_named_with_their_line(text, message):
    with pytest.raises(InputError, match=f"^<string>:{message}"):
        fptkc.parse(text)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (saved(np.save, np.array([[1, 0], [0, 2]])), r"the entry \[1, 1\] is 2"),
        (saved(np.save, np.array([[1, np.nan]])), r"the entry \[0, 1\] is nan"),
        (sparse(-H, "csc"), r"the entry \[0, 0\] is -1"),
        (saved(np.save, H[0]), r"shape \(6,\); a matrix has numbers on two axes"),
        (saved(np.save, H.astype(object)), "no matrix of Booleans, integers or floats"),
        (saved(np.save, scipy.sparse.csr_matrix(H)), "save a sparse matrix with"),
        (saved(np.save, H)[:-1], "promises 192 bytes of entries, not 191"),
        (saved(np.save, H) * 2, "a second array follows"),
        (saved(np.savez, hx=H, hz=H), "2 arrays, 'hx, hz'"),
        (sparse(H)[:-9], "damaged or cut short"),
        (altered("csr", indices=np.zeros(13, int)), r"the entry \[0, 0\] is stored twice"),
        (altered("csr", indices=np.full(13, 6)), "the array 'indices'"),
        (altered("csr", indptr=[0, 6, 3, 9, 13]), "the array 'indptr'"),
        (altered("coo", row=np.full(13, -1), coords=0), "the array 'row'"),
        (altered("csr", format=b"lil"), "the array 'format'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_in_binary_files_are_named(read, data, message):
    with pytest.raises(InputError, match=f"^<stdin>: .*{message}"):
        read(data)


def test_sizes_are_checked_before_memory_is_taken(read):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("H.npy", bytes(20 << 20))
    for data in [
        file.getvalue(),
        saved(np.save, np.zeros((10**7, 0))),
        saved(np.save, np.zeros((0, 10**17), bool)),
        altered("coo", shape=(10**7, 6)),
        altered("csr", shape=(4, 10**12)),
        f"{BANNER}{10**7} 1 0".encode(),
        f"{BANNER}1 {10**20} 0".encode(),
    ]:
        with pytest.raises(LimitError):
            read(data, memory="16M")


@pytest.mark.parametrize("form", SPARSE)
def test_a_damaged_archive_is_refused_or_gives_the_same_rows(read, form):
    random, whole, expected = Random(form), sparse(H, form), rows(as_text(H))
    for _ in range(100):
        data = bytearray(whole)
        data[random.randrange(len(data))] = random.randrange(256)
        with suppress(InputError, LimitError):
            assert rows(read(bytes(data), memory="64M")) == expected
