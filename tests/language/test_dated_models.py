"""Dates, parts, lines, a circle and the base scenario in one model, against plain Python and each engine."""

import calendar
import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import modelgen
from modelgen.engine.evaluation import Evaluation
from modelgen.engine.inputs import input_arrays
from modelgen.language import (
    BALANCE,
    COUNT,
    DATE,
    FLAG,
    FRACTION,
    MONEY,
    NUMBER,
    RATE,
    YEAR,
    YEARS,
    Block,
    Circle,
    Date,
    Input,
    Lines,
    Model,
    Table,
    Timeline,
    Yearly,
    add_months,
    array_forms,
    at,
    date,
    day_of,
    differs_from_base,
    exists,
    flag,
    in_base,
    in_period,
    month_end,
    month_of,
    only_in,
    part,
    phased,
    previous,
    result,
    row,
    running_total,
    sum_between,
    total,
    trailing_total,
    value,
    when,
    xirr,
    xnpv,
    year_of,
)
from modelgen.language.dates import serial


class Timing(Block):
    start = Date("Start", first_of_month=True)
    building = Input("Months of construction", COUNT)
    life = Input("Life", YEARS)
    spending = Yearly("Spending", FRACTION, counts="Month", first=1, entries=6, shares=True)

    @row("Months", COUNT)
    def months(self):
        return when(self.period <= self.building, 1, 3)

    @row("Period end", DATE)
    def period_end(self):
        return month_end(self.start, running_total(self.months) - 1)

    @row("Operating", FLAG)
    def operating(self):
        return flag(self.period > self.building)

    @row("Date as digits", NUMBER)
    def digits(self):
        later = add_months(self.period_end, 1)
        return year_of(later) * 10_000 + month_of(later) * 100 + day_of(later)

    @row("Days since March ended", NUMBER)
    def since_march(self):
        return self.period_end - date(year_of(self.period_end), 4, 0)

    @row("Spent so far", FRACTION)
    def spent(self):
        return sum_between(self.spending, 1, self.period)


class Cost(Block):
    amount = Input("Yearly amount", MONEY)
    last_year = Input("Last year", YEAR, optional=True)

    @row("{name}", MONEY)
    def cost(self):
        paid = when(exists(self.last_year), flag(self.period - self.timing.building <= 4 * self.last_year), 1)
        return self.amount / 4 * self.timing.operating * paid


class Operations(Block):
    sales = Input("Yearly sales", MONEY, plausible=(100, 1_000))
    costs = Lines(Cost, "Costs")

    @row("Margin", MONEY)
    def margin(self):
        return self.sales / 4 * self.timing.operating - self.costs.total(lambda line: line.cost)


class Tax(Block):
    tax_rate = Input("Tax rate", FRACTION)

    @row("Tax", MONEY)
    def tax(self):
        return self.income * self.tax_rate


class Funding(Block):
    capex = Input("Capital cost", MONEY)
    fee_rate = Input("Fee", FRACTION)

    @row("Fee", MONEY)
    def fee(self):
        return self.sizing.last_pass(self.sized_debt) * self.fee_rate * only_in(self.timing.building)

    @value("Debt as sized", BALANCE)
    def sized_debt(self):
        return self.capex + total(self.fee)

    @result("Debt", BALANCE)
    def debt(self):
        return when(differs_from_base(self.fee_rate, self.timing.spending), self.sized_debt, in_base(self.sized_debt))


class Plant(Model):
    timeline = Timeline("Period", first=1, ends="period_end")
    timing = part(Timing)
    operations = part(Operations)
    tax = part(Tax, income="operations.margin")
    sales_tax = part(Tax, prefix="sales_", income="operations.sales")
    funding = part(Funding)
    sizing = Circle("Sizing", passes=8)
    rate = Input("Discount rate", RATE)

    @value("Last year", YEAR)
    def last_year(self):
        return self.timing.life + 1

    def last_period(self):
        return self.timing.building + 4 * self.timing.life

    def periods_drawn_a_year(self):
        return 4

    @row("Cash flow", MONEY)
    def cash_flow(self):
        return self.operations.margin - self.tax.tax - self.funding.capex * at(self.timing.spending, self.period)

    shares = Table("Shares", FRACTION, {0: 0.75, 1: 0.25})

    @row("Cash flow, a quarter of it some periods late", MONEY)
    def late(self):
        return phased(self.shares, self.cash_flow, every=self.timing.life)

    @row("The base's cash flow, backward", MONEY)
    def mirrored(self):
        return in_period(in_base(self.cash_flow), 15 - self.period)

    @row("Held", BALANCE)
    def held(self):
        return self.cash_flow - trailing_total(self.released, 3) / 10

    @row("Released", MONEY)
    def released(self):
        return previous(self.held)

    @row("Cash flow of the last year", BALANCE)
    def last_twelve_months(self):
        return trailing_total(self.cash_flow, 4)

    @row("Margin above the base's", MONEY)
    def extra(self):
        return self.operations.margin - in_base(self.operations.margin)

    @result("NPV", BALANCE)
    def npv(self):
        return xnpv(self.rate, self.cash_flow, self.timing.period_end)

    @result("IRR", RATE)
    def irr(self):
        return xirr(self.cash_flow, self.timing.period_end)


