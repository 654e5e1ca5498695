"""Printing. Results go to standard output and warnings to standard error; users' text stays inert."""

import codecs
import io
import re
import shutil
import sys
from collections.abc import Iterable, Sequence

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
_FIGURE = re.compile(r"[-−+(]?[\d.,]+(e[-+]?\d+)?[%x×]?\)?|n/a|[-–]|")
_UNLIMITED_WIDTH = 100_000
_GUTTER = "  "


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


def print_findings(findings: Iterable[Finding]) -> None:
    for finding in findings:
        say(f"  {finding.severity} [{finding.rule}] {finding.message}")


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], title: str | None = None) -> None:
    """Columns of figures are set to the right and never wrapped; text wraps if the terminal is too narrow."""
    lines = [[inert(cell) for cell in (*row, *[""] * (len(headers) - len(row)))] for row in (headers, *rows)]
    columns = list(zip(*lines, strict=True))
    widths = [max(map(_width, column)) for column in columns]
    figures = [any(column[1:]) and all(map(_FIGURE.fullmatch, column[1:])) for column in columns]
    if title:
        say(title)
    if sum(widths) + len(_GUTTER) * (len(widths) - 1) > _room() and not all(figures[2:]):
        _print_wrapped(lines, figures)
        return
    lines.insert(1, ["─" * width for width in widths])
    for line in lines:
        padded = (
            " " * (width - _width(cell)) + cell if right else cell + " " * (width - _width(cell))
            for cell, width, right in zip(line, widths, figures, strict=True)
        )
        print(_GUTTER.join(padded).rstrip())


def print_wide_table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """In as many blocks as the terminal needs, each with the first column."""
    widths = [max(_width(row[index]) for row in (headers, *rows)) + len(_GUTTER) for index in range(len(headers))]
    abreast = max(1, (_room() - widths[0]) // max(widths[1:], default=1))
    for start in range(1, len(headers), abreast):
        header, *body = ([row[0], *row[start : start + abreast]] for row in (headers, *rows))
        print_table(header, body)
        say()


def _room() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else _UNLIMITED_WIDTH


def _width(text: str) -> int:
    if max(text, default="") < "\u0300" or _FIGURE.fullmatch(text) or text[:1] in "₹─":
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _print_wrapped(lines: Sequence[Sequence[str]], figures: Sequence[bool]) -> None:
    # Rich takes a fifth of a cold build's time to load, so only a table that must wrap uses it.
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header, right in zip(lines[0], figures, strict=True):
        table.add_column(Text(header), justify="right" if right else "left", no_wrap=right, overflow="fold")
    for line in lines[1:]:
        table.add_row(*map(Text, line))
    Console(highlight=False).print(table)
