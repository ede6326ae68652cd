"""What the readers of small files share: an error with its place, and first steps on the text."""

import csv
import gzip
import io
import re
import unicodedata
import zlib

from ..errors import InputError

MAX_BYTES = 1 << 20


class ParseError(InputError):
    """Why a file cannot be read, and at which `place` in it, such as "line 3".

    The reader that opened the file adds its name, through `within`.
    """

    def __init__(self, message: str, place: str = "") -> None:
        super().__init__(message)
        self.place = place

    def within(self, source: str) -> InputError:
        return InputError(f"{source}{self.place and ', '}{self.place}: {self}")


def unpacked(data: bytes, source: str) -> bytes:
    """The content of a gzip file. Any other bytes are returned as they are."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        with gzip.open(io.BytesIO(data)) as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{source} is a damaged gzip file ({error})") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{source}, unpacked, is larger than the limit of {MAX_BYTES >> 20} MiB")
    return data


def normalized(text: str) -> str:
    """Text without the look-alike characters and colour codes that editors and terminals add."""
    text = re.sub(r"[\ufeff\u200b]|\x1b\[[\d;]*m", "", unicodedata.normalize("NFKC", text))
    return re.sub("[\u2018\u2019\u201c\u201d]", "'", re.sub("[\u2212\u2013]", "-", text))


def split_cells(line: str, delimiter: str) -> list[str]:
    """The cells of one line of CSV or of a Markdown table, without the empty ones at its end."""
    line = line.strip().strip("|") if delimiter == "|" else line
    try:
        found = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    while found and not found[-1].strip():
        found.pop()
    return [cell.strip() for cell in found]
