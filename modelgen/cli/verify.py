from argparse import ArgumentParser
from pathlib import Path

from modelgen.cases.case import BASE
from modelgen.cli.arguments import BAD_INPUT, FAILED, FINE, add_json
from modelgen.cli.output import print_findings, print_json, print_table, say, warn
from modelgen.errors import ModelgenError
from modelgen.findings import Finding
from modelgen.reader.recalc import ENGINE_NAMES, load_engine
from modelgen.runs.text_tables import results_table
from modelgen.verification import Verification, verify
from modelgen.verification.checking import DEFAULT_ENGINE


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", type=Path, help="workbooks that modelgen built")
    engines = f"{', '.join(ENGINE_NAMES)} (default: %(default)s)"
    parser.add_argument("--engine", default=DEFAULT_ENGINE, metavar="NAME", help=engines)
    parser.add_argument("--stress", type=int, default=0, metavar="N", help="also compare N random sets of inputs")
    parser.add_argument("--seed", type=int, default=0, help="the seed of those sets")
    parser.add_argument("--model", metavar="FILE.py:CLASS", help="your own model, which is then loaded and run")
    add_json(parser)


def command(files: list[Path], engine: str, stress: int, seed: int, model: str | None, as_json: bool) -> int:
    load_engine(engine)
    reports, status = [], FINE
    for path in files:
        try:
            verification = verify(path, engine=engine, stress=stress, seed=seed, model=model)
        except ModelgenError as error:
            if len(files) == 1:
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
            _report(verification, in_full=len(files) == 1)
    if as_json:
        print_json({"files": reports})
    return status


def _report(verification: Verification, *, in_full: bool) -> None:
    if in_full and verification.results:
        scenarios = {BASE: verification.results, **verification.scenarios}
        table = results_table(verification._spec, scenarios, *verification._style)
        print_table(*table, title="The model's results for the inputs in this workbook")
        say()
    say(str(verification))
    print_findings(verification.findings)
