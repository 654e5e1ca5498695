"""A batch of one of our models: its rows are worked out by the engine, and stamped into workbooks."""

import hashlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from modelgen.batching.naming import title_of
from modelgen.batching.pools import Pool, lost
from modelgen.batching.rows import Rows
from modelgen.batching.work import Figures, Made, Progress, SummaryColumn, Work
from modelgen.batching.workbooks import Order, make_workbooks
from modelgen.cases.case import BASE, Case
from modelgen.engine.inputs import extent
from modelgen.engine.operations import Array, list_length
from modelgen.errors import ModelgenError
from modelgen.language.inputs import Yearly
from modelgen.language.model import Block
from modelgen.language.presentation import Decision
from modelgen.studies.outcomes import Outcomes
from modelgen.studies.variants import Variants, decision_of, main_results
from modelgen.version import __version__
from modelgen.workbook.record.specs import conventions_of
from modelgen.workbook.shape import Shape, shape_of, title_length_of
from modelgen.worker import WorkerError

_ROWS_A_TASK = 25_000
# Cells of all scenarios in one order: enough to spread the cost of an evaluation, and about a second's work.
_CELLS_AN_ORDER = {False: 200_000, True: 60_000}
# Starting a process takes about as long as stamping 250 wind farms, or verifying 20. Each has 1,500 cells or so.
_CELLS_WORTH_A_JOB = {False: 250 * 1_500, True: 20 * 1_500}
_ROWS_WORTH_A_JOB = 100_000
# To lay out, stamp and recalculate a workbook, as measured on a deal of 100,000 formulas.
_BYTES_A_CELL = 8_000
# The rows of the largest model without a circle. One with more is slower to work out in proportion.
_USUAL_ROWS = 200


class _Task(NamedTuple):
    """Rows to work out. Their other scenarios matter only to their workbooks."""

    rows: Array
    variants: Variants
    with_scenarios: bool


