import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modelgen import load_case
from modelgen.batching import plain_tables
from modelgen.batching.rows import rows_of_table
from modelgen.cases.tables.csv_output import csv_bytes, csv_of_columns

CASE = load_case("wind-farm")
COLUMNS = ["discount_rate", "final_year", "capex", "first_year_output", "reinvestment_rate"]
PLAIN = ["", "0", "1", "-1", "0.15", "1.234", "215.000", "15", "2.5", ".5", "5.", "+3", "007", "1e3", "1E-2", "1e19"]
ODD = ["15%", "nan", "1_000", " 3", "-", "1e999", '"1,5"', "1-2", "none"]


def read(source, least_rows):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plain_tables, "LEAST_ROWS", least_rows)
        rows = rows_of_table(CASE, source, carry=(), sheet=None, decimal_mark=None, encoding=None)
    sound = [row for row in range(rows.variants.size) if row not in rows.unread]
    values = {name: [rows.variants.values_of(name)[row] for row in sound] for name in rows.variants.changes}
    return rows.names, rows.unread, values, [rows.place_of(row) for row in sound]


@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(st.sampled_from(["", "a", " b ", "007", "Total"]), *[st.sampled_from(PLAIN * 12 + ODD)] * 5),
        min_size=1,
        max_size=3,
    )
)
def test_the_short_cut_gives_what_the_full_reader_gives(tmp_path_factory, lines):
    path = tmp_path_factory.getbasetemp() / "plain.csv"
    path.write_text("\n".join(map(",".join, [("Name", *COLUMNS), *lines, ("last", "0.1", "", "", "", "")])))
    assert read(path, 1) == read(path, 99)


def test_the_short_cut_is_taken_for_a_file_and_a_frame(tmp_path):
    frame = pd.DataFrame({"name": ["a", "b"] * 300, "capex": [1e9, np.nan] * 300, "final_year": [14, -2] * 300})
    frame.to_csv(tmp_path / "t.csv", index=False)
    for source in (frame, tmp_path / "t.csv"):
        assert plain_tables.read_plain_table(source, dict.fromkeys(COLUMNS, ())).numbers["final_year"][1] == -2
        assert read(source, 1) == read(source, 999)


@given(st.lists(st.tuples(st.text(), st.floats(), st.floats(), st.none() | st.booleans()), min_size=1, max_size=5))
def test_csv_by_columns_reads_as_csv_by_rows(rows):
    text, first, second, other = map(list, zip(*rows, strict=True))
    quick = csv_of_columns({"t": text, "a": np.array(first), "b": np.array(second), "o": other})

    def spelt_alike(data):  # 1e-07 or 1e-7
        _, *lines = csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""))
        return [(t, a and float(a), b and float(b), o) for t, a, b, o in lines]

    assert spelt_alike(quick) == spelt_alike(csv_bytes("tabo", rows))
