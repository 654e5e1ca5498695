"""What changed between two versions of a workbook, and what that did to its results."""

from modelgen.auditing.diff.comparing import diff
from modelgen.auditing.diff.report import Change, Diff, Movement

__all__ = ["Change", "Diff", "Movement", "diff"]
