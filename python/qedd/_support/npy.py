"""One array from the bytes of a .npy file. Nothing is unpickled, and its size is bounded."""

import io
import math
import tokenize
import warnings
from typing import Any

import numpy as np

from .parsing import MAX_BYTES, ParseError

DAMAGE = (ValueError, TypeError, EOFError, OverflowError, SyntaxError, tokenize.TokenError)


def load(data: bytes, place: str, max_rows: int) -> Any:
    file, npy = io.BytesIO(data), np.lib.format
    try:
        with warnings.catch_warnings(action="ignore"):
            first = npy.read_magic(file) == (1, 0)
            shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(
                file
            )
            if dtype.hasobject:
                raise ParseError(
                    "this holds pickled objects, which are never loaded: save an array of "
                    "numbers, or a sparse matrix with scipy.sparse.save_npz",
                    place,
                )
            if dtype.kind not in "biufcSU":
                raise ParseError(f"an array of {dtype} cannot hold checks", place)
            # NumPy allocates what the header declares, before it reads.
            if math.prod(max(1, abs(size)) for size in (*shape, dtype.itemsize)) > MAX_BYTES:
                raise ParseError(
                    f"this array is larger than the limit of {MAX_BYTES >> 20} MiB", place
                )
            if math.prod(shape[:-1] if dtype.kind not in "SU" else shape[:1]) > max_rows:
                raise ParseError(f"this array has more than the limit of {max_rows} rows", place)
            array = np.load(io.BytesIO(data), allow_pickle=False)
            if dtype.kind == "U":
                # NumPy does not check that these are characters.
                array.astype(dtype.newbyteorder("<")).tobytes().decode("utf-32-le")
            return array.astype(str) if dtype.kind == "S" else array
    except ParseError:
        raise
    except (RecursionError, MemoryError, *DAMAGE) as error:
        raise ParseError(f"this array is damaged ({error})", place) from None
