"""A case from whatever names one: a template, a case file, a model class, or a workbook that modelgen built."""

import os
from pathlib import Path

from modelgen.cases import case_file
from modelgen.cases.case import Case, require_sound
from modelgen.cases.case_file import CaseSource, Overrides
from modelgen.errors import ModelgenError

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_MODEL_NAME = "modelgen_model"
_PARTS_WITH_NAMES = ("xl/workbook.xml", "xl/workbook.bin", "content.xml")
_MOST_BYTES_SEARCHED = 200_000_000


def load_case(case: CaseSource, overrides: Overrides = None) -> Case:
    """A case from a template's name, a case file, a workbook that modelgen built, or a model class.

    `overrides` sets inputs of the base scenario, `scenario.input` for another scenario, and settings such as `title`.
    Under the key "scenarios" it may add scenarios, each with its own inputs. A class takes all its inputs from there.
    For a workbook of your own model, the key "model" names code to run in place of the model that it carries.
    """
    case = read_case(case, overrides)
    require_sound(case)
    return case


def read_case(case: CaseSource, overrides: Overrides = None) -> Case:
    """Like `load_case`, for a case that may still lack inputs, as the base of a batch may."""
    if isinstance(case, str | os.PathLike) and is_workbook(case):
        from modelgen.runs.workbook_cases import read_workbook_case

        if is_foreign_workbook(case):
            raise ModelgenError(
                f"{case} was not built by modelgen, so it has no model and is no case. `modelgen run` and the "
                "studies take its cells, and `modelgen audit` looks for its faults."
            )
        overrides = dict(overrides or {})
        model = overrides.get("model")
        if isinstance(model, type) or (isinstance(model, str) and ".py:" in model):
            del overrides["model"]
        else:
            model = None
        case = read_workbook_case(Path(case), model).case
    return case_file.read_case(case, overrides)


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
