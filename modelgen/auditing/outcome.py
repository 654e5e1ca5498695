"""What `audit` returns, and the forms in which it can be written out."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modelgen.auditing.report import SEVERITIES, AuditedFiles
from modelgen.findings import Severity

if TYPE_CHECKING:
    import pandas as pd

    from modelgen.reviewing.pack import Pack


@dataclass(frozen=True)
class Audit(AuditedFiles):
    fail_on: Severity = "error"
    recalculated: bool = field(default=True, repr=False)

    @property
    def ok(self) -> bool:
        """Whether every file was read, and none has a finding as grave as `fail_on`."""
        failing = SEVERITIES[: SEVERITIES.index(self.fail_on) + 1]
        return not any(file.error for file in self.files) and not any(one.severity in failing for one in self.findings)

    def to_dict(self, *, pack: bool = False) -> dict[str, Any]:
        """With `pack`, each file has its reviewer's pack too."""
        files = [file.to_dict() for file in self.files]
        for file, one in zip(files, self._packs if pack else (), strict=False):
            file["pack"] = one and one.to_dict()
        return {"files": files}

    def to_frame(self) -> pd.DataFrame:
        """One row a finding."""
        import pandas as pd

        columns = ["path", "rule", "severity", "sheet", "cells", "label", "found", "expected", "message"]
        rows = [{"path": str(file.path), **one.to_dict()} for file in self.files for one in file.findings]
        return pd.DataFrame(rows, columns=columns)

    def write_html(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained page, with a map of each sheet and findings that can be filtered."""
        from modelgen.auditing.reports.html import write_html

        write_html(self, Path(path), self._packs)

    def write_pack(self, path: str | os.PathLike[str]) -> list[Path]:
        """Write the reviewer's pack: a workbook if `path` ends in .xlsx, JSON if in .json, else a folder of them."""
        from modelgen.auditing.reports.packs import write_packs

        return write_packs(self.files, self._packs, Path(path))

    def annotate(self, path: str | os.PathLike[str]) -> list[Path]:
        """Write a copy of each workbook with its cells marked and commented, and a linked list of the findings.

        `path` is the copy's name if it ends in .xlsx or .xlsm, else a folder. Returns the copies.
        """
        from modelgen.auditing.reports.annotate import write_annotated

        return write_annotated(self, Path(path))

    @cached_property
    def _packs(self) -> list[Pack | None]:
        from modelgen.reviewing.pack import read_pack

        return [None if file.error else read_pack(file.path, recalculate=self.recalculated) for file in self.files]
