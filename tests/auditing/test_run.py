import subprocess
import sys

import numpy_financial as npf
import pytest

from modelgen import limits
from modelgen.auditing import all_rules, audit
from modelgen.errors import ModelgenError
from tests.auditing.workbooks import workbook
from tests.support import ROOT

MODEL = {
    "A1": "Discount rate", "B1": 0.1,
    "A2": "Year", "B2:G2": range(1, 7),
    "A3": "Units", "B3:G3": [11, 13, 17, 19, 23, 29],
    "A4": "Revenue", "B4:G4": "=B3*100",
    "A5": "Costs", "B5:G5": "=B3*2",
    "A6": "Cash flow", "B6:G6": "=B4-B5",
    "A8": "NPV", "B8": "=NPV(B1,B6:G6)",
}  # fmt: skip
FAULTY = MODEL | {"C5": 27, "E4": "=D3*100"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    (folder / "faulty.xlsx").write_bytes(workbook(FAULTY))
    (folder / "sound.xlsx").write_bytes(workbook(MODEL))
    (folder / "cut.xlsx").write_bytes(workbook(MODEL)[:900])
    (folder / "~$sound.xlsx").write_bytes(b"lock")
    return folder


def test_findings_are_ranked_by_what_they_do_to_the_results(folder):
    report = audit(folder / "faulty.xlsx")
    larger, smaller = report.findings
    assert (larger.cells, smaller.cells, report.ok) == (("E4",), ("C5",), False)
    flows = [0, 1078, 1273, 1666, 1662, 2254, 2842]
    assert larger.effects[0][2:4] == ("NPV", pytest.approx(npf.npv(0.1, flows)))
    assert larger.effects[0].after - larger.effects[0].before == pytest.approx(200 / 1.1**4)
    assert list(report.to_frame()["rule"]) == ["inconsistent-formula", "hardcoded-value"]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_bad_file_does_not_stop_the_others(folder, jobs):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    cut, faulty, sound = audit(folder, jobs=jobs).files
    assert "truncated" in cut.error
    assert (len(faulty.findings), sound.findings, sound.recalculation[:4]) == (2, (), (19, 19, 0, 0))
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_script_needs_no_main_guard(folder, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys\nfrom modelgen.auditing import audit\nprint(len(audit(sys.argv[1], jobs=2).findings))"
    )
    assert subprocess.run([sys.executable, script, folder], capture_output=True, text=True).stdout == "2\n"


def test_the_rules_still_report_when_recalculation_fails(folder, monkeypatch):
    monkeypatch.setattr(limits, "MAX_RECALCULATION_SECONDS", 0.001)
    [file] = audit(folder / "faulty.xlsx").files
    assert len(file.findings) == 2
    assert file.recalculation.differs == 0
    assert "took more than" in file.warnings[0]


def test_whole_columns_and_a_stray_cell_cost_nothing(tmp_path):
    sheets = {"Far": {"A1": "=SUM(B:XFD)", "B1": 2, "XFD1048576": 3}}
    (tmp_path / "far.xlsx").write_bytes(workbook(FAULTY, sheets=sheets, cached=False))
    report = audit(tmp_path / "far.xlsx", recalculate=False)
    report.write_html(tmp_path / "far.html")
    assert (report.files[0].count("error"), report.files[0].warnings) == (2, ())


@pytest.mark.parametrize(
    ("text", "rules", "ok"),
    [
        ('rules = ["hardcoded-value"]', ["hardcoded-value"], False),
        ('ignore = ["hardcoded-value"]\n[[accept]]\nrule = "inconsistent-formula"\ncells = ["B4:G4"]', [], True),
        ('[[accept]]\nrule = "hardcoded-value"\nfile = "fau*"\nsheet = "Model"', ["inconsistent-formula"], False),
        ('rules = "hardcoded-value"\n[[accept]]\nrule = "hardcoded-value"\ncells = "C6"', ["hardcoded-value"], False),
    ],
)
def test_a_config_file_chooses_rules_and_accepts_findings(folder, tmp_path, text, rules, ok):
    (tmp_path / "audit.toml").write_text(text)
    report = audit(folder / "faulty.xlsx", recalculate=False, config=tmp_path / "audit.toml")
    assert ([finding.rule for finding in report.findings], report.ok) == (rules, ok)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('rules = ["hardcoded"]', 'Did you mean "hardcoded-value"'),
        ('fail-on = "warning"', 'Did you mean "fail_on"'),
        ('fail_on = "all"', 'Write "error"'),
        ("[[accept]]\ncells = []", "needs its rule"),
        ('[[accept]]\nrule = "stale-value"\ncells = ["Model!A1"]', "not a cell address"),
        ("rules = [", "not TOML"),
    ],
)
def test_a_bad_config_file_is_explained(folder, tmp_path, text, words):
    (tmp_path / "audit.toml").write_text(text)
    with pytest.raises(ModelgenError, match=words):
        audit(folder, config=tmp_path / "audit.toml")


@pytest.mark.parametrize("rule", all_rules(), ids=lambda rule: rule.id)
def test_each_rule_has_its_own_file_and_examples(rule):
    assert (ROOT / "modelgen" / "auditing" / "rules" / f"{rule.id.replace('-', '_')}.py").is_file()
    assert rule.summary.endswith(".") and rule.bad and rule.good
