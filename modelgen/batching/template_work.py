"""A batch of a team's own workbook: each row sets some of its cells, and gets a recalculated copy."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.lookup import find_cell
from modelgen.anatomy.results import measure_of
from modelgen.batching.cell_headers import CellHeaders
from modelgen.batching.pools import Pool, lost
from modelgen.batching.rows import every_combination
from modelgen.batching.template_copies import COPIERS, Account, Blueprint, Copier, CopyOrder, make_copies, work_out_rows
from modelgen.batching.work import Figures, Made, Progress, SummaryColumn, Work
from modelgen.cases.case_file import Overrides
from modelgen.cases.tables.reading import CaseTable, TableOptions, TableSource, read_table
from modelgen.engine.operations import Array
from modelgen.errors import ModelgenError, listed
from modelgen.language.dates import iso
from modelgen.language.inputs import InputValue
from modelgen.language.units import DATE
from modelgen.reader import CellError, Key, Value
from modelgen.reader.number_formats import is_date_format
from modelgen.reader.recalc import Edits
from modelgen.reader.recalc.guarded import GuardedEngines
from modelgen.studies.cell_values import cell_label, grouping_of, read_content, unit_of
from modelgen.studies.outcomes import Outcomes
from modelgen.studies.ranges import sweep
from modelgen.studies.workbook_evaluator import WorkbookEvaluator
from modelgen.version import __version__
from modelgen.worker import WorkerError

# An order's extremes are confirmed by a second engine, which may have to be started for it, so orders are not small.
_MOST_ROWS_AN_ORDER = {"results": 2_000, "copies": 100}
_MOST_SLOW_ROWS, _MOST_BYTES_AN_ORDER, _MOST_CELLS_AN_ORDER = 25, 50_000_000, 1_000_000
# Another process must read the workbook and test the engines on it again, which takes as long as this many rows.
_ROWS_WORTH_A_JOB = {"results": 5_000, "copies": 60}
# A process holds the workbook as read and as XML, and its engines hold it twice more.
_BYTES_A_CELL = 10_000
_LOWEST_IS_BEST = ("cost", "payback", "pay-back", "pay back", "lco", "wacc", "tariff")
_DAYS_TO_1904 = 1462
_RESULTS_IN_THE_TERMINAL = 3


@contextmanager
def template_work(
    path: Path,
    overrides: Overrides,
    source: "TableSource | None",
    grid: Mapping[str, object],
    options: TableOptions,
    results: Sequence[str],
    workbooks: bool,
) -> Iterator["TemplateWork"]:
    with closing(GuardedEngines()) as engines:
        evaluator = WorkbookEvaluator(path, engines, overrides or {})
        anatomy = evaluator.anatomy
        if workbooks and anatomy.book.converted:
            raise ModelgenError(
                f"{path} can't be copied with its charts and macros in this format. Save it as .xlsx or .xlsm, "
                "or ask for the summary alone with --no-workbooks."
            )
        if source is None:
            cells = {name: find_cell(anatomy, name, "--grid") for name in grid}
            table = every_combination({name: _swept(anatomy, cells[name], name, grid[name]) for name in grid})
        else:
            table = read_table(source, headers := CellHeaders(anatomy), options)
            cells = {name: headers.cells[name] for name in table.values}
        work = TemplateWork(evaluator, table, cells, [results] if isinstance(results, str) else results)
        COPIERS[work.blueprint] = Copier(work.blueprint, anatomy, engines)
        try:
            yield work
        finally:
            COPIERS.pop(work.blueprint, None)


def _swept(anatomy: Anatomy, key: Key, name: str, typed: object) -> list[InputValue]:
    values = sweep(typed, place := f"--grid {name}", unit_of(anatomy, key))
    return [read_content(anatomy, key, raw, place) for raw in values]


class TemplateWork(Work):
    def __init__(
        self, evaluator: WorkbookEvaluator, table: CaseTable, cells: Mapping[str, Key], results: Sequence[str]
    ) -> None:
        self._anatomy, self._cells, self._overrides = evaluator.anatomy, cells, dict(evaluator.overrides)
        self.table, self.title = table, evaluator.title
        self.suffix = ".xlsm" if evaluator.path.suffix.casefold() == ".xlsm" else ".xlsx"
        self._require_distinct_cells(evaluator)
        self._results = self._find_results(evaluator, results)
        self.warnings = evaluator.warnings()
        self.grouping = grouping_of(self._anatomy, next(iter(self._results.values())))
        edited, watched = tuple(sorted({*cells.values(), *self._overrides})), tuple(self._results.values())
        self.blueprint = Blueprint(
            str(evaluator.path), self._anatomy.book.data, edited, watched, evaluator.what_if.is_slow
        )
        self._values: list[Sequence[Value]] = [[None] * len(watched)] * len(table.names)
        self._account = Account(set(), set(), self.warnings)

    def _require_distinct_cells(self, evaluator: WorkbookEvaluator) -> None:
        named: dict[Key, str] = {}
        for name, key in self._cells.items():
            evaluator.require_editable(key, f'The column "{name}"')
            if named.setdefault(key, name) != name:
                raise ModelgenError(f'"{named[key]}" and "{name}" are both {self._anatomy.describe(key)}. Keep one.')

    def _find_results(self, evaluator: WorkbookEvaluator, names: Sequence[str]) -> dict[str, Key]:
        """The evaluator is told of the rows' cells, so that it warns of one that holds a formula or feeds nothing."""
        for key in self._cells.values():
            held = self._anatomy.value(key)
            if self._anatomy.formula(key) or not isinstance(held, str):
                evaluator.overrides.setdefault(key, None if isinstance(held, CellError) else held)
        for name in names:
            evaluator.result(name, "--result")
        if not names:
            evaluator.watch_usual_results()
        return {result.name: result.key for result in evaluator.calculable_results()}

    def basis(self) -> str:
        seconds = sorted(self._account.confirmed_by - self._account.engines) or sorted(self._account.confirmed_by)
        confirmed = f", and confirmed at the extremes by {listed(seconds)}" if seconds else ""
        return f"Recalculated by {listed(sorted(self._account.engines))}{confirmed}." * bool(self._account.engines)

    def verification(self, *, verify: bool) -> tuple[bool, str]:
        return verify and bool(self._account.confirmed_by), f". {self.basis()}".rstrip(". ")

    def rows_worth_a_job(self, *, workbooks: bool, verify: bool) -> int:
        return _ROWS_WORTH_A_JOB["copies" if workbooks else "results"]

    def bytes_a_job(self) -> int:
        return _BYTES_A_CELL * sum(len(sheet.cells) for sheet in self._anatomy.book.sheets.values())

    def work_out(self, pool: Pool, progress: Progress, *, for_workbooks: bool) -> Outcomes:
        size, done = len(self.table.names), 0
        outcomes = Outcomes({name: np.full(size, np.nan) for name in self._results}, {}, {}, {}, {})
        sound = [row for row in range(size) if row not in self.table.problems]
        parts = self._parts(sound, _MOST_ROWS_AN_ORDER["results"], pool)
        orders = (CopyOrder(self.blueprint, rows, list(map(self._edits, rows))) for rows in parts)
        for order, product in pool.map(work_out_rows, orders):
            if isinstance(product, WorkerError):
                outcomes.rule_out(dict.fromkeys(order.rows, lost(product)))
            else:
                for row, (values, problem, failed_checks, notes) in zip(order.rows, product[0], strict=True):
                    self._values[row] = values
                    for figures, value in zip(outcomes.results.values(), values, strict=True):
                        figures[row] = value if isinstance(value, float | bool) else np.nan
                    outcomes.failed_checks.update({row: failed_checks} if failed_checks else {})
                    outcomes.notes.update({row: notes} if notes else {})
                    outcomes.rule_out({row: problem} if problem else {})
                self._take_account(product[1])
            progress(done := done + len(order.rows), len(sound))
        outcomes.rule_out(self.table.problems)
        return outcomes

    def digests(self) -> list[str]:
        shared = hashlib.sha256(__version__.encode() + self.blueprint.data).hexdigest()
        edits = (sorted(self._edits(row).items()) for row in range(len(self.table.names)))
        return [hashlib.sha256(ascii((shared, own)).encode()).hexdigest() for own in edits]

    def make(self, rows: Array, tags: Sequence[str], pool: Pool, *, verify: bool) -> Iterator[Sequence[Made]]:
        cells = len(self._anatomy.recalculator.cells) + 1
        most = min(
            _MOST_ROWS_AN_ORDER["copies"],
            _MOST_BYTES_AN_ORDER // len(self.blueprint.data),
            _MOST_CELLS_AN_ORDER // cells,
        )

        def order_of(some: list[int]) -> CopyOrder:
            edits, expected = list(map(self._edits, some)), [self._values[row] for row in some]
            return CopyOrder(self.blueprint, some, edits, verify, [tags[row] for row in some], expected)

        for order, product in pool.map(make_copies, map(order_of, self._parts(rows.tolist(), most, pool))):
            if isinstance(product, WorkerError):
                yield [Made(row, problem=lost(product)) for row in order.rows]
            else:
                self._take_account(product[1])
                yield product[0]

    def figures(self, outcomes: Outcomes) -> Figures:
        rows = range(len(self.table.names))
        inputs = [
            self._column(name, key, [self._edits(row).get(key, self._kept(key)) for row in rows])
            for name, key in self._cells.items()
        ]
        results = [
            self._column(name, key, [None if row in outcomes.problems else self._values[row][at] for row in rows])
            for at, (name, key) in enumerate(self._results.items())
        ]
        best = self._best(self.blueprint.results[0]) if isinstance(results[0].values, np.ndarray) else ""
        return Figures(inputs, results, results, results[:_RESULTS_IN_THE_TERMINAL], best)

    def _edits(self, row: int) -> Edits:
        """An empty cell of the table leaves the workbook's as it is."""
        edits: dict[Key, float | str | bool | None] = dict(self._overrides)
        for name, (numbers, others) in self.table.values.items():
            if isinstance(other := others.get(row), str | bool):
                edits[self._cells[name]] = other
            elif not np.isnan(numbers[0, row]):
                edits[self._cells[name]] = float(numbers[0, row])
        return edits

    def _kept(self, key: Key) -> Value:
        """What a cell holds in a row that doesn't set it. A formula there may have come to anything."""
        return None if self._anatomy.graph.precedents(key) else self._anatomy.value(key)

    def _parts(self, rows: list[int], most: int, pool: Pool) -> Iterator[list[int]]:
        most = max(1, min(_MOST_SLOW_ROWS if self.blueprint.needs_libreoffice else most, -(-len(rows) // pool.size)))
        return (rows[start : start + most] for start in range(0, len(rows), most))

    def _take_account(self, account: Account) -> None:
        self._account.engines.update(account.engines)
        self._account.confirmed_by.update(account.confirmed_by)
        self.warnings += [warning for warning in dict.fromkeys(account.warnings) if warning not in self.warnings]

    def _column(self, name: str, key: Key, values: Sequence[object]) -> SummaryColumn:
        anatomy = self._anatomy
        label, unit = cell_label(anatomy, key), unit_of(anatomy, key)._replace(label="")
        plain = [None if isinstance(value, CellError) else value for value in values]
        if any(isinstance(value, str | bool) and value != "" for value in plain) and anatomy.number(key) is None:
            return SummaryColumn(name, plain, label, unit)
        figures = np.array([value if isinstance(value, float) else np.nan for value in plain])
        if is_date_format(anatomy.labels.number_format(key)) and iso(anatomy.number(key) or 0):
            return SummaryColumn(name, figures + _DAYS_TO_1904 * anatomy.book.counts_from_1904, label, DATE)
        return SummaryColumn(name, figures, label, unit)

    def _best(self, key: Key) -> str:
        """The summary says which way it has ranked, since a label is all that there is to go by."""
        label = self._anatomy.labels.caption(key).casefold()
        is_a_return = measure_of(self._anatomy, key) == "irr" or "benefit" in label or "saving" in label
        return "lowest" if any(word in label for word in _LOWEST_IS_BEST) and not is_a_return else "highest"
