import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.auditing.workbooks import findings, flagged

RULE = "discount-factor-timing"
BASE = {
    "A1": "Rate",
    "B1": 0.1,
    "A2": "Year",
    "B2:I2": range(8),
    "A3": "Cash flow",
    "B3:I3": 100,
    "A4": "Discount factor",
}
CALENDAR = BASE | {"B2:I2": range(2025, 2033)}
FROM_ONE = BASE | {"B2:I2": range(1, 9)}
RIGHT = {"B4:I4": "=1/(1+$B$1)^B2"}


def powers(*exponents):
    return {"B4:I4": [f"=1/1.1^{exponent}" for exponent in exponents]}


def typed(*exponents, digits=3):
    return {"B4:I4": [round(1.1**-exponent, digits) for exponent in exponents]}


@pytest.mark.parametrize(
    ("sheet", "cells"),
    [
        (BASE | powers(0, 1, 2, 3, 4, 6, 7, 8), "G4 H4 I4"),
        (BASE | typed(0, 1, 2, 3, 3, 4, 5, 6), "F4 G4 H4 I4"),
        (BASE | {"B4:I4": "=1/(1+$B$1)^(B2+1)"}, "B4 C4 D4 E4 F4 G4 H4 I4"),
        (BASE | {"B4:I4": "=(1+$B$1)^-(B2-1)"}, "B4 C4 D4 E4 F4 G4 H4 I4"),
        (BASE | RIGHT | {"E4": "=1/(1+$B$1)^D2"}, "E4"),
        (BASE | RIGHT | {"E4": 0.683}, "E4"),
        (BASE | {"B4": 1, "C4:I4": "=B4/(1+$B$1)", "E4": "=D4"}, "E4"),
        (BASE | {"B4": "=1/(1+B1)", "C4:I4": "=B4/(1+$B$1)"}, "B4"),
        (BASE | {"B4:I4": "=1/(1+$B$1)^B5", "A5": "n", "B5:I5": [0, 1, 2, 3, 4, 5, 5, 6]}, "H5 I5"),
        (BASE | RIGHT | {"B2:I2": [0, 1, 2, 3, 5, 6, 7, 8]}, "F2 G2 H2 I2"),
        (BASE | {"A4": "Present value", "B4:I4": "=B3/POWER(1+$B$1,B2)", "I4": "=I3/POWER(1+$B$1,H2)"}, "I4"),
        (CALENDAR | typed(0, 1, 2, 3, 4, 5, 7, 8, digits=9), "H4 I4"),
        (BASE | {"B4": 1, "C4:I4": "=1/1.1^$C$2"}, "D4 E4 F4 G4 H4 I4"),
        (FROM_ONE | {"A4": "Present worth", "B4:I4": "=-PV(0.1,B2,0,B3)", "F4": "=-PV(0.1,G2,0,F3)"}, "F4"),
        (CALENDAR | RIGHT, "B4 C4 D4 E4 F4 G4 H4 I4"),
        (FROM_ONE | powers(*range(2, 10)), "B4 C4 D4 E4 F4 G4 H4 I4"),
        ({"A1": "Yr", "A2:A7": range(6), "B1": "PV factor @ 8%", "B2:B7": "=1.08^-A2", "B5": "=1.08^-A4"}, "B5"),
    ],
)
def test_the_cells_that_are_out_of_step(sheet, cells):
    assert flagged(RULE, sheet) == [cells]


def test_the_corrected_formula_and_figure():
    [finding] = findings(RULE, BASE | {"B4": 1, "C4:I4": "=B4/(1+$B$1)", "E4": "=D4"})
    assert finding.expected == "=1/(1+$B$1)^E2"
    assert "discounts by 2 periods where 3 are due" in finding.message
    assert f"gives {1.1**-3:.6f}" in finding.message


@pytest.mark.parametrize(
    "sheet",
    [
        BASE | RIGHT,
        BASE | typed(*range(8)),
        BASE | typed(*range(8), digits=2),
        BASE | {"B4": 1, "C4:I4": "=B4/(1+$B$1)"},
        BASE | {"B4": 1, "C4:I4": "=1/(1+$B$1)^(C2-0.5)"},
        BASE | {"B4": 1, "C4:I4": "=B4/(1+C5)", "C5:I5": [0.1, 0.1, 0.1, 0.1, 0.1, 0.2, 0.2]},
        BASE | RIGHT | {"B2:I2": [0, 1, 2, 3, 4, 5, 10, 20]},
        BASE | RIGHT | {"J2": "Terminal", "J4": "=I4"},
        FROM_ONE | RIGHT,
        FROM_ONE | {"A4": "PV upkeep", "B4:I4": "=10*1.03^(B2+1)"},
        FROM_ONE | powers(*range(8)),
        CALENDAR | {"B4:I4": "=1/(1+$B$1)^(B2-2025)"},
        CALENDAR | powers(*range(1, 9)),
        CALENDAR | powers(0, 0, 0, 1, 2, 3, 4, 5),
    ],
)
def test_right_factors_and_other_conventions_are_let_be(sheet):
    assert flagged(RULE, sheet) == []


@settings(max_examples=25)
@given(st.integers(3, 25), st.integers(2, 9), st.sampled_from([3, 4, 12]), st.sampled_from([-1, 1]))
def test_a_slip_anywhere_at_any_rate(rate, year, digits, slip):
    def table(slip):
        factors = [round((1 + rate / 100) ** -(n + slip * (n >= year)), digits) for n in range(11)]
        return {"A1": "Year", "A2:A12": range(11), "B1": "Discounting factor", "B2:B12": factors}

    assert flagged(RULE, table(0)) == []
    assert findings(RULE, table(slip))[0].cells[0] == f"B{year + 2}"


def test_a_factor_with_no_power_discounts_every_year_alike():
    [finding] = findings(RULE, FROM_ONE | {"B4:I4": "=1/(1+$B$1)"})
    assert (finding.cells[0], finding.expected) == ("C4", "=1/(1+$B$1)^C2")


def test_one_year_factors_may_be_chained():
    assert flagged(RULE, FROM_ONE | {"B4:I4": "=1/(1+$B$1)", "B5": "=B4", "C5:I5": "=B5*C4"}) == []


@pytest.mark.parametrize(
    "sheet",
    [
        FROM_ONE | powers(0, 0, 1, 2, 3, 4, 5, 6),
        BASE | {"A5": "Operating year", "B5:I5": "=B2-1", "B4:I4": "=1/(1+$B$1)^B5"},
        BASE | {"D4:I4": "=1/(1+$B$1)^(D2-1)"},
    ],
)
def test_discounting_may_start_with_operation(sheet):
    assert flagged(RULE, sheet) == []
