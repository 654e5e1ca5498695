"""The project worked out apart from the model: plain loops, and trial and error where the model has a closed form."""

from types import SimpleNamespace

MACRS = {
    "macrs-5": [20, 32, 19.2, 11.52, 11.52, 5.76],
    "macrs-7": [14.29, 24.49, 17.49, 12.49, 8.93, 8.92, 8.93, 4.46],
    "macrs-15": [5, 9.5, 8.55, 7.7, 6.93, 6.23, 5.9, 5.9, 5.91, 5.9, 5.91, 5.9, 5.91, 5.9, 5.91, 2.95],
}


def work_out(inputs):
    """The main rows, from year 0, under the model's names. `inputs` has every input."""
    case = SimpleNamespace(**inputs)
    years = operate(case, case.energy_case)
    loan = size_loan(case, [year.cfads for year in operate(case, case.sizing_case)])
    idle = [0] * len(case.capex)
    rows = {name: idle + [getattr(year, name) for year in years] for name in vars(years[0])}

    reserve = [service * case.reserve_months / 12 for service in [*loan.service, 0]]
    earned = [
        case.reserve_rate * (reserve[k] + sum(y.saved - y.replacement for y in years[:k])) for k in range(len(years))
    ]
    paid = [interest - income for interest, income in zip(loan.interest, earned, strict=True)]
    depreciation, tax = pay_tax(case, years, sum(case.capex) + loan.construction_interest, paid)
    _, ungeared_tax = pay_tax(case, years, sum(case.capex), [0] * len(years))
    to_owners = [
        year.cfads + earned[k] - loan.service[k] - tax[k] - reserve[k + 1] + reserve[k] for k, year in enumerate(years)
    ]
    ungeared = [year.cfads + year.saved - year.replacement - ungeared_tax[k] for k, year in enumerate(years)]
    del rows["saved"]
    return rows | {
        "debt_drawn": loan.drawn + [0] * len(years),
        "debt_service": idle + loan.service,
        "depreciation": idle + depreciation,
        "tax": idle + tax,
        "equity_cash_flow": [drawn - used for drawn, used in zip(loan.drawn, loan.uses, strict=True)] + to_owners,
        "project_cash_flow": [-spent for spent in case.capex] + ungeared,
    }


def operate(case, estimate):
    years, owed = [], 0
    for k in range(case.life_years):
        last, inflated = k == case.life_years - 1, (1 + case.inflation) ** k
        energy = energy_in(case, k) * (case.p90_share if estimate == "P90" else 1)
        sales = energy * price_in(case, k)
        costs = case.fixed_om_per_kw * case.capacity_kw * inflated + case.variable_om * energy * inflated
        costs = case.om_by_year[k] if case.om_by_year else costs
        costs += case.insurance_rate * sum(case.capex) * inflated
        if case.heat_rate:
            costs += energy * case.heat_rate / case.calorific_value * case.fuel_price * (1 + case.fuel_escalation) ** k
        replacement = case.replacement_by_year[k] if k < len(case.replacement_by_year) else 0
        if (k + 1) % case.replacement_interval == 0 and not last:
            replacement += case.replacement_cost * inflated
        unpaid = 0 if last else sales * case.receivable_days / 365
        ebitda = sales + case.salvage_value * last - costs
        cfads, owed = ebitda + owed - unpaid, unpaid
        years.append(
            SimpleNamespace(
                energy=energy, electricity_revenue=sales, ebitda=ebitda, replacement=replacement, saved=0, cfads=cfads
            )
        )
        savers = years[-case.replacement_saving_years :]
        for year in savers:
            year.saved += replacement / len(savers)
            year.cfads -= replacement / len(savers)
    return years


def energy_in(case, k):
    if case.energy_by_year:
        return case.energy_by_year[k]
    return case.annual_energy * ((1 - case.degradation) ** k if k else case.first_year_output)


