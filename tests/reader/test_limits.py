"""The real limits, met by the real command in a process that has little memory and time."""

import io
import os
import subprocess
import sys
import zipfile

import pytest

from modelgen import limits
from tests.auditing.workbooks import workbook

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems don't enforce these caps")

MEMORY, CPU_SECONDS = 500_000_000, 8
SHEET = "xl/worksheets/sheet1.xml"


def audit_under_caps(path):
    def cap():
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
        resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))

    command = [sys.executable, "-m", "modelgen", "audit", "--no-recalc", str(path)]
    # NumPy reserves address space for a thread on each core.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run(command, preexec_fn=cap, env=environment, capture_output=True, text=True, check=False)


def write_stuffed(path, filling, times):
    """A small workbook with so many copies of `filling` after its cells."""
    small = zipfile.ZipFile(io.BytesIO(workbook([[1]], cached=False)))
    head, end, tail = small.read(SHEET).partition(b"</sheetData>")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as large:
        for name in set(small.namelist()) - {SHEET}:
            large.writestr(name, small.read(name))
        with large.open(SHEET, "w") as part:
            part.writelines([head, *[filling] * times, end, tail])


def write_unpacking_hugely(path):
    write_stuffed(path, b" " * 1_000_000, limits.MAX_UNPACKED_BYTES // 1_000_000 + 1)


def write_too_many_cells(path):
    write_stuffed(path, b"<row>" + b"<c><v>1</v></c>" * 1000 + b"</row>", limits.MAX_CELLS // 1000 + 1)


def write_too_deep(path):
    path.write_bytes(workbook([["=" + "(" * 3000 + "1" + ")" * 3000]], cached=False))


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (write_unpacking_hugely, f"unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES:,} bytes"),
        (write_too_many_cells, f"more than the limit of {limits.MAX_CELLS:,} cells"),
        (write_too_deep, f"Model!A1 is nested deeper than the limit of {limits.MAX_FORMULA_DEPTH}"),
    ],
)
def test_a_file_past_a_limit_is_refused_at_little_cost(tmp_path, write, words):
    write(tmp_path / "large.xlsx")
    done = audit_under_caps(tmp_path / "large.xlsx")
    assert done.returncode == 2
    assert words in done.stderr
    assert "Traceback" not in done.stderr


def test_empty_cells_cost_nothing(tmp_path):
    formulas = ["=SUM(B:B)", "=SUM(B:XFD)", "=NPV(0.1,B:B)", "=VLOOKUP(3,B:C,2,0)"]
    sheet = {"A1:A4": formulas, "B1:B5": 3, "B1048576": 1, "XFD1048576": 1}
    (tmp_path / "sparse.xlsx").write_bytes(workbook(sheet, cached=False))
    done = audit_under_caps(tmp_path / "sparse.xlsx")
    assert (done.returncode, done.stderr) == (0, "")
