import pytest

from tests.auditing.finance.models import VALUATION
from tests.auditing.workbooks import flagged

RULE = "power-of-amount"


@pytest.mark.parametrize(
    ("formula", "cells"),
    [("=(G18/(1+B1))^5", ["B30"]), ("=(B22*(1+B1))^0.5", ["B30"]), ("=G18/(1+B1)^5", []), ("=((1+B2)/(1+B1))^5", [])],
)
def test_only_the_factor_takes_the_power(formula, cells):
    assert flagged(RULE, VALUATION | {"B30": formula}) == cells
