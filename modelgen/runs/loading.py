"""A case from whatever names one."""

import os
from pathlib import Path

from modelgen.cases.case_file import load_case, read_case

__all__ = ["is_built_workbook", "is_foreign_workbook", "is_workbook", "load_case", "read_case"]

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_MODEL_NAME = "modelgen_model"
_PARTS_WITH_NAMES = ("xl/workbook.xml", "xl/workbook.bin", "content.xml")
_MOST_BYTES_SEARCHED = 200_000_000


def is_workbook(case: object) -> bool:
    """Whether a case is given as a spreadsheet file, ours or not. It goes by the file's name alone."""
    return isinstance(case, str | os.PathLike) and Path(case).suffix.casefold() in WORKBOOK_SUFFIXES


def is_built_workbook(case: object) -> bool:
    """Whether it is a workbook that modelgen built, edited since or not. False for a file that can't be read."""
    return _names_a_model(case) is True


def is_foreign_workbook(case: object) -> bool:
    """Whether it is a workbook that modelgen didn't build. False for a file that can't be read."""
    return _names_a_model(case) is False


def _names_a_model(case: object) -> bool | None:
    """It looks only for the defined name that each of our workbooks has, and reads no cell."""
    if not (isinstance(case, str | os.PathLike) and is_workbook(case)):
        return None
    import zipfile
    import zlib

    try:
        if Path(case).suffix.casefold() != ".xls" or zipfile.is_zipfile(case):
            with zipfile.ZipFile(case) as package:
                part = next(name for name in package.namelist() if name.casefold() in _PARTS_WITH_NAMES)
                with package.open(part) as file:
                    content = file.read(_MOST_BYTES_SEARCHED)
        else:
            with Path(case).open("rb") as file:
                content = file.read(_MOST_BYTES_SEARCHED)
    except (OSError, ValueError, EOFError, RuntimeError, StopIteration, zipfile.BadZipFile, zlib.error):
        return None
    return any(_MODEL_NAME.encode(encoding) in content for encoding in ("ascii", "utf-16-le"))
