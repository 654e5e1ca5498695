import openpyxl
import pytest

import modelgen
from modelgen import batch


def test_each_deal_is_sized_afresh_from_dates_lines_and_units(table, out):
    path = table(
        "name,financial_close,other_costs[Land lease].per_kw,capacity_mw (MW),construction_months",
        "a,1 Oct 2027,6,,1 year",
        "b,2028-01-01,,120,",
        "c,01/02/2028,,,",
    )
    done = batch("merchant-wind-deal", path, out, workbooks=False)
    a, b, c = done.to_dict()["rows"]
    alone = [
        {"financial_close": "2027-10-01", "other_costs.land_lease.per_kw": 6, "construction_months": 12},
        {"financial_close": "2028-01-01", "capacity_mw": 120},
    ]
    for row, overrides in zip((a, b), alone, strict=True):
        results = modelgen.run("merchant-wind-deal", overrides).results
        assert [row["debt"], row["equity_npv"]] == pytest.approx([results["debt"], results["equity_npv"]], rel=1e-9)
    assert (a["financial_close"], a["rank"], b["rank"]) == ("2027-10-01", 2, 1)
    assert "2 January 2028 or 1 February 2028" in c["error"]
    heads, first = openpyxl.load_workbook(out / "summary.xlsx")["Ranking"].iter_rows(4, 5, values_only=True)
    assert str(dict(zip(heads, first, strict=True))["Input: Financial close"]).startswith("2028-01-01")
