import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modelgen import ModelgenError, load_case
from modelgen.batching.rows import rows_of_table
from modelgen.cases.tables import columns
from modelgen.cases.tables.csv_output import csv_bytes, csv_of_columns
from modelgen.cases.tables.reading import TableOptions

CASE = load_case("wind-farm")
HEADERS = [
    ["discount_rate", "discount_rate (%)"],
    ["final_year", "final_year (months)"],
    ["capex", "capex (Cr)", "capex (€)"],
    ["annual_energy", "annual_energy (GWh)"],
    ["reinvestment_rate"],
]
DIGITS = ["", "0", "1", "-1", "0.15", "1.234", "215.000", "15", "2.5", ".5", "5.", "+3", "007", "1e3", "1E-2", "1e19"]
ODD = ["15%", "nan", "1_000", " 3", "-", "1e999", "1,5", "1-2", "none", "", "5,", ",5", "1,234", "1.000.000", "1.2.3"]
AROUND = ["{}"] * 6 + ["{}%", "{} %", "€ {}", "Rs.{} Cr", "{} GWh", "${}m", "{} EUR", "{}e", "{} years"]


def read(source, at_once=True):
    with pytest.MonkeyPatch.context() as patch:
        if not at_once:
            patch.setattr(columns.ColumnReader, "_block", lambda self, start, cells: columns._Block(start, list(cells)))
        try:
            table, variants = rows_of_table(CASE, source, TableOptions())
        except ModelgenError as error:
            return str(error)
    sound = [row for row in range(variants.size) if row not in table.problems]
    values = {name: variants.take(np.array(sound, dtype=int)).values_of(name) for name in variants.changes}
    return table.names, table.problems, values, [table.place_of(row) for row in sound]


@st.composite
def column_of_three(draw):
    around, mark = draw(st.sampled_from(AROUND)), draw(st.sampled_from("...,"))
    cells = [around.format(digits.replace(".", mark)) * bool(digits) for digits in DIGITS]
    return draw(st.lists(st.sampled_from(cells * 6 + ODD + [around.format("")]), min_size=3, max_size=3))


@settings(max_examples=400)
@given(
    st.sampled_from(HEADERS[:2]).flatmap(st.sampled_from),
    st.sampled_from(HEADERS[2:]).flatmap(st.sampled_from),
    column_of_three(),
    column_of_three(),
    st.sampled_from(",;\t"),
)
def test_cells_read_at_once_are_what_they_are_one_by_one(tmp_path_factory, first, second, left, right, delimiter):
    path = tmp_path_factory.getbasetemp() / "columns.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(
            [("name", first, second), *zip("abc", left, right, strict=True)]
        )
    assert read(path) == read(path, at_once=False)


def test_a_long_table_is_read_at_once_from_a_file_and_a_frame(tmp_path, monkeypatch):
    cells = {"name": ["a", "b"], "capex (Cr)": [7.1, np.nan], "final_year": [14, 15], "discount_rate": ["7.1%", "12%"]}
    frame = pd.DataFrame({header: pair * 4500 for header, pair in cells.items()})
    frame.to_csv(tmp_path / "t.csv", index=False)
    frame.replace("7.1%", "7,1 %").replace("12%", "12 %").to_csv(tmp_path / "de.csv", index=False, sep=";", decimal=",")
    monkeypatch.delattr(columns.ColumnReader, "_read_one")
    for source in (frame, tmp_path / "t.csv", tmp_path / "de.csv"):
        pairs = {"capex": [(71e6,), CASE.inputs["capex"]], "final_year": [14, 15], "discount_rate": [0.071, 0.12]}
        assert read(source)[2] == {name: pair * 4500 for name, pair in pairs.items()}


@given(st.lists(st.tuples(st.text(), st.floats(), st.floats(), st.none() | st.booleans()), min_size=1, max_size=5))
def test_csv_by_columns_reads_as_csv_by_rows(rows):
    text, first, second, other = map(list, zip(*rows, strict=True))
    quick = csv_of_columns({"t": text, "a": np.array(first), "b": np.array(second), "o": other})

    def spelt_alike(data):  # 1e-07 or 1e-7
        _, *lines = csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""))
        return [(t, a and float(a), b and float(b), o) for t, a, b, o in lines]

    assert spelt_alike(quick) == spelt_alike(csv_bytes("tabo", rows))
