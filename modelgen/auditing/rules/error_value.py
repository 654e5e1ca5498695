import re
from collections.abc import Iterator

from modelgen.auditing.context import Context
from modelgen.auditing.recalculation import QUICK, THOROUGH
from modelgen.auditing.rule import Fault, rule
from modelgen.errors import did_you_mean
from modelgen.findings import Severity
from modelgen.reader import CellError, Key

_QUOTED = re.compile(r""""[^"]*"|'[^']*'|\[[^\]]*\]""")
_CAUSES = {
    "#DIV/0!": "It divides by zero or by an empty cell.",
    "#VALUE!": "It calculates with text, or with ranges of unlike sizes.",
    "#N/A": "It looks for something that isn't there.",
    "#NAME?": "It uses a name or a function that doesn't exist.",
    "#NUM!": "It has no answer for these inputs.",
    "#REF!": "It points to a cell that doesn't exist.",
    "#SPILL!": "Other cells are in the way of its results.",
}


@rule(
    "error-value",
    "A cell shows an error. Only the cell where it starts is reported.",
    bad="C5 is =C3/C4 and shows #DIV/0!, as do the cells that read it.",
    good="C4 is filled in, or C5 says what to show when it is zero.",
    yields_to=("broken-reference", "circular-reference"),
)
def find(context: Context) -> Iterator[Fault]:
    yield from _shown_errors(context)
    yield from _errors_to_come(context)


def _errors_to_come(context: Context) -> Iterator[Fault]:
    """Formulas that were never calculated, and can't be."""
    unvalued = [one for one in context.shapes if not context.saved(one.anchor) and context.value(one.anchor) is None]
    misspelt = _misspelt_functions(context) if any(shape.functions for shape in unvalued) else {}
    for shape in unvalued:
        if shape.tree is None and _has_odd_brackets(context.formula(shape.anchor) or ""):
            why = "whose brackets don't match."
        elif name := min(shape.functions.intersection(misspelt), default=""):
            why = f"which will show #NAME? unless an add-in defines {name}.{misspelt[name]}"
        else:
            continue
        yield Fault(
            "warning", shape.cells, f"{context.describe(shape.cells)} has {context.content(shape.anchor)}, {why}"
        )


def _has_odd_brackets(formula: str) -> bool:
    bare = _QUOTED.sub("", formula)
    return bare.count("(") != bare.count(")")


def _misspelt_functions(context: Context) -> dict[str, str]:
    """With a hint for each. That our engines lack a function is no fault, so it must also be nearly a common one."""
    lacking = context.recalculator.lacking(QUICK)
    lacking = lacking and lacking & context.recalculator.lacking(THOROUGH)
    if not lacking:
        return {}
    from openpyxl.utils.formulas import FORMULAE

    unknown = lacking - FORMULAE - {defined.name.upper() for defined in context.book.names}
    return {name: hint for name in unknown if name.isalpha() and (hint := did_you_mean(name, FORMULAE))}


def _shown_errors(context: Context) -> Iterator[Fault]:
    typed = {
        (name, *position)
        for name, sheet in context.book.sheets.items()
        for position, cell in sheet.cells.items()
        if isinstance(cell.value, CellError)
    }
    errors = {key for key in (*typed, *context.recalculator.unsaved) if isinstance(context.value(key), CellError)}
    if not errors:
        return
    inherited = context.graph.readers(errors)
    groups: dict[object, list[Key]] = {}
    for key in sorted(errors - context.data_table_cells):
        anchor = context.array_anchors.get(key, key)
        if anchor not in inherited:
            shape = context.shape_of.get(anchor)
            groups.setdefault((key[0], context.value(key), shape and shape.outline), []).append(key)
    for cells in groups.values():
        yield _fault(context, cells, errors)


def _fault(context: Context, cells: list[Key], errors: set[Key]) -> Fault:
    first = context.array_anchors.get(cells[0], cells[0])
    code, shape = str(context.value(cells[0])), context.shape_of.get(first)
    readers = context.graph.readers(cells)
    spoilt = len(errors & context.graph.downstream(cells) - set(cells)) if readers & errors else 0
    severity: Severity = "error"
    if shape is None or shape.outline == ("#N/A",):
        message = f"{context.describe(cells)} holds {code} as a typed or pasted value."
        severity = "error" if spoilt else "info" if code == "#N/A" else "warning"
    else:
        message = f"{context.describe(cells)} shows {code} from {context.content(first)}."
        if code == "#N/A" and ("NA" in shape.functions or "#N/A" in shape.outline):
            severity, message = "info", f"{message} The formula asks for it, as is usual for gaps in a chart."
        else:
            message += f" {_CAUSES.get(code, '')}".rstrip()
    if spoilt:
        message += f" It spreads to {spoilt:,} more cell{'s' * (spoilt > 1)}."
    elif readers - errors and severity != "info":
        severity, message = "info", f"{message} The formulas that read it allow for that."
    return Fault(severity, cells, message)
