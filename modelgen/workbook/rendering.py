"""From a case to its workbook's plan, values and bytes."""

from collections.abc import Sequence
from typing import NamedTuple

from modelgen.cases.case import Case
from modelgen.engine.diagnosis import faults
from modelgen.engine.evaluation import Evaluation
from modelgen.engine.inputs import input_arrays
from modelgen.errors import ModelgenError
from modelgen.workbook.layout import lay_out, parts_of
from modelgen.workbook.plan import Plan, SheetPlan
from modelgen.workbook.record.packing import with_record
from modelgen.workbook.seal import seal
from modelgen.workbook.shape import Shape, digits_of, shape_of
from modelgen.workbook.values import CellValues, evaluate_parts
from modelgen.workbook.writer import write_workbook


class Draft(NamedTuple):
    plan: Plan
    values: CellValues

    def to_bytes(self, extra_sheets: Sequence[SheetPlan] = ()) -> bytes:
        """Extra sheets go in before Checks and About."""
        own, names = with_record(self.plan)
        sheets = [*own[:-2], *extra_sheets, *own[-2:]]
        return seal(write_workbook(sheets, names, self.values.of_cell, self.plan.shape.grouping))


def evaluate_case(case: Case) -> tuple[Shape, dict[str, Evaluation]]:
    """All that the case's workbook calculates: its scenarios, and then the exhibits."""
    shape = shape_of(case)
    parts, scenarios = parts_of(shape), case.inputs_by_scenario()
    given = {part.key: input_arrays(part.spec, [scenarios[part.title]]) for part in parts.scenarios}
    evaluations = evaluate_parts(parts.all, given, shape.currency, shape.grouping)
    for part in parts.all:
        for fault in faults(evaluations[part.key]).values():
            raise ModelgenError(f"{case.place_of(part.title) if part in parts.scenarios else case.place}: {fault}")
    return shape, evaluations


def draft(case: Case) -> Draft:
    shape, evaluations = evaluate_case(case)
    values = CellValues(parts_of(shape).scenarios, evaluations, [case.title])
    return Draft(lay_out(shape._replace(digits=digits_of(values.largest()[0]))), values)
