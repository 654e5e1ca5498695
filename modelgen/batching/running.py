"""The course of a batch: read the rows, work them out, make the workbooks that are left, and sum up."""

import os
from collections.abc import Callable, Collection, Mapping
from contextlib import ExitStack, closing
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modelgen import limits
from modelgen.batching.folder import Folder, lost
from modelgen.batching.naming import SUMMARY
from modelgen.batching.pools import Cluster, Pool, Processes
from modelgen.batching.report import Batch, tally
from modelgen.batching.rows import Rows, rows_of_grid, rows_of_table
from modelgen.batching.summary import Summary
from modelgen.batching.summary_workbook import summary_workbook
from modelgen.cases.case_file import CaseSource, Overrides
from modelgen.cases.tables.csv_output import csv_of_columns
from modelgen.cases.tables.reading import TableOptions, TableSource
from modelgen.engine.operations import Array
from modelgen.errors import ModelgenError, counted
from modelgen.files import write_atomically
from modelgen.reader.recalc.worker import WorkerError, usable_cores
from modelgen.runs.building import DEFAULT_FOLDER
from modelgen.runs.loading import load_case
from modelgen.studies.variants import Outcomes, Variants
from modelgen.workbook.seal import require_replaceable

Progress = Callable[[int, int], None]

_ROWS_A_TASK = 25_000
# How many rows make it worth starting another process: to work out, to stamp, and to stamp and verify.
_ROWS_WORTH_A_JOB, _WORKBOOKS_WORTH_A_JOB = 100_000, {False: 250, True: 20}


class _Task(NamedTuple):
    """Rows to work out. Their other scenarios matter only to their workbooks."""

    rows: Array
    variants: Variants
    with_scenarios: bool


