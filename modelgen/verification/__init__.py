"""A generated workbook against its model."""

from modelgen.verification.checking import verify
from modelgen.verification.report import Verification

__all__ = ["Verification", "verify"]
