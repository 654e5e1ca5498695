"""Expressions as formula text. Only functions that Excel 2016 and LibreOffice 7 share are used."""

import re

from modelgen.errors import ModelError
from modelgen.geometry import column_letters
from modelgen.language.analysis import may_be_missing, may_fail, quantity_of, varies_by_period
from modelgen.language.expressions import COMPARISONS, IN_USE, PERIOD, Call, Expr, Foreign, Literal, Ref
from modelgen.language.figures import NOT_AVAILABLE_TEXT
from modelgen.language.wording import guess_name
from modelgen.workbook.plan import Part, Place, Plan, reference, sheet_prefix

EMPTY_MARK = "–"
"""What a scenario shows for a base input that is empty. A plain link would show 0, which is a value."""

_MISSING = f'"{NOT_AVAILABLE_TEXT}"'
_PRECEDENCE = {**dict.fromkeys(COMPARISONS, 1), "&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5}
_COMPARED, _SIGN, _ATOM = 2, 6, 7
_FUNCTIONS = {
    "abs": "ABS",
    "and": "AND",
    "choose": "CHOOSE",
    "exists": "ISNUMBER",
    "exp": "EXP",
    "floor": "INT",
    "if": "IF",
    "log": "LN",
    "max": "MAX",
    "min": "MIN",
    "mod": "MOD",
    "not": "NOT",
    "or": "OR",
    "pmt": "PMT",
    "pv": "PV",
    "round": "ROUND",
    "fixed": "FIXED",
}
_EXTREMES = {"lowest": "MIN", "highest": "MAX", "average": "AVERAGE"}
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
    return _MISSING if value != value else repr(float(value)).removesuffix(".0").upper()


class _Speller:
    def __init__(self, plan: Plan, part: Part, name: str, sheet: str) -> None:
        self.plan, self.part, self.name, self.sheet = plan, part, name, sheet

    def spell(self, expr: Expr, binding: int = 0) -> str:
        """`binding` is how tightly the neighbouring operator holds: anything looser gets brackets."""
        if isinstance(expr, Literal):
            text = literal(expr.value)
            return f"({text})" if binding > _PRECEDENCE["&"] and text.startswith("-") else text
        if not isinstance(expr, Call):
            return self._cell(self._place(expr))
        text, precedence = self._call(expr)
        return f"({text})" if precedence < binding else text

    def _call(self, call: Call) -> tuple[str, int]:
        op, (first, *others) = call.op, call.args
        if op in _PRECEDENCE:
            level = _PRECEDENCE[op]
            # A spreadsheet reads -a^b as (-a)^b and a^b^c from the left, so a power takes no chances.
            left, right = (_ATOM, _ATOM) if op == "^" else (level + (op in COMPARISONS), level + (op != "&"))
            return op.join([self.spell(first, left), *(self.spell(other, right) for other in others)]), level
        if op == "neg":
            return "-" + self.spell(first, _ATOM), _SIGN
        if op == "or_missing":
            return f"IFERROR({self.spell(first)},{_MISSING})", _ATOM
        if op in _FUNCTIONS:
            arguments = _flattened(call) if op in ("and", "or") else call.args
            text = f"{_FUNCTIONS[op]}({','.join(map(self.spell, arguments))})"
            risky = op == "fixed" and (self._may_be_missing(first) or may_fail(first, self.part.spec.quantities))
            return (f"IFERROR({text},{_MISSING})" if risky else text), _ATOM
        if op == "present_value":
            return self._present_value(self._place(first), self.spell(others[0]), first)
        return self._over_range(op, first, others), _ATOM

    def _over_range(self, op: str, series: Expr, arguments: list[Expr]) -> str:
        place = self._place(series)
        assert place.keys is not None
        cells, keys = reference(place, self.sheet), reference(place.keys, self.sheet)
        if op in _EXTREMES:
            extreme = f"{_EXTREMES[op]}({cells})"
            return f"IF(COUNT({cells})>0,{extreme},{_MISSING})" if self._may_be_missing(series) else extreme
        match op, arguments:
            case "previous" | "following", _:
                return self._cell(place, -1 if op == "previous" else 1)
            case "running_total", _:
                start = (
                    f"{column_letters(place.column)}${place.row}"
                    if place.down
                    else f"${column_letters(place.column)}{place.row}"
                )
                here = self._cell(place._replace(sheet=self.sheet))
                return f"SUM({sheet_prefix(place.sheet, self.sheet)}{start}:{here})"
            case "size", _:
                return f"MAX(MAX({cells}),-MIN({cells}))"
            case "total", _:
                return f"SUM({cells})"
            # formualizer's SUMIF and SUMIFS across a row slow with the cube of its length, and SUMPRODUCT doesn't.
            case "at", [position] if not place.down and varies_by_period(position, self.part.spec.quantities):
                return f"SUMPRODUCT(({keys}={self.spell(position, _COMPARED)})*1,{cells})"
            case "at", [position]:
                return f"SUMIF({keys},{self.spell(position)},{cells})"
            case "band", [number]:
                return f"INDEX({cells},MATCH({self.spell(number)},{keys},1))"
            case "sum_between", [first, last]:
                start, end = self.spell(first, _COMPARED), self.spell(last, _COMPARED)
                return f"SUMPRODUCT(({keys}>={start})*({keys}<={end}),{cells})"
            case "phased", [row]:
                return self._phased(self._place(row), keys, cells)
            case "length", _:
                first_key = reference(place.keys._replace(length=1), self.sheet)
                return f'SUMPRODUCT(MAX(({cells}<>"")*({cells}<>"{EMPTY_MARK}")*({keys}-{first_key}+1)))'
            case "reach", _:
                return f'SUMPRODUCT(MAX(({cells}<>0)*({cells}<>"{EMPTY_MARK}")*{keys}))'
            case "irr", _:
                # LibreOffice can return a rate below −100%, which is no rate of return.
                search = f"IRR({cells},{self.spell(Ref(guess_name(self.name)))})"
                return f"IFERROR(IF({search}>-1,{search},{_MISSING}),{_MISSING})"
            case "lower_yet_higher", [other]:
                others = reference(self._place(other), self.sheet)
                return f"SUMPRODUCT(({cells}<{self.spell(series)})*({others}>{self.spell(other)}))"
        raise AssertionError(f"no formula for {op}")

    def _phased(self, row: Place, delays: str, shares: str) -> str:
        """The row runs across and the table down, so their product holds every pair of a period and a delay."""
        if row.down:
            raise ModelError(f"{self.name} uses phased(), which needs a timeline that runs across the sheet.")
        assert row.keys is not None
        amounts, periods = reference(row, self.sheet), reference(row.keys, self.sheet)
        return f"SUMPRODUCT({amounts}*({periods}+{delays}={self.spell(PERIOD)})*{shares})"

    def _present_value(self, place: Place, rate: str, row: Expr) -> tuple[str, int]:
        """NPV() discounts its first cell, so period 0 stands outside it."""
        owner = self.plan.parts[row.part] if isinstance(row, Foreign) else self.part
        if owner.spec.timeline.first == 1:
            return f"NPV({rate},{reference(place, self.sheet)})", _ATOM
        second_row, second_column = place.position(1)
        later = place._replace(row=second_row, column=second_column, length=place.length - 1)
        opening = reference(place._replace(length=1), self.sheet)
        return f"{opening}+NPV({rate},{reference(later, self.sheet)})", _PRECEDENCE["+"]

    def _may_be_missing(self, expr: Expr) -> bool:
        return may_be_missing(expr, self.part.spec.quantities)

    def _place(self, expr: Expr) -> Place:
        quantity = quantity_of(expr, self.part.spec.quantities)
        assert quantity is not None
        part = expr.part if isinstance(expr, Foreign) else self.part.key
        places = self.plan.places
        # Each sheet repeats the timeline in its heading, and its formulas read that copy.
        return places.get((part, f"{quantity.name}@{self.sheet}")) or places[part, quantity.name]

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


def _flattened(call: Call) -> list[Expr]:
    nested = (_flattened(arg) if isinstance(arg, Call) and arg.op == call.op else [arg] for arg in call.args)
    return [argument for arguments in nested for argument in arguments]
