"""Inputs, Lists and Constants."""

import openpyxl
import pytest

import modelgen
from tests.support import editing, named_cells, through_libreoffice
from tests.workbook.looking import beside, build, saved, texts


def test_what_matters_comes_first_and_workings_are_elsewhere(built):
    workbook = saved(built("india-wind-project"))
    labels = [row[0] for row in workbook["Inputs"].values]
    assert labels.index("Capital cost") < 8 and len(labels) < 100 and labels.count(None) == 1
    assert beside(workbook["Inputs"], "Capital cost")[:3] == ["₹, total", 7e9, 7e9]
    assert not [label for label in labels if "guess" in str(label)]
    assert [text for text in texts(workbook["Constants"]) if "guess" in text]


def test_a_list_lies_across_its_own_sheet(built):
    workbook = openpyxl.load_workbook(built("wind-farm"))
    cells = named_cells(workbook, "in_capex")
    assert {(cell.parent.title, cell.row) for cell in cells} == {("Lists", cells[0].row)}
    assert [cell.value for cell in cells[:4]] == [225e7, 525e7, 112.5e7, None]
    (link,) = (cell.hyperlink for row in workbook["Inputs"].iter_rows() for cell in row if cell.hyperlink)
    assert link.location.replace("$", "") == f"Lists!{cells[0].coordinate}"


def test_a_list_of_prices_shows_how_many_it_has(tmp_path):
    workbook = build(tmp_path, "india-wind-project", price_by_year=[3.5] * 25)
    (row,) = (row for row in workbook["Inputs"].values if "price_by_year" in row)
    assert row[2:4] == (25, 25)


def test_a_switchs_drop_down_reads_booleans_from_cells(built):
    """The text "TRUE,FALSE" is no Boolean to Excel in another language."""
    workbook = openpyxl.load_workbook(built("wind-farm"))
    (cell,) = named_cells(workbook, "in_carry_losses_forward")
    (rule,) = (rule for rule in workbook["Inputs"].data_validations.dataValidation if cell.coordinate in rule.sqref)
    sheet, cells = rule.formula1.replace("$", "").split("!")
    options = [(option.value, option.data_type) for (option,) in workbook[sheet][cells]]
    assert (rule.type, options) == ("list", [(True, "b"), (False, "b")])


@pytest.mark.libreoffice
def test_an_unusual_input_is_marked_live_and_fails_no_check(wind_farm, tmp_path):
    assert "No unusual inputs" in texts(saved(wind_farm)["Summary"])
    with editing(wind_farm) as workbook:
        (cell,) = named_cells(workbook, "in_degradation")
        cell.offset(0, 1).value = 0.5
    workbook = saved(through_libreoffice(wind_farm, tmp_path / "saved"))
    assert {"Unusual inputs: see Checks", "All checks pass"} <= set(texts(workbook["Summary"]))
    assert [row[0].row for row in workbook["Inputs"].iter_rows() if row[4].value == "UNUSUAL"] == [cell.row]
    assert modelgen.verify(wind_farm).ok


def test_an_unusual_input_is_marked_when_built(tmp_path):
    workbook = build(tmp_path, "wind-farm", degradation="50%")
    assert "Unusual inputs: see Checks" in texts(workbook["Summary"])
    assert texts(workbook["Inputs"]).count("UNUSUAL") == 1


@pytest.mark.libreoffice
def test_the_master_check_fails_on_text_in_a_list(wind_farm, tmp_path):
    with editing(wind_farm) as workbook:
        named_cells(workbook, "in_capex")[3].offset(1, 0).value = "lots"
    assert "FAILED" in saved(through_libreoffice(wind_farm, tmp_path / "saved"))["Checks"]["A2"].value
