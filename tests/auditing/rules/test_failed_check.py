from tests.auditing.finance.models import LOAN
from tests.auditing.workbooks import findings, flagged

RULE = "failed-check"
REPAID = LOAN | {"A11": "Owed at first", "A14": "Left", "A18:B18": ["Debt fully repaid", "=ABS(G14)<0.01"]}
SOURCES = {"A1:A3": ["Sources", "Uses", "Check"], "B1:B3": [900, 900, "=B1-B2"]}


def test_a_check_that_shows_false_is_an_error_that_gives_both_sides():
    assert flagged(RULE, REPAID) == []
    [finding] = findings(RULE, REPAID | {"B3": 12})
    assert (finding.severity, finding.cells) == ("error", ("B18",))
    assert "shows FALSE. G14 is 60, against 0" in finding.message


def test_a_check_that_only_gathers_others_is_not_reported_again():
    sheet = SOURCES | {"B2": 950, "A5:B5": ["Model check", '=IF(B3=0,"OK","ERROR")']}
    assert flagged(RULE, sheet) == ["B3"]


def test_a_limit_that_is_broken_is_a_warning():
    [finding] = findings(RULE, {"A1:B1": ["DSCR", 1.1], "A2:B2": ["Covenant check", '=IF(B1>=1.2,"OK","Breach")']})
    assert finding.severity == "warning"


def test_an_exact_comparison_that_trips_over_the_last_digit_is_a_note():
    [finding] = findings(RULE, SOURCES | {"B2": 900.00000001, "B3": "=B1=B2"}, notes=True)
    assert finding.severity == "info"


def test_a_balance_sheet_that_is_out_is_one_finding_though_its_check_fails_too():
    sheet = {"A1:A3": ["Total assets", "Total liabilities and equity", "Check"], "B1:B3": [900, 700, "=B1-B2"]}
    [finding] = findings(None, sheet)
    assert (finding.rule, "own check Model!B3 (Check) fails" in finding.message) == ("balance-not-cleared", True)


def test_a_caution_is_a_warning_in_milder_words():
    [finding] = findings(RULE, SOURCES | {"B2": 950, "B3": '=IF(B1=B2,"OK","UNUSUAL")'})
    assert (finding.severity, "fails" in finding.message) == ("warning", False)
