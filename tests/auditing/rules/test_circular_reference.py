from modelgen.reader.package import Package
from tests.auditing.workbooks import findings, flagged, workbook

RULE = "circular-reference"
LOAN = {"B1:D1": 100, "B2:D2": "=B3*0.1", "B3:D3": "=B1+B2", "B4:D4": "=B3"}


def test_a_loop_in_every_period_is_one_finding():
    [finding] = findings(RULE, LOAN, cached=False)
    assert (finding.severity, finding.cells) == ("error", ("B2", "C2", "D2", "B3", "C3", "D3"))
    assert "Model!B2 → Model!B3 → Model!B2" in finding.message


def test_with_iteration_it_is_a_warning():
    package = Package(workbook(LOAN, cached=False))
    settings = package.read("xl/workbook.xml").replace(b"<calcPr ", b'<calcPr iterate="1" ')
    [finding] = findings(RULE, package.with_parts({"xl/workbook.xml": settings}))
    assert finding.severity == "warning"


def test_a_total_inside_its_own_column_is_a_loop():
    assert flagged(RULE, {"A1:A200": 1, "A201": "=SUM(A:A)"}, cached=False) == ["A201"]


def test_asking_where_a_cell_is_makes_no_loop():
    assert flagged(RULE, {"A1:C1": "=COLUMNS($A1:A1)", "A2": "=OFFSET(A2,-1,0)"}, cached=False) == []
