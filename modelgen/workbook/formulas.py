"""Expressions as formula text: each operator's template, filled with the addresses of a plan."""

import re
from typing import NamedTuple

from modelgen.errors import ModelError
from modelgen.geometry import column_letters
from modelgen.language import analysis
from modelgen.language.expressions import IN_USE, PERIOD, Call, Expr, Foreign, Literal, Ref
from modelgen.language.formula_forms import EMPTY_MARK as EMPTY_MARK
from modelgen.language.formula_forms import MISSING, Binding, Form
from modelgen.language.inputs import Table, Yearly
from modelgen.language.operators import OPERATORS
from modelgen.language.wording import guess_name
from modelgen.workbook.plan import Part, Place, Plan, reference, sheet_prefix

_FIELD = re.compile(r"\{(\w+)(?::(\w+))?\}")
_BRACKETED_BELOW = {"": Binding.NONE, "side": Binding.JOIN, "factor": Binding.PRODUCT, "atom": Binding.ATOM}
_LONGEST_LITERAL = 250
# A coordinate that moves with the period is written as its axis and its value in the first period.
_MOVING = re.compile("\0([rc])(\\d+)\0")


def formulas_of(plan: Plan, part: Part, name: str) -> list[str]:
    """The formula, without "=", of each of a placed quantity's cells."""
    place, expr = plan.places[part.key, name], part.spec[name].expr
    assert expr is not None
    speller = _Speller(plan, part, name, place.sheet)
    if isinstance(expr, Call) and expr.op == "across":
        return [speller.spell(argument) for argument in expr.args]
    pieces = _MOVING.split(speller.spell(expr))
    moving = {pair: index for index, pair in enumerate(dict.fromkeys(zip(pieces[1::3], pieces[2::3], strict=True)))}
    template = pieces[0].replace("{", "{{").replace("}", "}}")
    for axis, start, after in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        template += f"{{{moving[axis, start]}}}" + after.replace("{", "{{").replace("}", "}}")
    starts = [(column_letters if axis == "c" else str, int(start)) for axis, start in moving]
    return [template.format(*[show(start + index) for show, start in starts]) for index in range(place.length)]


def literal(value: float | str) -> str:
    if isinstance(value, str):
        pieces = [value[start : start + _LONGEST_LITERAL] for start in range(0, len(value) or 1, _LONGEST_LITERAL)]
        return "&".join('"' + piece.replace('"', '""') + '"' for piece in pieces)
    if isinstance(value, bool):
        return str(value).upper()
    return MISSING if value != value else repr(float(value)).removesuffix(".0").upper()


