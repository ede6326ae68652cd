"""Reads NumPy's .npy and .npz files, and SciPy's sparse .npz, into lists for `key_value`.

Nothing is unpickled, and each size is checked before memory is allocated for it.
"""

import io
import zipfile
import zlib
from typing import Any

import numpy as np

from ..._support import npy
from ..._support.parsing import MAX_BYTES, ParseError
from ...errors import InputError
from ..operators import MAX_ROWS, require_size
from . import key_value
from .document import Document


def read_npy(document: Document, data: bytes) -> None:
    array = npy.load(data, "", MAX_ROWS)
    if not array.ndim:
        raise ParseError("this holds one value, not a matrix")
    key_value.read(document, array.tolist())


def read_npz(document: Document, data: bytes) -> None:
    arrays = {
        name: npy.load(member, f"key {name!r}", MAX_ROWS) for name, member in _members(data).items()
    }
    values = {name: array.tolist() for name, array in arrays.items()}
    key_value.read(
        document, _dense(values) if {"format", "shape", "data"} <= set(values) else values
    )


def _members(data: bytes) -> dict[str, bytes]:
    members, remaining = {}, MAX_BYTES
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for entry in archive.infolist():
                if not entry.filename.endswith(".npy"):
                    raise ParseError("this is a workbook or an archive, not .npz: save it as CSV")
                # Python bounds what it unpacks for these two methods alone.
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise ParseError(
                        "NumPy does not compress in this way: save it with numpy.savez"
                    )
                if (name := entry.filename.removesuffix(".npy")) in members:
                    raise ParseError(f"the key {name!r} is given twice")
                with archive.open(entry) as member:
                    members[name] = member.read(remaining + 1)
                if (remaining := remaining - len(members[name])) < 0:
                    raise ParseError(
                        f"unpacked, it is larger than the limit of {MAX_BYTES >> 20} MiB"
                    )
    except ParseError:
        raise
    except (zipfile.BadZipFile, zlib.error, RuntimeError, OSError, *npy.DAMAGE) as error:
        raise ParseError(f"this archive is damaged ({error})") from None
    return members


def _dense(sparse: dict[str, Any]) -> list[list[Any]]:
    """The matrix that `scipy.sparse.save_npz` stored. Entries that repeat add up."""
    kind = sparse["format"]
    if kind not in ("csr", "csc", "coo"):
        raise ParseError("save a sparse matrix in the CSR, CSC or COO format")
    try:
        height, width = sparse["shape"]
        require_size("this matrix", height, width)
        if kind == "coo":
            rows, columns = sparse.get("coords") or (sparse["row"], sparse["col"])
        else:
            starts, minor = sparse["indptr"], sparse["indices"]
            if starts != sorted(starts) or (starts[0], starts[-1]) != (0, len(minor)):
                raise IndexError
            major = np.repeat(np.arange(len(starts) - 1), np.diff(starts)).tolist()
            rows, columns = (major, minor) if kind == "csr" else (minor, major)
        matrix = [[0] * width for _ in range(height)]
        for i, j, value in zip(rows, columns, sparse["data"], strict=True):
            if min(i, j) < 0:
                raise IndexError
            matrix[i][j] += value
    except InputError:
        raise
    except (LookupError, *npy.DAMAGE):
        raise ParseError("this sparse matrix is damaged") from None
    return matrix
