"""What the tests of every part need."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import openpyxl

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
FIXTURES = ROOT / "tests" / "fixtures"
TEMPLATES = sorted(path.stem for path in (ROOT / "templates").glob("*.toml"))
WIND_FARM_NPV = -779_663_636.94  # as the lecture prints it


def reference_cases(source):
    """`source` is "lectures" or "sam"."""
    return json.loads((ROOT / "tests" / "references" / f"{source}.json").read_text(encoding="utf-8"))


def modelgen(*words, **options):
    """Runs the real command in a process of its own."""
    command = [sys.executable, "-m", "modelgen", *map(str, words)]
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"} | options.pop("env", {})
    return subprocess.run(command, capture_output=True, encoding="utf-8", env=environment, check=False, **options)


def named_cells(workbook, name):
    """The openpyxl cells that a defined name stands for."""
    ((sheet, address),) = workbook.defined_names[name].destinations
    found = workbook[sheet][address.replace("$", "")]
    return [cell for row in found for cell in row] if isinstance(found, tuple) else [found]


def labelled_cell(sheet, label, year):
    """The openpyxl cell of a calculation sheet in that row and year."""
    rows = {row[0].value: row for row in reversed(list(sheet.iter_rows())) if row[1].value}
    return next(cell for cell, head in zip(rows[label], rows["Year"], strict=True) if head.value == year)


@contextmanager
def editing(path, saved_as=None):
    """Edits a workbook as another program would. openpyxl drops every saved result."""
    workbook = openpyxl.load_workbook(path)
    yield workbook
    workbook.save(saved_as or path)


def through_libreoffice(path, folder, kind="xlsx"):
    """The file as LibreOffice saves it."""
    program = shutil.which("soffice") or shutil.which("libreoffice")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    subprocess.run(
        [program, profile, "--headless", "--convert-to", kind, "--outdir", folder, path],
        check=True,
        capture_output=True,
    )
    return folder / f"{path.stem}.{kind.partition(':')[0]}"
