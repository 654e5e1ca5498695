"""summary.csv and summary.xlsx in the folder. Neither is ever left beside workbooks that it doesn't describe."""

import re
from itertools import count
from pathlib import Path

from modelgen.batching.naming import SUMMARY, TAG_START
from modelgen.batching.summary import Summary
from modelgen.batching.summary_workbook import summary_workbook
from modelgen.cases.tables.csv_output import csv_of_columns
from modelgen.errors import ModelgenError
from modelgen.files import FileInUse, read_bytes, remove, write_atomically
from modelgen.limits import MAX_UNPACKED_BYTES
from modelgen.workbook.seal import is_untouched

_SUMMARY_WORKBOOK = re.compile(rf"{SUMMARY}(?: \(\d+\))?\.xlsx")


def withdraw_summaries(folder: Path) -> None:
    """Before the first workbook changes. One that someone has edited is their work, and stays."""
    workbooks = sorted(path for path in folder.glob(f"{SUMMARY}*.xlsx") if _SUMMARY_WORKBOOK.fullmatch(path.name))
    try:
        for path in [*filter(_is_ours, workbooks), folder / f"{SUMMARY}.csv"]:
            remove(path)
    except FileInUse as error:
        raise ModelgenError(f"{error} No workbook has been changed.") from None


def _is_ours(path: Path) -> bool:
    data = read_bytes(path, MAX_UNPACKED_BYTES) if path.is_file() else b""
    return is_untouched(data) and TAG_START.encode() not in data  # A row may be called "summary" too.


def write_summaries(summary: Summary, folder: Path) -> tuple[Path, Path]:
    table, workbook = csv_of_columns(summary.csv_columns()), summary_workbook(summary)
    withdraw_summaries(folder)
    names = (f"{SUMMARY}.xlsx" if number == 1 else f"{SUMMARY} ({number}).xlsx" for number in count(1))
    taken = {link.casefold() for link in summary.links if link.casefold().startswith(SUMMARY)}
    xlsx = next(folder / name for name in names if name not in taken and not (folder / name).exists())
    write_atomically(csv := folder / f"{SUMMARY}.csv", table)
    write_atomically(xlsx, workbook)
    return csv, xlsx