class ModelWork(Work):
    def __init__(self, rows: Rows) -> None:
        self._rows, self._variants, self.table = rows, rows.variants, rows.table
        self._case = case = rows.variants.case
        self.title, self.currency, self.grouping = case.title, case.currency, case.grouping
        self.warnings = list(case.warnings)
        self.own_class = case.source.origin if isinstance(case.source.origin, type) else None
        self._model_rows = sum(quantity.is_row for quantity in case.spec.quantities.values())
        self._bulk = max(1, (self._model_rows // _USUAL_ROWS) ** 2)

    def rows_worth_a_job(self, *, workbooks: bool, verify: bool) -> int:
        if not workbooks:
            return max(1, _ROWS_WORTH_A_JOB // self._bulk)
        return max(1, _CELLS_WORTH_A_JOB[verify] // max(1_500, 20 * self._model_rows))

    def bytes_a_job(self) -> int:
        case = self._case
        periods = np.nan_to_num(extent(case.spec, self._variants.given())[1]).max()
        return int(_BYTES_A_CELL * self._model_rows * periods * (1 + len(case.scenarios)))

    def work_out(self, pool: Pool, progress: Progress, *, for_workbooks: bool) -> Outcomes:
        variants, at_once = self._variants, max(100, _ROWS_A_TASK // self._bulk)
        outcomes = Outcomes.empty(self._case.spec, variants.size)
        outcomes.rule_out(self._rows.missing_inputs() | self.table.problems)
        sound, done = np.delete(np.arange(variants.size), list(outcomes.problems)), 0
        parts = (sound[start : start + at_once] for start in range(0, len(sound), at_once))
        for task, product in pool.map(_evaluate, (_Task(part, variants.take(part), for_workbooks) for part in parts)):
            if isinstance(product, WorkerError):
                outcomes.rule_out(dict.fromkeys(task.rows.tolist(), lost(product)))
            else:
                outcomes.include(product, task.rows)
            done += len(task.rows)
            progress(done, len(sound))
        return outcomes

    def digests(self) -> list[str]:
        names = sorted(self._variants.changes)
        shared, digests = hashlib.sha256(_described(self._case, set(names)).encode()), []
        titles = map(self._title, range(self._variants.size))
        for own in zip(titles, *map(self._variants.values_of, names), strict=True):
            digest = shared.copy()
            digest.update(ascii((names, own)).encode())
            digests.append(digest.hexdigest())
        return digests

    def make(self, rows: Array, tags: Sequence[str], pool: Pool, *, verify: bool) -> Iterator[Sequence[Made]]:
        shapes, refused = self._by_shape(rows)
        yield refused
        share = -(-len(rows) // pool.size)

        def orders() -> Iterator[Order]:
            for shape, alike in shapes.items():
                cells = self._model_rows * shape.periods * len(shape.scenarios)
                most = max(1, min(share, _CELLS_AN_ORDER[verify] // cells))
                for some in np.array_split(alike, -(-len(alike) // most)):
                    titles, own_tags = [self._title(row) for row in some], [tags[row] for row in some]
                    yield Order(some, self._variants.take(some), shape, titles, own_tags, verify)

        for order, made in pool.map(make_workbooks, orders()):
            yield (
                [Made(row, problem=lost(made)) for row in order.rows.tolist()]
                if isinstance(made, WorkerError)
                else made
            )

    def figures(self, outcomes: Outcomes) -> Figures:
        spec = self._case.spec
        results = {
            name: SummaryColumn(name, values, spec[name].label, spec[name].unit)
            for name, values in outcomes.results.items()
        }
        decision = decision_of(spec) or (Decision("equity_npv") if "equity_npv" in results else None)
        main = [results[result.name] for result in main_results(spec)]
        names = [*([decision.measure] if decision else []), *spec.model.headline]
        leading = [results[name] for name in dict.fromkeys(spec[name].name for name in names)] or main[:3]
        inputs = list(map(self._input_column, self._variants.changes))
        return Figures(inputs, list(results.values()), main, leading, decision.best if decision else "")

    def basis(self) -> str:
        return "The figures are those of the base scenario."

    def verification(self, *, verify: bool) -> tuple[bool, str]:
        return verify, " and verified" if verify else ", not verified"

    def _input_column(self, name: str) -> SummaryColumn:
        """As each row has it, its own or the case's."""
        quantity, array = self._case.spec[name], self._variants.changes[name]
        is_list = isinstance(quantity.declared, Yearly) and not np.isnan(array[1:]).all()
        values: Any = array[0].copy() if array.dtype == float and not is_list else self._variants.values_of(name)
        line = next(
            (line for lines in self._case.spec.lines.values() for line in lines if name.startswith(f"{line.key}.")),
            None,
        )
        label = f"{line.name}: {quantity.label}" if line and line.name not in quantity.label else quantity.label
        return SummaryColumn(name, values, label, quantity.unit)

    def _title(self, row: int) -> str:
        return title_of(self.title, self.table.names[row])

    def _by_shape(self, rows: Array) -> tuple[dict[Shape, list[int]], list[Made]]:
        """Rows that agree in all that a shape is made from have the shape of the first of them, or its problem."""
        variants, case, spec = self._variants.take(rows), self._case, self._case.spec
        marks = [np.array([title_length_of(self._title(row)) for row in rows])]
        for scenario in (BASE, *case.scenarios):
            given = variants.in_scenario(scenario).given()
            marks += extent(spec, given)
            marks += [list_length(given[name])[0] for name, kind in spec.inputs.items() if isinstance(kind, Yearly)]
        kinds = np.unique(np.broadcast_arrays(*marks), axis=1, return_inverse=True)[1].ravel()
        shapes, refused = dict[Shape, list[int]](), []
        for alike in np.split(rows[np.argsort(kinds, kind="stable")], np.cumsum(np.bincount(kinds))[:-1]):
            first = self._variants.case_of(alike[0])._replace(title=self._title(alike[0]))
            try:
                shapes.setdefault(shape_of(first), []).extend(alike.tolist())
            except ModelgenError as error:
                refused += [Made(row, problem=str(error).removeprefix(f"{case.place}: ")) for row in alike.tolist()]
        return shapes, refused


def _evaluate(task: _Task) -> Outcomes:
    outcomes = task.variants.evaluate(with_cautions=True)
    for name in task.variants.case.scenarios if task.with_scenarios else ():
        other = task.variants.in_scenario(name).evaluate(base=task.variants)
        outcomes.rule_out({row: f'in scenario "{name}", {problem}' for row, problem in other.problems.items()})
        for row, messages in other.failed_checks.items():
            if row not in outcomes.problems:
                known = outcomes.failed_checks.setdefault(row, [])
                known += [f'Scenario "{name}": {message}' for message in messages if message not in known]
    return outcomes


def _described(case: Case, varied: set[str]) -> str:
    """All that goes into every workbook of the batch."""
    model = case.spec.model
    declarations = [
        {key: item for key, item in vars(quantity.declared).items() if key != "where" and not callable(item)}
        for quantity in case.spec.quantities.values()
    ]
    rules = [quantity.expr for quantity in case.spec.quantities.values()]
    looks = [getattr(model, name) for name in Block.__annotations__ if name != "last_year"], conventions_of(model)
    inputs = {name: value for name, value in case.inputs.items() if name not in varied}
    not_drawn = ("name", "place", "source", "given", "title", "studies", "warnings")
    settings = [setting for name, setting in case._asdict().items() if name not in not_drawn]
    return ascii((__version__, case.model, model.__doc__, declarations, rules, looks, inputs, settings))
