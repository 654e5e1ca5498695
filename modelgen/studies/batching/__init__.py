"""One workbook for each row of a table, and a ranked summary."""

from modelgen.studies.batching.course import batch
from modelgen.studies.batching.report import Batch

__all__ = ["Batch", "batch"]
