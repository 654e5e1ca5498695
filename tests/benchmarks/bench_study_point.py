"""One point of a study of someone else's workbook, against a round trip through LibreOffice.

Our time is that of a whole `simulate`, from opening the file to the second engine's confirmation, divided by its draws.
LibreOffice's is the median of five runs of `soffice --convert-to xlsx` on a copy with one input changed and no saved
results, with a profile that is already made. Writing that copy and reading the answer are not counted.

    python -m tests.benchmarks.bench_study_point
"""

import statistics
import tempfile
import time
from pathlib import Path

import modelgen
from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.lookup import find_cell
from modelgen.reader import open_workbook
from modelgen.reader.editing import with_edits
from tests.support import SHARED, through_libreoffice

DRAWS, ROUND_TRIPS, TARGET = 1000, 5, 50
STUDIES = {
    "workbooks/solar_dogu.xlsx": "Model!Q22",
    "workbooks/ucd_power.xlsx": "CapitalCost",
    "reviewed/xlsx/nvidia_dcf.xlsx": "15_WACC!F12",
    "reviewed/xlsx/wazobia_valuation.xlsx": "Financial Model!I74",
}


def seconds(work, *arguments, **options):
    start = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - start


def round_trip(path, cell, folder):
    anatomy = Anatomy(open_workbook(path))
    key, copy = find_cell(anatomy, cell, ""), folder / path.name
    copy.write_bytes(with_edits(anatomy.book, {key: anatomy.number(key) * 1.05}, keep_values=False))
    return statistics.median([seconds(through_libreoffice, copy, folder / "saved") for _ in range(ROUND_TRIPS + 1)][1:])


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name, cell in STUDIES.items():
            path, inputs = SHARED / name, {cell: "uniform:90% of base:110% of base"}
            ours = seconds(modelgen.simulate, path, inputs=inputs, draws=DRAWS) / DRAWS
            peer = round_trip(path, cell, Path(folder))
            print(
                f"{path.name:24} a point {ours * 1e3:5.1f} ms, LibreOffice {peer * 1e3:5.0f} ms: "
                f"{peer / ours:4.0f} times as fast (target: at least {TARGET})"
            )


if __name__ == "__main__":
    main()
