"""Headings, totals, titles, remarks, and cases that run down columns."""

import openpyxl
import pandas as pd
import pytest

from modelgen import ModelgenError, load_case
from modelgen.batching.rows import rows_of_table
from modelgen.cases.tables.reading import TableOptions

CASE = load_case("wind-farm")


@pytest.fixture
def read(tmp_path):
    def read(source, case=CASE, **options):
        if isinstance(source, str):
            (tmp_path / "t.csv").write_text(source, encoding="utf-8")
            source = tmp_path / "t.csv"
        table, variants = rows_of_table(case, source, TableOptions(**options))
        return table, {name: variants.values_of(name) for name in variants.changes}

    return read


def test_headings_are_skipped_by_name(read):
    table, values = read("name,initial_price\nGujarat,\nKutch,2.5\nTamil Nadu,\nTuticorin,2.8")
    assert (table.names, values) == (["Kutch", "Tuticorin"], {"initial_price": [2.5, 2.8]})
    assert 'line 2 ("Gujarat") and line 4 ("Tamil Nadu"): skipped as a heading' in table.warnings[0]
    assert table.place_of(1).endswith("line 5")


def test_a_row_that_sets_nothing_is_named_unless_it_is_called_the_base(read):
    table, _ = read("name,initial_price\nGujarat,\nKutch,2.5\nBase case,")
    assert table.names == ["Gujarat", "Kutch", "Base case"]
    assert len(table.warnings) == 1 and 'line 2 ("Gujarat"): no input is set' in table.warnings[0]


@pytest.mark.parametrize(
    "foot",
    [
        *("TOTAL (2 sites),,900", "Total,,900\nAll prices exclude GST", "Total:,7.5,900\nDraft", "Grand total,,1"),
        *("Gujarat Total,,900", "Total portfolio,,900", ",,900", "Summe,,900", "Total,,900\nAverage,3.75,450"),
        "Subtotal,,900\nC,1,2\nTotal,,902",
    ],
)
def test_totals_are_skipped_by_name(read, foot):
    table, values = read(f"name,initial_price,salvage_value (Cr)\nA,3.5,400\nB,4,500\n{foot}")
    assert [name for name in table.names if name != "C"] == ["A", "B"] and not table.problems
    assert values["salvage_value"][:2] == [4e9, 5e9]
    assert "line 4" in table.warnings[0] and "skipped as a total" in table.warnings[0]


def test_names_that_only_look_like_totals_are_cases(read):
    names = ["Low", "Average", "Summer peak", "TotalEnergies", "Total Eren"]
    table, _ = read("\n".join(["name,initial_price", *(f"{name},3" for name in names)]))
    assert (table.names, table.warnings) == (names, [])


@pytest.mark.parametrize(
    "title", ["Angaben in Tausend Euro", "Amounts are crores of rupees", "Values lakhs unless stated", "EUR thousands"]
)
def test_a_scale_in_a_sentence_refuses_the_table(read, title):
    with pytest.raises(ModelgenError, match=f'line 1: "{title}" gives a unit outside the header'):
        read(f"{title}\nname;salvage_value\nA;45")


def test_a_title_is_quoted_in_a_warning(read):
    table, values = read("Bedragen in duizenden\nname,salvage_value\nA,45")
    assert values == {"salvage_value": [45]}
    assert 'line 1 ("Bedragen in duizenden"): skipped as a title' in table.warnings[0]


def test_carrying_everything_warns_of_each_column_that_resembles_an_input(read):
    table, _ = read("name,Salvage value Rs Cr,initial_prise,discount_rate,Turbines\nA,9,4,12%,20", carry=["*"])
    assert len(table.warnings) == 2
    assert '"Salvage value Rs Cr"' in table.warnings[0] and '"initial_price"' in table.warnings[1]


def test_columns_of_text_are_carried_unasked(read):
    table, _ = read("Site,initial_price,State,Remarks\nKutch,3,Gujarat,2 bids\nSalem,4,,see note")
    assert (table.names, table.warnings) == (["Kutch", "Salem"], [])
    assert (table.carried["State"], table.carried["Remarks"]) == (["Gujarat", None], ["2 bids", "see note"])


@pytest.mark.parametrize(
    "column",
    ["Size\na,50 MW", "Losses\na,yes", "Debt\na,sculpted", "repaymnt\na,balloon", "Cost\na,₹5 Cr", "Hub\na,80"],
)
def test_a_column_that_may_be_meant_as_an_input_is_not(read, column):
    with pytest.raises(ModelgenError, match="is not an input"):
        read(f"name,{column}", load_case("gas-project"))


@pytest.mark.parametrize("carry", [(), ["*"]])
@pytest.mark.parametrize(
    "text",
    [
        "name,Kutch,Tuticorin\ninitial_price,3.5,4\ndiscount_rate,12%,10%",
        "Bids\n,Kutch,Tuticorin\nRevenue\ninitial_price,3.5,4\nFinance\nDiscount rate (%),12,10",
        "Parameter;Unit;Kutch;Tuticorin;Remarks\ninitial_price;€/MWh;3500;4000;bid\ndiscount_rate;%;12,0;10;",
        "initial_price,3.5,4\nname,Kutch,Tuticorin\ndiscount_rate,12%,10%",
    ],
)
def test_cases_in_columns(read, text, carry):
    table, values = read(text, carry=carry)
    assert (table.names, table.problems) == (["Kutch", "Tuticorin"], {})
    assert values == {"initial_price": [3.5, 4], "discount_rate": [0.12, 0.1]}


def test_a_turned_table_names_the_files_own_places(read, tmp_path):
    rows = [["name", "A", "B"], ["initial_price", 3, "x"], ["discount_rate", 0.1, 0.2]]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert "Sheet!C2, initial_price" in read(tmp_path / "t.xlsx")[0].problems[1]
    assert "line 2, column 3, initial_price" in read("\n".join(",".join(map(str, row)) for row in rows))[0].problems[1]
    assert read(pd.DataFrame(rows[1:], columns=rows[0]))[1]["discount_rate"] == [0.1, 0.2]
    with pytest.raises(ModelgenError, match="outside the header"):
        read("Rs crore\nname,A\nsalvage_value,5")
    with pytest.raises(ModelgenError, match='"initial_prise" is not an input'):
        read("name,A\ninitial_prise,5\nsalvage_value,5")


def test_a_row_of_dashes_under_the_header_and_two_columns_of_remarks(read):
    table, values = read("name,initial_price,capex,Notes,Notes\n,-,-,,\nA,3,,x,y")
    assert (values["initial_price"], table.carried) == ([3], {"Notes": ["x"], "Notes_": ["y"]})
