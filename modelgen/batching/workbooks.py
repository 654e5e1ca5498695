"""Making the workbooks of some rows of one shape. This is the work that is handed to other processes."""

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from modelgen.batching.work import Made
from modelgen.engine.diagnosis import faults
from modelgen.engine.operations import Array
from modelgen.errors import ModelError, ModelgenError
from modelgen.studies.variants import Variants
from modelgen.workbook.layout import lay_out, parts_of
from modelgen.workbook.shape import Shape, digits_of
from modelgen.workbook.stamping import Template
from modelgen.workbook.values import CellValues, Given, evaluate_parts

if TYPE_CHECKING:
    from modelgen.batching.verifying import Verifier

# A few shapes of a small model are kept at hand, and only one of a large model.
_MOST_SHAPES_KEPT, _MOST_CELLS_KEPT = 6, 100_000


class _Press:
    """What is needed to stamp and to verify the workbooks of one shape."""

    def __init__(self, shape: Shape, sample: CellValues) -> None:
        self._plan = lay_out.__wrapped__(shape)  # Its cache would keep large plans that we have let go.
        self.template = Template(self._plan, sample)
        self.cells = sum(len(sheet.cells) for sheet in self._plan.sheets)

    @cached_property
    def verifier(self) -> "Verifier":
        from modelgen.batching.verifying import Verifier

        return Verifier(self._plan)


_TEMPLATES: dict[Shape, _Press] = {}  # the least recently used first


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
    press = _press_for(shape, values)
    workbooks = press.template.stamp(values, order.tags)
    if not order.verify:
        return list(map(Made, rows, workbooks))
    stamped = list(workbooks)
    verdicts = press.verifier.verdicts(given, values, stamped)
    return [
        Made(row, b"" if problem else workbook, problem, warnings)
        for row, workbook, (problem, warnings) in zip(rows, stamped, verdicts, strict=True)
    ]


def _evaluate(order: Order) -> tuple[Given, CellValues]:
    parts, shape = parts_of(order.shape), order.shape
    given = {part.key: order.variants.in_scenario(part.title).given() for part in parts.scenarios}
    evaluations = evaluate_parts(parts.all, given, shape.currency, shape.grouping)
    return given, CellValues(parts.scenarios, evaluations, order.titles)


def _press_for(shape: Shape, sample: CellValues) -> _Press:
    press = _TEMPLATES.pop(shape, None)
    while len(_TEMPLATES) >= _MOST_SHAPES_KEPT or sum(kept.cells for kept in _TEMPLATES.values()) > _MOST_CELLS_KEPT:
        _TEMPLATES.pop(next(iter(_TEMPLATES)))
    return _TEMPLATES.setdefault(shape, press or _Press(shape, sample))
