"""About: what the workbook is, its conventions, its colour key and its study settings."""

from inspect import cleandoc

from modelgen.cases.case_writing import split_settings
from modelgen.language.units import COUNT
from modelgen.workbook.plan import Cell, Place, Plan, Role, SheetPlan, Style
from modelgen.workbook.record.packing import FORMAT_VERSION, NAME_PREFIX
from modelgen.workbook.record.specs import conventions_of, digest_of, spec_to_data
from modelgen.workbook.sheets.common import HEAD_ROW, heading
from modelgen.workbook.styles import MUTED, height_for

NAME = "About"
NO_OVERRIDES = "–"
_WIDTHS = {1: 32, 2: 84}
_METHOD = (
    "Every figure is a live formula of the cells on Inputs and Lists. There are no macros, no circular references "
    "and no hidden logic. Nothing is rounded but the display, unless a row says so.",
    "Each row has one formula, copied across. After the last year in use every row is 0. To go past the horizon, "
    "build the workbook again with a larger one.",
    "Summary, the reports and the charts show money in a unit that suits its size. Calculations, and the names that "
    "start with in_ and out_, are in whole units.",
    "A yearly list ends at its last filled cell. A result that doesn't exist reads n/a.",
    "To prove that the formulas are still those of the model, run: modelgen verify FILE",
)
_COLOUR_KEY = (
    ("input", "Input", "Type over it."),
    ("link", "Follows the base", "A scenario's input. Type over it to make the scenario differ."),
    ("figure", "Formula", "Leave it as it is."),
    ("constant", "Constant", "A fixed figure that formulas read."),
    ("unused", "Unused year", "It comes into use if the inputs reach it."),
)


def about_sheet(plan: Plan) -> SheetPlan:
    sheet, shape, model = SheetPlan(NAME, MUTED, landscape=False), plan.shape, plan.base.spec.model
    heading(plan, sheet, NAME)
    sheet.widths |= _WIDTHS
    sheet.frozen = (2, 0)
    row = HEAD_ROW - 1

    def section(title: str, second: str | None = None) -> None:
        nonlocal row
        row += 1
        sheet.band(row, 1, 2, "section", title, second)
        sheet.heights[row] = 26

    def line(label: str, content: str | float, name: str | None = None, look: str = "prose") -> None:
        nonlocal row
        row += 1
        sheet.text(row, 1, label, look)
        unit = None if isinstance(content, str) else COUNT
        sheet.cells[row, 2] = Cell(Role.TEXT, Style("prose", unit), content if content != "" else None)
        sheet.heights[row] = max(height_for(len(str(content)) + 1, _WIDTHS[2]), height_for(len(label), _WIDTHS[1]))
        if name:
            plan.names[NAME_PREFIX + name] = Place(NAME, row, 2)

    def paragraph(words: str) -> None:
        nonlocal row
        row += 1
        sheet.merge(row, 1, 2, Cell(Role.TEXT, Style("prose"), words or None))
        sheet.heights[row] = height_for(len(words) or 1, sum(_WIDTHS.values()))

    section("This workbook")
    line("Model", shape.source.name, "model")
    line("What it models", " ".join(cleandoc(model.__doc__ or "").split()))
    line("Format version", float(FORMAT_VERSION), "format")
    line("Fingerprint of the model (SHA-256)", digest_of(spec_to_data(plan.base.spec)), "fingerprint")
    line("Horizon: the last year drawn", float(shape.horizon))
    line("Periods drawn", float(shape.periods))
    line("Currency", shape.currency)
    line("Digit grouping", shape.grouping)
    section("Scenario", "Inputs that it overrode when the workbook was built")
    for name, overridden in shape.scenarios:
        line(name, ", ".join(overridden) or NO_OVERRIDES)
    for title, points in (("Conventions", conventions_of(model)), ("Method", _METHOD)):
        if points:
            section(title)
        for point in points:
            paragraph(point)
    section("Colour key")
    for look, sample, meaning in _COLOUR_KEY:
        line(sample, meaning, look=look)
    if studies := split_settings(shape.settings)[1]:
        sheet.page_breaks.append(row)
        section("Study settings", "As in a case file. sensitivity and simulate read them as they stand here")
        # The name takes in the empty row below, so that a line can be added at the end.
        plan.names[NAME_PREFIX + "studies"] = Place(NAME, row + 1, 1, len(studies) + 1, down=True)
        for words in (*studies, ""):
            paragraph(words)
    return sheet
