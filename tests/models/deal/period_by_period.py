"""A deal worked out apart from the model: plain loops over real dates, repeated until nothing moves."""

import calendar
from datetime import date
from types import SimpleNamespace

from tests.models.project_finance.year_by_year import MACRS

DEFAULTS = {
    "first_year_output": 1,
    "contracted_share": 1,
    "replacement_interval": 1,
    "replacement_saving_years": 1,
    "day_count": "actual/365",
    "repayment": "level",
    "cover_after_tax": True,
}
LISTS = (
    "capex_profile",
    "seasonality",
    "repayment_schedule",
    "energy_by_year",
    "price_by_year",
    "om_by_year",
    "replacement_by_year",
    "other_costs",
    "other_revenues",
    "asset_classes",
)
OPTIONAL = ("contract_years", "debt_fraction", "max_debt_fraction", "fixed_debt", "project_discount_rate")


class Inputs(dict):
    """What is left out is off."""

    def __getattr__(self, name):
        return self.get(name, [] if name in LISTS else None if name in OPTIONAL else DEFAULTS.get(name, 0))


def work_out(inputs, signed=None):
    """`rows`, `results` and the `loan`. Given a base case's loan as `signed`, it keeps that one."""
    case = in_totals(inputs)
    months, periods = calendar_of(case)
    operate(case, periods, case.energy_case)
    loan = signed or size_loan(case)
    built = fund(case, months, loan.debt, reserve_targets(case, periods, loan)[0])
    run_waterfall(case, periods, loan, built)

    project_tax = Taxman(case)
    for period, written_off in zip(periods, depreciation(case, periods, case.capex), strict=True):
        tax = project_tax.charge(period.ebitda - written_off, credits(case, period, case.capex))
        period.project_cash_flow = period.ebitda - period.receivables_rise - period.replacement - tax

    names = {*vars(months[0]), *vars(periods[0])} - {"end", "months", "year", "last", "dscr"}
    rows = {name: [getattr(period, name, 0) for period in months + periods] for name in names}
    dates = [period.end for period in months + periods]
    return SimpleNamespace(rows=rows, dates=dates, loan=loan, results=results(case, periods, loan, built, rows, dates))


def in_totals(inputs):
    case = Inputs(inputs)
    case["capacity_kw"] = kw = case.capacity_kw or 1000 * case.capacity_mw
    case["capex"] = case.capex or kw * case.capex_per_kw or kw / 1000 * case.capex_per_mw
    case["annual_energy"] = case.annual_energy or kw * 8760 * case.capacity_factor
    case["grace_months"] = case.grace_months or 12 * case.grace_years
    return case


