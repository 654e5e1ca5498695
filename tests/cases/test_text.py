import csv
import io
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modelgen.cases.tables.csv_output import csv_bytes
from modelgen.cases.text import decode
from modelgen.errors import ModelgenError


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_unicode_in_every_form(encoding, mark, line_end):
    text = "पवन ऊर्जा,capex\nपुणे,₹ 5\n"
    assert decode((mark + text.replace("\n", line_end)).encode(encoding), "a.csv") == text


def test_the_western_code_page():
    text = "Größe;5 €;São João;l’été – “Süd”;£5m;£bn;20 m²;Ærø;25 °C;1\u00a0000"
    assert decode(text.encode("cp1252"), "a.csv") == text


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Москва", "cp1251"),
        ("Łódź", "cp1250"),
        ("Αθήνα", "cp1253"),
        ("東京発電所", "cp932"),
        ("München", "mac-roman"),
        ("München", "cp850"),
    ],
)
def test_another_code_page_is_asked_for_not_garbled(name, encoding):
    data = f"name\n{name}".encode(encoding)
    with pytest.raises(ModelgenError, match=r"a\.csv, line 2.*encoding"):
        decode(data, "a.csv")
    assert decode(data, "a.csv", encoding) == f"name\n{name}"


@pytest.mark.parametrize(
    ("data", "encoding", "cause"),
    [
        (b"PK\x03\x04abc", None, "is a workbook"),
        (bytes(range(256)), None, "not a text file"),
        ("Süd\n".encode() + "Süd".encode("cp1252"), None, "neither UTF-8"),
        (b"a\n\xe9", "utf-8", "line 2: the text is not valid utf-8"),
        (b"a", "klingon", "not an encoding"),
    ],
)
def test_unreadable_files_name_the_cause(data, encoding, cause):
    with pytest.raises(ModelgenError, match=cause):
        decode(data, "a.csv", encoding)


@given(st.binary())
def test_any_bytes_give_text_or_our_own_error(data):
    with suppress(ModelgenError):
        assert not {"\r", "\0"} & set(decode(data, "a.csv"))


def read_back(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def test_csv_output_keeps_numbers_and_disarms_text():
    row = ["=1+1", "-2+3", "-5", 'पुणे, "A"', -0.1 - 0.2, np.float64(3), np.True_, None, float("nan"), [-1.0, 2.5]]
    data = csv_bytes(["@a"], [row])
    assert data.startswith(b"\xef\xbb\xbf'@a\r\n")
    assert read_back(data)[1][:5] == ["'=1+1", "'-2+3", "-5", 'पुणे, "A"', "-0.30000000000000004"]
    assert read_back(data)[1][5:] == ["3", "TRUE", "", "", "[-1; 2.5]"]


@given(st.text(st.characters(exclude_categories=["Cc", "Cs"])), st.floats(allow_nan=False, allow_infinity=False))
def test_csv_output_reads_back_whole(text, number):
    written, digits = read_back(csv_bytes(["a", "b"], [[text, number]]))[1]
    assert written in (text, f"'{text}")
    assert not written.lstrip().startswith(("=", "@"))
    assert float(digits) == number
