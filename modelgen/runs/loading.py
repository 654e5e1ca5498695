"""A case from whatever names one."""

from modelgen.cases.case_file import load_case

__all__ = ["load_case"]