def calendar_of(case):
    close = date.fromisoformat(str(case.financial_close))
    year, month = close.year, close.month
    lengths = [1] * case.construction_months + [12 // case.periods_per_year] * (case.life_years * case.periods_per_year)
    periods = []
    for length in lengths:
        period = SimpleNamespace(months=[], days=0)
        for _ in range(length):
            period.months.append(month)
            period.end = date(year, month, calendar.monthrange(year, month)[1])
            period.days += period.end.day
            year, month = (year + 1, 1) if month == 12 else (year, month + 1)
        period.span = {"actual/365": period.days / 365, "actual/360": period.days / 360}.get(
            case.day_count, length / 12
        )
        period.rate = case.loan_rate * period.span
        periods.append(period)
    for k, period in enumerate(periods[case.construction_months :]):
        period.year, period.last = k // case.periods_per_year, period is periods[-1]
    return periods[: case.construction_months], periods[case.construction_months :]


def operate(case, periods, estimate):
    owed, a_year = 0, case.periods_per_year
    spent, saved = replacements(case)
    for period in periods:
        year, inflated = period.year, (1 + case.inflation) ** period.year
        energy = case.annual_energy * ((1 - case.degradation) ** year if year else case.first_year_output)
        energy = case.energy_by_year[year] if case.energy_by_year else energy
        energy *= sum((case.seasonality or [1 / 12] * 12)[month - 1] for month in period.months)
        period.energy = energy = energy * (case.p90_share if estimate == "P90" else 1)
        period.electricity_revenue = energy * price_in(case, year)
        billed = period.electricity_revenue + lines_in(case, case.other_revenues, year) / a_year
        period.revenue = billed + case.salvage_value * period.last

        costs = case.fixed_om_per_kw * case.capacity_kw * inflated / a_year + case.variable_om * inflated * energy
        costs = case.om_by_year[year] / a_year if case.om_by_year else costs
        costs += (case.insurance_rate * case.capex * inflated + lines_in(case, case.other_costs, year)) / a_year
        if case.heat_rate:
            fuel = energy * case.heat_rate / case.calorific_value
            costs += fuel * case.fuel_price * (1 + case.fuel_escalation) ** year
        period.operating_costs, period.ebitda = costs, period.revenue - costs

        period.receivables = 0 if period.last else billed * case.receivable_days / period.days
        period.receivables_rise, owed = period.receivables - owed, period.receivables
        period.replacement, period.replacement_saving = spent[year] / a_year, saved[year] / a_year
        period.cash_before_tax = period.ebitda - period.receivables_rise - period.replacement_saving


def price_in(case, year):
    market = case.merchant_price * (1 + case.merchant_escalation) ** year
    if case.contract_years is not None and year >= case.contract_years:
        return market
    agreed = (
        case.price_by_year[year] if case.price_by_year else case.initial_price * (1 + case.price_escalation) ** year
    )
    return case.contracted_share * agreed + (1 - case.contracted_share) * market


def lines_in(case, lines, year):
    return sum(
        (line.get("amount", 0) + line.get("per_kw", 0) * case.capacity_kw) * (1 + line.get("escalation", 0)) ** year
        for line in lines
        if line.get("first_year", 1) <= year + 1 <= line.get("last_year", case.life_years)
    )


def replacements(case):
    """What is spent, and what is put by, in each operating year."""
    spent = (list(case.replacement_by_year) + [0] * case.life_years)[: case.life_years]
    for year in range(case.replacement_interval - 1, case.life_years - 1, case.replacement_interval):
        spent[year] += case.replacement_cost * (1 + case.inflation) ** year
    saved = [0] * case.life_years
    for year, amount in enumerate(spent):
        saving_years = range(max(year + 1 - case.replacement_saving_years, 0), year + 1)
        for earlier in saving_years:
            saved[earlier] += amount / len(saving_years)
    return spent, saved


def yearly_shares(method, years, rate, life):
    if method == "straight-line":
        shares = [1 / years] * years
    elif method == "half-year":
        shares = [0.5 / years] + [1 / years] * (years - 1) + [0.5 / years]
    elif method == "written-down-value":
        shares = []
        for _ in range(life):
            shares.append(rate * (1 - sum(shares)))
    else:
        shares = [percent / 100 for percent in MACRS[method]]
    return (shares + [0] * life)[:life]


def depreciation(case, periods, cost, credited_cost=None):
    """By period. The investment credit on `credited_cost` comes off the basis."""
    life = case.life_years
    basis = cost - case.credit_basis_reduction * case.tax_credit_rate * (credited_cost or cost)
    own = case.depreciation_method, case.depreciation_years, case.depreciation_rate
    classes = [
        (kind["share"], kind.get("bonus", 0), (kind["method"], kind.get("years"), kind.get("rate")))
        for kind in case.asset_classes
    ]
    classes.append((1 - sum(share for share, _, _ in classes), case.bonus_depreciation, own))
    by_year = [0] * life
    for share, bonus, method in classes:
        by_year[0] += basis * share * bonus
        for year, part in enumerate(yearly_shares(*method, life)):
            by_year[year] += basis * share * (1 - bonus) * part
    spent, _ = replacements(case)
    later = ("straight-line", case.replacement_depreciation_years, 0) if case.replacement_depreciation_years else own
    for bought, amount in enumerate(spent):
        for year, part in enumerate(yearly_shares(*later, life - bought - 1), bought + 1):
            by_year[year] += amount * part
    by_period = [by_year[period.year] / case.periods_per_year for period in periods]
    if case.write_off_at_end:
        by_period[-1] += basis + sum(spent) - sum(by_year)
    return by_period


def credits(case, period, cost):
    per_kwh = case.production_credit * (1 + case.production_credit_escalation) ** period.year
    if step := case.production_credit_rounding:
        per_kwh = int(per_kwh / step + 0.5 + 1e-9) * step
    production = per_kwh * period.energy * (period.year < case.production_credit_years)
    return production + (period.year == 0) * case.tax_credit_rate * cost / case.periods_per_year


class Taxman:
    def __init__(self, case):
        self.case, self.losses, self.credits = case, 0, 0

    def charge(self, income, credit):
        if not self.case.carry_losses_forward:
            return income * self.case.tax_rate - credit
        income, self.losses = max(income - self.losses, 0), max(self.losses - income, 0)
        owed = income * self.case.tax_rate - self.credits - credit
        self.credits = max(-owed, 0)
        return max(owed, 0)


def fund(case, months, debt, deposit):
    """Guesses all uses, draws the loan on that guess, and tries again."""
    guess = case.capex + deposit
    for _ in range(300):
        balance = paid_in = 0
        for k, month in enumerate(months):
            spent = case.capex * ((list(case.capex_profile) + [0] * k)[k] if case.capex_profile else 1 / len(months))
            month.construction_interest = balance * month.rate
            month.fees = case.commitment_fee_rate * month.span * (debt - balance)
            month.fees += (k == 0) * (case.financing_fee_rate * debt + case.closing_costs)
            month.reserve_balance = deposit * (month is months[-1])
            uses = spent + month.construction_interest + month.fees + month.reserve_balance
            if case.funding_order == "equity-first":
                month.equity_invested = min(uses, guess - debt - paid_in)
            else:
                month.equity_invested = uses * (1 - debt / guess)
            month.debt_drawn = uses - month.equity_invested
            month.debt_balance = balance = balance + month.debt_drawn
            paid_in += month.equity_invested
            month.shareholder_loan_balance = paid_in * case.shareholder_loan_share
            month.equity_cash_flow, month.project_cash_flow = -month.equity_invested, -spent
        if abs(balance + paid_in - guess) <= 1e-14 * guess:
            break
        guess = balance + paid_in
    interest, fees = (sum(getattr(month, name) for month in months) for name in ("construction_interest", "fees"))
    return SimpleNamespace(
        uses=guess, equity=paid_in, deposit=deposit, interest=interest, fees=fees, cost=case.capex + interest + fees
    )


def signed_payments(periods, loan):
    """Each period's interest and its service, without the balloon."""
    balance, interest, service = loan.debt, [], []
    for period, principal in zip(periods, loan.principal, strict=False):
        interest.append(balance * period.rate)
        service.append(interest[-1] + principal)
        balance -= principal
    after = [0] * (len(periods) - len(service))
    return interest + after, service + after


def reserve_targets(case, periods, loan):
    """At the start of operation, and at the end of each period."""
    service, length = signed_payments(periods, loan)[1], 12 // case.periods_per_year
    return [
        sum(due * min(max(case.reserve_months / length - ahead, 0), 1) for ahead, due in enumerate(service[k:]))
        for k in range(len(periods) + 1)
    ]


def size_loan(case):
    months, periods = calendar_of(case)
    operate(case, periods, case.sizing_case)
    loan = SimpleNamespace(debt=0, principal=[], balloon=0)
    if not (case.debt_fraction or case.target_dscr or case.fixed_debt):
        return loan
    for _ in range(500):
        reserves = reserve_targets(case, periods, loan)
        built = fund(case, months, loan.debt, reserves[0])
        written_off = depreciation(case, periods, built.cost, case.capex + built.interest)
        taxman, put_by, cash = Taxman(case), 0, []
        for k, (period, interest) in enumerate(zip(periods, signed_payments(periods, loan)[0], strict=True)):
            earned = case.reserve_rate * period.span * (reserves[k] + put_by)
            put_by += period.replacement_saving - period.replacement
            income = period.ebitda + earned - written_off[k] - interest
            tax = taxman.charge(income, credits(case, period, case.capex + built.interest))
            cash.append(period.cash_before_tax - tax * case.cover_after_tax)
        before, loan = loan, loan_for(case, periods, cash, built.uses)
        moved = [a - b for a, b in zip([loan.debt, *loan.principal], [before.debt, *before.principal], strict=False)]
        if max(map(abs, moved)) <= 1e-13 * loan.debt:
            return loan
    raise AssertionError("the loan never settles")


def loan_for(case, periods, cash, uses):
    term, grace = case.loan_years * case.periods_per_year, case.grace_months * case.periods_per_year // 12
    rates, balloon = [period.rate for period in periods[:term]], case.balloon_share

    def in_proportion_to(weights):
        """The principal of a loan of 1. What is left at the end falls in a line as the payments grow."""

        def repay(scale):
            principal = [0] * grace
            for k in range(grace, term):
                principal.append(scale * weights[k] - (1 - sum(principal)) * rates[k])
            return principal

        step = 1 / sum(weights[grace:term])
        none, some = sum(repay(0)), sum(repay(step))
        return repay(step * (1 - balloon - none) / (some - none))

    if case.repayment == "schedule":
        shares = (list(case.repayment_schedule) + [0] * term)[:term]
    elif case.repayment == "equal-principal":
        shares = [0] * grace + [(1 - balloon) / (term - grace)] * (term - grace)
    elif case.repayment == "sculpted" and max(cash[grace:term]) > 0:
        shares = in_proportion_to([max(amount, 0) for amount in cash])
    else:
        shares = in_proportion_to([1] * term)

    geared_on = case.capex if case.gearing_base == "capex" else uses
    if case.fixed_debt is not None:
        debt = case.fixed_debt
    elif case.debt_fraction is not None and case.repayment != "sculpted":
        debt = case.debt_fraction * geared_on
    else:
        service = signed_payments(periods, SimpleNamespace(debt=1, principal=shares))[1]
        debt = max(min(cash[k] / case.target_dscr / service[k] for k in range(grace, term) if service[k] > 1e-10), 0)
        debt = debt if case.max_debt_fraction is None else min(debt, case.max_debt_fraction * geared_on)
    return SimpleNamespace(debt=debt, principal=[debt * share for share in shares], balloon=debt * balloon)


def run_waterfall(case, periods, loan, built):
    a_year, tiny = case.periods_per_year, 1e-11 * built.uses
    targets = reserve_targets(case, periods, loan)
    written_off = depreciation(case, periods, built.cost, case.capex + built.interest)
    balance, reserve, owed_to_owners = loan.debt, built.deposit, built.equity * case.shareholder_loan_share
    taxman, plant, held, put_by, earnings, covered = Taxman(case), built.cost, 0, 0, 0, []
    for k, period in enumerate(periods):
        period.interest, period.depreciation = balance * period.rate, written_off[k]
        period.reserve_interest = case.reserve_rate * period.span * (reserve + put_by)
        period.replacement_reserve = put_by = put_by + period.replacement_saving - period.replacement
        period.shareholder_interest = owed_to_owners * case.shareholder_loan_rate * period.span
        before_depreciation = period.ebitda + period.reserve_interest - period.interest - period.shareholder_interest
        credit = credits(case, period, case.capex + built.interest)
        period.tax = taxman.charge(before_depreciation - period.depreciation, credit)
        period.cfads = period.cash_before_tax - period.tax * case.cover_after_tax

        regular = min(loan.principal[k], balance) if k < len(loan.principal) and balance > tiny else 0
        period.principal = regular + (min(loan.balloon, balance - regular) if k == len(loan.principal) - 1 else 0)
        balance -= period.principal
        cash = held + period.cash_before_tax + period.reserve_interest - period.tax - period.interest - period.principal
        drawn = min(reserve, max(-cash, 0))
        period.equity_cure = max(-cash - drawn, 0)
        cash, reserve = max(cash, 0), reserve - drawn
        moved = min((targets[k + 1] if balance > tiny else 0) - reserve, cash)
        cash, reserve = cash - moved, reserve + moved
        period.sweep = min(case.sweep_share * max(cash - held, 0), balance)
        cash, balance = cash - period.sweep, balance - period.sweep

        covered = [*covered, (period.cfads, period.interest + regular)][-a_year:]
        tested = k >= a_year - 1 and covered[-1][1] > tiny
        period.dscr = sum(cfads for cfads, _ in covered) / sum(due for _, due in covered) if tested else None
        locked = tested and case.lockup_dscr and period.dscr < case.lockup_dscr - 1e-7 and not period.last

        plant += period.replacement
        in_the_books = plant / (len(periods) - k)
        plant -= in_the_books
        period.net_income = before_depreciation - in_the_books - period.tax
        free = 0 if locked else cash
        on_loan = min(free, owed_to_owners + period.shareholder_interest)
        owed_to_owners = 0 if period.last else owed_to_owners + period.shareholder_interest - on_loan
        period.dividends = free - on_loan
        if case.dividends_from_earnings and not period.last:
            period.dividends = min(period.dividends, max(earnings + period.net_income, 0))
        earnings += period.net_income - period.dividends
        period.distributions = on_loan + period.dividends
        period.cash_balance = held = cash - period.distributions
        period.debt_balance, period.reserve_balance, period.shareholder_loan_balance = balance, reserve, owed_to_owners
        period.equity_cash_flow = period.distributions - period.equity_cure


def xnpv(rate, flows, dates):
    return sum(flow / (1 + rate) ** ((day - dates[0]).days / 365) for flow, day in zip(flows, dates, strict=True))


def xirr(flows, dates, low=-0.5, high=3.0):
    """By halving, for a flow that is worth more than nothing at `low` and less at `high`."""
    if not xnpv(low, flows, dates) > 0 > xnpv(high, flows, dates):
        return None
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if xnpv(middle, flows, dates) > 0 else (low, middle)
    return low


def results(case, periods, loan, built, rows, dates):
    cover = [period.dscr for period in periods if period.dscr is not None]
    to_come = 0
    for period in reversed(periods[: len(loan.principal)]):
        to_come = (to_come + period.cfads) / (1 + period.rate)
    rate, real = case.discount_rate, (1 + case.discount_rate) / (1 + case.inflation) - 1
    npv = xnpv(rate, rows["equity_cash_flow"], dates)
    needed, sells = xnpv(rate, rows["electricity_revenue"], dates) - npv, any(rows["energy"])
    project_rate = rate if case.project_discount_rate is None else case.project_discount_rate
    return {
        "debt": loan.debt,
        "equity": built.equity,
        "gearing": loan.debt / built.uses,
        "total_construction_interest": built.interest,
        "total_fees": built.fees,
        "funded_reserve": built.deposit,
        "equity_irr": xirr(rows["equity_cash_flow"], dates),
        "equity_npv": npv,
        "project_irr": xirr(rows["project_cash_flow"], dates),
        "project_npv": xnpv(project_rate, rows["project_cash_flow"], dates),
        "min_dscr": min(cover, default=None),
        "average_dscr": sum(cover) / len(cover) if cover else None,
        "llcr": to_come / loan.debt if loan.debt else None,
        "lcoe_nominal": needed / xnpv(rate, rows["energy"], dates) if sells else None,
        "lcoe_real": needed / xnpv(real, rows["energy"], dates) if sells else None,
    }
