"""A zip file from members that are already packed. zipfile would compress the unchanging ones again and again."""

import struct
import zlib
from collections.abc import Sequence
from typing import NamedTuple

_STORED, _DEFLATED = 0, 8
_VERSION = 20
_FIRST_OF_JANUARY_1980 = 0x21
_WITHOUT_HEADER = -15


class Member(NamedTuple):
    """`description` is the stretch of fields that a member's header and its directory entry share."""

    name: bytes
    description: bytes
    packed: bytes


def deflated(name: str, content: bytes, level: int) -> Member:
    return _member(name, content, _DEFLATED, zlib.compress(content, level, _WITHOUT_HEADER))


def stored(name: str, content: bytes) -> Member:
    return _member(name, content, _STORED, content)


def archive(members: Sequence[Member]) -> bytes:
    bodies, entries, offset = [], [], 0
    for name, description, packed in members:
        header = b"PK\x03\x04" + description + name
        bodies += [header, packed]
        entries.append(struct.pack("<4sH26s10xL", b"PK\x01\x02", _VERSION, description, offset) + name)
        offset += len(header) + len(packed)
    directory = b"".join(entries)
    end = struct.pack("<4s4x2H2L2x", b"PK\x05\x06", len(members), len(members), len(directory), offset)
    return b"".join([*bodies, directory, end])


def _member(name: str, content: bytes, method: int, packed: bytes) -> Member:
    sizes = len(packed), len(content), len(name)
    description = struct.pack("<H2xH2xH3LH2x", _VERSION, method, _FIRST_OF_JANUARY_1980, zlib.crc32(content), *sizes)
    return Member(name.encode("ascii"), description, packed)
