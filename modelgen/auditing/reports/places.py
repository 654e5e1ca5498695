"""Where a finding is to be marked."""

from modelgen.auditing.report import AuditFinding
from modelgen.geometry import Position
from modelgen.reader import parse_address
from modelgen.reader.references import split_sheet


def marked_on(sheet: str, finding: AuditFinding) -> list[Position]:
    """The finding's cells on one sheet, be it its own or a twin. A note is not marked."""
    own = finding.cells if finding.sheet == sheet else ()
    twins = (cell for name, cell in map(split_sheet, finding.also) if name == sheet)
    return [] if finding.severity == "info" else [parse_address(cell) for cell in (*own, *twins)]
