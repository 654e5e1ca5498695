"""A copy of a workbook that calculates only what feeds some results.

A data table elsewhere can cost an engine 300 times as much as the model does, and one broken name that nothing uses
can keep it from loading the file. What is left out is emptied, not frozen, so that a formula that needs it after all
fails to give its saved value.
"""

import re
from collections.abc import Mapping

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.feeders import Feeders
from modelgen.anatomy.intersection import intersected
from modelgen.anatomy.shapes import Shape
from modelgen.reader import Area, Book, Key, Node, open_workbook, parse_formula, tokenize
from modelgen.reader.editing import from_xml, to_xml, with_edits
from modelgen.reader.package import Package
from modelgen.reader.recalc import Formula

_WORD = re.compile(r"(?<![\w$])[\w.\\?]++(?!\$)")
# A loop is run until it is still, so that no point depends on the one that was calculated before it.
_UNTIL_STILL = {"iterateCount": "1000", "iterateDelta": "1e-10"}


def extract(anatomy: Anatomy, feeders: Feeders) -> Book:
    book = anatomy.book
    edits = {**dict.fromkeys(_needless_cells(anatomy, feeders)), **_with_ranges_by_address(anatomy, feeders)}
    # Without saved results, an engine can't pass them off as its own. But a loop starts from them, as in Excel.
    package = Package(with_edits(book, edits, keep_values=feeders.iterates))
    root = from_xml(package.read(book.part))
    if not any(feeders.calling(["INDIRECT"])):
        used = _words_in_use(anatomy, edits)
        for entry in root.findall("{*}definedNames/{*}definedName"):
            if entry.get("name", "").casefold() not in used and (parent := entry.getparent()) is not None:
                parent.remove(entry)
    for settings in root.findall("{*}calcPr"):
        # Set to manual, or to automatic but for tables, formulon would leave a data table as it was saved.
        settings.set("calcMode", "auto")
        if feeders.iterates:
            settings.attrib.update(list(_UNTIL_STILL.items()))
    return open_workbook(package.with_parts({book.part: to_xml(root)}))


def _needless_cells(anatomy: Anatomy, feeders: Feeders) -> set[Key]:
    needless = anatomy.data_table_cells - feeders.cells
    if feeders.is_complete:
        needless.update(key for key in anatomy.shape_of if key not in feeders.cells)
        needless.update(key for key, anchor in anatomy.array_anchors.items() if anchor not in feeders.cells)
    return needless


def _with_ranges_by_address(anatomy: Anatomy, feeders: Feeders) -> dict[Key, Formula]:
    """Each formula that reads a table or a named range. formulon misses an edit to a table that is read as Prices[]."""
    respelt = {}
    for key in (key for shape in feeders.shapes if _names_a_range(anatomy, shape) for key in feeders.cells_of(shape)):
        if key[1:] not in anatomy.book.sheets[key[0]].arrays:
            tokens = intersected(
                anatomy.resolver.resolve(tokenize(anatomy.formula(key) or ""), key), key, is_array=False
            )
            respelt[key] = Formula("".join(token.text for token in tokens))
    return respelt


def _names_a_range(anatomy: Anatomy, shape: Shape) -> bool:
    names = [token for token in tokenize(anatomy.formula(shape.anchor) or "") if token.kind == "name"]
    meanings = anatomy.resolver.resolve(names, shape.anchor)
    has_a_range = any(token.reference and not token.reference.is_cell for token in meanings)
    return not shape.is_external and (has_a_range or any("[" in name.text for name in names))


def _words_in_use(anatomy: Anatomy, edits: Mapping[Key, Formula | None]) -> set[str]:
    """Every word of the formulas that stay, and of the names that they call, however remotely."""
    kept = {anatomy.formula(key) or "" for key in anatomy.shape_of if key not in edits}
    formulas = " ".join(kept.union(formula.text for formula in edits.values() if formula))
    used: set[str] = set()
    while fresh := set(_WORD.findall(formulas.casefold())) - used:
        used |= fresh
        formulas = " ".join(name.formula for name in anatomy.book.names if name.name.casefold() in fresh)
    return used


def without_xlookup(anatomy: Anatomy, feeders: Feeders) -> dict[Key, Formula]:
    """Each formula with a plain XLOOKUP, spelt with INDEX and MATCH: LibreOffice lacks it before version 24.8."""
    respelt = {}
    for key, _ in feeders.calling(["XLOOKUP"]):
        tree = parse_formula(anatomy.formula(key) or "")
        if tree and anatomy.book.sheets[key[0]].arrays.get(key[1:], Area(*key, *key[1:])).is_cell:
            respelt[key] = Formula(str(_with_index_and_match(tree)))
    return respelt


def _with_index_and_match(node: Node) -> Node:
    args = tuple(map(_with_index_and_match, node.args))
    if node.kind != "function" or node.value != "XLOOKUP" or len(args) not in (3, 4):
        return node._replace(args=args)
    found = Node("function", "INDEX", (args[2], Node("function", "MATCH", (args[0], args[1], Node("number", 0.0)))))
    return Node("function", "IFERROR", (found, args[3])) if len(args) == 4 else found
