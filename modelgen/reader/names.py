"""What defined names and tables' columns stand for."""

import re

from modelgen.reader.addresses import Key
from modelgen.reader.book import Book, SheetTable
from modelgen.reader.references import Reference, split_sheet
from modelgen.reader.tokens import Token, tokenize

_DEEPEST_NAME = 6
_LONGEST_NAME = 300
_TABLE_PART = re.compile(r"\[((?:'.|[^\[\]'])*)\]")
_COLON, _PLUS = Token("other", ":"), Token("other", "+")


class Resolver:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._sheets = {name.casefold(): name for name in book.sheets}
        self._tables = {table.name.casefold(): table for table in book.tables}

    def resolve(self, tokens: list[Token], at: Key, depth: int = 0) -> list[Token]:
        """The tokens without spaces or a leading +, with names replaced by their meaning and sheets spelt one way."""
        resolved: list[Token] = []
        for token in tokens:
            if token.reference:
                self._append(resolved, token, at[0])
            elif token.kind == "name":
                for part in self._meaning(token, at, depth):
                    self._append(resolved, part, at[0])
            elif token.kind != "space":
                resolved.append(token)
        return resolved[1:] if resolved[:1] == [_PLUS] else resolved

    def _append(self, resolved: list[Token], token: Token, own_sheet: str) -> None:
        reference = token.reference
        if reference and reference.sheet:
            sheet = self._sheets.get(reference.sheet.casefold(), reference.sheet)
            reference = reference._replace(sheet=None if sheet == own_sheet else sheet)
        if reference and reference.is_cell and len(resolved) > 1 and resolved[-1] == _COLON:
            start = resolved[-2].reference
            if start and start.is_cell and start.sheet == reference.sheet:
                del resolved[-2:]
                reference = Reference(*start[:3], *reference[3:5], *start[5:7], *reference[7:])
        resolved.append(token if reference == token.reference else Token("reference", str(reference), reference))

    def _meaning(self, token: Token, at: Key, depth: int) -> list[Token]:
        sheet, name = split_sheet(token.text)
        if reference := self._table_reference(name, at):
            return [Token("reference", str(reference), reference)]
        if sheet and "]" in sheet and sheet != "[0]":
            return [token]
        defined = self._book.defined_name(name, self._sheets.get(sheet.casefold()) if sheet else at[0])
        if defined is None or depth > _DEEPEST_NAME:
            return [token]
        # A name's relative references are stored as if it stood in A1.
        parts = [_moved(part, at[1] - 1, at[2] - 1) for part in tokenize(defined.formula)]
        parts = self.resolve(parts, at, depth + 1)
        if len(parts) > _LONGEST_NAME:
            return [token]
        return parts if len(parts) == 1 else [Token("other", "("), *parts, Token("other", ")")]

    def _table_reference(self, text: str, at: Key) -> Reference | None:
        name, bracket, rest = text.partition("[")
        table = self._tables.get(name.casefold())
        if not name:
            table = next((table for table in self._book.tables if table.area.holds(at)), None)
        if table is None:
            return None
        parts = [re.sub("'(.)", r"\1", part).casefold() for part in _TABLE_PART.findall(bracket + rest)]
        this_row = rest.startswith("@") or "#this row" in parts
        headers = [column.casefold() for column in table.columns]
        wanted = [part.removeprefix("@") for part in parts if part not in ("", "@", *_row_spans(table), "#this row")]
        if not set(wanted) <= set(headers):
            return None
        columns = [table.area.left + headers.index(column) for column in wanted] or [table.area.left, table.area.right]
        spans = _row_spans(table)
        rows = [at[1]] if this_row else [row for part in parts for row in spans.get(part, ())] or spans["#data"]
        fixed = not this_row
        return Reference(table.area.sheet, min(rows), min(columns), max(rows), max(columns), fixed, True, fixed, True)


def _row_spans(table: SheetTable) -> dict[str, list[int]]:
    _, top, _, bottom, _ = table.area
    return {
        "#all": [top, bottom],
        "#headers": [top],
        "#data": [top + table.header_rows, bottom - table.total_rows],
        "#totals": [bottom],
    }


def _moved(token: Token, down: int, across: int) -> Token:
    if token.reference is None:
        return token
    reference = token.reference.moved(down, across)
    return Token("reference", str(reference), reference)
