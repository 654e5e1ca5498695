"""About: what the workbook is, its conventions and its colour key. `verify` reads the named cells here."""

from inspect import cleandoc

from modelgen.language.model import Model
from modelgen.language.units import COUNT
from modelgen.workbook.plan import Cell, Place, Plan, Role, SheetPlan, Style
from modelgen.workbook.shape import FORMAT_VERSION
from modelgen.workbook.sheets.common import HEAD_ROW, heading
from modelgen.workbook.styles import MUTED, height_for

NAME = "About"
NAME_PREFIX = "modelgen_"
NO_OVERRIDES = "–"
_WIDTHS = {1: 32, 2: 84}
_METHOD = (
    "Every figure is a live formula of the cells on Inputs. There are no macros, no circular references and nothing "
    "hidden. Nothing is rounded but the display, unless a row says so.",
    "Each row has one formula, copied across. After the last year in use every row is 0. To go past the horizon, "
    "build the workbook again with a larger one.",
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

    section("This workbook")
    line("Model", shape.source.name, "model")
    line("What it models", " ".join(cleandoc(model.__doc__ or "").split()))
    line("Format version", float(FORMAT_VERSION), "format")
    line("Fingerprint of the model's rules", plan.base.spec.fingerprint(), "fingerprint")
    line("Horizon: the last year drawn", float(shape.horizon), "horizon")
    line("Periods drawn", float(shape.periods), "periods")
    line("Currency", shape.currency, "currency")
    line("Digit grouping", shape.grouping, "grouping")
    section("Scenario", "Inputs that it overrode when the workbook was built")
    for name, overridden in shape.scenarios:
        line(name, ", ".join(overridden) or NO_OVERRIDES)
    scenarios = Place(NAME, row - len(shape.scenarios) + 1, 1, len(shape.scenarios), down=True)
    plan.names |= {NAME_PREFIX + "scenarios": scenarios, NAME_PREFIX + "overrides": scenarios._replace(column=2)}
    for title, points in (("Conventions", conventions_of(model)), ("Method", _METHOD)):
        if points:
            section(title)
        for point in points:
            row += 1
            sheet.merge(row, 1, 2, Cell(Role.TEXT, Style("prose"), point))
            sheet.heights[row] = height_for(len(point), sum(_WIDTHS.values()))
    section("Colour key")
    for look, sample, meaning in _COLOUR_KEY:
        line(sample, meaning, look=look)
    return sheet


def conventions_of(model: type[Model]) -> list[str]:
    """The model's own, then those of its blocks."""
    return list(dict.fromkeys(point for base in model.__mro__ for point in vars(base).get("conventions", ())))
