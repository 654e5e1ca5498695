import csv
import datetime
import io
import subprocess
import sys
from contextlib import suppress

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from modelgen import limits
from modelgen.cases.tables import reading
from modelgen.cases.tables.headers import CARRY_ALL, Headers
from modelgen.errors import ModelgenError
from modelgen.language import MONEY, NUMBER, RATE, Input, Yearly

KNOWN = {
    "capex": Input("Capital cost", MONEY),
    "rate": Input("Discount rate", RATE),
    "price": Input("Price (per kWh)", NUMBER),
    "life": Input("life", NUMBER),
    "capacity_mw": Input("capacity_mw", NUMBER),
    "height": Input("Hub height", NUMBER),
    "flows": Yearly("flows", MONEY),
}
CLEAN = [{"name": "007", "capex": 22_500_000, "rate": 0.125}, {"name": "Süd", "rate": 0.07}]


def read_table(source, known, **options):
    return reading.read_table(source, Headers(known), reading.TableOptions(**options))


def values(table):
    """The cells that each row fills, or its problem."""
    rows = [{"name": name} if name else {} for name in table.names]
    for name, column in table.values.items():
        array = column.as_array(KNOWN[name], None)
        for row in np.flatnonzero(column.filled):
            entries = [entry for entry in array[:, row].tolist() if entry == entry]
            rows[row][name] = entries if name == "flows" else entries[0]
    return [table.problems.get(index, row) for index, row in enumerate(rows)]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "t.csv"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, KNOWN, **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        "name,capex,rate\n007,22500000,0.125\nSüd,,0.07",
        '\ufeffname,capex,rate\r\n007,"₹ 2,25,00,000.00",12.5%\r\nSüd,,7%\r\n',
        "Name;Capex;Rate\r\n007;22.500.000 €;12,5 %\r\nSüd;;7 %\r\n".encode("cp1252"),
        "name\tcapex\trate\r007\t2.25E+07\t0,125\rSüd\t\t0,07".encode("utf-16"),
        "sep=;\nname;capex;rate\n007;22500000;0.125\nSüd;;0.07",
        'Bids; "round 2, all, of, them\nName:,Ravi\n\n,name,,capex,rate\n,,,,\n,007,,2.25 Cr,0.125\n\n,Süd,,,0.07\n',
        ' NAME , Capital  Cost ,DISCOUNT_RATE\n="007" , "2,25,00,000" , 0.125\nSüd , , 0.07',
        "name,Capex (₹ Cr),Discount rate (%)\n007,2.25,12.5\nSüd,,7%",
        "name;Capex [Mio. €];Rate in %\n007;22,5;12,5\nSüd;;7",
        "name,capex ($'000),rate\n007,22500,0.125\nSüd,,0.07",
        "```csv\nname,capex,rate\n007,22500000,0.125\nSüd,,0.07\n```",
        ",name,capex,rate\n0,007,22500000,0.125\n1,Süd,,0.07",
        "name,capex,rate\n007,22500000,0.125,\nSüd,,0.07,",
    ],
)
def test_every_way_of_saving_gives_the_clean_table(read, content):
    assert values(read(content)) == CLEAN


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("price\n3,5", {"price": 3.5}),
        ("price,life\n1.234,5", {"price": 1.234, "life": 5}),
        ("capex;rate\n215.000;0,1", {"capex": 215_000, "rate": 0.1}),
        ("capex;rate\n215.000;0.1", {"capex": 215, "rate": 0.1}),
        ('capex,rate\n"1,234",0.1', {"capex": 1234, "rate": 0.1}),
        ("Price (₹/kWh),Life (years),capacity_mw (MW)\n3,25,50", {"price": 3, "life": 25, "capacity_mw": 50}),
        ("flows[1],flows[0],flows[2]\n2,1,", {"flows": [1, 2]}),
        ("flows (Cr),life\n1; 2 lakh,5", {"flows": [1e7, 2e5], "life": 5}),
        ('name,life\n"two\nlines",5', {"name": "two\nlines", "life": 5}),
    ],
)
def test_single_rows(read, content, expected):
    assert values(read(content)) == [expected]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("name,capex\n", "no rows"),
        ("Title\nname,capx\na,1", 'line 2: the column "capx" is not an input. Did you mean "capex"'),
        ("capx;lif\n1;2", 'the column "capx"'),
        ("capex,Capital cost\n1,2", "are the same column"),
        ("flows[0],flows\n1,2", "are the same column"),
        ("flows[1],flows[2]\n1,2", r"run flows\[0\]"),
        ("name,capacity_mw (kW)\na,1", "can't be converted"),
        ("name,Hub height (m)\na,1", "can't be converted"),
        ("name,Price (₹/MWh)\na,1", "can't be converted"),
        ("All amounts in ₹ crore\nname,capex\na,1", "line 1.*unit outside the header"),
        ("name,capex\n,Cr\na,1", "line 2.*unit outside the header"),
        ("rate,5%\nname,capex\na,1", "above the header"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(read, content, cause):
    with pytest.raises(ModelgenError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name,capex,life\na,1,234,5\nb,,7", "no header"),
        ("name,capex,life\na,1,234,\nb,,7", "4 cells where the table has 3"),
        ('name,capex,life\n"a,1,2\nb,,7', "quotation mark"),
        ("name;capex;life\na;215.000;2\nb;;7", "decimals or thousands"),
        ("name\tcapex\tlife\na\t215.000\t2\nb\t\t7", "decimals or thousands"),
        ('name,capex,rate,price,life\na,1.234,"0,1",0.5,2\nb,,,,7', "decimals or thousands"),
        ("name,rate (%),life\na,0.15,2\nb,,7", "could be 0.15% or 15%"),
        ("name,capex (Cr),life\na,5%,2\nb,,7", "doesn't fit"),
        ("name,capex (Cr),life\na,Rs 410000/-,2\nb,,7", "doesn't fit"),
        ("name,flows[0],flows[1],life\na,,1,2\nb,,,7", "Write 0"),
    ],
)
def test_a_bad_row_spoils_only_itself(read, content, cause):
    bad, good = values(read(content))
    assert "t.csv, line 2" in bad
    assert cause in bad
    assert good == {"name": "b", "life": 7}


