import pytest

from tests.auditing.workbooks import Styled, findings, flagged

RULE = "percent-scale"
FLOWS = {"A2": "Year", "B2:F2": range(1, 6), "A3": "Profit", "B3:F3": 500}


def sheet(label, rate, formula, cells="B5"):
    return FLOWS | {"A1": label, "B1": rate, cells: formula}


@pytest.mark.parametrize(
    ("label", "formula", "cells"),
    [
        ("Hurdle", "=NPV(B1,B3:F3)", "B5"),
        ("Interest", "=PMT(B1/12,60,-B3)", "B5"),
        ("Discount rate (%)", "=B3/(1+$B$1)^B2", "B5:F5"),
        ("Escalation", "=B3*($B$1+1)", "B5:F5"),
        ("Tax rate", "=B3*$B$1", "B5:F5"),
    ],
)
@pytest.mark.parametrize("typed", [15, Styled(15, "0%")])
def test_fifteen_used_as_a_rate(label, formula, cells, typed):
    [finding] = findings(RULE, sheet(label, typed, formula, cells))
    assert (finding.cells, finding.expected) == (("B1",), "0.15")
    assert "1,500%" in finding.message
    assert flagged(RULE, sheet(label, 0.15, formula, cells)) == []
    assert flagged(RULE, sheet(label, 15, formula.replace("$B$1", "$B$1/100").replace("(B1", "(B1/100"), cells)) == []


@pytest.mark.parametrize(
    ("label", "rate", "wrong", "right"),
    [
        ("r", Styled(0.15, "0%"), "=NPV(B1/100,B3:F3)", "=NPV(B1,B3:F3)"),
        ("Discount rate", 0.15, "=NPV(B1%,B3:F3)", "=NPV(B1,B3:F3)"),
        ("Rate", "=15/100", "=NPV(B1/100,B3:F3)", "=NPV(B1,B3:F3)"),
        ("", None, "=NPV(15%/100,B3:F3)", "=NPV(15%,B3:F3)"),
        ("", None, "=NPV(15,B3:F3)", "=NPV(15%,B3:F3)"),
    ],
)
def test_a_formula_at_fault(label, rate, wrong, right):
    [finding] = findings(RULE, sheet(label, rate, wrong))
    assert (finding.cells, finding.expected) == (("B5",), right)
    assert f"gives {500 * (1 - 1.15**-5) / 0.15:,.2f}" in finding.message
    assert flagged(RULE, sheet(label, rate, right)) == []


def test_a_product_divided_again():
    assert flagged(RULE, sheet("Tax", Styled(0.28, "0%"), "=B3*$B$1/100", "B5:C5")) == ["B5 C5"]


def test_where_others_divide_it_is_the_formula_that_is_wrong():
    [finding] = findings(RULE, sheet("Discount rate, %", 15, "=NPV(B1,B3:F3)") | {"B6": "=1/(1+B1/100)"})
    assert (finding.cells, finding.expected) == (("B5",), "=NPV(B1/100,B3:F3)")


def test_a_fraction_typed_into_a_percent_cell():
    assert flagged(RULE, sheet("Discount rate", Styled(0.0015, "0.00%"), "=NPV(B1,B3:F3)")) == ["B1"]


@pytest.mark.parametrize(
    ("label", "rate", "formula"),
    [
        ("Degradation (%)", 0.5, "=B3*(1-B1/100)"),
        ("Property tax rate (%)", 0.3, "=B3*B1/100"),
        ("Tariff rate (Rs/kWh)", 4.5, "=B3*B1"),
        ("Years", 15, "=B1+1"),
        ("Growth period", 5, "=B1+1"),
        ("Cost of debt", 8, "=B1*0.6"),
        ("Interest rate", 8, "=B3*B1*0.01"),
        ("Monthly discount rate", 0.003, "=NPV(B1,B3:F3)"),
    ],
)
def test_other_scales_are_let_be(label, rate, formula):
    assert flagged(RULE, sheet(label, rate, formula)) == []
