"""Verifying a drafted workbook and saving it."""

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modelgen.cases.case import Case
from modelgen.errors import ModelgenError, listed
from modelgen.files import read_bytes, write_atomically
from modelgen.runs.loading import is_workbook
from modelgen.runs.running import Run, run_from
from modelgen.workbook.plan import SheetPlan
from modelgen.workbook.rendering import Draft
from modelgen.workbook.seal import is_untouched, require_replaceable

if TYPE_CHECKING:
    from modelgen.verification import Verification

DEFAULT_FOLDER = "output"


@dataclass(frozen=True)
class Build:
    """`verification` is None if it was skipped. A workbook that fails it is still written, so that you can look."""

    path: Path
    run: Run
    verification: "Verification | None"

    @property
    def ok(self) -> bool:
        return self.verification is None or self.verification.ok

    def to_dict(self) -> dict[str, Any]:
        unverified = {"path": str(self.path), "ok": True, "cells_checked": 0, "findings": []}
        verified = self.verification.to_dict() if self.verification else unverified
        return verified | {"results": dict(self.run.results), "warnings": list(self.run.warnings)}

    def _repr_html_(self) -> str:
        from html import escape

        written = self.verification._repr_html_() if self.verification else f"<p>Wrote {escape(str(self.path))}.</p>"
        return written + self.run._repr_html_()


def workbook_path(case: Case, output: str | os.PathLike[str]) -> Path:
    path = Path(output)
    return path if path.suffix.casefold() == ".xlsx" else path / f"{case.name}.xlsx"


def write_draft(
    case: Case, drafted: Draft, path: Path, *, verify: bool, force: bool, extra_sheets: Sequence[SheetPlan] = ()
) -> Build:
    if is_workbook(case.place) and os.path.isfile(case.place):  # noqa: PTH113 (this one never raises)
        case = _with_original_kept(case, path, [sheet.name for sheet in (*drafted.plan.sheets, *extra_sheets)])
    if not force:
        require_replaceable(path)
    data = drafted.to_bytes(extra_sheets)
    verification = None
    if verify:
        from modelgen.reader import open_workbook
        from modelgen.verification.checking import verify_built

        verification = verify_built(path, open_workbook(data, str(path)), drafted.plan)
    write_atomically(path, data)
    return Build(path, run_from(case, drafted.values.evaluations), verification)


def _with_original_kept(case: Case, path: Path, sheets: Collection[str]) -> Case:
    """For a case that is a workbook: refuses to replace it once edited, and warns of the sheets that only it has."""
    from modelgen.reader import open_workbook

    original = Path(case.place)
    if is_untouched(data := read_bytes(original)):
        return case
    if os.path.exists(path) and path.samefile(original):  # noqa: PTH110
        raise ModelgenError(
            f"{path} is the case itself and has been edited, so it is never replaced. Give -o another name."
        )
    lacking = [f'"{name}"' for name in open_workbook(data, case.place).sheets if name not in sheets]
    warning = f"{path} has no sheet {listed(lacking, 'or')}, as {original} has. Only its inputs were taken over."
    return case._replace(warnings=(*case.warnings, warning)) if lacking else case
