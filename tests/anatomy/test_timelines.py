import pytest

from tests.auditing.workbooks import anatomy_of


@pytest.mark.parametrize(
    ("headers", "columns", "per_year"),
    [
        (["Year", 0, 1, 2], [2, 3, 4], 1),
        (["", "FY2023A", "FY2024 A", "FY2025E"], [2, 3, 4], 1),
        (["", "Q3 2024", "Q4 2024", "Q1 2025"], [2, 3, 4], 4),
        (["", "3Q24", "4Q24", "FY24", "1Q25", "2Q25"], [2, 3, 5, 6], 4),
        (["", "Q3", "Q4", 2024, "Q1", "Q2"], [2, 3, 5, 6], 4),
        (["", "Nov", "Dec", "Jan"], [2, 3, 4], 12),
        (["", 2019, 2020, "Mean", "SD", None, 2021, 2022], [2, 3, 7, 8], 1),
    ],
)
def test_periods_are_read_however_they_are_written(headers, columns, per_year):
    timeline = anatomy_of([headers, ["Sales", 5, 7, 4]]).timelines.over(("Model", 2, 3))
    assert (list(timeline.periods), timeline.per_year) == (columns, per_year)


@pytest.mark.parametrize("headers", [["Units", 4, 5, 6], ["Year", 2020, 2025, 2030]])
def test_other_rising_numbers_are_no_timeline(headers):
    assert anatomy_of([headers, ["Sales", 5, 7, 4]]).timelines.over(("Model", 2, 3)) is None
