"""Calendar and financial years, dates, and reports."""

from collections import Counter
from datetime import date, datetime

import pytest

import modelgen
from modelgen.language import (
    BALANCE,
    COUNT,
    DATE,
    MONEY,
    YEAR,
    Chart,
    Date,
    Input,
    Model,
    Report,
    Timeline,
    floor,
    month_end,
    month_of,
    previous,
    result,
    row,
    total,
    value,
    year_of,
)
from tests.workbook.looking import beside, build, charts, saved, span


class Toll(Model):
    """Takes a little more each month. Its years end in March."""

    timeline = Timeline("Month", 1, ends="period_end", financial_year="financial_year")
    reports = (Report("Yearly", ("Cash",)),)
    charts = (Chart("Takings", ("takings",)), Chart("Cash", ("closing",), "lines"))
    opens = Date("Opening day", first_of_month=True)
    months = Input("Months", COUNT)
    step = Input("Monthly rise", MONEY)

    def last_period(self):
        return self.months

    def periods_drawn_a_year(self):
        return 12

    @value("Last year", YEAR)
    def last_year(self):
        return -floor(-self.months / 12)

    @row("Period end", DATE)
    def period_end(self):
        return month_end(self.opens, self.period - 1)

    @row("Year of the accounts", YEAR)
    def financial_year(self):
        return year_of(self.period_end) + (month_of(self.period_end) > 3)

    @row("Opening cash", BALANCE, section="Cash")
    def opening(self):
        return previous(self.closing)

    @row("Takings", MONEY, section="Cash")
    def takings(self):
        return self.step * self.period

    @row("Closing cash", BALANCE, section="Cash")
    def closing(self):
        return self.opening + self.takings

    @result("All takings", MONEY)
    def all_takings(self):
        return total(self.takings)


@pytest.fixture(scope="module")
def toll(tmp_path_factory):
    inputs = {"opens": date(2027, 11, 1), "months": 20, "step": 1e7, "currency": "₹", "grouping": "indian"}
    built = modelgen.build(Toll, tmp_path_factory.mktemp("toll"), overrides=inputs)
    assert built.ok
    return built.path


def test_a_dated_report_adds_up_each_financial_year(toll):
    takings = Counter()
    for month in range(1, 21):  # November 2027 to June 2029
        takings[2028 if month <= 5 else 2029 if month <= 17 else 2030] += month
    sheet = saved(toll)["Yearly"]
    assert beside(sheet, "Financial year")[:3] == list(takings)
    assert beside(sheet, "Takings")[:6] == ["₹ crore", 210, *takings.values(), 0]
    assert beside(sheet, "Opening cash")[1:5] == [0, 15, 153, 0]
    assert beside(sheet, "Closing cash")[1:5] == [15, 153, 210, 0]
    drawn = charts(toll)
    assert {year: height for year, height in drawn["Takings"]["Takings"] if height} == takings
    assert span(drawn["Cash"]["Closing cash"]) == pytest.approx((2027 + 11 / 12, 2029.5))


def test_a_dated_sheet_is_headed_by_its_dates(toll):
    workbook = saved(toll)
    assert beside(workbook["Model"], "Period ending")[:2] == [datetime(2027, 11, 30), datetime(2027, 12, 31)]
    assert beside(workbook["Inputs"], "Opening day")[1] == datetime(2027, 11, 1)


def test_a_dated_model_refuses_a_start_year():
    with pytest.raises(modelgen.ModelgenError, match="has its own dates"):
        modelgen.run(Toll, {"opens": date(2027, 11, 1), "months": 2, "step": 1, "start_year": 2027})


def test_statements_are_in_crores_by_financial_year(built):
    sheet, rows = saved(built("india-wind-project"))["Statements"], modelgen.run("india-wind-project").rows
    assert beside(sheet, "Financial year")[:2] == [2028, 2029] and sheet["E3"].number_format.startswith('"FY"')
    unit, _, *figures = beside(sheet, "EBITDA")
    assert (unit, figures[:27]) == ("₹ crore", pytest.approx([amount / 1e7 for amount in rows["ebitda"]]))


@pytest.mark.parametrize(
    ("typed", "label", "first"),
    [(2027, "Calendar year", 2027), ("2027-28", "Financial year", 2028), ("fy 2031", "Financial year", 2031)],
)
def test_the_case_names_the_first_year(typed, label, first, tmp_path):
    workbook = build(tmp_path, "pv-plant", start_year=typed)  # whose years count from 1
    assert beside(workbook["Model"], label)[:2] == beside(workbook["Lists"], label)[:2] == [first, first + 1]
    assert span(charts(tmp_path / "pv-plant.xlsx")["Net cash flow"]["Net cash flow"]) == (first, first + 11)


def test_several_periods_share_a_year(tmp_path):
    workbook = build(tmp_path, "payback", start_year=2027, periods_per_year=4)
    assert beside(workbook["Model"], "Calendar year")[:6] == [2027, 2028, 2028, 2028, 2028, 2029]
