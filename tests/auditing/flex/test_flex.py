import numpy_financial as npf
import pytest

import modelgen
from modelgen.auditing.flex import flex_test
from modelgen.reader import address
from tests.auditing.workbooks import Saved, anatomy_of, workbook

MODEL = {
    "A1:A8": ["Capex", "O&M cost", "Insurance", "Tariff", "Project life", "Discount rate", "Debt share", "Tenor"],
    "B1:B8": [1000, 40, 10, 400, 5, 0.1, 0.6, 4],
    "A10:A14": ["Year", "Running", "Cash flow", "Repayment", "Owed"],
    "B10:H10": range(7),
    "C11:H11": "=IF(C10<=$B$5,1,0)",
    "B12": "=-B1",
    "C12:H12": "=($B$4-$B$2-$B$3)*C11",
    "C13:H13": "=IF(C10<=$B$8,$B$14/$B$8,0)",
    "B14": "=B1*B7",
    "C14:H14": "=B14-C13",
    "A16:A17": ["NPV", "Debt fully repaid"],
    "B16:B17": ["=B12+NPV(B6,C12:H12)", "=ABS(H14)<0.01"],
}


def flexed(changes, notes=False):
    faults, _ = flex_test(anatomy_of(MODEL | changes, recalculate=True))
    return {address(*one.cells[0][1:]): one.message for one in faults if notes or one.severity != "info"}


def test_a_sound_model_gets_no_finding_and_a_note_of_what_was_tried():
    faults, supplement = flex_test(anatomy_of(MODEL, recalculate=True))
    assert faults == []
    assert "moved 8 inputs" in supplement.notes[0]
    assert supplement.data["without_effect"] == ["Model!B7", "Model!B8"]


def test_a_check_that_holds_only_at_todays_values():
    [(cell, message)] = flexed({"C13:H13": "=IF(C10<=4,150,0)"}).items()
    assert (cell, "B1 (Capex) goes from 1,000 to 1,100" in message) == ("B17", True)


def test_a_cost_that_raises_the_npv():
    [(cell, message)] = flexed({"C12:H12": "=($B$4-$B$2+$B$3)*C11"}).items()
    assert cell == "B3"
    assert f"to {npf.npv(0.1, [-1000, *[371] * 5]):.3f}" in message


def test_a_life_that_changes_nothing():
    assert list(flexed({"C12:G12": "=$B$4-$B$2-$B$3", "H12": 0})) == ["B5"]


def test_an_error_value_is_traced_to_where_it_starts():
    [(cell, message)] = flexed({"D1": "=B8-3", "D2": "=B1/D1", "B12": "=-D2"}).items()
    assert (cell, "#DIV/0! when Model!B8 (Tenor) goes from 4 to 3" in message) == ("D2", True)


@pytest.mark.parametrize(
    "changes",
    [
        pytest.param({"D1:E2": ["Debt", 0.7, "Equity", 0.3], "D3:E3": ["Check", "=B1*E1+B1*E2=B1"]}, id="shares"),
        pytest.param({"D1:E1": ["Pasted debt", 600], "D2:E2": ["Check", "=E1-B14"]}, id="a pasted figure"),
        pytest.param({"D1:E1": ["Limit check", "=B4>=380"]}, id="a limit"),
        pytest.param({"B8": 6}, id="a tenor that fills the timeline"),
    ],
)
def test_a_check_that_does_its_job_is_a_note(changes):
    assert (flexed(changes), len(flexed(changes, notes=True))) == ({}, 1)


@pytest.mark.parametrize(
    "changes",
    [
        pytest.param({"A3": "Avoided maintenance", "C12:H12": "=($B$4-$B$2+$B$3)*C11"}, id="a saving"),
        pytest.param({"A16": "NPV of costs", "B16": "=-B12-NPV(B6,C12:H12)"}, id="a present cost"),
        pytest.param({"B2": -40, "C12:H12": "=($B$4+$B$2-$B$3)*C11"}, id="a cost that is typed as negative"),
    ],
)
def test_other_ways_of_counting_are_let_be(changes):
    assert flexed(changes) == {}


def test_a_result_that_no_engine_reproduces_is_not_flexed():
    faults, supplement = flex_test(
        anatomy_of(MODEL | {"B16:B17": [Saved("=B12+NPV(B6,C12:H12)", 7), None]}, recalculate=True)
    )
    assert (faults, supplement.data["ran"], "B16" in supplement.notes[0]) == ([], False, True)


def test_the_audit_flexes_only_on_request(tmp_path):
    path = tmp_path / "model.xlsx"
    path.write_bytes(workbook(MODEL | {"C12:H12": "=($B$4-$B$2+$B$3)*C11"}))
    assert modelgen.audit(path, ignore="embedded-constant").files[0].findings == ()
    [file] = modelgen.audit(path, flex=True, ignore="embedded-constant").to_dict()["files"]
    assert [(one["rule"], one["cells"]) for one in file["findings"]] == [("flex", ["B3"])]
    assert file["flex"]["results"] == ["Model!B16"]
