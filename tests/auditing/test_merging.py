import pytest

from modelgen.auditing import audit
from tests.auditing.workbooks import workbook

MODEL = {"A1": "Year", "B1:G1": range(1, 7), "A2": "Units", "B2:G2": [11, 13, 17, 19, 23, 29]}
MODEL |= {"A3": "Sales", "B3:G3": "=B2*5", "A4": "Costs", "B4:G4": "=B2*2"}


@pytest.fixture
def found(tmp_path):
    def found(sheet=None, **options):
        (tmp_path / "model.xlsx").write_bytes(workbook(sheet, **options))
        report = audit(tmp_path / "model.xlsx", recalculate=False)
        return [finding for finding in report.findings if finding.severity != "info"]

    return found


def test_twin_sheets_share_one_finding(found):
    faulty = MODEL | {"D3": "=C2*5"}
    [finding] = found(sheets={"Base": faulty, "Low case": faulty})
    assert (finding.sheet, finding.cells, finding.to_dict()["also"]) == ("Base", ("D3",), ["'Low case'!D3"])
    assert finding.fix == {"D3": "=D2*5", "'Low case'!D3": "=D2*5"}
    assert "The same holds for 'Low case'!D3." in finding.message


def test_unlike_faults_on_twin_sheets_stay_apart(found):
    assert len(found(sheets={"Base": MODEL | {"D3": "=C2*5"}, "Low": MODEL | {"F4": "=E2*2"}})) == 2


def test_the_totals_of_a_grid_are_one_finding(found):
    sheet = {
        "A1:A5": ["Fuel", "Labour", "Rent", "Tax", "Total"],
        "B1:C4": 7,
        "B5": "=SUM($B1:$B3)",
        "C5": "=SUM($C1:$C3)",
    }
    assert [finding.cells for finding in found(sheet)] == [("B5", "C5")]


def test_one_cell_gets_one_finding(found):
    [finding] = found([["Volume", 30], ["Goal"], ["Attained", "=B1/B2"]])
    assert finding.rule == "error-value"
