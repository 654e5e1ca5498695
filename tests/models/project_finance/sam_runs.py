"""Random cases that combine SAM's features, and SAM's answers to them. It needs nrel-pysam.

python -m tests.models.project_finance.sam_runs          rewrites sam_runs.json, which the tests read
python -m tests.models.project_finance.sam_runs 2000     compares that many cases with SAM, and saves nothing
"""

import json
import random
import sys
from pathlib import Path

import modelgen
from modelgen.models.project_finance import ProjectFinance

SAVED = Path(__file__).with_suffix(".json")
RUNS_SAVED = 24
METHODS = ("straight-line", "half-year", "macrs-5", "macrs-7", "macrs-15")
REPAYMENTS = ("level", "equal-principal", "sculpted")


def random_case(seed):
    """It avoids only the cases in which docs/project-finance.md says that we part from SAM."""
    draw = random.Random(seed)

    def between(low, high, *, or_zero=0.15):
        return 0 if draw.random() < or_zero else float(f"{draw.uniform(low, high):.4g}")

    life, capacity = draw.randint(8, 35), draw.randint(5, 300) * 1000
    capex = capacity * draw.randint(1000, 2800)
    inputs = {
        "life_years": life,
        "capacity_kw": capacity,
        "annual_energy": capacity * draw.randint(2000, 4000),
        "degradation": between(0, 0.01),
        "capex": [capex],
        "initial_price": between(0.05, 0.09, or_zero=0),
        "price_escalation": between(0, 0.03),
        "fixed_om_per_kw": between(5, 20),
        "variable_om": between(0, 0.004),
        "insurance_rate": between(0, 0.003, or_zero=0.6),
        "inflation": between(0, 0.03),
        "salvage_value": capex * between(0, 0.2, or_zero=0.5),
        "tax_rate": between(0.1, 0.4),
        "discount_rate": between(0.04, 0.14),
        "depreciation_method": METHODS[seed % len(METHODS)],
        "depreciation_years": draw.choice([1, 5, 15, 20, 39, draw.randint(2, 40)]),
        "tax_credit_rate": between(0.06, 0.5, or_zero=0.5),
        "credit_basis_reduction": draw.choice([0, 0.5]),
        "production_credit": between(0.005, 0.03, or_zero=0.5),
        "production_credit_escalation": between(0, 0.03),
        "production_credit_years": draw.choice([10, draw.randint(1, 40)]),
        "production_credit_rounding": 0.001,
    }
    return inputs if seed % 8 == 7 else inputs | _random_loan(REPAYMENTS[seed % 3], life, draw, between)


def _random_loan(repayment, life, draw, between):
    years = draw.choice([life, draw.randint(6, life)])
    loan = {
        "repayment": repayment,
        "loan_years": years,
        "loan_rate": between(0.02, 0.1),
        "reserve_months": draw.choice([0, 3, 6, 12]),
        "reserve_rate": between(0, 0.04),
        "closing_costs": between(1e4, 1e6, or_zero=0.7),
    }
    if repayment != "sculpted":
        return loan | {"debt_fraction": between(0.2, 0.9, or_zero=0.05), "grace_years": draw.choice([0, 0, 1, 3])}
    loan["target_dscr"] = between(1.1, 2, or_zero=0)
    if draw.random() < 0.3:
        return loan | {"max_debt_fraction": between(0.4, 0.9, or_zero=0), "reserve_months": 0}
    return loan | {"financing_fee_rate": between(0, 0.03, or_zero=0.5)}


def gaps(inputs, sam):
    """How far we are from SAM in each figure: absolutely for the IRR, else relative to the figure or its row."""
    ours = modelgen.run(ProjectFinance, inputs)
    found = {}
    for name, row in sam["rows"].items():
        apart = max(abs(our - their) for our, their in zip(ours.rows[name], row, strict=True))
        found[name] = apart / max(1, *map(abs, row))
    for name, theirs in sam["results"].items():
        if name == "equity_irr":
            found[name] = _irr_gap(ours.irr_roots[name], theirs, sam["rows"]["equity_cash_flow"])
        elif None in (theirs, ours.results[name]):
            found[name] = float(theirs != ours.results[name])
        else:
            found[name] = abs(ours.results[name] - theirs) / (abs(theirs) or 1)
    return found


def _irr_gap(roots, theirs, flows):
    """SAM may find no root, or another of several. It stops short of a high one, so a Newton step finishes it."""
    if theirs is None:
        return 0
    discounted = [flow / (1 + theirs) ** year for year, flow in enumerate(flows)]
    theirs += (1 + theirs) * sum(discounted) / sum(year * flow for year, flow in enumerate(discounted))
    return min((abs(root - theirs) for root in roots), default=1)


def main(count=None):
    from tests.models.project_finance.sam_peer import run_sam

    runs = [{"inputs": inputs, **run_sam(inputs)} for inputs in map(random_case, range(int(count or RUNS_SAVED)))]
    if count is None:
        shortened = json.loads(json.dumps(runs), parse_float=lambda text: float(f"{float(text):.11g}"))
        SAVED.write_text("[\n" + ",\n".join(map(json.dumps, shortened)) + "\n]\n", encoding="utf-8")
        return
    found = [gaps(run["inputs"], run) for run in runs]
    for name in found[0]:
        beyond = [seed for seed, gap in enumerate(found) if gap[name] > 1e-6]
        print(f"{name:20} widest gap {max(gap[name] for gap in found):.1e}; cases beyond 1e-6: {beyond or 'none'}")


if __name__ == "__main__":
    main(*sys.argv[1:])