INPUTS = {
    "start": datetime.date(2027, 11, 1),
    "building": 4,
    "life": 3,
    "spending": [0, 0, 0.25, 0.75],
    "sales": 600,
    "costs": [{"name": "Land lease", "amount": 40}, {"name": "Rent", "amount": 80, "last_year": 1}],
    "tax_rate": 0.2,
    "capex": 1_000,
    "fee_rate": 0.05,
    "rate": -0.02,
}
SCENARIOS = {
    "overrun": {"capex": 1_500, "costs.Land lease.amount": 60, "life": 4},
    "dear": {"fee_rate": 0.1, "costs": [{"name": "Guards", "amount": 8}]},
    "early": {"spending": [1], "capex": 2_000},
    "hopeless": {"sales": 0},
}


def last_day(months_after_november):
    year, month = divmod(2027 * 12 + 10 + months_after_november, 12)
    return datetime.date(year, month + 1, calendar.monthrange(year, month + 1)[1])


DAYS = [last_day(months) for months in (0, 1, 2, 3, *range(6, 40, 3))]
FLOWS = [0, 0, -250, -750, *[96] * 4, *[112] * 8]


def worth(rate):
    return sum(flow / (1 + rate) ** ((day - DAYS[0]).days / 365) for flow, day in zip(FLOWS, DAYS, strict=True))


@pytest.fixture(scope="module")
def run():
    return modelgen.run(Plant, INPUTS | {"scenarios": SCENARIOS})


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return modelgen.build(Plant, tmp_path_factory.mktemp("plant"), overrides=INPUTS | {"scenarios": SCENARIOS})


def test_dates_and_discounting(run):
    assert run.to_dict()["period_end"] == [day.isoformat() for day in DAYS]
    assert run.rows["cash_flow"] == pytest.approx(FLOWS)
    assert run.rows["digits"][:4] == [2027_12_30, 2028_01_31, 2028_02_29, 2028_03_29]
    assert run.results["npv"] == pytest.approx(worth(-0.02))
    assert run.results["irr"] == pytest.approx(brentq(worth, 0, 1))
    assert run.scenarios["hopeless"].results["irr"] is None


def test_days_between_dates_and_shares_of_a_list(run):
    assert run.rows["since_march"] == [(day - datetime.date(day.year, 3, 31)).days for day in DAYS]
    assert run.rows["spent"][:5] == [0, 0, 0.25, 1, 1]


def test_a_row_read_in_other_periods(run):
    assert run.scenarios["dear"].rows["mirrored"] == pytest.approx([*FLOWS[13::-1], 0, 0])


def test_phasing_in_steps_of_several_periods(run):
    assert run.rows["late"] == pytest.approx(0.75 * np.array(FLOWS) + 0.25 * np.array([0, 0, 0, *FLOWS[:-3]]))


def test_a_study_can_name_a_line():
    solved = modelgen.solve(modelgen.load_case(Plant, INPUTS), "costs.Land lease.amount", {"npv": 0})
    assert modelgen.run(Plant, INPUTS | {"costs.land_lease": solved.value}).results["npv"] == pytest.approx(0, abs=1e-6)


def test_trailing_totals_alone_and_in_a_balance(run):
    held, released = [], []
    for flow in FLOWS:
        released.append(held[-1] if held else 0)
        held.append(flow - sum(released[-3:]) / 10)
    assert run.rows["held"] == pytest.approx(held)
    assert run.rows["last_twelve_months"] == pytest.approx([sum(FLOWS[: n + 1][-4:]) for n in range(16)])


def test_a_block_used_twice_shares_its_input(run):
    assert (run.rows["tax"][4], run.rows["sales_tax"][4]) == pytest.approx((24, 120))


