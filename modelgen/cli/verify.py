from pathlib import Path
from typing import Annotated

import typer

from modelgen.cases.case import BASE
from modelgen.cli import BAD_INPUT
from modelgen.cli.options import FAILED, JsonOption
from modelgen.cli.output import print_findings, print_json, print_table, say, warn
from modelgen.errors import ModelgenError
from modelgen.findings import Finding
from modelgen.reader.recalc import ENGINE_NAMES, load_engine
from modelgen.studies.tables import results_table
from modelgen.verification import Verification, verify
from modelgen.verification.checking import DEFAULT_ENGINE


def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Workbooks that modelgen built.")],
    engine: Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(ENGINE_NAMES)}.")] = DEFAULT_ENGINE,
    stress: Annotated[int, typer.Option(metavar="N", help="Also compare N random sets of inputs.")] = 0,
    seed: Annotated[int, typer.Option(help="The seed of those sets.")] = 0,
    model: Annotated[str | None, typer.Option(metavar="FILE.py:CLASS", help="Your own model, to load and run.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Recalculate workbooks, edited or not, and compare every formula and value with the model."""
    load_engine(engine)
    reports, status = [], 0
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
        status = max(status, 0 if verification.ok else FAILED)
        if not as_json:
            _report(verification, in_full=len(files) == 1)
    if as_json:
        print_json({"files": reports})
    raise typer.Exit(status)


def _report(verification: Verification, *, in_full: bool) -> None:
    if in_full and verification.results:
        scenarios = {BASE: verification.results, **verification.scenarios}
        table = results_table(verification._spec, scenarios, *verification._style)
        print_table(*table, title="The model's results for the inputs in this workbook")
        say()
    say(str(verification))
    print_findings(verification.findings)
