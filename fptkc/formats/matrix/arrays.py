"""NumPy's .npy and .npz files, and the sparse matrices that SciPy keeps in the latter.

The headers are read here and not by `numpy.load`, so that nothing is unpickled and no size is
believed before it has been checked.
"""

import io
import math
import re
import struct
import zipfile
import zlib
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fptkc import limits
from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.files.compression import BLOCK
from fptkc.files.text import excerpt
from fptkc.formats.matrix.code import BYTES_PER_ENTRY, NOT_A_BIT, TWO_MATRICES, Matrix, zero_rows

Array: TypeAlias = NDArray[Any]

_MAGIC = b"\x93NUMPY"
_HEADER = (
    r"""['"]descr['"]: *['"]([<>|=]?(?:b1|[iu][1248]|f[248]|[SU][1-9]\d?))['"]""",
    r"""['"]fortran_order['"]: *(True|False)""",
    r"""['"]shape['"]: *\(((?: *\d{1,18}L? *(?:,|(?=\)))){0,3}) *\)""",
)
_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, RuntimeError, ValueError)


def read(data: bytes, name: str, budget: Budget) -> Matrix:
    """Read the one dense or sparse matrix that the file holds."""
    arrays = {"": _array(data, name)} if data.startswith(_MAGIC) else _members(data, name, budget)
    if {"format", "shape", "data"} <= arrays.keys():
        stored, titles = _Sparse(arrays, name, budget), []
        height, width = stored.height, stored.width
        rows, columns, values = stored.entries()
    elif len(arrays) == 1:
        [(title, dense)] = arrays.items()
        if dense.ndim != 2 or dense.dtype.kind in "SU":
            found = f"an array of {dense.dtype} with the shape {dense.shape}"
            raise InputError(f"{name}: this is {found}; a matrix has numbers on two axes")
        (height, width), titles = dense.shape, [(name, title)]
        budget.afford(BYTES_PER_ENTRY * int(np.count_nonzero(dense)))
        rows, columns = dense.nonzero() if dense.size else np.zeros((2, 0), int)
        values = dense[rows, columns]
    else:
        found = f"{len(arrays)} arrays, {excerpt(', '.join(arrays))}"
        raise InputError(f"{name}: this holds {found}; {TWO_MATRICES}")
    ones = zero_rows(height, width, name, budget)
    order = np.lexsort((columns, rows))
    entries = zip(*(each[order].tolist() for each in (rows, columns, values)), strict=True)
    for row, column, value in budget.watch(entries):
        if value and (value != 1 or ones[row][-1:] == [column + 1]):
            cause = f"is {value}, which {NOT_A_BIT}" if value != 1 else "is stored twice"
            raise InputError(f"{name}: the entry [{row}, {column}] {cause}")
        if value:
            ones[row].append(column + 1)
    return Matrix(width, ones, name, titles)


def _array(data: bytes, place: str) -> Array:
    """The array of a .npy file: its magic, version, header's length, header and items."""
    begin = 10 if data[6:7] == b"\1" else 12
    end = begin + int.from_bytes(data[8:begin], "little")
    if not data.startswith(_MAGIC) or data[6:7] not in (b"\1", b"\2", b"\3") or end > len(data):
        raise InputError(f"{place}: the .npy header is damaged or cut short")
    header = data[begin:end].decode("latin-1")
    kind, order, shape = (re.search(pattern, header) for pattern in _HEADER)
    if not (kind and order and shape):
        cause = "the header describes no matrix of Booleans, integers or floats"
        raise InputError(f"{place}: {cause}; save a sparse matrix with scipy.sparse.save_npz")
    sizes, dtype = list(map(int, re.findall(r"\d+", shape[1]))), np.dtype(kind[1])
    limits.require(math.prod(filter(None, sizes)), limits.TEXT_BYTES, "entries", place)
    needed, held = math.prod(sizes) * dtype.itemsize, len(data) - end
    if data.startswith(_MAGIC, end + needed):
        raise InputError(f"{place}: a second array follows the first; {TWO_MATRICES}")
    if needed != held:
        raise InputError(f"{place}: the header promises {needed} bytes of entries, not {held}")
    items = np.frombuffer(memoryview(data)[end:], dtype)
    return items.reshape(sizes, order="F" if order[1] == "True" else "C")


