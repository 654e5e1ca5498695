"""The `modelgen` command.

Each subcommand is a module here, with `add_arguments(parser)` and `command(**arguments)`, which returns the exit
status. Only the one that is asked for is loaded.
"""

import errno
import gc
import os
import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from modelgen.cli.arguments import BAD_INPUT, FAILED
from modelgen.cli.output import tolerate_any_console, warn
from modelgen.errors import ModelgenError, did_you_mean
from modelgen.version import __version__

COMMANDS = {
    "list": "show the templates and the models",
    "describe": "show a model's inputs, rows, results and conventions",
    "new": "copy a template to edit, or write a workbook's inputs as a case file",
    "run": "print a case's rows and results, and write nothing",
    "build": "write a workbook for each case, and verify it",
    "verify": "recalculate workbooks, edited or not, and compare them with their model",
    "upgrade": "build a stored workbook again with today's model, and show what moved",
    "batch": "write a workbook for each row of a table, and a ranked summary",
    "solve": "find the input at which a result reaches a target",
    "sensitivity": "show which inputs move a result most",
    "simulate": "draw uncertain inputs at random, and show the spread of the results",
    "audit": "find the faults in any workbook",
    "trace": "show what feeds a cell of any workbook, in the sheet's own words",
    "diff": "show what changed between two versions of a workbook, and what it did",
}
_INTERRUPTED = 130


def main() -> NoReturn:
    # Our arrays are too small for BLAS threads to pay, and starting them slows every command.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # We make many small objects and few cycles: at the usual rate, collecting takes a fifth of the time.
    gc.set_threshold(300_000)
    tolerate_any_console()
    try:
        status = run_command(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        warn("Interrupted.")
        status = _INTERRUPTED
    except OSError as error:
        if not _is_closed_pipe(error):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = FAILED
    gc.freeze()
    sys.exit(status)


def _is_closed_pipe(error: OSError) -> bool:
    """As in `modelgen run mortgage | head`. Windows reports it as an invalid argument, of no file."""
    return isinstance(error, BrokenPipeError) or (error.errno == errno.EINVAL and error.filename is None)


def run_command(words: Sequence[str]) -> int:
    try:
        if not words or words[0] not in COMMANDS:
            return _show_overview(words)
        module = import_module(f"{__name__}.{words[0]}")
        summary = COMMANDS[words[0]]
        parser = _Parser(f"modelgen {words[0]}", description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False)
        module.add_arguments(parser)
        status: int = module.command(**vars(parser.parse_intermixed_args(words[1:])))
    except ModelgenError as error:
        warn(str(error))
        return BAD_INPUT
    return status


def _show_overview(words: Sequence[str]) -> int:
    """argparse prints the help or the version and exits by itself."""
    if words and not words[0].startswith("-"):
        hint = did_you_mean(words[0], COMMANDS) or " `modelgen --help` lists them."
        raise ModelgenError(f'There is no command "{words[0]}".{hint}')
    about = "Build energy-project financial models as live Excel workbooks, prove them, and audit other people's."
    parser = _Parser("modelgen", description=about, epilog="Start with: modelgen build wind-farm")
    parser.add_argument("--version", action="version", version=f"modelgen {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    parser.parse_args(words)
    parser.print_help()
    return BAD_INPUT


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        unknown = message.partition("unrecognized arguments: ")[2].partition(" ")[0]
        hint = did_you_mean(unknown, self._option_string_actions) if unknown.startswith("-") else ""
        raise ModelgenError(f"{self.prog}: {message}.{hint} See `{self.prog} --help`.")
