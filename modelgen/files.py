"""Finding, reading and writing files, so that a failure is a plain message and never half a file."""

import errno
import os
import time
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from modelgen.errors import ModelgenError

Outcome = TypeVar("Outcome")

PARTIAL_SUFFIX = ".partial"
# On Windows a virus scanner or an indexer holds a new file for a moment. These are the seconds between our tries.
_PAUSES = (0.01, 0.04, 0.15, 0.3, 0.5)
# Excel leaves ~$ files beside the workbooks that it has open, and macOS leaves ._ files.
_HIDDEN = ("~$", ".")


class FileInUse(ModelgenError):
    """Another program holds the file, or the user lacks permission. Other files may still be fine."""


def expand_wildcards(names: Iterable[str | os.PathLike[str]]) -> list[str]:
    """Each name, or the files that it matches if it has a * or a ?. Windows shells leave this to the program."""
    return [match for name in names for match in _matches(os.fspath(name))]


def find_workbooks(names: Iterable[str | os.PathLike[str]], suffixes: Collection[str]) -> list[Path]:
    """The files that these names, wildcards and folders stand for, each once. Folders are searched to any depth."""
    files = []
    for name in names:
        paths = map(Path, _matches(os.fspath(name)))
        found = [file for path in paths for file in _workbooks_at(path, suffixes)]
        if not found:
            raise ModelgenError(f"{name} holds no workbook ({', '.join(suffixes)}). Check the folder.")
        files += found
    return list(dict.fromkeys(files))


def _matches(name: str) -> list[str]:
    if not {"*", "?"} & set(name) or os.path.lexists(name):
        return [name]
    from glob import glob

    # Square brackets are common in file names, and no wildcard on Windows.
    matches = glob(name.replace("[", "[[]"), recursive=True)  # noqa: PTH207 (Path.glob takes no absolute pattern)
    if shown := sorted(match for match in matches if not Path(match).name.startswith(_HIDDEN)):
        return shown
    raise ModelgenError(f"No file matches {name}. Check the name and the folder.")


def _workbooks_at(path: Path, suffixes: Collection[str]) -> list[Path]:
    if not os.path.isdir(path):  # noqa: PTH112 (this one never raises)
        return [path]
    inside = (file for file in path.rglob("*") if file.suffix.lower() in suffixes and file.is_file())
    return sorted(file for file in inside if not file.name.startswith(_HIDDEN))


def read_bytes(path: Path, at_most: int | None = None) -> bytes:
    try:
        if path.is_dir():
            raise ModelgenError(f"{path} is a folder. Name a file in it.")
        if at_most is not None and path.stat().st_size > at_most:
            raise ModelgenError(
                f"{path} is larger than the limit of {at_most:,} bytes. Check that it is the right file."
            )
        return with_retries(path.read_bytes)
    except FileNotFoundError:
        raise ModelgenError(f"{path}: there is no such file. Check the name and the folder.") from None
    except OSError as error:
        raise file_error(f"{path} can't be read", error) from None


def write_atomically(path: Path, data: bytes) -> None:
    """Afterwards `path` holds all of `data`, or what it held before."""
    partial = path.with_name(f".{os.urandom(6).hex()}{PARTIAL_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with_retries(lambda: partial.write_bytes(data))
        with_retries(lambda: partial.replace(path))
    except BaseException as error:
        with suppress(OSError):
            partial.unlink()
        if isinstance(error, OSError):
            raise file_error(f"{path} can't be written", error) from None
        raise


def remove(path: Path) -> None:
    try:
        with_retries(lambda: path.unlink(missing_ok=True))
    except OSError as error:
        raise file_error(f"{path} can't be replaced", error) from None


def with_retries(action: Callable[[], Outcome]) -> Outcome:
    for pause in _PAUSES:
        with suppress(PermissionError):
            return action()
        time.sleep(pause)
    return action()


def file_error(what: str, error: OSError) -> ModelgenError:
    """`what` starts the message, as in "a.xlsx can't be read"."""
    if isinstance(error, PermissionError):
        cause = "it is open in Excel or another program, or you lack permission. Close it and try again."
        return FileInUse(f"{what}: {cause}")
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        cause = "the disk is full. Free some space and run the same command again."
    elif isinstance(error, FileExistsError | NotADirectoryError):
        cause = "a part of the path is a file, not a folder. Choose another place."
    else:
        cause = f"{error.strerror or error}. Check the path."
    return ModelgenError(f"{what}: {cause}")
