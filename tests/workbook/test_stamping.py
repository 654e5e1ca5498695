import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest

import modelgen
from modelgen.reader import open_workbook
from modelgen.workbook.seal import is_untouched
from tests.support import TEMPLATES

WIND_ROWS = {
    "first": {"initial_price": 3.25},
    "no IRR": {"tax_credit_rate": 0.3, "carry_losses_forward": True},
    "<r>&amp; _x0041_ पवन </r>": {"capex": [1e5, 5e9], "reinvestment_rate": 0.07},
    "failing check": {"bond_coupons": 14},
    "small": {"capex": [900.0], "annual_energy": 100, "salvage_value": 0, "bond_amount": 0}
    | {"initial_fixed_cost": 1, "initial_variable_cost": 1},
    "longer": {"final_year": 22, "discount_rate": 0.1},
}


def assert_same_workbook(stamped, built):
    ours, theirs = stamped.read_bytes(), built.read_bytes()
    assert is_untouched(ours)
    for saved_values in (False, True):
        first, second = (openpyxl.load_workbook(io.BytesIO(data), data_only=saved_values) for data in (ours, theirs))
        assert first.sheetnames == second.sheetnames
        for one, other in zip(first, second, strict=True):
            assert one._cells.keys() == other._cells.keys()
            for position, cell in one._cells.items():
                twin = other._cells[position]
                is_number = twin.data_type == "n" and twin.value is not None
                assert cell.value == (pytest.approx(twin.value, rel=1e-11, abs=1e-5) if is_number else twin.value), cell
                assert (cell.data_type, cell.number_format) == (twin.data_type, twin.number_format), cell
                # The same fonts, fills and borders may have other numbers in the two files.
                assert saved_values or looks(cell) == looks(twin), cell
    with zipfile.ZipFile(io.BytesIO(ours)) as first, zipfile.ZipFile(io.BytesIO(theirs)) as second:
        assert first.testzip() is None
        assert first.namelist() == second.namelist()
        for name in set(first.namelist()) - {"xl/styles.xml", "xl/sharedStrings.xml", "docProps/core.xml"}:
            assert all_but_cells(first.read(name)) == pytest.approx(all_but_cells(second.read(name)), abs=1e-9), name


def looks(cell):
    seen = vars(cell.parent.parent).setdefault("seen_looks", {})
    if cell.style_id not in seen:
        seen[cell.style_id] = repr((cell.font, cell.fill, cell.border, cell.alignment))
    return seen[cell.style_id]


def all_but_cells(xml):
    """Widths, rules, names and charts, with the charts' saved numbers as numbers."""
    pieces = re.split(rb"<c:v>(-?\d[\d.e+-]*)</c:v>", re.sub(rb"<c r=[^>]*/>|<c r=.*?</c>", b"", xml, flags=re.DOTALL))
    return [float(piece) if index % 2 else piece for index, piece in enumerate(pieces)]


def test_each_stamped_workbook_is_the_one_that_build_writes(tmp_path):
    table = pd.DataFrame([{"name": name, **inputs} for name, inputs in WIND_ROWS.items()])
    done = modelgen.batch("wind-farm", table, tmp_path / "out", jobs=1)
    assert done.failures == ()
    for (name, inputs), file in zip(WIND_ROWS.items(), done.to_frame()["file"], strict=True):
        overrides = inputs | {"title": f"Wind farm financed with bonds: {name}"}
        built = modelgen.build("wind-farm", tmp_path / "built.xlsx", overrides=overrides, verify=False)
        if "_x0041_" in name:  # openpyxl unescapes only shared strings, so our own reader judges the title
            assert open_workbook(tmp_path / "out" / file).value("Summary", 1, 1) == overrides["title"]
            assert modelgen.verify(tmp_path / "out" / file).ok
        else:
            assert_same_workbook(tmp_path / "out" / file, built.path)


@pytest.mark.parametrize("template", ["heat-pump", "car-loan", "bond", "irr-vs-npv"])
def test_other_models_stamp_as_they_build(template, tmp_path):
    rate = "loan_rate" if template == "car-loan" else "discount_rate"
    done = modelgen.batch(template, None, tmp_path, grid={rate: [0.03, 0.11]}, verify=False)
    assert done.written == 2
    built = modelgen.build(template, tmp_path / "built.xlsx", overrides={rate: 0.11}, verify=False)
    assert_same_workbook(tmp_path / "case-0002.xlsx", built.path)


@pytest.mark.parametrize("template", [name for name in TEMPLATES if not name.endswith("-project")])
def test_every_template_stamps_and_verifies(template, tmp_path):
    done = modelgen.batch(template, pd.DataFrame({"name": ["a", "b"]}), tmp_path)
    assert (done.written, done.failures) == (2, ())


def test_no_workbook_holds_another_rows_name(tmp_path):
    table = pd.DataFrame({"name": ["Secret bidder", "Other"], "initial_price": [3.1, 3.2]})
    modelgen.batch("wind-farm", table, tmp_path, verify=False)
    with zipfile.ZipFile(tmp_path / "Other.xlsx") as package:
        assert not any(b"Secret" in package.read(name) for name in package.namelist())
