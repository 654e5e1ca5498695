"""One workbook for each row of a table, and a ranked summary."""

from modelgen.batching.report import Batch
from modelgen.batching.running import batch

__all__ = ["Batch", "batch"]
