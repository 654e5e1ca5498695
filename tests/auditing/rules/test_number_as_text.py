import pytest

from tests.auditing.workbooks import findings


@pytest.mark.parametrize(("text", "total"), [("1200", 1230), (" 1,200.50", 1230.5), ("(25)", 5)])
def test_a_figure_that_a_total_skips_is_an_error(text, total):
    [finding] = findings("number-as-text", {"B1:B4": [10, text, 20, "=SUM(B1:B3)"]}, recalculate=True)
    assert (finding.severity, finding.cells, finding.effects[0].after) == ("error", ("B2",), total)


@pytest.mark.parametrize("text", ["2030", "007", "n/a", "1."])
def test_headings_and_codes_are_text(text):
    assert findings("number-as-text", {"B1:B4": [text, 10, 20, "=SUM(B1:B3)"]}, notes=True) == []


@pytest.mark.parametrize(("formula", "count"), [("=B1*3", 1), ("=PMT(0.1,B1,100)", 1), ("=VALUE(B1)*3", 0)])
def test_text_that_is_taken_for_a_number_is_a_warning(formula, count):
    assert [one.severity for one in findings("number-as-text", {"B1:B2": ["45", formula]})] == ["warning"] * count
