"""The plant's size, cost and output, each as a total or as developers state it."""

from modelgen.language import (
    COUNT,
    FRACTION,
    KWH,
    MONEY,
    NOT_AVAILABLE,
    Block,
    Constant,
    Declaration,
    Expr,
    Input,
    Operand,
    Unit,
    caution,
    exists,
    flag,
    requirement,
    value,
    when,
)
from modelgen.models.blocks.sales import ENERGY

PLANT = "Plant"
KEEP_ONE = 'Keep one: remove the other, or set it to "none".'
KW = Unit("kW", 0, grouped=True)


def given_or(figure: Expr, otherwise: Operand) -> Expr:
    """An optional input, or what stands in for it when it is empty."""
    return when(exists(figure), figure, otherwise)


class Plant(Block):
    annual_energy: Declaration
    energy_is_listed: Declaration
    fixed_om_per_kw: Declaration

    capacity_mw = Input(
        "Capacity in MW", Unit("MW", 1), section=PLANT, optional=True, above=0, plausible=(None, 25_000)
    )
    capacity_kw = Input(
        "Capacity in kW", KW, section=PLANT, optional=True, at_least=0, note="Give this or the capacity in MW"
    )
    capex = Input(
        "Capital cost in total", MONEY, section=PLANT, optional=True, above=0, note="Give this or one of the next two"
    )
    capex_per_mw = Input(
        "Capital cost per MW", Unit("{currency}/MW", 0, grouped=True), section=PLANT, optional=True, above=0
    )
    capex_per_kw = Input(
        "Capital cost per kW", Unit("{currency}/kW", 0, grouped=True), section=PLANT, optional=True, above=0
    )
    capacity_factor = Input(
        "Capacity factor, P50",
        FRACTION,
        section=ENERGY,
        optional=True,
        plausible=(0.01, 0.98),
        note="When new. Give this or the annual energy",
    )
    kw_in_a_mw = Constant("Kilowatts in a megawatt", COUNT, 1000)
    hours_a_year = Constant("Hours in a year", COUNT, 8760)
    _least_capacity_factor = Constant("Lowest plausible capacity factor", FRACTION, 0.01, note="Below it, a warning")

    @value("Capacity", KW, section=PLANT)
    def plant_kw(self) -> Expr:
        return when(exists(self.capacity_mw), self.capacity_mw * self.kw_in_a_mw, given_or(self.capacity_kw, 0))

    @value("Capital cost", MONEY, section=PLANT)
    def total_capex(self) -> Expr:
        per_kw = when(exists(self.capex_per_mw), self.capex_per_mw / self.kw_in_a_mw, given_or(self.capex_per_kw, 0))
        return given_or(self.capex, per_kw * self.plant_kw)

    @value("Energy in a year at full output", KWH, section=PLANT)
    def full_output(self) -> Expr:
        return self.plant_kw * self.hours_a_year

    @value("Energy in a year when new, P50", KWH, section=PLANT)
    def new_energy(self) -> Expr:
        return given_or(self.annual_energy, given_or(self.capacity_factor, 0) * self.full_output)

    @value("Capacity factor when new", FRACTION, section=PLANT)
    def implied_capacity_factor(self) -> Expr:
        return when(self.plant_kw > 0, self.new_energy / self.full_output, NOT_AVAILABLE)

    @requirement("The capacity is given once", "capacity_mw and capacity_kw are both given. " + KEEP_ONE)
    def has_one_capacity(self) -> Expr:
        return ~(exists(self.capacity_mw) & exists(self.capacity_kw))

    @requirement(
        "The capital cost is given", "capex is missing. Add it under [inputs], or give capex_per_mw or capex_per_kw."
    )
    def has_capex(self) -> Expr:
        return self._ways_of_cost() > 0

    @requirement(
        "The capital cost is given once",
        "more than one of capex, capex_per_mw and capex_per_kw is given. " + KEEP_ONE,
    )
    def has_one_capex(self) -> Expr:
        return self._ways_of_cost() <= 1

    @requirement(
        "The energy is given",
        "annual_energy is missing. Add it under [inputs], as 0 if the plant sells none, or give capacity_factor or "
        "energy_by_year.",
    )
    def has_energy(self) -> Expr:
        return exists(self.annual_energy) | exists(self.capacity_factor) | self.energy_is_listed

    @requirement("The energy is given once", "annual_energy and capacity_factor are both given. " + KEEP_ONE)
    def has_one_energy(self) -> Expr:
        return ~(exists(self.annual_energy) & exists(self.capacity_factor))

    @requirement(
        "What is stated per kW has a capacity",
        "capacity_mw is missing, and a capacity factor or a cost per kW or MW needs it. Add it, or capacity_kw, under "
        "[inputs].",
    )
    def has_capacity(self) -> Expr:
        in_totals = exists(self.capex) & ~exists(self.capacity_factor) & (self.fixed_om_per_kw == 0)
        return (self.plant_kw > 0) | in_totals

    def _ways_of_cost(self) -> Expr:
        return flag(exists(self.capex)) + flag(exists(self.capex_per_mw)) + flag(exists(self.capex_per_kw))

    @caution(
        "The plant can give its energy",
        "The energy and the capacity give a capacity factor of {implied_capacity_factor}. Check both, and their units.",
    )
    def energy_is_possible(self) -> Expr:
        factor = self.implied_capacity_factor
        return when(factor > 0, (factor >= self._least_capacity_factor) & (factor <= 1), True)
