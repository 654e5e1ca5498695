import pytest

from tests.auditing.workbooks import flagged

RULE = "repeated-period"


@pytest.mark.parametrize("header", [[2025, 2026, 2027, 2027, 2029], ["FY25", "FY26", "FY27", "FY27", "FY29"]])
def test_a_year_that_is_repeated_in_place_of_the_next(header):
    assert flagged(RULE, {"B1:F1": header}) == ["E1"]


@pytest.mark.parametrize("header", [[2025, 2026, 2027, 2027, 2028], [2025, 2026, 2027, 2028, 2030], [1, 2, 3, 3, 5]])
def test_a_restated_year_a_jump_and_a_ranking_are_let_be(header):
    assert flagged(RULE, {"B1:F1": header}) == []
