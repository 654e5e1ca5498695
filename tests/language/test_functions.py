"""Each function of the language: its value worked by hand, and the same value from its formula in each engine."""

import pytest

import modelgen
from modelgen.language import (
    BALANCE,
    FLAG,
    FRACTION,
    MONEY,
    NUMBER,
    RATE,
    YEAR,
    Chart,
    Choice,
    Input,
    Model,
    ResultChart,
    Switch,
    Table,
    Yearly,
    annuity_value,
    at,
    average,
    band,
    by_choice,
    check,
    choose,
    exists,
    exp,
    fixed,
    flag,
    floor,
    following,
    highest,
    in_words,
    irr,
    length,
    level_payment,
    log,
    lowest,
    maximum,
    minimum,
    only_in,
    percent,
    present_value,
    previous,
    ratio,
    result,
    rounded,
    row,
    running_total,
    sentence,
    sum_between,
    text,
    total,
    when,
)


class Everything(Model):
    last_year = Input("Last year", YEAR)
    amounts = Yearly("Amounts", MONEY)
    ages = Yearly("By age", NUMBER, counts="Age", first=1, optional=True)
    method = Choice("Method", ("low", "mid", "high"), default="mid")
    doubled = Switch("Doubled", default=True)
    cap = Input("Cap", MONEY, optional=True)
    slabs = Table("Slabs", FRACTION, {0: 0.1, 25: 0.2, 100: 0.3})
    charts = (Chart("Gaps", ("inverse",)), ResultChart("Results", ("least", "mean")))

    @row("Amount", MONEY)
    def amount(self):
        return self.amounts

    @row("Forward", BALANCE)
    def forward(self):
        return previous(self.forward) * 2 + self.amount

    @row("Backward", BALANCE)
    def backward(self):
        return (following(self.backward) + following(self.amount)) / 2

    @row("Fed back", MONEY)
    def fed_back(self):
        return previous(running_total(self.fed_back)) + 1

    @row("Window", MONEY)
    def window(self):
        return sum_between(self.amount * 2, self.year - 1, self.year)

    @row("Slab", FRACTION)
    def slab(self):
        return band(self.slabs, abs(self.amount))

    @row("Aged", NUMBER)
    def aged(self):
        return at(self.ages, self.year)

    @row("Inverse", NUMBER)
    def inverse(self):
        return ratio(60, self.amount)

    @row("Large inverse", FLAG)
    def large_inverse(self):
        return self.inverse > 2

    @row("Signs", NUMBER)
    def signs(self):
        return -((self.year + 1) ** 2) + (-2) ** 2 - (1 - self.year) + 2 ** (3**0) / (4 / 2)

    @row("Chosen", NUMBER)
    def chosen(self):
        return choose(self.year % 2 + 1, 7, 8) * (1 + self.doubled) + flag(~(self.year < 2) | (self.year == 0))

    @result("Least", MONEY)
    def least(self):
        return lowest(self.forward)

    @result("Mean", MONEY)
    def mean(self):
        return average(self.inverse)

    @result("Greatest", NUMBER)
    def greatest(self):
        return highest(-self.forward)

    @result("By choice", NUMBER)
    def picked(self):
        return by_choice(self.method, {"low": 1, "mid": 2, "high": 3}) + length(self.ages)

    @result("Capped", MONEY)
    def capped(self):
        return when(exists(self.cap), minimum(self.cap, total(self.amount)), maximum(total(self.amount), 0))

    @result("Arithmetic", NUMBER)
    def arithmetic(self):
        return rounded(2.675 * self.doubled, 2) + floor(-1.5) + log(exp(2))

    @result("Annuity", MONEY)
    def annuity(self):
        return level_payment(0.1, 2, 210) + annuity_value(0, 3, 5) + present_value(1, self.amount)

    @result("Unguarded", NUMBER)
    def unguarded(self):
        return 1 / at(self.amount, 1)

    @result("Twice the IRR", RATE)
    def twice(self):
        return 2 * irr(when(self.year == 0, -100, 110 * only_in(1)))

    @check("Never negative")
    def never_negative(self):
        return self.forward >= 0

    @sentence("Verdict")
    def verdict(self):
        return text(
            '"', self.method, '" {0} ', in_words(self.capped * 1e5), " ", percent(0.125), " ", fixed(self.unguarded)
        )


INPUTS = {"last_year": 3, "amounts": [10, 0, 30, 20], "ages": [5, 6], "currency": "Rs", "grouping": "indian"}


def test_values_worked_by_hand():
    run = modelgen.run(Everything, INPUTS)
    assert run.rows == {
        "amount": [10, 0, 30, 20],
        "forward": [10, 20, 70, 160],
        "backward": [10, 20, 10, 0],
        "fed_back": [1, 2, 4, 8],
        "window": [20, 20, 60, 100],
        "slab": [0.1, 0.1, 0.2, 0.1],
        "aged": [0, 5, 6, 0],
        "inverse": [6, None, 2, 3],
        "large_inverse": [1, 0, 0, 1],
        "signs": [3, 1, -3, -9],
        "chosen": [15, 16, 15, 17],
    }
    assert run.results == pytest.approx(
        {"least": 10, "mean": 11 / 3, "greatest": -10, "picked": 4, "capped": 60, "arithmetic": 2.68, "annuity": 156}
        | {"unguarded": None, "twice": 0.2}
    )
    assert run.verdict == '"mid" {0} Rs 60.00 lakh 12.50% n/a'
    assert run.warnings == ()


def test_a_check_by_period_fails_if_any_period_does():
    assert modelgen.run(Everything, INPUTS | {"amounts": [10, -21]}).warnings == ('The check "Never negative" fails.',)


@pytest.mark.parametrize(
    "engine", ["formualizer", "formulon", pytest.param("libreoffice", marks=pytest.mark.libreoffice)]
)
def test_formulas_mean_the_same(engine, tmp_path):
    path = modelgen.build(Everything, tmp_path, overrides=INPUTS, verify=False).path
    verification = modelgen.verify(path, model=Everything, engine=engine, stress=8)
    assert verification.findings == ()
    assert verification.stress_sets == 8
