"""Typed values with units. The factors are the definitions: 1 kcal is 4.1868 kJ, and 1 Btu is 1,055.05585262 J."""

import datetime
from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from modelgen import ModelgenError, load_case
from modelgen.cases.dates import read_date
from modelgen.cases.values import read_input
from modelgen.language import Input, Yearly
from modelgen.language.inputs import Date
from modelgen.language.units import Unit

MONEY, PRICE = "{currency}", "{currency}/kWh"


def read(text, own, kind=Input, mark=None):
    return read_input(kind("It", Unit(own, percent="%" in own)), text, "it", mark)


@pytest.mark.parametrize(
    ("text", "own", "expected"),
    [
        ("2.6 Rs/kWh", PRICE, 2.6),
        ("₹3,100/MWh", PRICE, 3.1),
        ("Rs. 2.60/- per unit", PRICE, 2.6),
        ("260 paise", PRICE, 2.6),
        ("8,5 ct/kWh", PRICE, 0.085),
        ("12p/kWh", PRICE, 0.12),
        ("$45 per MWh", PRICE, 0.045),
        ("€0.125/kWh", PRICE, 0.125),
        ("12% p.a.", "% a year", 0.12),
        ("12 % per annum", "% a year", 0.12),
        ("0.5%/yr", "% a year", 0.005),
        ("25 years", "years", 25),
        ("300 months", "years", 25),
        ("1 yr", "months", 12),
        ("6 weeks", "days", 42),
        ("Year 13", "year", 13),
        ("50 MW", "kW", 50_000),
        ("50MW", "MW", 50),
        ("500 kWp", "MW", 0.5),
        ("52.56 GWh", "kWh", 52_560_000),
        ("52560 MWh a year", "kWh", 52_560_000),
        ("21.5 crore kWh", "kWh", 215e6),
        ("215 million units", "kWh", 215e6),
        ("215 MU", "kWh", 215e6),
        ("36 GJ", "kWh", 10_000),
        ("Rs 10 lakh/MW/year", "{currency}/kW", 1000),
        ("$20/kW-yr", "{currency}/kW", 20),
        ("2.5 Cr p.a.", MONEY, 25e6),
        ("4186.8 kJ/kWh", "kcal/kWh", 1000),
        ("4186.8 Btu/kWh", "kcal/kWh", 1055.05585262),
        ("100 kWh a month", "kWh a year", 1200),
        ("80 m", "m", 80),
        ("5 m3", "litres", 5000),
        ("7 bags", "bags", 7),
        ("50 lakh", "₹ crore", 0.5),
        ("1.3 times", "ratio", 1.3),
    ],
)
def test_an_inputs_own_unit_is_taken_and_others_of_its_kind_are_converted(text, own, expected):
    assert read(text, own) == expected


@pytest.mark.parametrize(
    ("text", "own", "words"),
    [
        ("50 MW", "kWh", "measures power, but this is in kWh"),
        ("52 GWh", "kW", "measures energy"),
        ("₹5 Cr", "kWh", "measures money"),
        ("25 years", MONEY, "measures time"),
        ("Rs 5/kW", PRICE, "measures money per power"),
        ("3 kWh", PRICE, "measures energy"),
        ("5 Cr/MW", MONEY, "per power"),
        ("1% a month", "% a year", "period"),
        ("5 lakh per month", MONEY, "period"),
        ("2 months", "days", "months or years"),
        ("2400 kWh", "kcal/kWh", "measures energy"),
        ("Rs 3000/tonne", "{currency}/unit", "per mass"),
        ("7000 Btu/kWh", "heat/kWh", "heat/kWh"),
        ("5 bags", "kWh", '"bag", which is not a unit'),
        ("50 MW", "number", "plain number"),
        ("₹5", "₹ crore", "scale"),
    ],
)
def test_a_unit_of_another_kind_is_refused_by_name(text, own, words):
    with pytest.raises(ModelgenError, match=words):
        read(text, own)


@pytest.mark.parametrize("mark", [None, "."])
@pytest.mark.parametrize("text", ["€ 250.000", "250.000 €", "EUR 250.000", "R$ 250.000", "$250.000", "250.000 kr"])
def test_a_point_that_may_group_thousands_is_refused_with_both_readings(text, mark):
    with pytest.raises(ModelgenError, match="could be 250000 or 250,"):
        read(text, MONEY, mark=mark)
    assert read(text, MONEY, mark=",") == 250_000


