"""What an input's declaration implies: the conditions for which it is refused, and for which it is warned of."""

from collections.abc import Callable, Iterator
from functools import reduce
from operator import and_, ge, le

from modelgen.errors import ModelError
from modelgen.language.declarations import Declaration, Kind
from modelgen.language.expressions import Call, Expr, Ref
from modelgen.language.functions import day_of, exists, length, rounded, total, when
from modelgen.language.inputs import Choice, Constant, Date, Input, Switch, Yearly
from modelgen.language.spec import Quantity
from modelgen.language.units import FLAG, FRACTION, Limits, Unit

_SHARE_DECIMALS = 6  # thirds typed as 33.33333% still add up


def caution_name(input_name: str) -> str:
    return f"_{input_name}_is_plausible"


def conditions_on(quantity: Quantity, last_period: Expr) -> Iterator[Quantity]:
    declared, name, label, given = quantity.declared, quantity.name, quantity.label, Ref(quantity.name)

    def add(kind: Kind, own_name: str, own_label: str, rule: Expr, message: str = "", unit: Unit = FLAG) -> Quantity:
        condition = Declaration(kind, own_label, unit, "Workings" if kind is Kind.VALUE else "", message)
        condition.where = declared.where
        return Quantity(own_name, condition, rule)

    if isinstance(declared, Yearly) and declared.first is None:
        # Money after the last period would drop out of every result without a word.
        refusal = f"{name} has an amount after the last year ({{last_year}}). Shorten the list or lengthen the life."
        in_time = Call("reach", given) <= (Ref("last_year") if declared.counts_years else last_period)
        yield add(Kind.REQUIREMENT, f"_{name}_ends_in_time", f"{label} ends by the last year", in_time, refusal)
    if isinstance(declared, Yearly) and declared.shares:
        whole = Ref(f"_{name}_total")
        yield add(Kind.VALUE, whole.name, f"{label}: total", total(given), unit=FRACTION._replace(decimals=4))
        adds_up = (length(given) == 0) | (rounded(whole, _SHARE_DECIMALS) == 1)
        refusal = f"{name} adds up to {{{whole.name}}}. Its shares must add up to 100%."
        yield add(Kind.REQUIREMENT, f"_{name}_adds_up", f"{label} adds up to 100%", adds_up, refusal)
    if isinstance(declared, Date) and declared.first_of_month:
        on_first = when(exists(given), day_of(given), 1) == 1
        refusal = f"{name} is {{{name}}}. It must be the first day of a month."
        yield add(Kind.REQUIREMENT, f"_{name}_is_a_first", f"{label} is the first of a month", on_first, refusal)
    if isinstance(declared, Input) and declared.plausible:
        usual = plausible_in_words(declared)
        warning = f"{name} is {{{name}}}, and is usually {usual}."
        ends = dict(_ends_of(quantity, declared))
        yield from ends.values()
        within = reduce(and_, (compare(given, Ref(end.name)) for compare, end in ends.items()))
        yield add(Kind.CAUTION, caution_name(name), f"{label} is {usual}", _or_off(declared, given, within), warning)


def plausible_in_words(declared: Input) -> str:
    """Such as "0% to 5%", or "at most 60"."""
    assert declared.plausible is not None
    scale, sign = (100, "%") if declared.unit.percent else (1, "")
    low, high = (None if end is None else f"{end * scale:,.12g}{sign}".replace("-", "−") for end in declared.plausible)
    return f"{low} to {high}" if low and high else f"at least {low}" if low else f"at most {high}"


def _ends_of(quantity: Quantity, declared: Input) -> Iterator[tuple[Callable[[Expr, Expr], Expr], Quantity]]:
    """Each end of the plausible range as a constant, so that no formula buries it, with its comparison."""
    low, high = declared.plausible or (None, None)
    if isinstance(declared, Yearly | Choice | Switch) or (low is None and high is None):
        raise ModelError(f"{declared.where}: plausible takes a low or a high end, for one number. Use a @caution.")
    for compare, side, end in ((ge, "below", low), (le, "above", high)):
        if end is not None:
            constant = Constant(f"{quantity.label}: unusual {side}", quantity.unit, end)
            yield compare, Quantity(f"_{quantity.name}_unusual_{side}", constant)


def _or_off(declared: Input, given: Expr, within: Expr) -> Expr:
    """An input that is empty or at its default is off, whatever its range."""
    if isinstance(declared.default, int | float) and not Limits(*declared.plausible or ()).admit(declared.default):
        within |= given == declared.default
    return ~exists(given) | within if declared.optional else within
