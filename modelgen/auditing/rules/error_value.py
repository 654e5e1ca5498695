import re
from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.recalculation.recalculator import QUICK, THOROUGH
from modelgen.anatomy.results import is_headline
from modelgen.anatomy.visibility import is_leftover
from modelgen.auditing.rule import Fault, rule
from modelgen.errors import did_you_mean
from modelgen.findings import Severity
from modelgen.reader import CellError, Key

_QUOTED = re.compile(r""""[^"]*"|'[^']*'|\[[^\]]*\]""")
_FEEDS = frozenset({"WEBSERVICE", "FILTERXML", "RTD", "STOCKHISTORY", "BDP", "BDH", "BDS", "FDS", "GOOGLEFINANCE"})
_FEW = 5
"""So few errors may be the unfilled rows of a table in use. More are excused only if nothing is filled in."""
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
    spoilt = errors & anatomy.graph.downstream(cells) - set(cells) if readers & errors else set()
    is_typed = shape is None or shape.outline == ("#N/A",)
    if is_typed:
        message = f"{anatomy.describe(cells)} holds {code} as a typed or pasted value."
        excuse = "" if spoilt else "Nothing depends on it."
    else:
        message = f"{anatomy.describe(cells)} shows {code} from {anatomy.content(first)}."
        excuse = next(
            filter(None, (find_excuse(anatomy, first, len(cells) + len(spoilt)) for find_excuse in EXCUSES)), ""
        )
        message += "" if excuse else f" {_CAUSES.get(code, '')}".rstrip()
    if spoilt:
        message += f" It spreads to {len(spoilt):,} more cell{'s' * (len(spoilt) > 1)}."
    elif readers - errors and not excuse:
        excuse = "The formulas that read it allow for that."
    if not excuse and is_leftover(anatomy, cells):
        excuse = "It is hidden, and nothing on show depends on it."
    severity: Severity = "info" if excuse else "error" if _spoils_a_result(anatomy, [*cells, *spoilt]) else "warning"
    return Fault(severity, cells, f"{message} {excuse}".rstrip(), cause=(first[0], code))


def _spoils_a_result(anatomy: Anatomy, cells: list[Key]) -> bool:
    """The second sign that makes an error of it: an NPV or its kin is lost, or a total further on."""
    shape_of = anatomy.shape_of
    lost = [group[0] for group in anatomy.by_shape(cells) if group[0] in shape_of]
    # A formula that works in its other copies has only run past its data, as in the unused columns of a template.
    lost = [key for key in lost if _is_all_nil(anatomy, key)]
    return any(is_headline(anatomy, key) or (key != cells[0] and "SUM" in shape_of[key].functions) for key in lost)


def asks_for_a_gap(anatomy: Anatomy, key: Key, _: int) -> str:
    shape = anatomy.shape_of[key]
    asks = str(anatomy.value(key)) == "#N/A" and ("NA" in shape.functions or "#N/A" in shape.outline)
    return "The formula asks for it, as is usual for gaps in a chart." * asks


def awaits_a_data_feed(anatomy: Anatomy, key: Key, _: int) -> str:
    feeds = any(name in _FEEDS or name.startswith(("_XLL", "CUBE", "CIQ")) for name in anatomy.shape_of[key].functions)
    return "It fetches data from outside, which it did not get when the file was saved." * feeds


def divides_nothing_by_nothing(anatomy: Anatomy, key: Key, count: int) -> str:
    """A ratio in a form that is not filled in, or for an item that is nil. A whole table of them is worth a warning."""
    tree = anatomy.tree(key)
    if tree is None or str(anatomy.value(key)) != "#DIV/0!":
        return ""
    divisions = [node.args for node in tree.walk() if node.kind == "operator" and node.value == "/"]
    failing = [top for top, bottom in divisions if not anatomy.evaluate(bottom, key)]
    is_nil = not any(anatomy.evaluate(top, key) for top in failing)
    is_unfilled = is_nil and (bool(failing) or not any(map(anatomy.number, anatomy.graph.precedents(key))))
    return "All that it divides is empty or zero." * (is_unfilled and (count <= _FEW or _is_all_nil(anatomy, key)))


def has_no_ratio_to_show(anatomy: Anatomy, key: Key, count: int) -> str:
    """One line of a table whose base is zero, such as the base case against itself. Its other lines work."""
    is_lone = count == 1 and str(anatomy.value(key)) == "#DIV/0!" and not _is_all_nil(anatomy, key)
    return "Its base is zero, and nothing depends on it." * (is_lone and not anatomy.graph.is_read(key))


def _is_all_nil(anatomy: Anatomy, key: Key) -> bool:
    """Whether no copy of the formula gives a number, as in a blank form."""
    return not any(anatomy.number(copy) is not None for copy in anatomy.shape_of[key].cells)


EXCUSES = (asks_for_a_gap, awaits_a_data_feed, divides_nothing_by_nothing, has_no_ratio_to_show)
"""Each says why an error value is only a note, or nothing. It is given the origin, and how many cells show errors."""