def test_another_number_in_a_case_does_not_make_a_quarter_of_a_million_into_250():
    with pytest.raises(ModelgenError, match="could be 250000"):
        load_case("wind-farm", {"salvage_value": "€ 250.000", "discount_rate": "7.5%"})
    with pytest.raises(ModelgenError, match="could be 250000"):
        read("250.000 kWh", "kWh")
    assert (read("$1.234", PRICE), read("€1.234", PRICE, mark="."), read("Rs 2.500", MONEY)) == (1.234, 1.234, 2.5)


@pytest.mark.parametrize(
    ("items", "own", "readings"),
    [
        ("225, 525, 112.5 Cr", MONEY, "225 as it stands, or 2,250,000,000"),
        ("₹225 Cr; 525; 112.5", MONEY, "525 as it stands, or 5,250,000,000"),
        ([225, 525, "112.5 Cr"], MONEY, "225 as it stands"),
        ("2250; 0.5 Cr", MONEY, "2,250 as it stands"),
        ("50; 52; 54 GWh", "kWh", "50 as it stands, or 50,000,000"),
        ("3000; 3100 Rs/MWh", PRICE, "3,000 as it stands, or 3 "),
        ("0.5; 0.6; 0.7%", "%", "0.5 as it stands, or 0.005"),
    ],
)
def test_a_scale_that_may_be_meant_for_a_whole_list_is_refused(items, own, readings):
    with pytest.raises(ModelgenError, match=readings):
        read(items, own, Yearly)


def test_lists_whose_items_are_clear():
    assert read("0; 50000; 2 Cr; 30 lakh", MONEY, Yearly) == (0, 5e4, 2e7, 3e6)
    assert read("-1000, 800, 1.2k", MONEY, Yearly) == (-1000, 800, 1200)
    assert read("50 GWh, 52 GWh", "kWh", Yearly) == (5e7, 5.2e7)
    assert read("0.05; 7%", "%", Yearly) == (0.05, 0.07)
    assert read("100 GWh over 2 years", "kWh", Yearly) == (5e7, 5e7)


@given(st.integers(1, 10**9), st.sampled_from([("Wh", -3), ("kWh", 0), ("MWh", 3), ("GWh", 6), ("TWh", 9)]))
def test_a_conversion_rounds_only_once(hundredths, unit):
    digits, exact = f"{hundredths // 100}.{hundredths % 100:02}", Fraction(hundredths, 100)
    assert read(f"{digits} {unit[0]}", "kWh") == float(exact * Fraction(10) ** unit[1])
    assert read(f"${digits}/{unit[0]}", PRICE) == float(exact / Fraction(10) ** unit[1])


@given(
    st.lists(st.sampled_from(["5", "0", "1.000", "e9", "Rs", "m", "MW", "kWh", "per", "a year", *"/%;, -"])).map(
        "".join
    ),
    st.sampled_from([MONEY, PRICE, "% a year", "m", "kWh a year", "", "/"]),
)
def test_any_unit_gives_a_value_or_our_own_error(text, own):
    with suppress(ModelgenError):
        assert all(isinstance(entry, float) for entry in read(text, own, Yearly))


@pytest.mark.parametrize(
    "raw",
    [
        *("2027-03-31", "2027/3/31", "31/03/2027", "3/31/2027", "31.03.2027", "31 Mar 2027", "31-Mar-27"),
        *("March 31st, 2027", "31. März 2027", "2027-03-31T00:00:00", "46477", 46477.0),
        *(datetime.date(2027, 3, 31), datetime.datetime(2027, 3, 31)),
    ],
)
def test_dates(raw):
    assert read_input(Date("Close"), raw, "close") == 46477  # =DATE(2027,3,31)


@pytest.mark.parametrize("raw", ["2027", 2027, 20270331, "Mar-27", "31/03/27", "2027-02-30", "2027-03-31 10:00", True])
def test_what_is_no_date(raw):
    with pytest.raises(ModelgenError, match=r"close: .* is not a date"):
        read_input(Date("Close"), raw, "close")


def test_a_date_that_can_be_read_two_ways_is_refused_with_both():
    with pytest.raises(ModelgenError, match="could be 2 January 2024 or 1 February 2024"):
        read_date("01/02/2024")
    assert read_date("02/02/2024") == read_date("02.02.2024") == datetime.date(2024, 2, 2)
