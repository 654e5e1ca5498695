import math
from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from modelgen.cases.lists import split_list
from modelgen.cases.numbers import decimal_mark_of, read_number, read_switch
from modelgen.errors import ModelgenError

AMOUNTS = {
    "₹ 2,25,00,000.00": 22_500_000,
    "Rs. 4,10,00,000/-": 41_000_000,
    "Rs.500": 500,
    "Rs. 45,000": 45_000,
    "INR 487,50,00,000": 4_875_000_000,
    "862.5 Cr": 8_625_000_000,
    "1,250 Cr.": 12_500_000_000,
    "1.1 lakh crore": 1_100_000_000_000,
    "36 lakh": 3_600_000,
    "4.35L": 435_000,
    "३६ लाख": 3_600_000,
    "१२.५": 12.5,
    "$1.2m": 1_200_000,
    "US$ 2bn": 2e9,
    "$.50": 0.5,
    "8.2 MUSD": 8_200_000,
    "1,5 Mio. €": 1_500_000,
    "250 T€": 250_000,
    "1.250,- €": 1250,
    "CHF 1’234.50": 1234.5,
    "(7,03,500)": -703_500,
    "$(1,234.00)": -1234,
    "(₹ 5 Cr)": -5e7,
    "-$5k": -5000,
    "$-5k": -5000,
    "500-": -500,
    "−3.5": -3.5,
    " ₹ -   ": 0,
    "1.234,56": 1234.56,
    "1.234.567": 1_234_567,
    "1,234,567": 1_234_567,
    "1\u00a0234\u202f567,8": 1_234_567.8,
    "4.1E+09": 4.1e9,
    "4,100E+09": 4.1e9,
    "5 EUR": 5,
    "1.234": 1.234,
    "0,125": 0.125,
    ".5": 0.5,
    "5.": 5,
    "1.30x": 1.3,
}
PERCENTS = {"15%": 0.15, "12,5 %": 0.125, "7.1%": 0.071, "(2.5%)": -0.025, "−1,1\u00a0%": -0.011, "25 bps": 0.0025}


@pytest.mark.parametrize("text", AMOUNTS | PERCENTS)
def test_each_form_has_its_exact_value(text):
    assert read_number(text) == ((AMOUNTS | PERCENTS)[text], text in PERCENTS)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "-",
        "NaN",
        "inf",
        "1e999",
        "1e308 Cr",
        "1,2,3",
        "12,34,5",
        "1,23,456,789",
        "1.2.3",
        "01.02.2024",
        "10.10.100",
        "2024-01-02",
        "1/2",
        "10²",
        "50 MW",
        "5 m m",
        "$5%",
        "--5",
        "-(5)",
        "(5",
        "5-6",
        "B12",
        "1_000",
        "0x10",
        "5,",
        "1 2",
        "=1+1",
        "50 paise",
        "1.234,56.7",
        "..5",
        "1,234",
        "1.250 €",
    ],
)
def test_what_is_not_one_clear_number_is_refused(text):
    with pytest.raises(ModelgenError):
        read_number(text)


def test_the_decimal_mark_decides_only_what_is_ambiguous():
    assert [read_number(text, ".").value for text in ("1,234", "1.234", "12,5")] == [1234, 1.234, 12.5]
    assert [read_number(text, ",").value for text in ("1,234", "1.234", "0.125")] == [1.234, 1234, 0.125]
    with pytest.raises(ModelgenError, match=r"could be 1234 or 1\.234"):
        read_number("1,234")


@pytest.mark.parametrize(
    ("texts", "mark"),
    [
        (["1,234", "12,5 %"], ","),
        (["1,234", "0.15"], "."),
        (["1,234", "2,25,00,000"], "."),
        (["215.000", "1.000.000"], ","),
        (["1,234", "1.234", "7", "v1.5", "01.02.2024"], None),
        (["1,5", "1.5", "1,234"], None),
    ],
)
def test_the_whole_file_settles_the_mark(texts, mark):
    assert decimal_mark_of(iter(texts)) == mark