def test_the_circle_reaches_the_closed_form(run):
    assert run.results["debt"] == pytest.approx(1_000 / 0.95, rel=1e-9)


def test_a_circle_that_does_not_settle_says_so():
    (warning,) = modelgen.run(Plant, INPUTS | {"fee_rate": 0.9}).warnings
    assert '"Sizing has converged" fails' in warning


def test_a_scenario_keeps_the_base_figure_unless_it_changes_the_terms(run):
    debts = [run.scenarios[name].results["debt"] for name in ("overrun", "dear", "early")]
    assert debts == pytest.approx([1_000 / 0.95, 1_000 / 0.9, 2_000 / 0.95], rel=1e-6)
    assert run.scenarios["overrun"].rows["extra"][4:] == pytest.approx([-5] * 12 + [135] * 4)


def test_a_scenarios_list_replaces_the_base_list(run):
    assert run.scenarios["dear"].rows["margin"][4] == 148
    assert run.rows["costs.guards.cost"] == [0] * 16


def test_inputs_as_json_give_the_case_again(run):
    inputs = run.to_dict()["inputs"]
    assert inputs["start"] == "2027-11-01"
    assert modelgen.run(Plant, inputs).results == pytest.approx(run.results)


def test_an_implausible_input_warns_and_fails_no_check(run):
    (warning,) = run.warnings
    assert warning.startswith('Scenario "hopeless": sales') and "100 to 1,000" in warning


def test_many_cases_drop_the_earlier_passes():
    case = modelgen.load_case(Plant, INPUTS)
    fees = np.array([[0.01, 0.02, 0.03]])
    evaluation = Evaluation(case.spec, input_arrays(case.spec, [case.inputs]) | {"fee_rate": fees}, 16)
    assert evaluation["debt"] == pytest.approx(1_000 / (1 - fees[0]))
    assert not any(case.spec[name].in_earlier_pass and case.spec[name].is_row for name in evaluation.values)


@pytest.mark.parametrize(
    "engine", ["formualizer", "formulon", pytest.param("libreoffice", marks=pytest.mark.libreoffice)]
)
def test_each_engine_reproduces_the_workbook(built, engine):
    findings = modelgen.verify(built.path, engine=engine, model=Plant).findings
    assert [finding.rule for finding in findings] == ["implausible-input"]


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"start": "2027-11-02"}, "start is 2027-11-02. It must be the first day of a month"),
        ({"spending": [0.5, 0.4]}, "spending adds up to 90"),
        ({"costs": [{"amount": 1}]}, "needs a name"),
        ({"costs": [{"name": "Rent"}]}, '"Rent" has no amount'),
        ({"costs": [{"name": "Rent", "amuont": 1}]}, 'Did you mean "amount"'),
        ({"costs": [{"name": "Rent", "amount": 1}, {"name": "rent!", "amount": 1}]}, "names that differ more"),
        ({"costs": 5}, "must be a list of lines"),
        ({"costs.lease.amount": 5}, "It has Land lease and Rent"),
    ],
)
def test_bad_input_is_refused_by_name(change, says):
    with pytest.raises(modelgen.ModelgenError, match=says):
        modelgen.run(Plant, INPUTS | change)


@pytest.mark.parametrize(
    "change",
    [
        {"costs.land_lease.amount": 0},
        {"costs.Land lease": 0},
        {"costs[Land lease].amount": "0"},
        {"costs": '[{ name = "किराया", amount = 80, last_year = 1 }]'},
        {"costs": '[{"name": "Rent", "amount": 80, "last_year": 1}]'},
    ],
)
def test_ways_to_name_a_line(change):
    assert modelgen.run(modelgen.load_case(Plant, INPUTS), change).rows["margin"][7:9] == [130, 150]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.dates(datetime.date(1950, 1, 1), datetime.date(2400, 1, 1)), st.integers(-500, 500))
def test_date_arithmetic_agrees_with_the_calendar(day, months):
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    days = calendar.monthrange(year, month + 1)[1]
    start, shift = np.array([[float(serial(day))]]), np.array([[float(months)]])
    assert array_forms.month_end(start, shift) == serial(datetime.date(year, month + 1, days))
    assert array_forms.add_months(start, shift) == serial(datetime.date(year, month + 1, min(days, day.day)))
    parts = [read(start) for read in (array_forms.year_of, array_forms.month_of, array_forms.day_of)]
    assert [part.item() for part in parts] == [day.year, day.month, day.day]
    assert array_forms.date(*parts) == start
