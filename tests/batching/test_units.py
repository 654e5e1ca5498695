"""Units in headers, titles, footnotes and number formats, against a real model's inputs."""

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modelgen import ModelgenError, load_case
from modelgen.batching.rows import rows_of_table
from modelgen.cases.tables.reading import TableOptions

CASE = load_case("wind-farm")
SITES = ["name,salvage_value,annual_energy,initial_price,degradation", "A,5,215,3,0.005"]


def read(path):
    return rows_of_table(CASE, path, TableOptions())


def only_value(path):
    """The value in a table of one cell, or its problem."""
    rows = read(path)
    [name] = rows.variants.changes
    return rows.table.problems.get(0) or rows.variants.values_of(name)[0]


@pytest.mark.parametrize("cell", ["700 over 3 years", '"{total=700, years=3}"', "70000 lakh over 3 years"])
def test_a_total_to_spread_takes_the_scale_of_its_header(table, cell):
    assert only_value(table("name,capex (Cr)", f"A,{cell}")) == pytest.approx((210e7, 315e7, 175e7))


def test_a_total_to_spread_has_its_point_doubted_like_any_number(table):
    assert "decimals or thousands" in only_value(table("name;capex", "A;700.000 over 3 years"))


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("initial_price (₹/kWh)", 5),
        ("Electricity price in year 0 (Rs/kWh)", 5),
        ("initial_price [EUR per kWh]", 5),
        ("initial_price (Rs/unit)", 5),
        ("annual_energy (kWh)", 5),
        ("annual_energy (kWh/yr)", 5),
        ("annual_energy (million kWh)", 5e6),
        ("Discount rate (% a year)", 0.05),
        ("Discount rate (% p.a.)", 0.05),
        ("salvage_value (Rs. in lakhs)", 5e5),
        ("salvage_value (in thousands of USD)", 5e3),
        ("initial_fixed_cost (Rs Cr/year)", 5e7),
        ("final_year (year)", 5),
    ],
)
def test_a_header_may_give_the_inputs_own_unit(table, header, expected):
    assert only_value(table(f"name,{header}", "A,5")) == expected


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("initial_price (€/MWh)", "5", 0.005),
        ("initial_price (ct/kWh)", "5", 0.05),
        ("initial_price (paise/unit)", "260", 2.6),
        ("initial_price (₹/MWh)", "₹3100", 3.1),
        ("initial_price (₹/MWh)", "2.6 Rs/kWh", 2.6),
        ("annual_energy (MWh)", "5", 5e3),
        ("annual_energy (MWh)", "2 lakh", 2e8),
        ("annual_energy (MWh)", "52.56 GWh", 52_560_000),
        ("annual_energy in GWh", "52.56", 52_560_000),
        ("annual_energy (MU)", "215", 215e6),
        ("final_year (months)", "240", 20),
    ],
)
def test_a_header_with_another_unit_of_the_kind_is_converted(table, header, cell, expected):
    assert only_value(table(f"name,{header}", f"A,{cell}")) == expected


@pytest.mark.parametrize(
    "header",
    [
        "initial_price (€/kW)",
        "annual_energy (MW)",
        "annual_energy (Rs Cr)",
        "annual_energy (kWh/month)",
        "discount_rate (% a month)",
        "salvage_value (Rs lakh/MW)",
    ],
)
def test_a_header_with_another_unit_is_refused(table, header):
    with pytest.raises(ModelgenError, match="can't be converted"):
        read(table(f"name,{header}", "A,5"))


@pytest.mark.parametrize(
    "remark",
    [
        "Wind sites (₹ lakh)",
        "Wind sites; Rs. Cr",
        "Bids 2026 Rs Cr",
        "Wind sites ($m)",
        "Beträge in TEUR",
        "Angaben in T€",
        "Angaben in 1.000 €",
        "Figures in '000",
        "Energy in MWh",
        "Prices in EUR/MWh",
        "Tariffs in paise",
        "Rates in %",
        "All amounts in Rs crore",
        "All amounts in crore, unless stated",
        "Note: amounts in millions of dollars",
    ],
)
def test_a_unit_in_a_title_or_a_footnote_is_refused(table, remark):
    for lines in ([remark, *SITES], [*SITES, "", remark], [*SITES, remark]):
        with pytest.raises(ModelgenError, match="unit outside the header"):
            read(table(*lines))


@pytest.mark.parametrize(
    "units",
    [",Rs Cr", ",'000", ",,MWh", ",,,,%", "unit,,GWh,EUR/MWh", ",[Rs],[kWh],[ct/kWh]", ",(000)", ",Rs real 2024,GWh"],
)
def test_a_row_of_other_units_is_refused(table, units):
    for lines in ([units, *SITES], [SITES[0], units, SITES[1]]):
        with pytest.raises(ModelgenError, match="unit outside the header"):
            read(table(*lines))


@pytest.mark.parametrize(
    "lines", [["name,capex (Cr)", ",lakh"], ["name,annual_energy (kWh)", ",GWh"], ["In lakh", "name,capex (Rs)"]]
)
def test_a_unit_that_contradicts_the_header_is_refused(table, lines):
    with pytest.raises(ModelgenError, match="unit outside the header"):
        read(table(*lines, "A,5"))


