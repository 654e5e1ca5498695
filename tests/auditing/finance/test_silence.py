"""The finance rules on workbooks that are known to be right."""

import pytest

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing import all_rules
from modelgen.reader import open_workbook
from tests.auditing.against.sheets import HEAT_PUMP, LEVERAGED, WIND_FARM, Style, build
from tests.auditing.workbooks import anatomy_of
from tests.support import SHARED

FINANCE_RULES = {
    "balance-not-cleared",
    "cash-flow-cut-short",
    "discount-factor-timing",
    "irr-multiple-roots",
    "irr-not-a-root",
    "irr-skips-blanks",
    "npv-includes-year-zero",
    "over-depreciated",
    "percent-scale",
    "rate-period-mismatch",
}


def alarms(anatomy):
    rules = [rule for rule in all_rules() if rule.id in FINANCE_RULES]
    assert len(rules) == len(FINANCE_RULES)
    return [(rule.id, fault.message) for rule in rules for fault in rule.find(anatomy) if fault.severity != "info"]


@pytest.mark.shared
@pytest.mark.parametrize("name", ["solar_dogu", "ucd_power", "ucd_hydrogen", "fmc_retirement", "inl_microreactor"])
def test_real_workbooks(name):
    assert alarms(Anatomy(open_workbook(SHARED / "workbooks" / f"{name}.xlsx"))) == []


@pytest.mark.parametrize("style", [Style(), Style(down=True, first=2025), Style(first="Year {}")])
def test_sheets_that_people_build(style):
    assert alarms(anatomy_of(build(HEAT_PUMP, 14, style).data)) == []
    assert alarms(anatomy_of(build(LEVERAGED, 25, style).data)) == []
    [(rule, message)] = alarms(anatomy_of(build(WIND_FARM, 14, style).data))
    assert (rule, "5.38%" in message, "102.54%" in message) == ("irr-multiple-roots", True, True)
