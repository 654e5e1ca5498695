import io

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.formula.translate import Translator
from xlsxwriter.utility import xl_rowcol_to_cell

from modelgen.reader import address, copy_formula, open_workbook, parse_address, parse_formula, quote_sheet, tokenize
from modelgen.reader.names import Resolver


@given(st.integers(1, 1_048_576), st.integers(1, 16_384))
def test_addresses_agree_with_xlsxwriter(row, column):
    assert address(row, column) == xl_rowcol_to_cell(row - 1, column - 1)
    assert parse_address(address(row, column)) == (row, column)


@pytest.mark.parametrize(
    ("name", "quoted"),
    [("Model", "Model"), ("O'Neil", "'O''Neil'"), ("Q1", "'Q1'"), ("R1C1", "'R1C1'"), ("2030", "'2030'")],
)
def test_sheet_names_are_quoted_where_they_could_be_misread(name, quoted):
    assert quote_sheet(name) == quoted


@given(
    st.lists(st.sampled_from(["A1", "$B2", "C$3", "$D$4:E5", "F:G", "2:$3", "'a b'!H8", "rate", '"A1"']), min_size=1),
    st.integers(0, 500),
    st.integers(0, 500),
)
def test_copying_agrees_with_openpyxl(operands, down, across):
    formula = f"SUM({','.join(operands)})"
    assert "=" + copy_formula(formula, down, across) == Translator("=" + formula, "A1").translate_formula(
        address(1 + down, 1 + across)
    )


@pytest.mark.parametrize(
    "formula",
    [
        "(A1+B1)*-C1^2%",
        "A1-(B1-C1)",
        'IF(A1>=1,,"a""b")&#N/A',
        "SUM('a b'!$A:$B,{1,2;3,4})",
        "A1:INDEX(B:B,2)",
        "1E-09*rate",
    ],
)
def test_a_tree_prints_as_its_formula(formula):
    assert str(parse_formula(formula)) == formula


def test_what_cannot_be_parsed_has_no_tree():
    assert parse_formula("SUM(1,") is None


@pytest.mark.parametrize(
    ("formula", "resolved"),
    [
        ("RATE_ * data!A1", "$B$1*A1"),
        ("growth^2", "(1+$B$1)^2"),
        ("SUM(Costs[Unit cost])", "SUM($B$4:$B$6)"),
        ("Costs[[#This Row],[Item]]", "$A5"),
        ("SUM(Costs[[#All],[Item]:[Unit cost]])", "SUM($A$3:$B$6)"),
        ("SUM(Data!A1:Data!A9)", "SUM(A1:A9)"),
        ("unknown+[1]!rate_", "unknown+[1]!rate_"),
    ],
)
def test_names_and_tables_are_resolved(formula, resolved):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        book.add_worksheet("Data").add_table(
            "A3:B6", {"name": "Costs", "columns": [{"header": "Item"}, {"header": "Unit cost"}]}
        )
        book.define_name("rate_", "=Data!$B$1")
        book.define_name("growth", "=1+rate_")
    tokens = Resolver(open_workbook(output.getvalue())).resolve(tokenize(formula), ("Data", 5, 3))
    assert "".join(token.text for token in tokens) == resolved
