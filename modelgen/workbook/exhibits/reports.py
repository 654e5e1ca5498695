"""A model's reports: sections of the base scenario, by year and in the unit that suits their amounts."""

from functools import partial

from modelgen.language import FLAG, Expr
from modelgen.language.declarations import Kind
from modelgen.language.expressions import IN_USE
from modelgen.language.presentation import Report
from modelgen.language.spec import Quantity, Spec
from modelgen.workbook.exhibits.members import Members, of
from modelgen.workbook.exhibits.money import ReportUnit, is_scalable, scaled_unit
from modelgen.workbook.exhibits.years import FinancialYears
from modelgen.workbook.plan import Part
from modelgen.workbook.shape import Shape


def reported_rows(spec: Spec, *reports: Report) -> list[Quantity]:
    rows = [quantity for quantity in spec.of_kind(Kind.ROW) if quantity.is_public]
    return [row for report in reports for title in report.sections for row in rows if row.section == title]


def report_part(shape: Shape, base: Part, report: Report, unit: ReportUnit) -> Part:
    key, timeline = f"report {report.sheet}", base.spec.timeline
    if timeline.financial_year:
        years = FinancialYears(key, shape, base)
        members, figure_of = years.members, years.figure
    else:
        members, figure_of = Members(key, timeline, base.periods), partial(_as_it_is, base)
        members.row("In use", FLAG, of(base, IN_USE.name), name=IN_USE.name)
    for quantity in reported_rows(base.spec, report):
        members.section, strong = quantity.section, getattr(quantity.declared, "strong", False)
        figure, shown = figure_of(quantity), quantity.unit
        if unit.parts and is_scalable(shown):
            figure, shown = unit.divided(figure, quantity), scaled_unit(shown)
        members.row(quantity.label, shown, figure, strong=strong)
    return members.compiled(report.sheet)


def _as_it_is(scenario: Part, quantity: Quantity) -> Expr:
    return of(scenario, quantity.name)