def test_names_carried_columns_and_lists_settle_no_mark(read):
    table = read('name,Note,flows,capex\n"1,5"," 2,5","[10,20]","1,234"', carry=["note"])
    assert (table.names, list(table.values), table.carried) == (["1,5"], ["flows", "capex"], {"Note": [" 2,5"]})
    assert 't.csv, line 2, capex: "1,234" could be 1234 or 1.234' in table.problems[0]


def test_a_row_of_totals_is_not_taken_for_a_case(read):
    table = read("name,capex\na,1\nb,2\nTotal,3")
    assert table.names == ["a", "b"] and 'line 4 ("Total"): skipped as a total' in table.warnings[0]


def test_options(read):
    assert values(read("capex;life\n215.000;1", decimal_mark=",")) == [{"capex": 215_000, "life": 1}]
    assert values(read("name\nМосква".encode("cp1251"), encoding="cp1251")) == [{"name": "Москва"}]
    assert read("life,a,b\n1,x,", carry=[CARRY_ALL]).carried == {"a": ["x"], "b": [None]}
    with pytest.raises(ModelgenError, match="can't be converted"):
        read("life,capex (bags)\n1,2", carry=[CARRY_ALL])
    with pytest.raises(ModelgenError, match='no column "state" to carry'):
        read("life\n1", carry=["state"])


