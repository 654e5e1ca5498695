"""Cross-checking a sheet that a person built against the reference engine."""

from modelgen.auditing.against.check import Against

__all__ = ["Against"]
