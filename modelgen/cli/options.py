"""Arguments that several commands share."""

from collections.abc import Iterable
from typing import Annotated

import typer

from modelgen.errors import ModelgenError

FAILED = 1

CaseArgument = Annotated[str, typer.Argument(metavar="CASE", help="A template's name or a case file.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Override an input, SCENARIO.INPUT, or a setting such as title."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]
ForceOption = Annotated[bool, typer.Option("--force", help="Replace a file even if it has been edited.")]
NoVerifyOption = Annotated[bool, typer.Option("--no-verify", help="Skip the cross-check.")]


def assignments(texts: Iterable[str] | None, option: str = "--set") -> dict[str, str]:
    pairs = {}
    for text in texts or ():
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise ModelgenError(f"{option} {text}: write it as NAME=VALUE, with no space around the = sign.")
        pairs[name.strip()] = value.strip()
    return pairs
