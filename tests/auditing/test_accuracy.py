"""The audit on other people's workbooks. docs/audit-accuracy.md has the full figures."""

import runpy
from statistics import median

import pytest

from modelgen.auditing import audit
from modelgen.reader import open_workbook
from tests.auditing.planting import RULES, is_found, plants
from tests.support import SHARED

pytestmark = pytest.mark.shared
WORKBOOKS = SHARED / "workbooks"


def test_working_models_are_quiet():
    paths = [path for path in WORKBOOKS.glob("*.xls[xm]") if path.stat().st_size < 1_000_000]
    files = audit(paths).files
    assert [(file.error, file.warnings, file.recalculation.differs) for file in files] == [(None, (), 0)] * len(paths)
    assert median(file.count("error") + file.count("warning") for file in files) <= 5
    stale = [file.path.name for file in files for finding in file.findings if finding.rule == "stale-value"]
    assert stale == ["reopt_proforma.xlsx"]


def test_findings_on_reviewed_models_are_true():
    reviewed = SHARED / "reviewed"
    names = ("nvidia_dcf", "wazobia_valuation", "timcat_scaling", "eps_battery_costs", "hsl_transport_cba")
    report = audit([reviewed / "xlsx" / f"{name}.xlsx" for name in names], recalculate=False, jobs=1)
    scorer = runpy.run_path(str(reviewed / "score.py"))
    labels = [one for one in scorer["read_labels"](reviewed / "labels.tsv") if one["file"].startswith(names)]
    scores = scorer["score"](report.to_dict(), labels)
    assert min(scores["precision"], scores["precision_of_errors"], scores["true_kept"]) >= 0.9


def test_labelled_faults_are_found():
    labelled = SHARED / "labelled"
    report = audit(labelled / "xlsx", recalculate=False, rules=RULES)
    scores = runpy.run_path(str(labelled / "score.py"))["score_report"](report.to_dict(), labelled / "labels.csv")
    assert scores["hard-codes"]["f1"] >= 0.55
    assert scores["formula errors"]["f1"] >= 0.2


def test_planted_faults_are_found_at_their_cells():
    book = open_workbook(WORKBOOKS / "ucd_power.xlsx")
    found = [is_found(book, plant) for plant in plants(book, each=8, seed=1)]
    assert len(found) > 30
    assert sum(found) >= 0.95 * len(found)
