import re
from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.recalculation.recalculator import QUICK, THOROUGH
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
def find(anatomy: Anatomy) -> Iterator[Fault]:
    yield from _shown_errors(anatomy)
    yield from _errors_to_come(anatomy)


def _errors_to_come(anatomy: Anatomy) -> Iterator[Fault]:
    """Formulas that were never calculated, and can't be."""
    unvalued = [one for one in anatomy.shapes if not anatomy.saved(one.anchor) and anatomy.value(one.anchor) is None]
    misspelt = _misspelt_functions(anatomy) if any(shape.functions for shape in unvalued) else {}
    for shape in unvalued:
        if shape.tree is None and _has_odd_brackets(anatomy.formula(shape.anchor) or ""):
            why = "whose brackets don't match."
        elif name := min(shape.functions.intersection(misspelt), default=""):
            why = f"which will show #NAME? unless an add-in defines {name}.{misspelt[name]}"
        else:
            continue
        yield Fault(
            "warning", shape.cells, f"{anatomy.describe(shape.cells)} has {anatomy.content(shape.anchor)}, {why}"
        )


def _has_odd_brackets(formula: str) -> bool:
    bare = _QUOTED.sub("", formula)
    return bare.count("(") != bare.count(")")


def _misspelt_functions(anatomy: Anatomy) -> dict[str, str]:
    """With a hint for each. That our engines lack a function is no fault, so it must also be nearly a common one."""
    lacking = anatomy.recalculator.lacking(QUICK)
    lacking = lacking and lacking & anatomy.recalculator.lacking(THOROUGH)
    if not lacking:
        return {}
    from openpyxl.utils.formulas import FORMULAE

    unknown = lacking - FORMULAE - {defined.name.upper() for defined in anatomy.book.names}
    return {name: hint for name in unknown if name.isalpha() and (hint := did_you_mean(name, FORMULAE))}


def _shown_errors(anatomy: Anatomy) -> Iterator[Fault]:
    typed = {
        (name, *position)
        for name, sheet in anatomy.book.sheets.items()
        for position, cell in sheet.cells.items()
        if isinstance(cell.value, CellError)
    }
    errors = {key for key in (*typed, *anatomy.recalculator.unsaved) if isinstance(anatomy.value(key), CellError)}
    if not errors:
        return
    inherited = anatomy.graph.readers(errors)
    groups: dict[object, list[Key]] = {}
    for key in sorted(errors - anatomy.data_table_cells):
        anchor = anatomy.array_anchors.get(key, key)
        if anchor not in inherited:
            shape = anatomy.shape_of.get(anchor)
            groups.setdefault((key[0], anatomy.value(key), shape and shape.outline), []).append(key)
    for cells in groups.values():
        yield _fault(anatomy, cells, errors)


def _fault(anatomy: Anatomy, cells: list[Key], errors: set[Key]) -> Fault:
    first = anatomy.array_anchors.get(cells[0], cells[0])
    code, shape = str(anatomy.value(cells[0])), anatomy.shape_of.get(first)
    readers = anatomy.graph.readers(cells)
    spoilt = len(errors & anatomy.graph.downstream(cells) - set(cells)) if readers & errors else 0
    severity: Severity = "error"
    if shape is None or shape.outline == ("#N/A",):
        message = f"{anatomy.describe(cells)} holds {code} as a typed or pasted value."
        severity = "error" if spoilt else "info" if code == "#N/A" else "warning"
    else:
        message = f"{anatomy.describe(cells)} shows {code} from {anatomy.content(first)}."
        if code == "#N/A" and ("NA" in shape.functions or "#N/A" in shape.outline):
            severity, message = "info", f"{message} The formula asks for it, as is usual for gaps in a chart."
        else:
            message += f" {_CAUSES.get(code, '')}".rstrip()
    if spoilt:
        message += f" It spreads to {spoilt:,} more cell{'s' * (spoilt > 1)}."
    elif readers - errors and severity != "info":
        severity, message = "info", f"{message} The formulas that read it allow for that."
    return Fault(severity, cells, message)
