from typing import Annotated

import typer

from modelgen.cli.options import CaseArgument, ForceOption, JsonOption, NoVerifyOption, SetOption, assignments
from modelgen.cli.sensitivity import SnapshotOption, report


def command(
    case: CaseArgument,
    draws: Annotated[int | None, typer.Option(metavar="N", help="By default, the case's or 10,000.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="By default, the case's or 0.")] = None,
    covenant: Annotated[
        list[str] | None, typer.Option(metavar="CONDITION", help='What must hold, such as "min_dscr >= 1.2".')
    ] = None,
    overrides: SetOption = None,
    output: SnapshotOption = None,
    no_verify: NoVerifyOption = False,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Draw the case's uncertain inputs at random: P10, P50, P90 and the chance of a loss."""
    from modelgen.studies.simulating import simulate

    study = simulate(
        case,
        draws=draws,
        seed=seed,
        covenants=covenant,
        overrides=assignments(overrides),
        output=output,
        verify=not no_verify,
        force=force,
    )
    report(study, as_json=as_json)
