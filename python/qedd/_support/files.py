"""Reads users' files, and writes files safely.

All text is decoded here, by its byte-order mark or else as UTF-8. A file is written under a scratch
name and then renamed, so that a crash leaves either the old file or the whole new one.
"""

import codecs
import errno
import os
import shutil
import stat
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError, QeddError

if TYPE_CHECKING:
    import polars as pl

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_FORMULA_START = r"^(\s*[=+\-@\x{ff1d}\x{ff0b}\x{ff0d}\x{ff20}]|[\t\r])"


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit >> 20} MiB")
    return data


def decode(data: bytes, source: object, encoding: str | None = None) -> tuple[str, bool]:
    """The text, and whether its encoding had to be guessed to be Windows-1252."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{source} is a workbook or an archive, not text: save it as CSV")
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), encoding)
    if encoding is None and 8 * data[:200].count(0) > len(data[:200]):
        even, odd = data[:200:2].count(0), data[1:200:2].count(0)
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text, guessed = data.decode(encoding or "utf-8"), False
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}: give one such as cp1252") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"{source} is not {encoding} text: save it as UTF-8") from None
        text, guessed = data.decode("cp1252", errors="replace"), True
    if "\0" in text:
        raise InputError(f"{source} is not a text file: save it as UTF-8 text")
    return text.lstrip("\ufeff").rstrip("\x1a"), guessed


@contextmanager
def writing(path: Path, advice: str = "") -> Iterator[None]:
    """Turns a failure to write into an error that names the file and the cause."""
    try:
        yield
    except OSError as error:
        raise QeddError(f"cannot write {path}: {error.strerror or error}{advice}") from error


def descriptor(path: Path) -> int | None:
    """The open stream of this process that a path such as /dev/stdout or /dev/fd/3 stands for."""
    streams = Path("/dev/fd").resolve()
    with suppress(OSError, RuntimeError):
        # Linux follows at most 40 symbolic links in a path.
        for _ in range(40):
            if path.name.isdecimal() and path.parent.resolve() == streams:
                return int(path.name)
            path = path.parent / path.readlink()
    return None


@contextmanager
def _streaming(stream: int) -> Iterator[Path]:
    """Yields a scratch path, whose content is then written to the open descriptor `stream`.

    Opening the stream's path again would truncate a file that the shell has redirected it to.
    """
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder, "output")
        yield scratch
        for printed in filter(None, (sys.stdout, sys.stderr)):
            with suppress(ValueError):
                printed.flush()
        with scratch.open("rb") as source, os.fdopen(stream, "wb", closefd=False) as sink:
            shutil.copyfileobj(source, sink)


def _is_device(path: Path) -> bool:
    return path.exists() and not (path.is_file() or path.is_dir())


@contextmanager
def replacing(path: Path, folder: Path | None = None, advice: str = "") -> Iterator[Path]:
    """Yields a scratch path, which takes the place of `path` whole, or not at all.

    A file keeps its mode, and its owner and group where that is allowed. A stream, a pipe or a
    device is written and not replaced.
    """
    with writing(path, advice):
        if (stream := descriptor(path)) is not None:
            with _streaming(stream) as scratch:
                yield scratch
            return
        if _is_device(path):
            yield path
            return
        target = path.resolve()
        scratch = (folder or target.parent) / f".{uuid.uuid4().hex}.tmp"
        old = target.stat() if target.is_file() else None
        try:
            if old:
                # The replacement of a private file must be private even while it is written.
                scratch.touch(old.st_mode & 0o777 | 0o600)
            yield scratch
            with scratch.open("rb+") as file:
                if old:
                    _inherit(scratch, old)
                os.fsync(file.fileno())
            scratch.replace(target)
        finally:
            with suppress(OSError):
                scratch.unlink()


def _inherit(path: Path, old: os.stat_result) -> None:
    """Gives `path` the owner, group and mode in `old`, as far as the disk and the user may."""
    if sys.platform != "win32":
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(path, owner, group)
    with suppress(OSError):
        path.chmod(stat.S_IMODE(old.st_mode))


def sync_folder(folder: Path) -> None:
    """Makes the renames in a folder outlast a power cut, on the systems that can."""
    try:
        opened = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(opened)
        finally:
            os.close(opened)
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EBADF, errno.EINVAL, errno.ENOTSUP):
            raise


def require_folder(path: Path) -> None:
    """Refuses a path that cannot be written, so that long work is not started in vain."""
    if descriptor(path) is not None or _is_device(path):
        return
    folder = path.resolve().parent
    if not folder.is_dir():
        raise InputError(f"cannot write {path}: its folder does not exist")
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not os.access(folder, os.W_OK):
        raise InputError(f"cannot write {path}: its folder is read-only")


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def csv_text(frame: "pl.DataFrame") -> str:
    """CSV in which text that a spreadsheet would run as a formula starts with an apostrophe."""
    import polars as pl

    for name, dtype in frame.schema.items():
        if dtype.is_nested() or dtype in (pl.Binary, pl.Object, pl.Duration):
            raise InputError(f"CSV cannot hold the column {name!r}: write Parquet instead")
    texts = [
        n for n, dtype in frame.schema.items() if dtype in (pl.String, pl.Categorical, pl.Enum)
    ]

    def escaped(texts: pl.Series) -> pl.Series:
        return texts.cast(pl.String).str.replace(_FORMULA_START, "'$1")

    try:
        safe = frame.with_columns(escaped(frame.get_column(name)) for name in texts)
        safe.columns = escaped(pl.Series(frame.columns, dtype=pl.String)).to_list()
        return safe.write_csv()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise InputError(
            f"CSV cannot hold these columns ({error}): write Parquet instead"
        ) from None