def test_the_row_limit(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TABLE_ROWS", 3)
    assert len(read("life\n1\n2\n3").names) == 3
    with pytest.raises(ModelgenError, match="more than 3 rows"):
        read("life\n1\n2\n3\n4")


def test_text_tables_load_no_slow_library(tmp_path):
    (tmp_path / "t.csv").write_text("life\n1")
    script = (
        "import sys; from modelgen.cases.tables.reading import *; from modelgen.language import NUMBER, Input;"
        "read_table('t.csv', Headers({'life': Input('Life', NUMBER)}), TableOptions());"
        "sys.exit(bool({'pandas', 'openpyxl'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == 0


def test_dataframes():
    frame = pd.DataFrame(
        {
            "Capital cost": ["2.25 Cr", None, np.inf],
            "life": pd.array([25, pd.NA, 1], dtype="Int64"),
            "rate": [np.nan, 0.07, 0.1],
            "flows": [[1000, "2k"], np.array([3.0, 4.0]), None],
        },
        index=pd.Index(["007", "b", "c"], name="name"),
    )
    first, second, third = values(read_table(frame, KNOWN))
    assert first == {"name": "007", "capex": 22_500_000, "life": 25, "flows": [1000, 2000]}
    assert second == {"name": "b", "rate": 0.07, "flows": [3, 4]}
    assert third.startswith('The DataFrame, row 3, capex: "inf" is not a finite number')


def workbook(path, rows, formats=()):
    book = openpyxl.Workbook()
    book.active.title = "Notes"
    book.active.append(["capex", "is in rupees"])
    sheet = book.create_sheet("Bids")
    for row in rows:
        sheet.append(row)
    for cell, code in dict(formats).items():
        sheet[cell].number_format = code
    sheet["XFD1048576"] = "stray"
    book.save(path)
    return path


def test_workbook_cells_read_as_they_are_shown(tmp_path):
    rows = [
        ["Round 2"],
        ["Name", "Capex", "Discount rate (%)"],
        [7, "=1.5*15000000", 0.125],
        ["Süd", None, 7],
        [datetime.date(2030, 1, 2), 2.125, 0.07125],
        [12, 5e6, "1,5"],
        ["error", "#REF!"],
        ["date", datetime.date(2030, 5, 1)],
        ["unknown", "=NOSUCH(1)"],
    ]
    formats = {"A3": "000", "C3": "0.0%", "B5": '0.0" Cr"', "C5": "0%", "B6": '0.0,," Mio"'}
    *good, error, date, unknown = values(read_table(workbook(tmp_path / "t.xlsx", rows, formats), KNOWN))
    assert good[:2] == CLEAN
    assert good[2:] == [
        {"name": "2030-01-02", "capex": 21_250_000, "rate": 0.07125},
        {"name": "12", "capex": 5e6, "rate": 0.015},
    ]
    assert "t.xlsx, Bids!B7, capex: it holds the error #REF!" in error
    assert "Bids!B8, capex: it holds the date or time 2030-05-01" in date
    assert "Bids!B9, capex" in unknown


def test_placeholder_zeros_merged_cells_totals_and_sheets(tmp_path):
    path = tmp_path / "t.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("One")
        sheet.write_row(0, 0, ["life", "capex"])
        sheet.write_column(1, 0, [10, "=A2*2"])
        sheet.merge_range("B2:B3", 5, None)
        columns = [{"header": "name", "total_string": "Total"}, {"header": "life", "total_function": "sum"}]
        book.add_worksheet("Two").add_table("A1:B3", {"columns": columns, "data": [["a", 1]], "total_row": True})
    assert values(read_table(path, KNOWN, sheet="one")) == [{"life": 10, "capex": 5}, {"life": 20, "capex": 5}]
    assert values(read_table(path, KNOWN, sheet="Two")) == [{"name": "a", "life": 1}]
    with pytest.raises(ModelgenError, match='each of "One", "Two"'):
        read_table(path, KNOWN)
    with pytest.raises(ModelgenError, match='Did you mean "Two"'):
        read_table(path, KNOWN, sheet="Twoo")


@given(
    rows=st.lists(st.tuples(st.text('aü€07,;"\t\n ', min_size=1), st.integers(-(10**12), 10**12)), min_size=1),
    delimiter=st.sampled_from(",;\t"),
    marks=st.sampled_from([",.", ".,", " ,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]),
    line_end=st.sampled_from(["\n", "\r\n"]),
)
def test_any_saved_table_reads_back(read, rows, delimiter, marks, encoding, line_end):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=line_end)
    writer.writerow(["name", "capex"])
    writer.writerows((f"<{name}>", f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))) for name, cents in rows)
    expected = [{"name": f"<{name}>", "capex": cents / 100} for name, cents in rows]
    assert values(read(text.getvalue().encode(encoding))) == expected


PIECES = ["name", "capex", "rate", "flows", "[0]", "[1]", "(%)", "(Cr)", "sep=", "1", "234", *',,;\t"\n\n. %-']


@given(st.binary() | st.lists(st.sampled_from(PIECES)).map("".join), st.sampled_from(["", "name,flows (%),capex\n"]))
def test_any_file_gives_a_table_or_our_own_error(read, content, header):
    with suppress(ModelgenError):
        assert values(read(header + content if isinstance(content, str) else content))
