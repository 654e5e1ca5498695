"""What changed between two versions of a workbook, and what that did to its results."""

from modelgen.diffing.comparing import diff
from modelgen.diffing.report import Change, Diff, Movement

__all__ = ["Change", "Diff", "Movement", "diff"]
