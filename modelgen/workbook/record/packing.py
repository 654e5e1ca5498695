"""The record in its cells: compressed, as base64 text at the foot of About.

Cells are the one part of a workbook that every program keeps. openpyxl drops custom XML, and mail gateways strip
document properties. A number format keeps the text from showing.
"""

import binascii
import json
import os
import zlib
from collections.abc import Iterable
from copy import copy
from functools import cache
from pathlib import Path

from modelgen.cases.model_files import ModelSource
from modelgen.limits import MAX_RECORD_BYTES
from modelgen.version import __version__
from modelgen.workbook.plan import Cell, Place, Plan, Role, SheetPlan, Style
from modelgen.workbook.record.plain import require
from modelgen.workbook.record.plans import plan_to_data
from modelgen.workbook.record.specs import CarriedModel, Data, to_json

FORMAT_VERSION = 2
NAME_PREFIX = "modelgen_"
RECORD = "record"
_CHARACTERS_A_CELL = 16_000  # half of what Excel allows
_QUICK_COMPRESSION = 3
_CARRIAGE_RETURN = b"\r"  # a checkout on Windows may add them
_CAPTION = "The cells here look empty, but hold the model and its layout for modelgen verify. Leave them as they are."


def with_record(plan: Plan) -> tuple[list[SheetPlan], dict[str, Place]]:
    """The plan's sheets and names, with the record below all else on the last sheet."""
    *others, last = plan.sheets
    sheet = copy(last)
    sheet.cells, sheet.merged = dict(last.cells), list(last.merged)
    top = max(row for row, _ in sheet.cells) + 2
    sheet.merge(top, 1, 2, Cell(Role.TEXT, Style("note"), _CAPTION))
    pieces = pack(record_of(plan))
    for row, piece in enumerate(pieces, top + 1):
        sheet.text(row, 1, piece, "record")
    place = Place(sheet.name, top, 1, len(pieces) + 1, down=True)
    return [*others, sheet], plan.names | {NAME_PREFIX + RECORD: place}


def record_of(plan: Plan) -> Data:
    source, *shape = plan.shape
    assert isinstance(source, ModelSource)
    return {
        "format": FORMAT_VERSION,
        "name": source.name,
        "builder": None if isinstance(source.origin, CarriedModel) else builder_checksum(),
        "shape": dict(zip(plan.shape._fields[1:], shape, strict=True)),
        **plan_to_data(plan),
    }


def pack(record: Data) -> list[str]:
    text = binascii.b2a_base64(zlib.compress(to_json(record), _QUICK_COMPRESSION), newline=False).decode()
    return [text[start : start + _CHARACTERS_A_CELL] for start in range(0, len(text), _CHARACTERS_A_CELL)]


def unpack(pieces: Iterable[str]) -> Data:
    unpacker = zlib.decompressobj()
    text = unpacker.decompress(binascii.a2b_base64("".join(pieces)), MAX_RECORD_BYTES)
    require(not unpacker.unconsumed_tail, f"it is larger than the limit of {MAX_RECORD_BYTES:,} bytes")
    require(unpacker.eof, "part of it is missing")
    record = json.loads(text)
    require(isinstance(record, dict), "it is no record")
    return dict(record)


@cache
def builder_checksum() -> str:
    """It changes with any of the code that decides a plan, so equal checksums mean equal plans for the same shape."""
    root, checksum = Path(__file__).parents[2], 0
    for package in ("language", "models", "workbook"):
        for folder, inner, names in os.walk(root / package):
            inner[:] = [name for name in inner if name != "__pycache__"]
            files = (Path(folder, name) for name in names if name.endswith(".py"))
            checksum += sum(zlib.crc32(file.read_bytes().replace(_CARRIAGE_RETURN, b"")) for file in files)
    return f"{__version__} {checksum:x}"
