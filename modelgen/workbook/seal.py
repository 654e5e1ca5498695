"""Telling our own untouched output from a file that someone has worked on.

The file ends in a zip comment that holds a digest of all that comes before. Any program that saves the workbook
changes those bytes, and drops the comment too.
"""

import hashlib
from pathlib import Path

from modelgen.errors import ModelgenError
from modelgen.files import read_bytes
from modelgen.limits import MAX_UNPACKED_BYTES

_MARK = b"modelgen sha256 "
_LENGTH = len(_MARK) + 64


def seal(package: bytes) -> bytes:
    """`package` is a zip file with no comment: its last two bytes give that length as 0."""
    body = package[:-2] + _LENGTH.to_bytes(2, "little")
    return body + _comment(body)


def is_untouched(data: bytes) -> bool:
    return data[-_LENGTH:] == _comment(data[:-_LENGTH])


def require_replaceable(path: Path) -> None:
    if path.is_file() and not is_untouched(read_bytes(path, MAX_UNPACKED_BYTES)):
        raise ModelgenError(
            f"{path} has been edited, or wasn't written by modelgen. Choose another name with -o, or replace it "
            "with --force."
        )


def _comment(body: bytes) -> bytes:
    return _MARK + hashlib.sha256(body).hexdigest().encode()