def test_mixed_marks_never_let_a_point_be_guessed():
    with pytest.raises(ModelgenError, match=r'"215\.000" can be read two ways'):
        decimal_mark_of(["1,5", "1.5", "215.000"])


def test_switches():
    assert all(read_switch(text) for text in ("yes", " TRUE ", "On", "1", "WAHR", "Ja"))
    assert not any(read_switch(text) for text in ("No", "false", "OFF", "0", "FALSCH", "nein"))
    with pytest.raises(ModelgenError, match="neither yes nor no"):
        read_switch("2")


@pytest.mark.parametrize(
    ("text", "mark", "values"),
    [
        ("[225 Cr, 525 Cr]", None, [225e7, 525e7]),
        ('["2,25,00,000", "5 Cr", 7]', None, [225e5, 5e7, 7]),
        ("['1,5', '2']", None, [1.5, 2]),
        ("225 Cr; 525 Cr", None, [225e7, 525e7]),
        ("100|200", None, [100, 200]),
        ("100, 200", None, [100, 200]),
        ("100\n200", None, [100, 200]),
        ("10 20 30", None, [10, 20, 30]),
        ("-100,50,60", None, [-100, 50, 60]),
        ("1.5,2.5", None, [1.5, 2.5]),
        ("225Cr,525Cr", None, [225e7, 525e7]),
        ("2,25,00,000; 5,25,00,000", None, [225e5, 525e5]),
        ("2,25,00,000, 5,25,00,000", None, [225e5, 525e5]),
        ("[100,200,300]", None, [100, 200, 300]),
        ("100,200,300;", None, [100_200_300]),
        ("2,25,00,000", None, [225e5]),
        ("$1,234,567", None, [1_234_567]),
        ("1 000 000", None, [1e6]),
        ("12,5 %", None, [0.125]),
        ("862.5 Cr", None, [8625e6]),
        ("12,5", ",", [12.5]),
        ("1,5, 2,5", ",", [1.5, 2.5]),
        ("[]", None, []),
    ],
)
def test_lists(text, mark, values):
    assert [read_number(item, mark).value for item in split_list(text, mark)] == values


@pytest.mark.parametrize(
    ("text", "mark"),
    [
        ("100,200,300", None),
        ("100,200,300", "."),
        ("100 200 300", None),
        ("12,5", None),
        ("12,5", "."),
        ("0,5%", "."),
        ("1,5,2,5", ","),
        ("1,000,2,000", None),
        ("1,250Cr,525Cr", None),
        ("100,50, 60", None),
        ("1;;2", None),
        ('["1", 2,000]', None),
    ],
)
def test_unclear_lists_are_refused(text, mark):
    with pytest.raises(ModelgenError):
        split_list(text, mark)


@given(
    cents=st.integers(0, 10**14),
    marks=st.sampled_from([",.", ".,", " ,", "\u202f,", "'."]),
    sign=st.sampled_from(["{}", "-{}", "−{}", "({})", "{}-"]),
    currency=st.sampled_from(["", "₹ ", "Rs. ", "$", "EUR "]),
    scale=st.sampled_from([("", 1), ("k", 10**3), (" lakh", 10**5), ("m", 10**6), (" Cr", 10**7)]),
)
def test_any_printed_amount_reads_back_exactly(cents, marks, sign, currency, scale):
    digits = f"{cents // 100:,}.{cents % 100:02}".translate(str.maketrans(",.", marks))
    expected = Fraction(cents, 100) * scale[1] * (1 if sign == "{}" else -1)
    assert read_number(sign.format(currency + digits + scale[0])).value == float(expected)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_float_reads_back(value):
    assert read_number(repr(value)).value == value


@given(st.text() | st.text("0123456789१.,' -+()%eE₹kCr/;[]\""), st.sampled_from([None, ".", ","]))
def test_any_text_gives_a_value_or_our_own_error(text, mark):
    with suppress(ModelgenError):
        assert math.isfinite(read_number(text, mark).value)
    with suppress(ModelgenError):
        assert all(split_list(text, mark))
    with suppress(ModelgenError):
        assert decimal_mark_of([text]) in (None, ".", ",")
