"""Auditing files: one in this process, many in parallel."""

import gc
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from modelgen.anatomy.anatomy import Anatomy, quote
from modelgen.anatomy.shapes import rectangles
from modelgen.auditing.config import Config, read_config
from modelgen.auditing.effects import ranked_findings
from modelgen.auditing.merging import merged, without_repeats
from modelgen.auditing.outcome import Audit
from modelgen.auditing.report import FileAudit, SheetMap
from modelgen.auditing.rule import Check, Fault
from modelgen.errors import ModelgenError
from modelgen.files import find_workbooks
from modelgen.reader import Area, open_workbook
from modelgen.reader.formats import SUFFIXES
from modelgen.reader.recalc.guarded import GuardedEngines
from modelgen.worker import Worker, WorkerError, usable_cores

if TYPE_CHECKING:
    from modelgen.cases.case_file import CaseSource

PathLike = str | os.PathLike[str]


class _Plan(NamedTuple):
    config: Config
    recalculate: bool
    checks: tuple[Check, ...]


def audit(
    paths: PathLike | Iterable[PathLike],
    *,
    against: "CaseSource | None" = None,
    overrides: Mapping[str, object] | None = None,
    mapping: PathLike | None = None,
    recalculate: bool = True,
    rules: Iterable[str] = (),
    ignore: Iterable[str] = (),
    config: PathLike | None = None,
    jobs: int | None = None,
    flex: bool = False,
) -> Audit:
    """Audit workbooks, and the workbooks in folders. A file that can't be read gets an `error`; the rest go on.

    `rules` names the only rules to run, and `ignore` those to leave out. `config` is a TOML file that can say
    the same, and accept findings. `jobs` is how many files are audited at once: by default, one for each core.

    `against` is a case to cross-check each workbook with, `overrides` sets its inputs, and `mapping` is a TOML file
    that says which of the sheet's rows is which of the model's.

    `flex` also moves each input up and down, and reports what breaks.
    """
    if jobs is not None and jobs < 1:
        raise ModelgenError(f"jobs is {jobs}. Give 1 or more.")
    settings = (Config() if config is None else read_config(Path(config))).overridden(_tuple(rules), _tuple(ignore))
    checks: tuple[Check, ...] = ()
    if against is not None:
        from modelgen.auditing.against import Against

        check = Against(against, overrides, mapping)
        checks, jobs = (check,), jobs if check.can_go_to_a_worker else 1
    elif overrides or mapping:
        raise ModelgenError("Overrides and a mapping file need a case to compare with. Add --against CASE.")
    if flex:
        if not recalculate:
            raise ModelgenError("--flex recalculates the workbook, so it can't go with --no-recalc. Leave one out.")
        from modelgen.auditing.flex import flex_test

        checks += (flex_test,)
    plan = _Plan(settings, recalculate, checks)
    files = find_workbooks([paths] if isinstance(paths, str | os.PathLike) else paths, SUFFIXES)
    if not files:
        raise ModelgenError("There is nothing to audit. Name a workbook or a folder.")
    jobs = min(jobs or usable_cores(), len(files))
    if jobs > 1:
        return Audit(tuple(_in_parallel(files, plan, jobs)), settings.fail_on, recalculate)
    engines = GuardedEngines()
    try:
        return Audit(tuple(_audit_file(path, plan, engines) for path in files), settings.fail_on, recalculate)
    finally:
        engines.close()


def _tuple(names: Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def _in_parallel(files: Sequence[Path], plan: _Plan, jobs: int) -> list[FileAudit]:
    from concurrent.futures import ThreadPoolExecutor

    workers = [Worker() for _ in range(jobs)]
    idle = workers.copy()

    def audit_one(path: Path) -> FileAudit:
        worker = idle.pop()
        try:
            return worker.call(_audit_in_worker, path, plan)
        except WorkerError as error:
            return FileAudit(path, error=f"{path}: the audit {error}. Try it alone, or with --no-recalc.")
        finally:
            idle.append(worker)

    threads = ThreadPoolExecutor(jobs)
    try:
        return list(threads.map(audit_one, files))
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()


_engines_of_this_worker = cache(GuardedEngines)


def _audit_in_worker(path: Path, plan: _Plan) -> FileAudit:
    return _audit_file(path, plan, _engines_of_this_worker())


@contextmanager
def _collector_paused() -> Iterator[None]:
    """An audit makes millions of small objects and frees none, so collecting garbage meanwhile only costs time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _audit_file(path: Path, plan: _Plan, engines: GuardedEngines) -> FileAudit:
    if plan.recalculate:
        engines.start()
    try:
        with _collector_paused():
            return _examine(path, Anatomy(open_workbook(path), engines if plan.recalculate else None), plan)
    except ModelgenError as error:
        return FileAudit(path, error=str(error))


def _examine(path: Path, anatomy: Anatomy, plan: _Plan) -> FileAudit:
    anatomy.recalculator.start()
    faults: list[tuple[str, Fault]] = []
    warnings, supplements = [], []
    for rule in plan.config.chosen_rules():
        try:
            faults += [(rule.id, fault) for fault in rule.find(anatomy)]
        except Exception as error:  # One rule's defect must not hide what the others find.
            warnings.append(f"The rule {rule.id} failed on this file, so its faults may be missed: {error!r}.")
    for check in plan.checks:
        found, supplement = check(anatomy)
        faults += [(supplement.rule, fault) for fault in found]
        supplements.append(supplement)
    standing: list[tuple[str, Fault]] = []
    accepted: list[tuple[str, Fault]] = []
    for pair in without_repeats(faults):
        (accepted if any(one.covers(path, *pair) for one in plan.config.accept) else standing).append(pair)
    findings = ranked_findings(anatomy, merged(anatomy, standing))
    recalculation = anatomy.comparison.summary()
    warnings += [f"Recalculation fell short: {cause}." for cause in dict.fromkeys(anatomy.recalculator.failures)]
    return FileAudit(
        path,
        tuple(findings),
        recalculation,
        tuple(ranked_findings(anatomy, merged(anatomy, accepted))),
        tuple(supplements),
        tuple(warnings),
        maps=_maps(anatomy),
    )


def _maps(anatomy: Anatomy) -> tuple[SheetMap, ...]:
    formulas: dict[str, list[tuple[Area, str]]] = {name: [] for name in anatomy.book.sheets}
    for area, _ in anatomy.blocks:
        whole = anatomy.book.sheets[area.sheet].arrays.get(area.first[1:], area) if area.is_cell else area
        formulas[area.sheet].append((whole, quote(anatomy.formula(area.first) or "")))
    maps = []
    for name, sheet in anatomy.book.sheets.items():
        typed = sorted(
            at for at, cell in sheet.cells.items() if not cell.formula and (name, *at) not in anatomy.array_anchors
        )
        texts = rectangles(name, [at for at in typed if isinstance(sheet.cells[at].value, str)])
        inputs = rectangles(name, [at for at in typed if not isinstance(sheet.cells[at].value, str)])
        maps.append(
            SheetMap(name, texts, inputs, formulas[name] + [(one.area, "data table") for one in sheet.data_tables])
        )
    return tuple(maps)
