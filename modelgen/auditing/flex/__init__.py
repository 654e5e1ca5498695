"""`audit --flex`: moving each input of a workbook up and down, and reporting what breaks."""

from modelgen.auditing.flex.testing import flex_test

__all__ = ["flex_test"]
