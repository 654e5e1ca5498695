"""Finding the input that a typed name means, and suggesting one when it means none."""

import re
from collections.abc import Mapping

from modelgen.errors import did_you_mean, listed
from modelgen.language.parts import line_key
from modelgen.language.spec import LineNames, Spec

_LINE = re.compile(r"""(\w+)(?:\[["']?(.+?)["']?\]|\.["']?(.+?)["']?)(?:\.(\w+))?""")
# What people call an input, and the names that models give it, the likeliest first.
_OTHER_NAMES = {
    "interest_rate interest cost_of_debt debt_rate coupon apr": "loan_rate bond_rate annual_rate coupon_rate",
    "tenor term loan_term loan_tenor loan_tenure tenure maturity debt_term debt_tenor": "loan_years years bond_years",
    "gearing leverage debt_share debt_ratio ltv": "debt_fraction max_debt_fraction",
    "loan loan_amount debt_amount amount": "fixed_debt principal",
    "tariff price ppa_price ppa ppa_tariff energy_price power_price electricity_price": "initial_price price tariff",
    "wacc hurdle_rate cost_of_capital cost_of_equity marr required_return": "discount_rate",
    "capex capital_cost investment project_cost cost initial_cost outlay": (
        "capex investment capital_cost system_cost"
    ),
    "life lifetime project_life plant_life useful_life years operating_years": "life_years last_year",
    "opex om o_and_m maintenance operating_cost running_cost": "fixed_om_per_kw fixed_om annual_om variable_om",
    "generation output aep production yield energy": "annual_energy",
    "capacity size mw kw nameplate": "capacity_kw capacity_mw",
    "cuf plf load_factor": "capacity_factor",
    "dscr cover": "target_dscr",
    "moratorium grace grace_period": "grace_months grace_years",
    "dsra": "reserve_months",
    "cpi": "inflation",
    "tax corporate_tax income_tax": "tax_rate",
    "residual_value scrap_value terminal_value resale_value": "salvage salvage_value",
    "start_date close_date": "financial_close",
}
_MOST_SUGGESTED = 3


def input_name(spec: Spec, typed: str, given: Mapping[str, object] | None = None) -> str:
    """The flat name of a line's input, however it is written; any other name as it is.

    "other_costs.Land lease.amount" and "other_costs[Land lease].amount" give other_costs.land_lease.amount. Without
    the last word they mean the line's size, if it has only one, or if `given` uses only one.
    """
    found = None if typed in spec.inputs else _LINE.fullmatch(typed.strip())
    if found is None or found[1] not in spec.lines:
        return typed
    key = f"{found[1]}.{line_key(found[2] or found[3])}"
    line = next((line for line in spec.lines[found[1]] if line.key == key), None)
    if line is None or found[4]:
        return typed if line is None else f"{key}.{found[4]}"
    sizes = sizes_of(spec, line)
    if given is not None:
        sizes = [name for name in sizes if given.get(name)] or sizes[:1]
    return sizes[0] if len(sizes) == 1 else typed


def sizes_of(spec: Spec, line: LineNames) -> list[str]:
    """The inputs that are all 0 when a line is off: its first, and any other in money, such as an amount per kW."""
    own = (name for name in spec.inputs if name.startswith(f"{line.key}."))
    return [name for name in own if name == line.size or "{currency}" in spec.inputs[name].unit.label]


def list_of(spec: Spec, typed: str) -> str | None:
    """The list that a name such as other_costs.land_lease.amount starts with."""
    first = re.split(r"[.\[]", typed, maxsplit=1)[0]
    return first if first in spec.lines else None


def suggested_input(spec: Spec, typed: str) -> str:
    """A sentence, with a leading space, that names the input nearest in meaning or spelling; empty if none is near."""
    if name := list_of(spec, typed):
        return _suggested_in_list(spec, name, typed)
    words = re.findall(r"[^\W_]+", typed.casefold())
    for called, names in _OTHER_NAMES.items():
        known = [name for name in names.split() if name in spec.inputs]
        if known and "_".join(words) in called.split():
            return f' Did you mean "{known[0]}"?'
    labelled = [
        f'"{name}"'
        for name, declared in spec.inputs.items()
        if words and set(words) <= set(re.findall(r"[^\W_]+", f"{name} {declared.label}".casefold()))
    ]
    if 0 < len(labelled) <= _MOST_SUGGESTED:
        return f" Did you mean {listed(labelled, 'or')}?"
    return did_you_mean(typed, [*spec.inputs, *spec.lines])


def _suggested_in_list(spec: Spec, name: str, typed: str) -> str:
    lines = spec.lines[name]
    if not lines:
        return f" The case has no line in {name}. Add one to the case file, under [[inputs.{name}]]."
    flat = input_name(spec, typed)
    for line in lines:
        if flat == typed and input_name(spec, typed, {}) == line.size:
            return f" Say which amount you mean: {listed(sizes_of(spec, line), 'or')}."
        if flat.startswith(f"{line.key}."):
            fields = [other.rpartition(".")[2] for other in spec.inputs if other.startswith(f"{line.key}.")]
            return did_you_mean(flat.rpartition(".")[2], fields) or f" A line has {listed(fields)}."
    return f" Name one of its lines, as in {lines[0].size}. It has {listed([line.name for line in lines])}."
