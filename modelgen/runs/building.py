"""Verifying a drafted workbook and saving it."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modelgen.cases.case import Case
from modelgen.files import write_atomically
from modelgen.runs.running import Run, run_from
from modelgen.workbook.plan import SheetPlan
from modelgen.workbook.rendering import Draft
from modelgen.workbook.seal import require_replaceable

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
