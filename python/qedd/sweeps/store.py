"""Chunks on disk, and the one file that they become.

While a sweep runs, `OUT.parts/` holds a lock, a manifest and one Parquet file a finished chunk.
Every file appears by a rename, so a kill at any moment leaves each of them whole or absent.
"""

import hashlib
import io
import json
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import polars as pl

from .._support import files
from ..errors import InputError, QeddError
from .format import UNREADABLE, check_polars, format_of, metadata_error, scan, sweep_metadata, write
from .lock import holding

RESUME = ". Finished chunks are kept: the same call resumes"
_OWN_FILES = re.compile(r"[0-9a-f]{16}-\d+-\d+\.parquet|\.[0-9a-f]{32}\.tmp|manifest\.json")


def _folder(out: Path) -> Path:
    return Path(f"{os.path.realpath(out)}.parts")


def _manifest(folder: Path) -> dict[str, Any] | None:
    try:
        return dict(json.loads((folder / "manifest.json").read_text()))
    except FileNotFoundError:
        return None
    except (OSError, ValueError, TypeError):
        return {}


def format_at(out: Path) -> int | None:
    """The format of the sweep at `out`, finished or not, if there is one."""
    unfinished = (_manifest(_folder(out)) or {}).get("format_version")
    return format_of(out) or (unfinished if isinstance(unfinished, int) else None)


class Store:
    def __init__(self, out: Path, metadata: dict[str, Any]) -> None:
        with files.writing(out):
            if files.descriptor(out) is not None or (out.exists() and not out.is_file()):
                raise InputError(f"{out} is not a file: give a name such as runs.parquet")
        self.out = out.resolve()
        self.folder = _folder(out)
        self.metadata = json.loads(json.dumps(metadata))
        # The key is part of each chunk's name, so two sweeps cannot mix even where locks fail.
        self.key = hashlib.sha256(json.dumps(metadata, sort_keys=True).encode()).hexdigest()[:16]

    def is_finished(self) -> bool:
        """Whether `out` already holds this sweep. Refuses to go on if it holds anything else."""
        if not self.out.exists():
            return False
        try:
            if sweep_metadata(self.out).get("settings") == self.metadata["settings"]:
                return True
            cause = f"{self.out} holds a sweep with other settings"
        except InputError as error:
            cause = str(error)
        raise InputError(f"{cause}. Give another path, or overwrite=True (--overwrite)")

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Holds the lock on the folder of chunks. The system releases it if the process dies."""
        with ExitStack() as stack:
            with files.writing(self.out):
                free = stack.enter_context(holding(self.folder / "lock"))
            if not free:
                raise QeddError(f"another sweep is writing {self.out}: wait, or give another path")
            yield

    def _manifest(self) -> dict[str, Any] | None:
        return _manifest(self.folder)

    def is_begun(self) -> bool:
        """Whether the folder holds an unfinished run of this very sweep."""
        return (self._manifest() or {}).get("key") == self.key

    def begin(self, chunk_size: int, overwrite: bool) -> int:
        """Takes up an unfinished run of this sweep or starts one, and returns its chunk size."""
        check_polars()
        manifest = self._manifest()
        if manifest and manifest.get("key") == self.key:
            self._remove(".*.tmp")
            return int(manifest["chunk_size"])
        if manifest is not None and not overwrite:
            raise InputError(
                f"{self.folder} holds an unfinished sweep with other settings or from another "
                "version of qedd. Finish it, give another path, or overwrite=True (--overwrite)"
            )
        self._remove("*")
        manifest = {"key": self.key, "chunk_size": chunk_size} | self.metadata
        files.write_text(self.folder / "manifest.json", json.dumps(manifest))
        return chunk_size

    def _part(self, chunk: range) -> Path:
        return self.folder / f"{self.key}-{chunk.start}-{chunk.stop}.parquet"

    def has(self, chunk: range) -> bool:
        if not self._part(chunk).exists():
            return False
        try:
            return scan(self._part(chunk)).collect().height == len(chunk)
        except UNREADABLE:
            return False

    def save(self, chunk: range, frame: pl.DataFrame) -> None:
        data = io.BytesIO()
        frame.write_parquet(data, compression="lz4", statistics=False)
        with files.replacing(self._part(chunk), advice=RESUME) as scratch:
            scratch.write_bytes(data.getbuffer())

    def finish(self, chunks: list[range]) -> None:
        """Joins the chunks into the file `out`, checks its length, and then removes them."""
        with files.replacing(self.out, self.folder, RESUME) as scratch:
            try:
                with scratch.open("wb+") as file:
                    if not write(scan(*map(self._part, chunks)), file, self.metadata):
                        raise metadata_error(RESUME)
                if scan(scratch).select(pl.len()).collect().item() != chunks[-1].stop:
                    raise OSError("rows are missing from it")
            except pl.exceptions.PolarsError as error:
                raise OSError(str(error)) from error
        self.remove_chunks()

    def remove_chunks(self) -> None:
        """Removes this sweep's chunks, and leaves those of any other."""
        if self.is_begun():
            # Without this, a power cut could delete the chunks and still lose the finished file.
            with files.writing(self.out, RESUME):
                files.sync_folder(self.out.parent)
            self._remove("*.parquet")
            self._remove("*")

    def _remove(self, pattern: str) -> None:
        with files.writing(self.folder):
            for path in list(self.folder.glob(pattern)):
                if _OWN_FILES.fullmatch(path.name):
                    path.unlink(missing_ok=True)
