"""Small workbooks for the audit's tests.

A sheet is a list of rows from A1, or a dict of address to content. Text that starts with "=" is a formula.
In a dict, a range copies its formula or constant across: {"C2:H2": "=B2*1.05"}; a list fills it in order.
"""

import io
from typing import NamedTuple

import xlsxwriter

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing import all_rules
from modelgen.auditing.effects import ranked_findings
from modelgen.reader import Area, CellError, copy_formula, open_workbook
from modelgen.reader.recalc import load_engine
from modelgen.reader.recalc.guarded import GuardedEngines

ENGINES = GuardedEngines()


class Styled(NamedTuple):
    content: object
    number_format: str


class Saved(NamedTuple):
    """A formula with a saved value of the test's choosing."""

    formula: str
    value: object


def workbook(sheet=None, *, sheets=None, names=None, cached=True, prepare=None):
    """The file's bytes. `sheet` is called Model. `prepare` gets the XlsxWriter workbook before it is closed."""
    layout = {
        name: _cells(cells) for name, cells in (({} if sheet is None else {"Model": sheet}) | (sheets or {})).items()
    }
    data = _write(layout, names or {}, prepare, lambda *key: "")
    if not cached:
        return data
    [values] = load_engine("formualizer").recalculate(data)
    return _write(layout, names or {}, prepare, values.get)


def anatomy_of(sheet=None, *, recalculate=False, **options):
    data = sheet if isinstance(sheet, bytes) else workbook(sheet, **options)
    return Anatomy(open_workbook(data), ENGINES if recalculate else None)


def findings(rule, sheet=None, *, notes=False, **options):
    """What one rule, or every rule if None, finds. Findings of severity info come only with `notes`."""
    anatomy = anatomy_of(sheet, **options)
    chosen = [one for one in all_rules() if rule in (None, one.id)]
    assert chosen, f"there is no rule {rule}"
    faults = [(one.id, fault) for one in chosen for fault in one.find(anatomy)]
    return [finding for finding in ranked_findings(anatomy, faults) if notes or finding.severity != "info"]


def flagged(rule, sheet=None, **options):
    """The cells of each finding, such as ["C4", "D7 E7"]."""
    return sorted(" ".join(finding.cells) for finding in findings(rule, sheet, **options))


def _cells(sheet):
    if not isinstance(sheet, dict):
        return {(row, column): one for row, line in enumerate(sheet, 1) for column, one in enumerate(line, 1)}
    cells = {}
    for text, content in sheet.items():
        _, top, left, bottom, right = Area.parse("", text)
        places = [(row, column) for row in range(top, bottom + 1) for column in range(left, right + 1)]
        if isinstance(content, list | range):
            cells.update(zip(places, content, strict=True))
        else:
            cells.update({(row, column): _copied(content, row - top, column - left) for row, column in places})
    return cells


def _copied(content, down, across):
    if isinstance(content, Styled):
        return content._replace(content=_copied(content.content, down, across))
    return "=" + copy_formula(content[1:], down, across) if _is_formula(content) else content


def _is_formula(content):
    return isinstance(content, str) and content.startswith("=")


def _write(layout, names, prepare, value_of):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True, "strings_to_urls": False}) as book:
        for name, cells in layout.items():
            sheet = book.add_worksheet(name)
            for (row, column), content in cells.items():
                style = None
                if isinstance(content, Styled):
                    content, style = content.content, book.add_format({"num_format": content.number_format})
                if _is_formula(content):
                    content = Saved(content, value_of(name, row, column))
                if isinstance(content, Saved):
                    value = str(content.value) if isinstance(content.value, CellError) else content.value
                    sheet.write_formula(row - 1, column - 1, content.formula, style, "" if value is None else value)
                elif content is not None:
                    sheet.write(row - 1, column - 1, content, style)
        for name, formula in names.items():
            book.define_name(name, formula)
        if prepare:
            prepare(book)
    return output.getvalue()
