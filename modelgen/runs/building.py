"""Verifying a drafted workbook and saving it."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modelgen.cases.case import Case
from modelgen.errors import ModelgenError
from modelgen.files import read_bytes, write_atomically
from modelgen.limits import MAX_UNPACKED_BYTES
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


def require_room(case: Case, path: Path, *, force: bool) -> None:
    """Not even `force` replaces the edited workbook that the case was read from, with the work that is only in it."""
    is_the_case = os.path.isfile(path) and os.path.isfile(case.place) and path.samefile(case.place)  # noqa: PTH113
    if is_the_case and not is_untouched(read_bytes(path, MAX_UNPACKED_BYTES)):
        raise ModelgenError(f"{path} is the case itself, and a new build would lack your edits. Give -o another name.")
    if not force:
        require_replaceable(path)


def write_draft(
    case: Case, drafted: Draft, path: Path, *, verify: bool, force: bool, extra_sheets: Sequence[SheetPlan] = ()
) -> Build:
    require_room(case, path, force=force)
    data = drafted.to_bytes(extra_sheets)
    verification = None
    if verify:
        from modelgen.reader import open_workbook
        from modelgen.verification.checking import verify_built

        verification = verify_built(path, open_workbook(data, str(path)), drafted.plan)
    write_atomically(path, data)
    return Build(path, run_from(case, drafted.values.evaluations), verification)