def test_a_scale_in_one_header_does_not_excuse_the_other_columns(table):
    with pytest.raises(ModelgenError, match='"salvage_value" could be misread'):
        read(table("Amounts in crore", "name,capex (Cr),salvage_value", "A,700,5"))
    rows = read(table("Amounts in crore", "name,capex (Cr),salvage_value,initial_price", "A,700,5 Cr,3"))
    assert [rows.variants.values_of(name)[0] for name in rows.variants.changes] == [(7e9,), 5e7, 3]


@pytest.mark.parametrize(
    "lines",
    [
        *(
            [title, *SITES]
            for title in (
                "Wind sites, 50 MW each",
                "Bids 2026",
                "Bids in TN",
                "Thousand Oaks, plan B",
                "The Rs 500 crore programme (200 GWh)",
                "Sites at 30% equity over 25 years",
                "Amounts in Rs; energy in kWh",
                "Capacity in MW",
                ",Rs,kWh,Rs/kWh",
            )
        ),
        [SITES[0], "unit,Rs,kWh,Rs/kWh,-", SITES[1]],
        [*SITES, "Source: CERC 2024"],
        [*SITES, "", "Source: CERC, 2024"],
        [*SITES, "* provisional,,,,"],
        [*SITES, "Notes", "1. From the bids"],
        [*SITES, "", "Taken from the 2024 tariff order"],
    ],
)
def test_plain_titles_notes_and_own_units_are_passed_over(table, lines):
    rows = read(table(*lines))
    assert (rows.table.names, rows.table.problems) == (["A"], {})
    assert [rows.variants.values_of(name)[0] for name in rows.variants.changes] == [5, 215, 3, 0.005]


@pytest.mark.parametrize("name", ["base", "Site A", "Case 2: as bid", "Site B 50 MW", "Base case with no changes"])
def test_a_name_alone_is_a_case_with_the_base_values(table, name):
    rows = read(table(*SITES, name, "Source: CERC"))
    assert (rows.table.names, rows.table.problems) == (["A", name], {})
    assert rows.variants.values_of("initial_price")[1] == CASE.inputs["initial_price"]


@pytest.mark.parametrize("cell", ["x", "Rs", "-", "50 MW"])
def test_a_first_case_with_a_slip_is_not_a_row_of_units(table, cell):
    rows = read(table("name,salvage_value", f"A,{cell}", "B,5"))
    assert (rows.table.names, list(rows.table.problems)) == (["A", "B"], [0])


def test_a_note_that_its_comma_splits_is_not_a_case(table):
    assert "or a note" in read(table(*SITES, "Source: CERC, 2024")).table.problems[1]


@given(title=st.lists(st.sampled_from(["in ", "Rs", "cr", "000", "MWh", "per", *"/%() .,5"])).map("".join))
def test_any_title_is_refused_or_changes_nothing(tmp_path_factory, title):
    path = tmp_path_factory.getbasetemp() / "titled.csv"
    path.write_text(f"{title}\nname,salvage_value\nA,5")
    try:
        outcome = only_value(path)
    except ModelgenError as error:
        outcome = str(error)
    assert outcome == 5 or "unit outside the header" in outcome


@pytest.mark.parametrize(
    ("header", "value", "code", "expected"),
    [
        ("salvage_value ($m)", 4.95e9, "#,##0,,", 4.95e9),
        ("salvage_value (₹ '000)", 4.95e9, "#,##0,", 4.95e9),
        ("salvage_value ($m)", 4.95e9, '0.0,,"m"', 4.95e9),
        ("salvage_value (Cr)", 4.95e9, r"0\.0,,", 4.95e9),
        ("salvage_value", 4.95e9, '0"."0,," Cr"', 4.95e9),
        ("salvage_value ($m)", 4950, "#,##0", 4.95e9),
        ("salvage_value ($m)", 4950, "[>=1000000]0.0,,;0", 4.95e9),
        ("salvage_value (Cr)", 495, '"Rs. "#,##0', 4.95e9),
        ("salvage_value", 4950, '0.0"m"', 4.95e9),
        ("salvage_value", 4.95e9, r"[>=10000000]##\,##\,##\,##0;##,##0", 4.95e9),
        ("salvage_value", 4950, '#,##0 "Ft"', 4950),
        ("annual_energy", 215, '0" kWh"', 215),
        ("initial_price", 3, '0.00 "€/kWh"', 3),
        ("final_year", 20, '"Year "0', 20),
        ("salvage_value (Cr)", 4.95e9, "#,##0,", "divides it by 1,000"),
        ("annual_energy", 215, '0" GWh"', 215e6),
        ("initial_price", 50, '0.00 "€/MWh"', 0.05),
        ("initial_price", 5, '0.0 "ct"', 0.05),
        ("annual_energy", 215, '0" MW"', "measures power"),
        ("annual_energy", 215e6, '0.0,," million kWh"', 215e6),
        ("annual_energy", 215e6, '0.0,," GWh"', 215e6),
    ],
)
def test_number_formats(tmp_path, header, value, code, expected):
    book = openpyxl.Workbook()
    book.active.append(["name", header])
    book.active.append(["A", value])
    book.active["B2"].number_format = code
    book.save(tmp_path / "t.xlsx")
    outcome = only_value(tmp_path / "t.xlsx")
    assert expected in outcome if isinstance(expected, str) else outcome == expected
