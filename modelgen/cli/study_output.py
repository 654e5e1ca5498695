"""Printing a study, so that no name or number is cut however narrow the terminal is."""

import re
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from modelgen.cli.arguments import FAILED, FINE
from modelgen.cli.output import print_findings, print_table, say, warn
from modelgen.runs.building import Build
from modelgen.runs.text_tables import TextTable
from modelgen.studies.evaluator import Written

# A sheet's name in quotes belongs to its address, and "Cr" to its figure.
_WORD = re.compile(r"\(?'[^']+'!\S+|\S*\d (?:Cr|lakh)\b\S*|\S+")
_GUTTER, _NARROWEST_TEXT, _UNLIMITED = 2, 18, 100_000


def print_exhibits(title: str, exhibits: Iterable[tuple[str, TextTable]], notes: Sequence[str]) -> None:
    say_wrapped(title)
    for caption, table in exhibits:
        if caption:
            say()
            say_wrapped(caption)
        for part in fitted(table, _room()):
            say()
            print_table(*part)
    for note in notes:
        say()
        say_wrapped(note)


def finish(warnings: Iterable[str], built: Build | Written | None, *, as_json: bool) -> int:
    """Says what was written and what there is to warn of, and gives the exit status."""
    if built and not as_json:
        unverified = f"{built.path}, not verified." if isinstance(built, Build) else f"{built.path}."
        say()
        say_wrapped(f"Wrote {built.verification or unverified}")
        print_findings(built.verification.findings if built.verification else ())
    for warning in warnings:
        warn("\n".join(_lines(f"Warning: {warning}", _room())))
    return FAILED if built and not built.ok else FINE


def say_wrapped(text: str) -> None:
    say("\n".join(_lines(text, _room())))


def fitted(table: TextTable, room: int) -> Iterator[TextTable]:
    """The table without its bars, then with its words wrapped, and then in parts that repeat the first column."""
    columns = [list(column) for column in zip(table.headers, *table.rows, strict=True)]
    if _width(columns) > room:
        columns = [column for column in columns if column[0]]
    first, *rest = columns
    while rest:
        count = len(rest)
        while count > 1 and _width([_wrapped_to(column, _NARROWEST_TEXT) for column in (first, *rest[:count])]) > room:
            count -= 1
        count = -(-len(rest) // -(-len(rest) // count))  # parts of much the same size
        yield _wrapped([first, *rest[:count]], room)
        rest = rest[count:]


def _wrapped(columns: Sequence[Sequence[str]], room: int) -> TextTable:
    """With the widest column narrowed until it fits, or until only single words are left."""
    limit = max(len(cell) for column in columns for cell in column)
    while limit > 1 and _width([_wrapped_to(column, limit) for column in columns]) > room:
        limit -= 1
    lines = [
        list(line)
        for row in zip(*columns, strict=True)
        for line in zip_longest(*(_lines(cell, limit) for cell in row), fillvalue="")
    ]
    return TextTable(lines[0], lines[1:])


def _wrapped_to(column: Sequence[str], width: int) -> list[str]:
    return [line for cell in column for line in _lines(cell, width)]


def _width(columns: Sequence[Sequence[str]]) -> int:
    return sum(max(map(len, column)) + _GUTTER for column in columns) - _GUTTER


def _lines(text: str, width: int) -> list[str]:
    """Broken between words only."""
    if len(text) <= width:
        return [text]
    lines: list[str] = []
    for word in _WORD.findall(text):
        if lines and len(lines[-1]) + 1 + len(word) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines or [""]


def _room() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else _UNLIMITED
