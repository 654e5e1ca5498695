"""A later release, made by editing a copy of the package, meets the workbooks and subclasses of this one."""

import json
import shutil

import pytest

from tests.support import FIXTURES, ROOT, modelgen

STORED = [FIXTURES / f"format-{number}/stored/{name}.xlsx" for number in (1, 2) for name in ("wind-farm", "leased")]
LEASED = f"{FIXTURES / 'own_models.py'}:Leased"
# `lease` and `capacity` are also names in the user's subclass.
GROWTH = """
    sheets = {"Trading": ("Revenue", "Costs")}
    charts = (Chart("Idle", ("lease",)), *charts[1:])
    capacity = Input("Grid connection", COUNT, section="Costs", default=0)

    @row("An idle row", MONEY, section="Revenue", after="price")
    def lease(self) -> Expr:
        return self.capacity * self.operating
"""
RULE = "return self.initial_fixed_cost * "


def later_release(folder, *, corrected):
    package = shutil.copytree(ROOT / "modelgen", folder / "modelgen")

    def edit(name, change):
        path = package / name
        before = path.read_text(encoding="utf-8")
        assert change(before) != before
        path.write_text(change(before), encoding="utf-8")

    def with_note(text):
        listed = json.loads(text)
        listed["wind-farm"].append({"sha256": [], "corrected": ["Fixed costs were too low."]})
        return json.dumps(listed)

    edit("models/wind_farm.py", lambda text: text + GROWTH)
    edit("models/blocks/discounting.py", lambda text: text.replace('"Net present value"', '"NPV"'))
    if corrected:
        edit("models/wind_farm.py", lambda text: text.replace(RULE, f"{RULE}2 * "))
        edit("compat/revisions.json", with_note)

    def run(*words):
        done = modelgen(*words, "--json", cwd=folder, env={"PYTHONPATH": str(folder)})
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(done.stdout)

    return run


def stored_npv(path):
    return json.loads((path.parent / "expected.json").read_bytes())[path.name]["results"]["base"]["npv"]


def test_a_new_row_label_and_sheet_harm_nothing(tmp_path):
    run = later_release(tmp_path, corrected=False)
    for path, report in zip(STORED, run("verify", *STORED, "--model", LEASED)["files"], strict=True):
        assert report["ok"] and report["results"]["npv"] == pytest.approx(stored_npv(path))
    upgraded = run("upgrade", STORED[1], "--model", LEASED, "-o", tmp_path)
    assert upgraded["moved"] == [] and upgraded["results"]["npv"] == pytest.approx(stored_npv(STORED[1]))
    assert upgraded["inputs"]["built_in_capacity"] == 0 and upgraded["inputs"]["capacity"] == 100


def test_a_corrected_rule_is_noted_and_moves_the_results(tmp_path):
    run = later_release(tmp_path, corrected=True)
    reports = run("verify", *STORED, "--model", LEASED)["files"]
    for path, report in zip(STORED, reports, strict=True):
        assert report["ok"] and report["results"]["npv"] == pytest.approx(stored_npv(path))
    assert all("Corrected since: Fixed costs were too low." in report["notes"] for report in reports[:3])
    assert [(found["rule"], found["severity"]) for found in reports[3]["findings"]] == [("changed-model", "warning")]

    upgraded = run("upgrade", STORED[2], "-o", tmp_path)
    (move,) = (move for move in upgraded["moved"] if (move["scenario"], move["result"]) == ("base", "npv"))
    # 2.625 crore more a year, rising by 3% to year 17, less 28% tax, at 15%.
    loss = sum(2.625e7 * 1.03**year * 0.72 / 1.15**year for year in range(18))
    assert (move["before"], move["after"]) == pytest.approx((stored_npv(STORED[2]), stored_npv(STORED[2]) - loss))
    assert upgraded["corrections"] == ["Fixed costs were too low."]
