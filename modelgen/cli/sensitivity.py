from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from modelgen.cli.options import FAILED, CaseArgument, ForceOption, JsonOption, NoVerifyOption, SetOption, assignments
from modelgen.cli.output import print_findings, print_json, print_table, say, warn

if TYPE_CHECKING:
    from modelgen.studies.snapshots import Study

SnapshotOption = Annotated[
    Path | None,
    typer.Option("-o", "--output", help="Also write the workbook with a charted sheet: an .xlsx file, or a folder."),
]


def command(
    case: CaseArgument,
    result: Annotated[
        str | None, typer.Option(metavar="NAME", help="The result to watch. By default, the deciding one.")
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="INPUT[=LOW:HIGH]", help="An input of the tornado. By default, every number in use."),
    ] = None,
    swing: Annotated[
        str | None, typer.Option(metavar="SHARE", help="How far to move an input each way. By default, 10%.")
    ] = None,
    two_way: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="DOWN ACROSS", help="A table's two inputs, each as INPUT or INPUT=FROM:TO:STEP."),
    ] = None,
    overrides: SetOption = None,
    output: SnapshotOption = None,
    no_verify: NoVerifyOption = False,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Show which inputs matter most: a tornado, and a two-way table."""
    from modelgen.studies.sensitivities import sensitivity

    study = sensitivity(
        case,
        result=result,
        vary=vary,
        swing=swing,
        two_way=two_way,
        overrides=assignments(overrides),
        output=output,
        verify=not no_verify,
        force=force,
    )
    report(study, as_json=as_json)


def report(study: "Study", *, as_json: bool) -> None:
    if as_json:
        print_json(study.to_dict())
    else:
        say(study.case.title)
        for caption, table in study._exhibits():
            say(f"\n{caption}\n")
            print_table(*table)
        if built := study.workbook:
            say(f"\nWrote {built.verification or f'{built.path}, not verified.'}")
            print_findings(built.verification.findings if built.verification else ())
    for warning in study.warnings:
        warn(f"Warning: {warning}")
    if study.workbook and not study.workbook.ok:
        raise typer.Exit(FAILED)
