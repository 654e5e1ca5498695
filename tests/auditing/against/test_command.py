import json

import pytest

from modelgen.auditing import audit
from modelgen.cli import run_command
from modelgen.errors import ModelgenError
from modelgen.language import MONEY, RATE, YEAR, Input, Model, result, row, total, value
from tests.auditing.against.sheets import WIND_FARM, build
from tests.auditing.workbooks import workbook

SLOW_GROWTH = WIND_FARM | {"variable": ("Running costs", {2: 3, 3: "={variable_}*1.03"})}


@pytest.fixture
def folder(tmp_path):
    for name, rows in (("right", WIND_FARM), ("wrong", SLOW_GROWTH)):
        (tmp_path / f"{name}.xlsx").write_bytes(build(rows, 14).data)
    return tmp_path


def run(capsys, *words):
    return run_command(["audit", *map(str, words)]), *capsys.readouterr()


def test_a_folder_of_assignments_is_marked(folder, capsys):
    status, out, _ = run(
        capsys, folder, "--against", "wind-farm", "--json", "--jobs", 2, "--html", folder / "marks.html"
    )
    right, wrong = json.loads(out)["files"]
    assert (status, right["against"]["ok"], wrong["against"]["ok"]) == (1, True, False)
    [finding] = [one for one in wrong["findings"] if one["severity"] == "error"]
    assert (finding["rule"], finding["cells"][0], finding["cells"][-1]) == ("departs-from-model", "E12", "P12")
    assert "Running costs" in (folder / "marks.html").read_text(encoding="utf-8")


def test_the_terminal_shows_the_matching_and_set_changes_the_case(folder, capsys):
    words = "--against", "wind-farm", "--set", "variable_cost_escalation=3%", "--no-recalc"
    status, out, _ = run(capsys, folder / "wrong.xlsx", *words)
    assert status == 0
    assert "Variable costs Running costs Model!B12:P12 crores" in " ".join(out.split())
    assert "not checked: Depreciation, first tranche (Model!B17:P17)" in out


def test_set_needs_a_case(folder, capsys):
    status, _, error = run(capsys, folder, "--set", "tax_rate=0")
    assert (status, "Add --against CASE" in error) == (2, True)


def checked(folder, text, name="wrong.xlsx"):
    (folder / "map.toml").write_text(text, encoding="utf-8")
    [file] = audit(folder / name, against="wind-farm", mapping=folder / "map.toml", recalculate=False).files
    return file


@pytest.mark.parametrize("wanted", ["depreciation,  FIRST tranche", "Model!A17", "K17"])
def test_a_mapping_is_taken_at_its_word(folder, wanted):
    data = checked(folder, f'[rows]\ndepreciation = "{wanted}"', "right.xlsx").to_dict()["against"]
    assert [(one["row"], one["cells"][0]) for one in data["departures"]] == [("depreciation", "C17")]


@pytest.mark.parametrize("text", ['ignore = ["Running costs"]', 'rows.variable_costs = ""'])
def test_a_mapping_can_leave_a_row_out(folder, text):
    data = checked(folder, text).to_dict()["against"]
    assert "variable_costs" in data["not_in_sheet"]
    assert data["departures"][0]["row"] == "total_costs"


def test_a_mapping_can_place_the_timeline(folder):
    assert checked(folder, "first_year = 0", "right.xlsx").count("error") == 0
    assert checked(folder, "first_year = 1", "right.xlsx").count("error") > 0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('rows.varable_costs = "x"', 'Did you mean "variable_costs"'),
        ('tax = "x"', "Put it under [rows]"),
        ("rows.tax = 5", "needs a label or a cell"),
        ('first_year = "soon"', "whole number"),
        ("rows = [", "is not TOML"),
    ],
)
def test_a_bad_mapping_is_refused(folder, text, words):
    with pytest.raises(ModelgenError) as refusal:
        checked(folder, text)
    assert words in str(refusal.value)


def test_a_label_that_a_file_lacks_stops_that_file(folder):
    assert 'Did you mean "Corporate tax"' in checked(folder, 'rows.tax = "Corprate tax"').error


class Orchard(Model):
    """Trees that bear more each year."""

    first_crop = Input("First crop", MONEY)
    growth = Input("Growth", RATE)
    years = Input("Years", YEAR)

    @value("Last year", YEAR)
    def last_year(self):
        return self.years

    @row("Crop", MONEY)
    def crop(self):
        return self.first_crop * (1 + self.growth) ** self.year

    @result("All the crops", MONEY)
    def harvest(self):
        return total(self.crop)


def test_a_users_own_model(tmp_path):
    sheet = {"A1:A3": ["Year", "Apples", "Harvest"], "B1:G1": range(6), "B2:G2": "=50*1.07^B1", "B3": "=SUM(B2:G2)"}
    (tmp_path / "apples.xlsx").write_bytes(workbook(sheet))

    def errors(growth):
        inputs = {"first_crop": 50, "growth": growth, "years": 5}
        report = audit(tmp_path, against=Orchard, overrides=inputs, recalculate=False)
        return [finding.message for finding in report.findings if finding.severity == "error"]

    assert errors(0.07) == []
    [message] = errors(0.04)
    assert "were 7%; the case says 4%" in message
