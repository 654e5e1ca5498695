"""A workbook's results with other values in some of its cells, from an engine that has earned our trust."""

from modelgen.anatomy.what_if.evaluator import Point, WhatIf

__all__ = ["Point", "WhatIf"]