class _Speller:
    def __init__(self, plan: Plan, part: Part, name: str, sheet: str) -> None:
        self.plan, self.part, self.name, self.sheet = plan, part, name, sheet

    def spell(self, expr: Expr, binding: int = Binding.NONE) -> str:
        """`binding` is how tightly the neighbouring operator holds: anything looser gets brackets."""
        if isinstance(expr, Literal):
            text = literal(expr.value)
            return f"({text})" if binding > Binding.JOIN and text.startswith("-") else text
        if not isinstance(expr, Call):
            return self._cell(self.place(expr))
        text, own = self._call(expr)
        return f"({text})" if own < binding else text

    def place(self, expr: Expr, part: str | None = None) -> Place:
        quantity = analysis.quantity_of(expr, self.part.spec.quantities)
        assert quantity is not None
        part = part or (expr.part if isinstance(expr, Foreign) else self.part.key)
        places = self.plan.places
        # Each sheet repeats the timeline in its heading, and its formulas read that copy.
        return places.get((part, f"{quantity.name}@{self.sheet}")) or places[part, quantity.name]

    def _call(self, call: Call) -> tuple[str, Binding]:
        operator = OPERATORS[call.op]
        form, level = operator.formula, operator.infix
        assert form is not None
        if level is not None:
            # A spreadsheet reads -a^b as (-a)^b and a^b^c from the left, so a power takes no chances.
            left, right = level + (level is Binding.COMPARISON), level + (level is not Binding.JOIN)
            left, right = (Binding.ATOM, Binding.ATOM) if level is Binding.POWER else (left, right)
            first, *others = call.args
            return str(form).join([self.spell(first, left), *(self.spell(other, right) for other in others)]), level
        if callable(form):
            try:
                form = form(*(_Argument(self, argument) for argument in call.args))
            except ModelError as error:
                raise ModelError(f"{self.part.spec[self.name].declared.where}, in {self.name}: {error}") from None
        template, binding = Form(form) if isinstance(form, str) else form
        return _FIELD.sub(lambda field: self._field(call, field[1], field[2] or ""), template), binding

    def _field(self, call: Call, name: str, view: str) -> str:
        match name:
            case "all" | "flattened":
                return ",".join(map(self.spell, call.args if name == "all" else _flattened(call)))
            case "period":
                return self.spell(PERIOD)
            case "guess":
                return self.spell(Ref(guess_name(self.name)))
        argument = call.args[int(name)]
        if view in _BRACKETED_BELOW:
            return self.spell(argument, _BRACKETED_BELOW[view])
        place = self.place(argument, self.plan.base.key if view.startswith("base") else None)
        if "key" in view:
            assert place.keys is not None
            place = place.keys
        match view:
            case "base" | "before" | "after":
                return self._cell(place, {"base": 0, "before": -1, "after": 1}[view])
            case "so_far" | "keys_so_far":
                return self._so_far(place)
            case "first" | "first_key":
                place = place._replace(length=1)
            case "last_key":
                row, column = place.position(place.length - 1)
                place = place._replace(row=row, column=column, length=1)
            case "later":
                row, column = place.position(1)
                place = place._replace(row=row, column=column, length=place.length - 1)
        return reference(place, self.sheet)

    def _so_far(self, place: Place) -> str:
        letters = column_letters(place.column)
        start = f"{letters}${place.row}" if place.down else f"${letters}{place.row}"
        return f"{sheet_prefix(place.sheet, self.sheet)}{start}:{self._cell(place._replace(sheet=self.sheet))}"

    def _cell(self, place: Place, shift: int = 0) -> str:
        if place.length == 1 and place.keys is None:
            return reference(place, self.sheet)
        prefix = sheet_prefix(place.sheet, self.sheet)
        heading = "$" if self._is_heading(place) else ""
        if place.down:
            return f"{prefix}{heading}{column_letters(place.column)}\0r{place.row + shift}\0"
        return f"{prefix}\0c{place.column + shift}\0{heading}{place.row}"

    def _is_heading(self, place: Place) -> bool:
        places = self.plan.places
        return any(places.get((self.part.key, f"{ref.name}@{self.sheet}")) is place for ref in (PERIOD, IN_USE))


class _Argument(NamedTuple):
    speller: _Speller
    expr: Expr

    @property
    def may_be_missing(self) -> bool:
        return analysis.may_be_missing(self.expr, self.speller.part.spec.quantities)

    @property
    def may_fail(self) -> bool:
        return analysis.may_fail(self.expr, self.speller.part.spec.quantities)

    @property
    def varies_by_period(self) -> bool:
        return analysis.varies_by_period(self.expr, self.speller.part.spec.quantities)

    @property
    def is_list(self) -> bool:
        quantity = analysis.quantity_of(self.expr, self.speller.part.spec.quantities)
        return quantity is not None and isinstance(quantity.declared, Yearly | Table)

    @property
    def runs_down(self) -> bool:
        return self.speller.place(self.expr).down

    @property
    def first_period(self) -> int:
        part = self.speller.plan.parts[self.expr.part] if isinstance(self.expr, Foreign) else self.speller.part
        return part.spec.timeline.first


def _flattened(call: Call) -> list[Expr]:
    nested = (_flattened(arg) if isinstance(arg, Call) and arg.op == call.op else [arg] for arg in call.args)
    return [argument for arguments in nested for argument in arguments]
