"""Each exemption has a sheet that only it keeps quiet."""

import pytest

from modelgen.auditing.patterns.reasons import HARMLESS, NORMAL
from modelgen.auditing.rules import inconsistent_formula
from tests.auditing.workbooks import findings, flagged

RULE = "inconsistent-formula"
YEARS = {"A1": "Year", "B1:H1": range(1, 8), "A2": "Units", "B2:H2": [11, 13, 17, 19, 23, 29, 31]}
NAMES = ["Pump", "Pipe", "Tank", "Roof", "Road", "Grid", "Mast"]
LIST = {"A1:A7": NAMES, "B1:B7": [11, 13, 17, 19, 23, 29, 31]}
TABLE = {"A2:A4": NAMES[:3], "B2:G4": 7}
PARTED = {
    "B1:J1": [2021, 2022, 2023, 2024, "Mean", 2025, 2026, 2027, 2028],
    "B2:J2": [11, 13, 17, 19, 15, 23, 29, 31, 37],
}

CASES = {
    "is_an_input_written_as_a_sum": {"B1:F1": "=0.06*1000", "D1": "=0.07*1000"},
    "gives_a_label": {"A1": "Sales", "C1:H1": 5, "B1": "Rs", "B3:G3": "=C1", "B3": "=B1"},
    "is_another_line": YEARS | {"B3:H9": "=$J3", "J3:J9": 5, "B6:H6": [f"=$J6+{n**3}" for n in range(1, 8)]},
    "is_borne_out_by_labels": LIST | {"A11:A16": [*NAMES[:3], "Road", *NAMES[4:6]], "B11:B16": "=B1*2", "B14": "=B5*2"},
    "is_beside_the_periods": PARTED | {"B3:J3": "=B2*2", "F3": "=MAX(B2:E2)"},
    "steps_over_to_the_last_period": PARTED | {"C3:E3": "=C2-B2", "G3:J3": "=G2-F2", "G3": "=G2-E2"},
    "starts_a_new_phase": {"B1:G1": ["2021A", "2022A", "2023A", "2024A", "2025A", "2026F"], "B2:G3": 7,
                           "B4:F4": "=B2-B3", "G4": "=G2+G3"},
    "opens_its_row": YEARS | {"B1:H1": range(7), "B3:H3": 4, "B9": 50, "B4:H4": "=B2+B3", "B4": "=B2+B9"},
    "is_a_part_period": YEARS | {"B3:H3": "=B2*5", "B3": "=B2*5*0.8"},
    "bears_the_outlay": YEARS | {"B3:H3": "=B2*5", "B3": "=B2*5-900"},
    "settles_a_balance": YEARS | {"A3": "Loan balance", "B3:H3": 9, "B4:H4": "=B2*5", "H4": "=H2*5+H3"},
    "takes_the_terminal_value": YEARS | {"H5": "=H2*12", "B6:H6": "=B2/1.1^B1", "H6": "=H5/1.1^H1"},
    "sums_up_in_its_own_way": TABLE | {"B5:G5": "=SUM(B2:B4)", "D5": "=AVERAGE(D2:D4)"},
    "links_to_another_item": LIST | {"D1:D7": "=B1", "D4": "=B5"},
    "has_no_figures_of_its_own": {"C1:F7": 7, "C4:F4": None, "B1:B7": "=SUM(C1:F1)", "B4": "=SUM(C3:F3)"},
    "adds_an_item_that_only_it_has": TABLE | {"A1": "Site", "B1": 25.5, "B5:G5": "=SUM(B2:B4)", "B5": "=SUM(B1:B4)"},
    "takes_them_through_a_subtotal": {"B1:F1": 9, "D2:D3": 4, "D4": "=SUM(D2:D3)",
                                      "B5:F5": "=SUM(B1:B4)", "D5": "=D1+D4"},
    "cross_foots": {"A1:B8": 3, "A3:B3": "=SUM(A1:A2)", "C1:C8": "=SUM(A1:B1)", "C3": "=SUM(C1:C2)"},
    "is_an_item_with_its_own_method": LIST | {"C1:C7": "=B1*0.8", "C4": "=B4*0.9"},
    "differs_only_by_blanks": TABLE | {"B1:G1": NAMES[:6], "B5:G5": "=SUM(B2:B4)", "D5": "=SUM(D1:D4)"},
    "reads_the_same_figure_elsewhere": YEARS | {"E9": "=E2", "B3:H3": "=B2*5", "E3": "=E9*5"},
    "has_no_formula_that_would_work": YEARS | {"E2": 0, "B3:H3": "=90/B2", "E3": "=90/D2"},
}  # fmt: skip


