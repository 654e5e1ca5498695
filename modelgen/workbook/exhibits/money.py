"""Money in a unit that suits its size, such as crores or millions. Calculations stay in whole units."""

from collections.abc import Sequence
from typing import NamedTuple

from modelgen.language import BALANCE, COUNT, NOT_AVAILABLE, Expr, Operand, Timeline, Unit, exists, text, when
from modelgen.language.declarations import Kind
from modelgen.language.expressions import Call, Literal
from modelgen.language.figures import MONEY_UNITS
from modelgen.language.spec import Quantity, Spec
from modelgen.language.units import TEXT
from modelgen.language.wording import LARGE, LARGE_WORD, LARGER, LARGER_WORD
from modelgen.workbook.exhibits.members import Members, of
from modelgen.workbook.plan import Part
from modelgen.workbook.shape import Shape

MONEY_UNIT, SUMMARY_FIGURES = "money unit", "summary figures"
DIVISOR = "divisor"
_SCALED = ", scaled"


class Scale(NamedTuple):
    """What amounts are divided by, and the word for it: "" if the divisor is 1."""

    divisor: Expr
    word: Expr

    def unit_text(self, unit: Unit, currency: str) -> Operand:
        """Such as "₹ crore" or "million kWh"."""
        whole = unit.shown(currency)
        after_sign = text(currency + " " * bool(currency), self.word)
        return when(self.divisor == 1, whole, after_sign if unit.is_money else text(self.word, " ", whole))


def declare_scale(members: Members, shape: Shape, sizes: Sequence[Expr]) -> Scale:
    """The unit that the case picks, or else one that follows the largest of `sizes`."""
    if picked := shape.display.money_unit:
        return Scale(
            members.constant("_money_unit", "Unit of reports and charts", BALANCE, MONEY_UNITS[picked]),
            members.constant("_money_word", "Name of that unit", TEXT, picked),
        )
    note = "Reports and charts use the larger unit once an amount reaches this many of it"
    least = members.constant("_least_larger", "Reports: threshold of the larger unit", COUNT, 5, note)
    largest = members.value("Largest amount", BALANCE, Call("max", *sizes))
    suited = when(largest >= least * LARGER, LARGER, when(largest >= LARGE, LARGE, 1))
    divisor = members.value("Amounts are divided by", BALANCE, suited)
    return Scale(divisor, when(divisor == LARGER, LARGER_WORD, LARGE_WORD))


def is_scalable(unit: Unit) -> bool:
    """An instalment is wanted to the paisa or cent, however large the loan."""
    return unit.grouped and unit.decimals == 0


def scaled_unit(unit: Unit) -> Unit:
    return unit._replace(label=unit.label + _SCALED, decimals=2, whole=False)


def is_scaled(unit: Unit) -> bool:
    return unit.label.endswith(_SCALED)


def unit_name(unit: Unit) -> str:
    """The quantity of the exhibit MONEY_UNIT that spells out this unit, scaled or not."""
    return "unit_" + unit.label.removesuffix(_SCALED).encode().hex()


def summarised(spec: Spec) -> list[Quantity]:
    """The figures that Summary shows."""
    results = [quantity for quantity in spec.of_kind(Kind.RESULT) if quantity.is_public]
    stated = [spec[name] for statement in spec.model.statements for name in statement.values]
    return list(dict.fromkeys([*results, *stated, *(spec[name] for name in spec.model.headline)]))


class ReportUnit:
    """The one unit of Summary and the reports, and Summary's amounts in it."""

    def __init__(self, shape: Shape, scenarios: Sequence[Part], reported: Sequence[Quantity]) -> None:
        self.parts: list[Part] = []
        self._names: dict[str, str] = {}
        base = scenarios[0]
        amounts = [quantity for quantity in summarised(base.spec) if is_scalable(quantity.unit)]
        units = {q.unit.label: q.unit for q in (*amounts, *reported) if is_scalable(q.unit)}
        if shape.display.money_unit == "whole" or not units:
            return
        members = Members(MONEY_UNIT)
        scale = declare_scale(members, shape, _sizes(base, amounts))
        members.value("Reports divide amounts by", BALANCE, scale.divisor, name=DIVISOR)
        for unit in units.values():
            label = f"Their unit for {'money' if unit.is_money else unit.shown(shape.currency)}"
            members.value(label, TEXT, scale.unit_text(unit, shape.currency), name=unit_name(unit))
        self.parts.append(members.compiled())

        if amounts:
            figures = Members(SUMMARY_FIGURES, Timeline("Scenario", 1), len(scenarios))
            for quantity in dict.fromkeys([*amounts, *summarised(base.spec)]):
                figures.section = "Amounts on Summary" if quantity in amounts else "Other figures on Summary"
                row, unit = [of(part, quantity.name) for part in scenarios], quantity.unit._replace(adds_up=False)
                if is_scalable(unit):
                    row, unit = [self.divided(figure, quantity) for figure in row], scaled_unit(unit)
                self._names[quantity.name] = figures.row(quantity.label, unit, Call("across", *row)).name
            self.parts.append(figures.compiled())

    def divided(self, figure: Expr, quantity: Quantity) -> Expr:
        scaled = figure / of(self.parts[0], DIVISOR)
        return when(exists(figure), scaled, NOT_AVAILABLE) if quantity.may_be_missing else scaled

    def on_summary(self, quantity: Quantity) -> Quantity | None:
        """The row that has each scenario's figure as Summary shows it, if there is one."""
        name = self._names.get(quantity.name)
        return self.parts[1].spec[name] if name else None


def _sizes(base: Part, amounts: Sequence[Quantity]) -> list[Expr]:
    """The cash flows count as well as the results, since an NPV near zero says nothing of a project's size."""
    rows = [quantity for quantity in dict.fromkeys(base.spec.rows.values()) if quantity.unit.is_money]
    flows = [quantity for quantity in rows if getattr(quantity.declared, "strong", False)] or rows
    figures = [of(base, q.name) for q in amounts if q.unit.is_money and not q.may_be_missing]
    sizes = [Call("size", of(base, quantity.name)) for quantity in flows[:4]] + [abs(figure) for figure in figures[:8]]
    return sizes or [Literal(0)]
