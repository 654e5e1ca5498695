"""The steps of a batch: read the rows, work them out, make the workbooks that are left, and sum up."""

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from modelgen import limits
from modelgen.batching.folder import Folder
from modelgen.batching.locking import locked
from modelgen.batching.model_work import ModelWork
from modelgen.batching.naming import SUMMARY
from modelgen.batching.pools import Cluster, Pool, Processes, spare_memory
from modelgen.batching.report import Batch, report
from modelgen.batching.rows import rows_of_grid, rows_of_table
from modelgen.batching.summary import Summary
from modelgen.batching.summary_files import withdraw_summaries, write_summaries
from modelgen.batching.work import Progress, Work
from modelgen.cases.case_file import CaseSource, Overrides
from modelgen.cases.tables.reading import TableOptions, TableSource
from modelgen.errors import ModelgenError
from modelgen.runs.building import DEFAULT_FOLDER
from modelgen.runs.loading import is_built_workbook, is_workbook, read_case
from modelgen.worker import usable_cores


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
    results: Sequence[str] = (),
) -> Batch:
    """Writes a workbook for each row of `table`, or each point of `grid`, and summary.csv and summary.xlsx.

    A bad row is recorded and the rest go on. A second call makes only what is missing or has changed, and never
    replaces an edited workbook. `progress` is told how many of how many are done.

    `case` may be a workbook of your own. The table's headers then name its cells, as do `results`.
    """
    folder, progress, verify = Path(output), progress or _unwatched, verify and workbooks
    _check_request(case, table, grid, folder, jobs)
    options = TableOptions(carry, sheet, decimal_mark, encoding)
    with ExitStack() as stack:
        work = stack.enter_context(_work_on(case, overrides, table, grid or {}, options, results, workbooks))
        cluster = stack.enter_context(closing(Cluster(work.own_class, scheduler))) if scheduler else None
        stack.enter_context(locked(folder))
        size = len(work.table.names)

        def pool_for(rows: int, *, making: bool) -> Pool:
            wanted = _processes_for(work, rows, jobs, making=making, verify=verify)
            if cluster or wanted < 2:
                return cluster or Pool()
            return stack.enter_context(closing(Processes(work.own_class, wanted)))

        if not workbooks:
            outcomes = work.work_out(pool_for(size, making=False), progress, for_workbooks=False)
            summary = Summary(work, outcomes, [""] * size, {})
            return report(work, summary, *write_summaries(summary, folder), 0, 0, verify=False)
        outcomes = work.work_out(cluster or Pool(), _unwatched, for_workbooks=True)
        filling = Folder(folder, work, outcomes, verify=verify)
        if len(to_do := filling.survey()):
            withdraw_summaries(folder)
        filling.fill(to_do, pool_for(len(to_do), making=True), progress)
        summary = Summary(work, outcomes, filling.links, filling.unsaved)
        return report(work, summary, *write_summaries(summary, folder), filling.written, filling.kept, verify=verify)


@contextmanager
def _work_on(
    case: CaseSource,
    overrides: Overrides,
    table: "TableSource | None",
    grid: Mapping[str, object],
    options: TableOptions,
    results: Sequence[str],
    workbooks: bool,
) -> Iterator[Work]:
    if isinstance(case, str | os.PathLike) and is_workbook(case) and not is_built_workbook(case):
        from modelgen.batching.template_work import template_work

        with template_work(Path(case), overrides, table, grid, options, results, workbooks) as work:
            yield work
        return
    if results:
        raise ModelgenError("--result names a cell of your own workbook. A model's summary has all its results.")
    loaded = read_case(case, overrides)
    yield ModelWork(rows_of_grid(loaded, grid) if table is None else rows_of_table(loaded, table, options))


def _processes_for(work: Work, rows: int, jobs: int | None, *, making: bool, verify: bool) -> int:
    """As many as were asked for, or else as repay their start and fit in memory."""
    worth_a_job = work.rows_worth_a_job(workbooks=making, verify=verify)
    if jobs:  # Even then, none is started to work out a few results.
        return min(jobs, rows if making else 4 * rows // worth_a_job + 1)
    wanted = min(usable_cores(), rows // worth_a_job)
    return min(wanted, spare_memory() // (work.bytes_a_job() + 1)) if making and wanted > 1 else wanted


def _check_request(
    case: object, table: object, grid: Mapping[str, object] | None, folder: Path, jobs: int | None
) -> None:
    if (table is None) == (not grid):
        raise ModelgenError("Give either a table of cases or --grid, as in --grid initial_price=3:5:0.5.")
    if jobs is not None and not 1 <= jobs <= limits.MAX_JOBS:
        raise ModelgenError(f"--jobs is {jobs}. It must be from 1 to {limits.MAX_JOBS}.")
    if folder.is_file() or (folder.suffix.casefold() == ".xlsx" and not folder.is_dir()):
        raise ModelgenError(f"{folder} is a file, and a batch writes several. Give -o a folder.")
    summaries = [(folder / f"{SUMMARY}{suffix}").resolve() for suffix in (".csv", ".xlsx")]
    for source in (table, case):
        if isinstance(source, str | os.PathLike) and Path(source).resolve() in summaries:
            raise ModelgenError(
                f"{source} would be replaced by the batch's own summary. Rename it, or choose another -o."
            )


def _unwatched(done: int, total: int) -> None:
    pass
