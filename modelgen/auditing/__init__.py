"""Finding the faults in workbooks that other people built."""

from modelgen.auditing.outcome import Audit
from modelgen.auditing.report import AuditFinding, Effect, FileAudit, Recalculation
from modelgen.auditing.rule import Rule, all_rules
from modelgen.auditing.run import audit

__all__ = ["Audit", "AuditFinding", "Effect", "FileAudit", "Recalculation", "Rule", "all_rules", "audit"]