def batch(
    case: CaseSource,
    table: "TableSource | None" = None,
    output: str | os.PathLike[str] = DEFAULT_FOLDER,
    *,
    grid: Mapping[str, object] | None = None,
    overrides: Overrides = None,
    workbooks: bool = True,
    verify: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    carry: Collection[str] = (),
    sheet: str | None = None,
    decimal_mark: str | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> Batch:
    """Writes a workbook for each row of `table`, or each point of `grid`, and summary.csv and summary.xlsx.

    A bad row is recorded and the rest go on. A second call makes only what is missing or has changed, and never
    replaces an edited workbook. `progress` is told how many of how many are done.
    """
    case, folder = load_case(case, overrides), Path(output)
    _check_request(table, grid, folder, jobs)
    if table is None:
        rows = rows_of_grid(case, grid or {})
    else:
        rows = rows_of_table(case, table, TableOptions(carry, sheet, decimal_mark, encoding))
    progress, size = progress or _unwatched, rows.variants.size
    with ExitStack() as pools:
        cluster = pools.enter_context(closing(Cluster(case.source, scheduler))) if scheduler else None

        def pool_for(rows: int, worth_a_job: int) -> tuple[Pool, int]:
            wanted = min(jobs, rows) if jobs else min(usable_cores(), rows // worth_a_job)
            if cluster or wanted < 2:
                return cluster or Pool(), 8 if cluster else 1
            return pools.enter_context(closing(Processes(case.source, wanted))), wanted

        pool, _ = pool_for(size if size > _ROWS_A_TASK and not workbooks else 0, _ROWS_WORTH_A_JOB)
        outcomes = _work_out(rows, pool, _unwatched if workbooks else progress, with_scenarios=workbooks)
        if not workbooks:
            return _sum_up(Summary(rows, outcomes, [""] * size, {}), folder, 0, 0, verified=False)
        filling = Folder(folder, rows, outcomes, verify=verify)
        to_do = filling.survey()
        filling.fill(to_do, *pool_for(len(to_do), _WORKBOOKS_WORTH_A_JOB[verify]), progress)
    summary = Summary(rows, outcomes, filling.links, filling.unsaved)
    return _sum_up(summary, folder, filling.written, filling.kept, verified=verify)


def _check_request(table: object, grid: Mapping[str, object] | None, folder: Path, jobs: int | None) -> None:
    if (table is None) == (not grid):
        raise ModelgenError("Give either a table of cases or --grid, as in --grid initial_price=3:5:0.5.")
    if jobs is not None and not 1 <= jobs <= limits.MAX_JOBS:
        raise ModelgenError(f"--jobs is {jobs}. It must be from 1 to {limits.MAX_JOBS}.")
    if folder.is_file() or (folder.suffix.casefold() == ".xlsx" and not folder.is_dir()):
        raise ModelgenError(f"{folder} is a file, and a batch writes several. Give -o a folder.")
    if isinstance(table, str | os.PathLike) and Path(table).resolve() == (folder / f"{SUMMARY}.csv").resolve():
        raise ModelgenError(f"{table} would be replaced by the batch's own summary. Rename it, or choose another -o.")


def _unwatched(done: int, total: int) -> None:
    pass


def _work_out(rows: Rows, pool: Pool, progress: Progress, *, with_scenarios: bool) -> Outcomes:
    variants = rows.variants
    outcomes = Outcomes.empty(variants.case.spec, variants.size)
    outcomes.rule_out(rows.missing_inputs() | rows.table.problems)
    sound, done = np.delete(np.arange(variants.size), list(outcomes.problems)), 0
    parts = (sound[start : start + _ROWS_A_TASK] for start in range(0, len(sound), _ROWS_A_TASK))
    for task, product in pool.map(_evaluate, (_Task(part, variants.take(part), with_scenarios) for part in parts)):
        if isinstance(product, WorkerError):
            outcomes.rule_out(dict.fromkeys(task.rows.tolist(), lost(product)))
        else:
            outcomes.include(product, task.rows)
        done += len(task.rows)
        progress(done, len(sound))
    return outcomes


def _evaluate(task: _Task) -> Outcomes:
    outcomes = task.variants.evaluate()
    for name in task.variants.case.scenarios if task.with_scenarios else ():
        other = task.variants.in_scenario(name).evaluate()
        outcomes.rule_out({row: f'in scenario "{name}", {problem}' for row, problem in other.problems.items()})
        for row, messages in other.failed_checks.items():
            if row not in outcomes.problems:
                known = outcomes.failed_checks.setdefault(row, [])
                known += [f'Scenario "{name}": {message}' for message in messages if message not in known]
    return outcomes


def _sum_up(summary: Summary, folder: Path, written: int, kept: int, *, verified: bool) -> Batch:
    csv, columns = folder / f"{SUMMARY}.csv", summary.columns()
    write_atomically(csv, csv_of_columns({column.name: column.values for column in columns}))
    xlsx, warnings = _free_summary(folder, summary), []
    write_atomically(xlsx, summary_workbook(summary, f"{tally(summary)} The figures are those of the base scenario."))
    if xlsx.stem != SUMMARY:
        warnings.append(f"{SUMMARY}.xlsx has been edited, so it was left as it is. The new one is {xlsx.name}.")
    if failing := summary.outcomes.failed_checks:
        first = min(failing)
        warnings.append(
            f"A live check fails in {counted(len(failing), 'case')}, first {summary.names[first]}. {failing[first][0]}"
        )
    if noted := summary.outcomes.notes:
        first = min(noted)
        warnings.append(
            f"The summary has notes on {counted(len(noted), 'case')}, first {summary.names[first]}. {noted[first][0]}"
        )
    warnings += summary._rows.table.warnings
    failures = tuple(f"{summary.names[row][:60]}: {error}" for row, error in summary.errors.items())
    return Batch(summary.size, written, kept, verified, csv, xlsx, failures, tuple(warnings), summary)


def _free_summary(folder: Path, summary: Summary) -> Path:
    """An edited summary is someone's work too."""
    for attempt in count(1):
        path = folder / (f"{SUMMARY}.xlsx" if attempt == 1 else f"{SUMMARY} ({attempt}).xlsx")
        try:
            require_replaceable(path)
        except ModelgenError:
            continue
        if attempt == 1 or path.name not in map(str.casefold, summary.links):
            break
    return path