def cells_warned_of(sheet):
    return {cell for finding in findings(RULE, sheet) for cell in finding.cells}


@pytest.mark.parametrize("exemption", [*NORMAL, *HARMLESS], ids=lambda one: one.__name__)
def test_each_exemption_alone_keeps_its_sheet_quiet(exemption, monkeypatch):
    sheet = CASES[exemption.__name__]
    spared = {"B5"} if exemption.__name__ == "adds_an_item_that_only_it_has" else None
    before = cells_warned_of(sheet)
    assert not before & (spared or before)
    for name, exemptions in (("NORMAL", NORMAL), ("HARMLESS", HARMLESS)):
        monkeypatch.setattr(inconsistent_formula, name, [one for one in exemptions if one is not exemption])
    assert cells_warned_of(sheet) - before


def test_year_zero_of_a_cumulative_npv_has_no_range_to_discount():
    sheet = YEARS | {"B1:H1": range(7), "B3": "=B2", "C3:H3": "=NPV(0.1,$C2:C2)+$B2"}
    assert findings(RULE, sheet, notes=True) == []


def test_a_label_is_the_second_sign_of_a_slip():
    [finding] = findings(RULE, LIST | {"A11:A17": NAMES, "B11:B17": "=B1*2", "B14": "=B3*2"})
    assert (finding.severity, finding.expected) == ("error", "=B4*2")
    assert "Model!B3 (Tank)" in finding.message


def test_one_line_of_a_block_that_reads_the_period_before_is_found():
    sheet = YEARS | {"B2:H10": 5, "B11:H19": "=B2*2", "B14": None, "C14:H14": "=B5*2"}
    assert flagged(RULE, sheet) == ["C14 D14 E14 F14 G14 H14"]


def test_a_first_cell_that_was_edited_alone_is_not_told_to_copy_the_rest():
    [finding] = findings(RULE, YEARS | {"B3": "=$H$2", "C3:H3": "=$G$2"})
    assert (finding.severity, finding.fix) == ("warning", {})
    assert "unclear which side is right: this, or Model!C3:H3" in finding.message


def test_the_one_cell_that_reads_a_figure_is_not_told_to_read_a_blank():
    [finding] = findings(RULE, YEARS | {"B4:H4": "=1.05^B3", "E4": "=1.05^E2"})
    assert (len(finding.cells), finding.severity, finding.fix) == (7, "warning", {})


@pytest.mark.parametrize(("blanks", "cells"), [({"E3": None}, ["E3"]), ({"D3": None, "G3": None}, [])])
def test_one_gap_in_a_series_is_a_deleted_formula(blanks, cells):
    assert flagged(RULE, YEARS | {"B3:H3": "=B2*5", "B4:H4": "=B3+B2"} | blanks) == cells


def test_a_name_for_a_whole_row_is_read_period_by_period():
    sheet = YEARS | {"B3:H3": 4, "B4:H4": "=units*B3", "E4": "=units*D3"}
    [finding] = findings(RULE, sheet, names={"units": "=Model!$B$2:$H$2"}, cached=False)
    assert "it reads D3 in place of E3." in finding.message


def test_a_step_that_was_copied_on_is_a_slip_in_every_copy():
    sheet = YEARS | {"C3:H3": "=C2-B2", "G3:H3": "=G2-E2"}
    assert flagged(RULE, sheet) == ["G3 H3"]
