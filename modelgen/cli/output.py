"""Printing. Results go to standard output and warnings to standard error; users' text stays inert."""

import codecs
import io
import os
import re
import sys
from collections.abc import Iterable, Sequence
from typing import TextIO

from modelgen.cli.fitting import table_lines, wrapped
from modelgen.findings import Finding

_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_ASCII_STAND_INS = {
    "₹": "Rs",
    "−": "-",
    "–": "-",
    "—": "-",
    "─": "-",
    "×": "x",
    "÷": "/",
    "→": "->",
    "…": "...",
    "“": '"',
    "”": '"',
}
_USUAL_WIDTH, _UNLIMITED_WIDTH = 80, 100_000


def tolerate_any_console() -> None:
    """A console that lacks a character gets a stand-in or an escape, not a crash."""
    codecs.register_error("modelgen", _stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="modelgen")


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    return _ASCII_STAND_INS.get(character, ascii(character)[1:-1]), error.start + 1


def inert(text: str) -> str:
    return _CONTROL_CHARACTERS.sub(lambda found: ascii(found[0])[1:-1], text)


def say(text: str = "") -> None:
    _print_prose(text, sys.stdout)


def warn(text: str) -> None:
    _print_prose(text, sys.stderr)


def _print_prose(text: str, stream: TextIO) -> None:
    room = _room(stream)
    print("\n".join(part for line in inert(text).split("\n") for part in wrapped(line, room)), file=stream)


def print_json(data: object) -> None:
    import json

    print(json.dumps(data, indent=2, allow_nan=False))


def print_findings(findings: Iterable[Finding]) -> None:
    for finding in findings:
        say(f"  {finding.severity} [{finding.rule}] {finding.message}")


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], title: str | None = None) -> None:
    if title:
        say(title)
    cells = [[" ".join(inert(cell).split("\n")) for cell in row] for row in (headers, *rows)]
    print("\n".join(table_lines(cells[0], cells[1:], _room(sys.stdout))))


def _room(stream: TextIO) -> int:
    """Output that goes to a file or a pipe is never wrapped."""
    if not stream.isatty():
        return _UNLIMITED_WIDTH
    try:
        return int(os.environ.get("COLUMNS") or os.get_terminal_size(stream.fileno()).columns) or _USUAL_WIDTH
    except (OSError, ValueError):
        return _USUAL_WIDTH
