"""What may be typed into an input's cells, and the live test of what has been."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from modelgen.cases.values import limits_in_words
from modelgen.language.dates import DAY_ZERO
from modelgen.language.inputs import Choice, Input, Switch, Yearly
from modelgen.limits import MAX_MAGNITUDE
from modelgen.workbook.formulas import EMPTY_MARK, literal
from modelgen.workbook.plan import BOOK, Area, Place, Plan, area_text, reference, sheet_prefix

_LONGEST_DROP_DOWN = 255
_MOST_LISTS_NAMED_APART = 40  # more would make a formula too long for Excel


def listed_options(declared: Input) -> tuple[str | bool, ...]:
    """The options that a drop-down must read from cells.

    A list typed into the rule is text in the language of whoever wrote it: "TRUE" is no Boolean in a German Excel. Nor
    can it be long or hold commas, and an option such as "2030" would be entered as a number.
    """
    if isinstance(declared, Switch):
        return (True, False)
    if not isinstance(declared, Choice):
        return ()
    plain = all(option[:1].isalpha() and not set(option) & set(',"') for option in declared.options)
    return () if plain and len(",".join(declared.options)) <= _LONGEST_DROP_DOWN else declared.options


def options_key(declared: Input) -> tuple[str, str]:
    """Where `plan.places` has the cells of `listed_options`."""
    return BOOK, "options of " + ("a switch" if isinstance(declared, Switch) else declared.name)


def validation(plan: Plan, declared: Input) -> dict[str, Any]:
    """What the spreadsheet lets a user type."""
    if listed_options(declared):
        return {"validate": "list", "source": "=" + reference(plan.places[options_key(declared)])}
    if isinstance(declared, Choice):
        return {"validate": "list", "source": list(declared.options)}
    unit, limits = declared.unit, declared.limits
    if unit.is_date:
        bounds = {"minimum": DAY_ZERO + timedelta(limits.low), "maximum": DAY_ZERO + timedelta(limits.high)}
        message = {"error_title": "Not a valid input", "error_message": "Type a date, such as 1 Apr 2027."}
        return {"validate": "date", "criteria": "between", **bounds, **message}
    what = " ".join(filter(None, ["a whole number" if unit.whole else "a number", limits_in_words(unit, limits)]))
    return {
        "validate": "integer" if unit.whole else "decimal",
        "criteria": "between",
        "minimum": max(limits.low, -MAX_MAGNITUDE),
        "maximum": min(limits.high, MAX_MAGNITUDE),
        "error_title": "Not a valid input",
        "error_message": f"Type {what}.",
    }


def span_of(places: Sequence[Place]) -> Area:
    """All the scenarios' cells of one input."""
    return (*places[0].area[:2], *places[-1].area[2:])


def validity_test(declared: Input, places: Sequence[Place], seen_from: str) -> str:
    """Pasting gets past validation, and an emptied cell would count as 0.

    Each scenario's cells are named apart, so that a column of notes may be inserted between them.
    """
    prefix = sheet_prefix(places[0].sheet, seen_from)
    each = [prefix + area_text(place.area) for place in places]
    cells, span = ",".join(each), prefix + area_text(span_of(places))
    if isinstance(declared, Yearly) and len(each) > _MOST_LISTS_NAMED_APART:
        cells = span
    if isinstance(declared, Switch):
        return f"AND({','.join(f'OR({cell}=TRUE,{cell}=FALSE)' for cell in each)})"
    if isinstance(declared, Choice):
        # COUNTIF would take an option such as "<5 MW" for a test. A number picked from the list is compared as text.
        counts = (f'SUMPRODUCT(({span}&""={literal(option)})*1)' for option in declared.options)
        return "+".join(counts) + f"={len(each)}"
    limits = zip(("MIN", "MAX", "MIN", "MAX"), (">=", "<=", ">", "<"), declared.limits, strict=True)
    within = [f"{end}({cells}){side}{literal(limit)}" for end, side, limit in limits if limit is not None]
    if not (declared.optional or isinstance(declared, Yearly)):
        whole = [f"{cell}=INT({cell})" for cell in each if declared.unit.whole]
        return f"AND({','.join([f'COUNT({cells})={len(each)}', *whole, *within])})"
    if not declared.limits.admit(0):  # which is what MIN and MAX make of empty cells
        within = [f"OR(COUNT({cells})=0,{test})" for test in within]
    numbers_or_gaps = f'COUNT({cells})+COUNTIF({span},"{EMPTY_MARK}")=COUNTA({cells})'
    return f"AND({','.join([numbers_or_gaps, *within])})"
