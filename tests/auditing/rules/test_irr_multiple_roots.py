import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.auditing.workbooks import Styled, findings, flagged

RULE = "irr-multiple-roots"
PUMP = {"A1": "Flow", "B1:D1": [-100, 230, -132], "A3": "IRR", "B3": "=IRR(B1:D1,0.05)"}
DATES = [Styled(45658 + 365 * n, "yyyy-mm-dd") for n in range(3)]


@pytest.mark.parametrize(
    ("sheet", "other"),
    [
        (PUMP, "20%"),
        (PUMP | {"B3": "=IFERROR(IRR(B1:D1,0.25),0)"}, "10%"),
        ({"A1:A3": [-1600, 10000, -10000], "B3": "=IRR(A1:A3)"}, "400%"),
        (PUMP | {"B2:D2": DATES, "B3": "=XIRR(B1:D1,B2:D2,0.05)"}, "20%"),
    ],
)
def test_the_other_root_is_named(sheet, other):
    [finding] = findings(RULE, sheet)
    assert (finding.cells, finding.severity) == (("B3",), "warning")
    assert f"also zero at {other}." in finding.message


@pytest.mark.parametrize("flows", [[-100, 60, 60, 60, 60], [-100, 80, -10, 80, 80], [-50, -100, 600, 300, -100]])
def test_one_plausible_root_is_fine(flows):
    assert flagged(RULE, {"A1:A5": flows, "B1": "=IRR(A1:A5)"}, notes=True) == []


@pytest.mark.parametrize("extra", [{"A5": "Mind that 20.0% is an IRR too."}, {"C3": "=IRR(B1:D1,0.3)"}])
def test_a_sheet_that_names_both_gets_only_a_note(extra):
    assert {finding.severity for finding in findings(RULE, PUMP | extra, notes=True)} == {"info"}


@settings(max_examples=15)
@given(st.integers(2, 30), st.integers(10, 150))
def test_flows_built_from_two_roots(low, gap):
    one, other = 1 + low / 100, 1 + (low + gap) / 100
    sheet = {"A1:A3": [-1, one + other, -one * other], "B1": f"=IRR(A1:A3,{low - 1}%)"}
    [finding] = findings(RULE, sheet)
    assert f"finds {low}%" in finding.message
    assert f"also zero at {low + gap}%" in finding.message
