"""Making the workbooks of some rows of one shape. This is the work that is handed to other processes."""

from typing import NamedTuple

import numpy as np

from modelgen.engine.diagnosis import faults
from modelgen.engine.operations import Array
from modelgen.errors import ModelError, ModelgenError
from modelgen.studies.variants import Variants
from modelgen.workbook.layout import lay_out, parts_of
from modelgen.workbook.shape import Shape, digits_of
from modelgen.workbook.stamping import Template
from modelgen.workbook.values import CellValues, Given, evaluate_parts

_TEMPLATES_KEPT = 6
_TEMPLATES: dict[Shape, Template] = {}  # the least recently used first


class Order(NamedTuple):
    """`shape` lacks only the width of the figures, which is known once they are."""

    rows: Array
    variants: Variants
    shape: Shape
    titles: list[str]
    tags: list[str]
    verify: bool

    def take(self, chosen: Array) -> "Order":
        titles, tags = ([texts[index] for index in chosen] for texts in (self.titles, self.tags))
        return self._replace(rows=self.rows[chosen], variants=self.variants.take(chosen), titles=titles, tags=tags)


class Made(NamedTuple):
    """A workbook, or the problem that kept it from being made."""

    row: int
    workbook: bytes = b""
    problem: str = ""
    warnings: tuple[str, ...] = ()


def make_workbooks(order: Order) -> list[Made]:
    try:
        return _make(order)
    except ModelError:
        raise
    except ModelgenError as error:  # The shape is past a limit, which other rows' need not be.
        return [Made(row, problem=str(error)) for row in order.rows.tolist()]


def _make(order: Order) -> list[Made]:
    given, values = _evaluate(order)
    problems = {at: fault for evaluation in values.evaluations.values() for at, fault in faults(evaluation).items()}
    digits = np.array([0 if at in problems else digits_of(size) for at, size in enumerate(values.largest().tolist())])
    if len(widths := np.unique(digits)) > 1:
        return [made for width in widths for made in _make(order.take(np.flatnonzero(digits == width)))]
    rows = order.rows.tolist()
    if problems:
        return [Made(row, problem=problems[at]) for at, row in enumerate(rows)]
    shape = order.shape._replace(digits=int(widths[0]))
    workbooks = _template(shape, values).stamp(values, order.tags)
    if not order.verify:
        return list(map(Made, rows, workbooks))
    from modelgen.batching.verifying import prove

    stamped = list(workbooks)
    verdicts = prove(lay_out(shape), given, values, stamped)
    return [
        Made(row, b"" if problem else workbook, problem, warnings)
        for row, workbook, (problem, warnings) in zip(rows, stamped, verdicts, strict=True)
    ]


def _evaluate(order: Order) -> tuple[Given, CellValues]:
    parts, shape = parts_of(order.shape), order.shape
    given = {part.key: order.variants.in_scenario(part.title).given() for part in parts.scenarios}
    evaluations = evaluate_parts(parts.all, given, shape.currency, shape.grouping)
    return given, CellValues(parts.scenarios, evaluations, order.titles)


def _template(shape: Shape, sample: CellValues) -> Template:
    template = _TEMPLATES.pop(shape, None) or Template(lay_out(shape), sample)
    _TEMPLATES[shape] = template
    if len(_TEMPLATES) > _TEMPLATES_KEPT:
        _TEMPLATES.pop(next(iter(_TEMPLATES)))
    return template
