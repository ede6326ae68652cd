"""A lock on a folder, so that only one sweep writes to it at a time.

It is the operating system's lock on a file in the folder, so it ends with the process that took it.
The file is removed on release, so that a finished sweep leaves nothing behind.
"""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import warn

if sys.platform == "win32":
    import filelock

    @contextmanager
    def holding(path: Path) -> Iterator[bool]:
        """Yields whether the lock was free.

        This is simpler than on POSIX: Windows has no fork, and never deletes a file that is open.
        """
        path.parent.mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(path)
        with suppress(filelock.Timeout):
            lock.acquire(timeout=0)
        try:
            yield lock.is_locked
        finally:
            lock.release()
            with suppress(OSError):
                path.unlink(missing_ok=True)
                path.parent.rmdir()

else:
    import fcntl

    _open = set[int]()

    def _forget() -> None:
        """Closes the locks in a forked child. An orphaned pool worker would otherwise keep them."""
        while _open:
            os.close(_open.pop())

    os.register_at_fork(after_in_child=_forget)

    def _take(descriptor: int, path: Path) -> bool:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        except OSError as error:
            if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
                raise
            warn(f"the disk of {path.parent} has no locks: run only one sweep to it at a time")
        return True

    def _is_at(descriptor: int, path: Path) -> bool:
        try:
            return os.path.samestat(os.fstat(descriptor), path.stat())
        except FileNotFoundError:
            return False

    @contextmanager
    def holding(path: Path) -> Iterator[bool]:
        """Yields whether the lock was free. Removes the file, and its folder if that empties it.

        The holder unlinks the file before letting go. So whoever opened it earlier and locks it
        later finds that it is no longer at `path`, and starts again.
        """
        while True:
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
            except FileNotFoundError:
                continue
            _open.add(descriptor)
            held = False
            try:
                taken = _take(descriptor, path)
                held = taken and _is_at(descriptor, path)
                if held or not taken:
                    yield held
                    return
            finally:
                if descriptor in _open:
                    _release(descriptor, path if held else None)

    def _release(descriptor: int, path: Path | None) -> None:
        if path:
            with suppress(OSError):
                path.unlink()
        _open.remove(descriptor)
        os.close(descriptor)
        # The file must be closed first, since NFS keeps an open file in its folder.
        if path:
            with suppress(OSError):
                path.parent.rmdir()
