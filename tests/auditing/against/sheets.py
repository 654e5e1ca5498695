"""The lecture cases as people build them: in crores, with rates typed into formulas and labels of their own.

A row is (label, formula) or (label, {first year: formula or number}), each formula holding until the next. In a
formula, {name} is a row's cell in the same year, {name_} that of the year before, and {t} the year.
"""

from typing import NamedTuple

from modelgen.reader import address, open_workbook
from tests.auditing.workbooks import workbook

WIND_FARM = {
    "price": ("Tariff (Rs/unit)", {0: 3, 1: "={price_}*1.02"}),
    "units": ("Units sold (crore)", {2: "=21.5*0.8", 3: 21.5}),
    "sales": ("Power sales", "={price}*{units}"),
    "bonds": ("Bond issue", {0: 487.5, 1: None}),
    "scrap": ("Sale of plant", {14: 495}),
    "in": ("Total inflows", "={sales}+{bonds}+{scrap}"),
    "capex": ("Capex", {0: 225, 1: 525, 2: 112.5, 3: None}),
    "fixed": ("Fixed O&M", "=2.625*1.03^{t}"),
    "variable": ("Running costs", {2: 3, 3: "={variable_}*1.05"}),
    "coupon": ("Coupon", {1: "=487.5*6%", 13: None}),
    "redeemed": ("Redemption", {13: 487.5, 14: None}),
    "out": ("Total outflows", "={capex}+{fixed}+{variable}+{coupon}+{redeemed}"),
    "profit": ("Profit before write-off", "={sales}+{scrap}-{fixed}-{variable}-{coupon}"),
    "dep0": ("Depreciation, first tranche", {0: "=225/10", 10: None}),
    "dep1": ("Depreciation, second tranche", {1: "=525/10", 11: None}),
    "dep2": ("Depreciation, third tranche", {2: "=112.5/10", 12: None}),
    "dep": ("Total depreciation", "={dep0}+{dep1}+{dep2}"),
    "taxable": ("PBT", "={profit}-{dep}"),
    "tax": ("Corporate tax", "={taxable}*0.28"),
    "flow": ("Net cash", "={in}-{out}-{tax}"),
    "factor": ("PV factor", "=1/1.15^{t}"),
    "pv": ("Present value", "={flow}*{factor}"),
}
HEAT_PUMP = {
    "cost": ("Heat pump", {0: 2.56, 1: None}),
    "saved": ("Bills avoided", "=(270000*7.44+356000)*1.03^{t}/10^7"),
    "credit": ("Subsidy", {0: "={cost}*30%", 1: None}),
    "dep": ("Write-off", {0: "=2.56/5", 5: None}),
    "benefit": ("Tax saved", "={credit}+{dep}*0.28"),
    "flow": ("Net benefit", "={saved}+{benefit}-{cost}"),
    "pv": ("In today's money", "={flow}/1.15^{t}"),
}
LEVERAGED = {
    "units": ("Output (MU)", {1: "=56*8760*0.3/1000"}),
    "sales": ("Sales", "={units}*4.5/10"),
    "upkeep": ("Upkeep", "={units}*0.45/10"),
    "margin": ("EBITDA", "={sales}-{upkeep}"),
    "equity": ("Own money put in", {0: "=340*0.3", 1: None}),
    "service": ("Paid to the bank", {1: "=PMT(0.11,10,-340*0.7)", 11: None}),
    "flow": ("Cash to shareholders", "={margin}-{equity}-{service}"),
    "pv": ("DCF", "={flow}/1.2^{t}"),
}
RESULTS = {"npv": ("NPV", "=SUM({pv})"), "irr": ("IRR", "=IRR({flow})")}


class Style(NamedTuple):
    """`digits` keeps only the values, rounded; they are multiplied by `scale`, and those of `negated` by -1."""

    down: bool = False
    first: object = 0
    digits: int | None = None
    scale: float = 1
    negated: tuple = ()
    hidden: tuple = ()
    cached: bool = True


class Built(NamedTuple):
    data: bytes
    cells: dict

    def at(self, row, year=None):
        return self.cells[row, year]


def build(rows, last_year, style=Style(), results=RESULTS, extra=None):  # noqa: B008
    def cell(line, place):
        return address(place + 3, line + 1) if style.down else address(line + 3, place + 1)

    years = range(last_year + 1)
    cells = {(name, year): cell(line, year + 1) for line, name in enumerate(rows, 1) for year in years}
    sheet = {"A1": "Assignment 2", cell(0, 0): "Year"} | (extra or {})
    for year in years:
        sheet[cell(0, year + 1)] = style.first.format(year) if isinstance(style.first, str) else style.first + year
    for line, (name, (label, rule)) in enumerate(rows.items(), 1):
        sheet[cell(line, 0)] = label
        steps = rule if isinstance(rule, dict) else {0: rule}
        for year in years:
            content = steps.get(max((start for start in steps if start <= year), default=None))
            names = {row: cells[row, year] for row in rows} | {f"{row}_": cells.get((row, year - 1)) for row in rows}
            t = cell(0, year + 1) if style.first == 0 else year
            sheet[cells[name, year]] = content.format(**names, t=t) if isinstance(content, str) else content
    foot = (last_year if style.down else len(rows)) + 7
    for row, (name, (label, formula)) in enumerate(results.items(), foot):
        ranges = {one: f"{cells[one, 0]}:{cells[one, last_year]}" for one in rows}
        cells[name, None] = f"B{row}"
        sheet |= {f"A{row}": label, f"B{row}": formula.format(**ranges)}
    data = workbook(sheet, cached=style.cached)
    return Built(data if style.digits is None else _as_values(data, rows, cells, style), cells)


def _as_values(data, rows, cells, style):
    values = {address(*at): one.value for at, one in open_workbook(data).sheets["Model"].cells.items()}
    for (name, _), at in cells.items():
        if name in style.hidden:
            values.pop(at, None)
        elif isinstance(values.get(at), float) and name in ("price", "factor", "irr", "units"):
            values[at] = round(values[at], 4)
        elif isinstance(values.get(at), float):
            values[at] = round(values[at] * style.scale * (-1 if name in style.negated else 1), style.digits)
    return workbook({at: value for at, value in values.items() if not hasattr(value, "code")})
