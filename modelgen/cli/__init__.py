"""The `modelgen` command. Each subcommand is the function `command` in the module of its name."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

from modelgen.errors import ModelgenError

COMMANDS = (
    "list",
    "describe",
    "new",
    "run",
    "build",
    "verify",
    "batch",
    "solve",
    "sensitivity",
    "simulate",
    "audit",
    "diff",
)
BAD_INPUT = 2


def main(arguments: Sequence[str] | None = None) -> None:
    # Our arrays are too small for BLAS threads to pay, and starting them slows every command.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    import typer

    from modelgen.cli.output import tolerate_any_console, warn

    tolerate_any_console()
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

    def show_version(asked: bool) -> None:
        if asked:
            typer.echo(f"modelgen {import_module('modelgen').__version__}")
            raise typer.Exit

    @app.callback()
    def modelgen(
        version: bool = typer.Option(False, "--version", callback=show_version, help="Show the version."),
    ) -> None:
        """Build energy-project financial models as live Excel workbooks, prove them, and audit other people's."""

    # Only the command that was asked for is loaded, which keeps the start quick.
    for name in [name for name in COMMANDS if arguments[:1] == [name]] or COMMANDS:
        app.command(name)(import_module(f"modelgen.cli.{name}").command)
    try:
        app(arguments, prog_name="modelgen")
    except ModelgenError as error:
        warn(str(error))
        sys.exit(BAD_INPUT)