def _members(data: bytes, name: str, budget: Budget) -> dict[str, Array]:
    """The arrays of a .npz file, by name."""
    contents: dict[str, bytes] = {}
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            limits.require(size, limits.TEXT_BYTES, "bytes of arrays", name)
            budget.afford(2 * size)
            for member in archive.infolist():
                key = member.filename.removesuffix(".npy")
                # Other methods than these two unpack without a bound on the size.
                if key in contents or member.compress_type not in (0, zipfile.ZIP_DEFLATED):
                    raise zipfile.BadZipFile(f"NumPy did not write {excerpt(member.filename)}")
                with archive.open(member) as file:
                    blocks = budget.watch(iter(partial(file.read, BLOCK // 64), b""))
                    contents[key] = b"".join(blocks)
    except (*_DAMAGE, OverflowError) as error:
        raise InputError(f"{name}: the .npz archive is damaged or cut short ({error})") from None
    return {key: _array(held, f"{name}, array {excerpt(key)}") for key, held in contents.items()}


class _Sparse:
    """The arrays that `scipy.sparse.save_npz` writes, each checked as it is taken."""

    def __init__(self, arrays: dict[str, Array], name: str, budget: Budget) -> None:
        self.arrays, self.name = arrays, name
        self.height, self.width = self._indices("shape", (2,), 1 << 62).tolist()
        limits.require(max(self.height, self.width), limits.VARIABLES, "rows or columns", name)
        budget.afford(BYTES_PER_ENTRY * sum(array.size for array in arrays.values()))

    def entries(self) -> tuple[Array, Array, Array]:
        """The row, column and value of each stored entry."""
        form, data = self.arrays["format"].tobytes().replace(b"\0", b""), self.arrays["data"]
        axes = {b"csr": 1, b"csc": 1, b"coo": 1, b"dia": 2, b"bsr": 3}
        self._require(form in axes, "format")
        self._require(data.ndim == axes[form] and data.dtype.kind not in "SU", "data")
        if form == b"coo":
            if (pairs := self.arrays.get("coords")) is not None and pairs.shape[:1] == (2,):
                self.arrays |= {"row": pairs[0], "col": pairs[1]}
            rows = self._indices("row", data.shape, self.height)
            return rows, self._indices("col", data.shape, self.width), data
        if form == b"dia":  # data[k, j] is in column j of diagonal k, if the matrix has that place.
            offsets = self._indices("offsets", data.shape[:1], 1 << 62, -(1 << 62))
            diagonals, columns = data.nonzero()
            rows = columns - offsets[diagonals]
            inside = (rows >= 0) & (rows < self.height) & (columns < self.width)
            return rows[inside], columns[inside], data[diagonals, columns][inside]
        if form == b"csc":
            columns, rows, values = self._compressed(data[:, None, None], self.width, self.height)
            return rows, columns, values
        blocks = data if form == b"bsr" else data[:, None, None]
        return self._compressed(blocks, self.height, self.width)

    def _compressed(self, blocks: Array, height: int, width: int) -> tuple[Array, Array, Array]:
        """The entries of compressed rows of blocks. In CSR, a block is one entry."""
        count, tall, wide = blocks.shape
        self._require(tall * wide > 0 and height % tall == width % wide == 0, "data")
        starts = self._indices("indptr", (height // tall + 1,), count + 1)
        lengths = np.diff(starts)
        self._require(starts[0] == 0 and starts[-1] == count and (lengths >= 0).all(), "indptr")
        rows = np.repeat(np.arange(len(lengths)), lengths)
        columns = self._indices("indices", (count,), width // wide)
        block, down, across = stored = blocks.nonzero()
        return rows[block] * tall + down, columns[block] * wide + across, blocks[stored]

    def _indices(self, key: str, shape: tuple[int, ...], stop: int, start: int = 0) -> Array:
        array = self.arrays.get(key, np.zeros(0))
        self._require(array.dtype.kind in "iu" and array.shape == shape, key)
        self._require(not array.size or start <= int(array.min()) <= int(array.max()) < stop, key)
        return array.astype(np.int64)

    def _require(self, holds: bool | np.bool_, key: str) -> None:
        if not holds:
            cause = f"the array '{key}' is missing or does not fit a sparse matrix with two axes"
            raise InputError(f"{self.name}: {cause}")
