"""Finding the faults in workbooks that other people built."""

from modelgen.audit.report import Audit, AuditFinding, Effect, FileAudit, Recalculation
from modelgen.audit.rule import Rule, all_rules
from modelgen.audit.run import audit

__all__ = ["Audit", "AuditFinding", "Effect", "FileAudit", "Recalculation", "Rule", "all_rules", "audit"]