def price_in(case, k):
    if case.contract_years is not None and k >= case.contract_years:
        return case.merchant_price * (1 + case.merchant_escalation) ** k
    return case.price_by_year[k] if case.price_by_year else case.initial_price * (1 + case.price_escalation) ** k


def size_loan(case, cash):
    """The largest loan that keeps within its limits, found by halving."""
    by_cover = case.target_dscr and (case.repayment == "sculpted" or case.debt_fraction is None)
    gearing = case.max_debt_fraction if by_cover else case.debt_fraction or 0

    def allowed(amount):
        loan = borrow(case, amount, cash)
        covered = not by_cover or all(
            available >= case.target_dscr * due for available, due in zip(cash, loan.service, strict=True) if due > 0
        )
        return loan.repaid and covered and (gearing is None or amount <= gearing * sum(loan.uses))

    low, high = 0, 1e13
    for _ in range(80):
        low, high = (middle, high) if allowed(middle := (low + high) / 2) else (low, middle)
    return borrow(case, low, cash)


def borrow(case, amount, cash):
    drawn, uses, balance, construction_interest = [], [], 0, 0
    for year, spent in enumerate(case.capex):
        interest = balance * case.loan_rate
        fees = case.commitment_fee_rate * (amount - balance) if year else case.financing_fee_rate * amount
        uses.append(spent + interest + fees + case.closing_costs * (year == 0))
        drawn.append(amount * spent / sum(case.capex))
        balance, construction_interest = balance + drawn[-1], construction_interest + interest

    repaying = range(case.grace_years, case.loan_years)
    shape = {k: max(cash[k], 0) if case.repayment == "sculpted" else 1 for k in repaying}
    worth = sum(part / (1 + case.loan_rate) ** (k - case.grace_years + 1) for k, part in shape.items())
    service, interest = [0] * case.life_years, [0] * case.life_years
    for k in range(case.loan_years if worth else 0):
        service[k] = interest[k] = balance * case.loan_rate
        if k in repaying:
            equal = case.repayment == "equal-principal"
            service[k] = interest[k] + amount / len(repaying) if equal else amount * shape[k] / worth
        balance += interest[k] - service[k]
    uses[-1] += service[0] * case.reserve_months / 12
    return SimpleNamespace(
        drawn=drawn,
        uses=uses,
        construction_interest=construction_interest,
        service=service,
        interest=interest,
        repaid=worth > 0,
    )


def write_off(case, basis, start, straight_years=None):
    """One asset's depreciation in each operating year."""
    method, years = (
        ("straight-line", straight_years) if straight_years else (case.depreciation_method, case.depreciation_years)
    )
    amounts, left = [0] * case.life_years, basis
    for age, k in enumerate(range(start, case.life_years)):
        if method in MACRS:
            amounts[k] = basis * MACRS[method][age] / 100 if age < len(MACRS[method]) else 0
        elif method == "written-down-value":
            amounts[k] = left * case.depreciation_rate
        else:
            amounts[k] = min(left, basis / years / (2 if method == "half-year" and age == 0 else 1))
        left -= amounts[k]
    amounts[-1] += left * case.write_off_at_end
    return amounts


def pay_tax(case, years, cost, interest):
    assets = [write_off(case, cost * (1 - case.tax_credit_rate * case.credit_basis_reduction), 0)]
    assets += [write_off(case, y.replacement, k + 1, case.replacement_depreciation_years) for k, y in enumerate(years)]
    depreciation = [sum(amounts) for amounts in zip(*assets, strict=True)]
    taxes, losses, credits = [], 0, 0
    for k, year in enumerate(years):
        credits += cost * case.tax_credit_rate * (k == 0)
        if k < case.production_credit_years:
            credits += year.energy * case.production_credit * (1 + case.production_credit_escalation) ** k
        income = year.ebitda - interest[k] - depreciation[k] - losses
        losses = max(-income, 0) if case.carry_losses_forward else 0
        tax = (income + losses) * case.tax_rate - credits
        credits = max(-tax, 0) if case.carry_losses_forward else 0
        taxes.append(tax + credits)
    return depreciation, taxes
