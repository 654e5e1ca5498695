import json

import numpy_financial as npf
import pytest

import modelgen
from modelgen.cli import run_command
from tests.auditing.workbooks import workbook
from tests.reviewing.models import loan_model


def test_the_tree_has_a_branch_for_each_row(tmp_path):
    tree = modelgen.trace(loan_model(tmp_path), "NPV").tree
    service = [(600 - 90 * year) * 0.08 + 90 for year in range(6)]
    assert tree.values == pytest.approx([npf.npv(0.1, [-600, *service])])
    assert [(one.label, one.range) for one in tree.sources] == [
        ("Loan", "B1"), ("Discount rate", "B4"), ("Debt service", "B6:G6")
    ]  # fmt: skip
    assert tree.sources[2].values == pytest.approx(service)
    assert "Junior rate" not in [one.label for _, one in tree.walk()]


def test_a_balance_that_feeds_itself_opens_once(tmp_path):
    rows = [one for _, one in modelgen.trace(loan_model(tmp_path), "Debt!B9").tree.walk()]
    assert [one.is_repeat for one in rows if one.label == "Opening balance"] == [False, True]


def test_a_schedule_that_runs_down_has_a_branch_for_each_column(tmp_path):
    sheet = {"A1:C1": ["Year", "Sales", "Tax"], "A2:A9": range(2025, 2033), "B2": 100, "B3:B9": "=B2*1.1"}
    (tmp_path / "down.xlsx").write_bytes(workbook(sheet | {"C2:C9": "=B2*0.3", "E1": "Total", "F1": "=SUM(C2:C9)"}))
    branches = [one for _, one in modelgen.trace(tmp_path / "down.xlsx", "Model!F1").tree.walk()][1:]
    assert [(one.label, one.range) for one in branches] == [("Tax", "C2:C9"), ("Sales", "B2:B9")]
    assert branches[1].words == ["previous Sales × 1.1 in B3:B9"]


def test_what_the_tree_cannot_follow_is_said(tmp_path):
    [warning] = modelgen.trace(loan_model(tmp_path, B2='=INDIRECT("Inputs!B1")'), "NPV").warnings
    assert "Debt!B2" in warning and "INDIRECT" in warning


def test_the_command(tmp_path, capsys):
    path = str(loan_model(tmp_path))
    assert run_command(["trace", path, "NPV", "--depth", "2"]) == 0
    printed = capsys.readouterr().out
    assert "    - Interest (Debt!B3:G3): 48 … 12 [+]\n      = Opening balance × Senior rate\n" in printed
    assert run_command(["trace", path, "NPV", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["tree"]["range"] == "B9"
    assert run_command(["trace", path, "Senior rat"]) == run_command(["trace", path, "NPV", "--depth", "0"]) == 2
    assert "Senior rate" in capsys.readouterr().err
