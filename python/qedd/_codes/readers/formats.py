"""Tells a file's format from its first bytes or lines, and hands it to that format's reader."""

import re
from pathlib import Path

from ..._support import files
from ..._support.parsing import MAX_BYTES, ParseError, normalized, unpacked
from ...errors import InputError
from . import alist, css_files, key_value, matrix_market, text
from .document import Document


def open_file(path: Path) -> Document:
    document = load(files.read_bytes(path, MAX_BYTES), str(path))
    document.half = document.half or css_files.half_of_path(path)
    return document


def load(data: bytes, source: str) -> Document:
    document = Document(source, half=css_files.half_in_name(Path(source).name))
    data = unpacked(data, source)
    if data.startswith((b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05")):
        raise InputError(f"{source} is a pickle, which is never loaded: save it with numpy.savez")
    binary = data.startswith((b"\x93NUMPY", b"PK\x03\x04"))
    # The readers use only the ASCII part of a code page, so guessing the wrong one does no harm.
    content = "" if binary else normalized(files.decode(data, source)[0])
    try:
        if binary:
            from . import arrays  # NumPy is slow to import.

            (arrays.read_npz if data.startswith(b"PK") else arrays.read_npy)(document, data)
        else:
            _read_text(document, content)
    except ParseError as failure:
        raise failure.within(source) from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return document


def _read_text(document: Document, content: str) -> None:
    lines = re.split(r"\r\n|\r|\n", content)
    if content.lstrip().lower().startswith("%%matrixmarket"):
        matrix_market.read(document, lines)
    elif not (key_value.read_json(document, lines) or alist.read(document, lines)):
        if document.source.lower().endswith(".alist"):
            raise ParseError(
                "an alist begins with its size, its largest weights and all its weights"
            )
        text.read(document, lines)
