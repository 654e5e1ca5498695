import pytest

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.results import find_results, measure_of
from modelgen.reader import address, open_workbook
from tests.auditing.workbooks import anatomy_of
from tests.support import SHARED

MODEL = {
    "A1:B1": ["Discount rate", 0.1],
    "A2:B2": ["WACC", "=B1+0.01"],
    "A3:B3": ["Target IRR", "=B1"],
    "A4": "Year",
    "B4:K4": range(10),
    "A5": "Cash flow",
    "B5:K5": [-900, *[200] * 9],
    "A6:B6": ["Cumulative NPV", "=B5"],
    "C6:K6": "=B6+C5/(1+$B$2)^C4",
    "A8:B8": ["Total cash", "=SUM(B5:K5)"],
    "A9:B9": ["NPV", "=B5+NPV(B2,C5:K5)"],
    "A10:B10": ["Return", "=IRR(B5:K5)"],
    "A11:B11": ["NPV, again", "=B9"],
}


def results(sheet, **options):
    anatomy = anatomy_of(sheet)
    return [address(*key[1:]) for key in find_results(anatomy, **options)]


def test_what_is_decided_by_comes_first_and_inputs_repeats_and_series_are_left_out():
    assert results(MODEL) == ["B9", "B10", "B2", "B8"]


def test_a_result_that_is_an_error_value_counts_only_on_request():
    broken = MODEL | {"B10": "=IRR(C5:K5)"}
    assert ("B10" in results(broken), "B10" in results(broken, with_errors=True)) == (False, True)


def test_a_result_is_known_by_its_label_or_its_function():
    anatomy = anatomy_of(MODEL)
    assert [measure_of(anatomy, ("Model", row, 2)) for row in (8, 9, 10)] == [None, "npv", "irr"]


@pytest.mark.shared
@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("workbooks/solar_dogu", "G181"),
        ("workbooks/ucd_power", "B156"),
        ("reviewed/xlsx/nvidia_dcf", "C21"),
        ("reviewed/xlsx/wazobia_valuation", "D263"),
    ],
)
def test_the_first_result_of_a_real_model_is_its_headline(name, cell):
    assert address(*Anatomy(open_workbook(SHARED / f"{name}.xlsx")).results[0][1:]) == cell
