"""Printing. Results go to standard output and warnings to standard error; users' text stays inert."""

import codecs
import io
import re
import sys
from collections.abc import Iterable, Sequence

_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_ASCII_STAND_INS = {"₹": "Rs", "−": "-", "–": "-", "—": "-", "─": "-", "×": "x", "÷": "/", "→": "->", "…": "..."}
_FIGURE = re.compile(r"[-−+(]?[\d.,]+(e[-+]?\d+)?[%x×]?\)?|n/a|[-–]|")
_UNLIMITED_WIDTH = 10_000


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
    print(inert(text))


def warn(text: str) -> None:
    print(inert(text), file=sys.stderr)


def print_json(data: object) -> None:
    import json

    print(json.dumps(data, indent=2, allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], title: str | None = None) -> None:
    """Columns of figures are set to the right and never wrapped; text wraps on a terminal."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    rows = list(rows)
    console = Console(highlight=False, width=None if sys.stdout.isatty() else _UNLIMITED_WIDTH)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, header in enumerate(headers):
        figures = all(_FIGURE.fullmatch(row[index]) for row in rows if index < len(row))
        table.add_column(Text(inert(header)), justify="right" if figures else "left", no_wrap=figures, overflow="fold")
    for row in rows:
        table.add_row(*(Text(inert(cell)) for cell in row))
    if title:
        console.print(Text(inert(title), style="bold"))
    console.print(table)
