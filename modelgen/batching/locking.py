"""One batch at a time in a folder. The system holds the lock, so it ends with the process, however that ends."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from modelgen.errors import ModelgenError
from modelgen.files import file_error, with_retries

LOCK_NAME = ".modelgen-batch.lock"
_HELD_ELSEWHERE = (errno.EACCES, errno.EAGAIN, errno.EDEADLK)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    path = folder / LOCK_NAME
    try:
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = _open_locked(path)
    except OSError as error:
        raise file_error(f"{folder} can't be written to", error) from None
    try:
        yield
    finally:
        # Windows can't delete a file that is open. Elsewhere it must go while it is still locked.
        if sys.platform == "win32":
            os.close(descriptor)
        with suppress(OSError):
            path.unlink()
        if sys.platform != "win32":
            os.close(descriptor)


def _open_locked(path: Path) -> int:
    while True:
        descriptor = with_retries(lambda: os.open(path, os.O_RDWR | os.O_CREAT, 0o666))
        try:
            _lock(descriptor)
        except OSError as error:
            if error.errno not in _HELD_ELSEWHERE:  # Some network drives have no locks at all.
                return descriptor
            os.close(descriptor)
            raise ModelgenError(
                f"Another batch is writing to {path.parent}. Wait for it to end, or give this one another folder (-o)."
            ) from None
        # The batch before may have deleted the file between our opening it and our locking it.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), path.stat()):
                return descriptor
        os.close(descriptor)


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
