"""Reading and writing files, so that a failure is a plain message and never half a file."""

import errno
import os
from contextlib import suppress
from pathlib import Path

from modelgen.errors import ModelgenError

PARTIAL_SUFFIX = ".partial"


def read_bytes(path: Path, at_most: int | None = None) -> bytes:
    try:
        if path.is_dir():
            raise ModelgenError(f"{path} is a folder. Name a file in it.")
        if at_most is not None and path.stat().st_size > at_most:
            raise ModelgenError(
                f"{path} is larger than the limit of {at_most:,} bytes. Check that it is the right file."
            )
        return path.read_bytes()
    except FileNotFoundError:
        raise ModelgenError(f"{path}: there is no such file. Check the name and the folder.") from None
    except OSError as error:
        raise ModelgenError(f"{path} can't be read: {_cause(error)}") from None


def write_atomically(path: Path, data: bytes) -> None:
    """Afterwards `path` holds all of `data`, or what it held before."""
    partial = path.with_name(f".{os.urandom(6).hex()}{PARTIAL_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(data)
        partial.replace(path)
    except BaseException as error:
        with suppress(OSError):
            partial.unlink()
        if isinstance(error, OSError):
            raise ModelgenError(f"{path} can't be written: {_cause(error)}") from None
        raise


def _cause(error: OSError) -> str:
    if isinstance(error, PermissionError):
        return "it is open in Excel or another program, or you lack permission. Close it and try again."
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "the disk is full. Free some space and run the same command again."
    if isinstance(error, FileExistsError | NotADirectoryError):
        return "a part of the path is a file, not a folder. Choose another place."
    return f"{error.strerror or error}. Check the path."
