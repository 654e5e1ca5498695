from argparse import ArgumentParser
from pathlib import Path

from modelgen.cases.case import BASE
from modelgen.cli.arguments import BAD_INPUT, FAILED, FINE, add_json
from modelgen.cli.output import print_findings, print_json, print_table, say, warn
from modelgen.errors import ModelgenError, listed
from modelgen.files import find_workbooks
from modelgen.findings import Finding
from modelgen.reader.recalc import ENGINE_NAMES, load_engine
from modelgen.runs.loading import WORKBOOK_SUFFIXES, is_foreign_workbook
from modelgen.runs.text_tables import results_table
from modelgen.verification import Verification, verify
from modelgen.verification.checking import DEFAULT_ENGINE


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help="workbooks that modelgen built, or folders of them")
    engines = f"{', '.join(ENGINE_NAMES)} (default: %(default)s)"
    parser.add_argument("--engine", default=DEFAULT_ENGINE, metavar="NAME", help=engines)
    parser.add_argument("--stress", type=int, default=0, metavar="N", help="also compare N random sets of inputs")
    parser.add_argument("--seed", type=int, default=0, help="the seed of those sets")
    parser.add_argument(
        "--model", metavar="FILE.py:CLASS", help="run your own model, to confirm the one in the workbook"
    )
    add_json(parser)


def command(files: list[str], engine: str, stress: int, seed: int, model: str | None, as_json: bool) -> int:
    load_engine(engine)
    reports, status = [], FINE
    paths = _workbooks_among(files)
    for path in paths:
        try:
            verification = verify(path, engine=engine, stress=stress, seed=seed, model=model)
        except ModelgenError as error:
            if len(paths) == 1:
                raise
            warn(str(error))
            unreadable = Finding("unreadable", "error", "", (), str(error)).to_dict()
            reports.append(
                {"path": str(path), "ok": False, "cells_checked": 0, "results": {}, "findings": [unreadable]}
            )
            status = BAD_INPUT
            continue
        reports.append(verification.to_dict())
        status = max(status, FINE if verification.ok else FAILED)
        if not as_json:
            _report(verification, in_full=len(paths) == 1)
    if as_json:
        print_json({"files": reports})
    return status


def _workbooks_among(names: list[str]) -> list[Path]:
    """A folder or a wildcard also finds a batch's summary and other workbooks, which have no model."""
    named, paths = set(map(Path, names)), find_workbooks(names, WORKBOOK_SUFFIXES)
    others = {path: None for path in paths if path not in named and is_foreign_workbook(path)}
    if len(others) == len(paths):
        raise ModelgenError(f"No workbook in {listed(names)} was built by modelgen. Use `modelgen audit` on others'.")
    if others:
        more = f" and {len(others) - 1:,} more" * (len(others) > 1)
        warn(f"Skipped {next(iter(others))}{more}: there is no model of modelgen's there to verify against.")
    return [path for path in paths if path not in others]


def _report(verification: Verification, *, in_full: bool) -> None:
    if in_full and verification.results:
        scenarios = {BASE: verification.results, **verification.scenarios}
        table = results_table(verification._spec, scenarios, *verification._style)
        print_table(*table, title="The model's results for the inputs in this workbook")
        say()
    say(str(verification))
    print_findings(verification.findings)
    for remark in verification._remarks():
        say(f"  {remark}")
