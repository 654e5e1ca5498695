from tests.auditing.workbooks import findings


def test_only_manual_calculation_is_reported():
    assert findings("manual-calculation", [["=1+1"]], notes=True) == []
    [finding] = findings("manual-calculation", [["=1+1"]], prepare=lambda book: book.set_calc_mode("manual"))
    assert finding.severity == "warning"
