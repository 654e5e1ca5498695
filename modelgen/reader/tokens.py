"""Formula text as formualizer's tokens, and copying a formula to another cell."""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import Literal, NamedTuple

import formualizer
from formualizer import TokenSubType, TokenType

from modelgen.geometry import column_letters
from modelgen.reader.addresses import LAST_COLUMN, LAST_ROW, column_number
from modelgen.reader.references import Reference, parse_reference

TokenKind = Literal["reference", "name", "function", "number", "text", "error", "space", "other"]

LOST = "LOST_IN_CONVERSION"
"""It stands for a name that LibreOffice couldn't translate. No engine has it, so its cell is unchecked."""

_COORDINATES = re.compile(r"\$?[A-Za-z]+|\$?[0-9]+|:")
_OPERANDS: dict[int, TokenKind] = {
    int(TokenSubType.Number): "number",  # type: ignore[call-overload]
    int(TokenSubType.Text): "text",  # type: ignore[call-overload]
    int(TokenSubType.Error): "error",  # type: ignore[call-overload]
}


class Token(NamedTuple):
    """A function's text ends in its opening bracket. Tables' columns count as names."""

    kind: TokenKind
    text: str
    reference: Reference | None = None


def tokenize(formula: str) -> list[Token]:
    """The tokens of a formula without its "=". One that can't be read comes back whole, as a single token."""
    try:
        return [_token(raw) for raw in formualizer.tokenize("=" + formula).tokens()]
    except formualizer.TokenizerError:
        return [Token("other", formula)]


def _token(raw: formualizer.Token) -> Token:
    text, subtype = raw.value, raw.subtype
    if subtype == TokenSubType.Range:
        reference = parse_reference(text)
        return Token("reference" if reference else "name", text, reference)
    if subtype == TokenSubType.Open and raw.token_type == TokenType.Func:
        return Token("function", text)
    if text.isspace() and raw.token_type == TokenType.Whitespace:
        return Token("space", text)
    return Token(_OPERANDS.get(int(subtype), "other"), text)  # type: ignore[call-overload]


def function_name(text: str) -> str:
    """`_xlfn.STDEV.S(` as `STDEV.S`."""
    return text.rstrip("(").upper().removeprefix("_XLFN.").removeprefix("_XLWS.")


def in_calls(tokens: Iterable[Token]) -> Iterator[tuple[Token, tuple[tuple[str, int], ...]]]:
    """Each token with the calls around it, outermost first, as the function's name and the argument's place from 0."""
    around: list[tuple[str, int]] = []
    for token in tokens:
        yield token, tuple(call for call in around if call[0])
        if token.kind == "function" or (token.kind == "other" and token.text in "({"):
            around.append((function_name(token.text) if token.kind == "function" else "", 0))
        elif around and token.kind == "other" and token.text in ")}":
            around.pop()
        elif around and token.kind == "other" and token.text == ",":
            around[-1] = around[-1][0], around[-1][1] + 1


class Copier:
    """A formula, ready to be copied to many cells. Like Excel's shared formulas, it wraps at the sheet's edge."""

    def __init__(self, tokens: Iterable[Token], row: int, column: int) -> None:
        self._pieces: list[str] = []
        self._rows: list[tuple[int, int]] = []
        self._columns: list[tuple[int, int]] = []
        settled = ""
        for kind, text, _ in tokens:
            if kind != "reference":
                settled += text
                continue
            sheet, mark, corners = text.rpartition("!")
            settled += sheet + mark
            for piece in _COORDINATES.findall(corners):
                if piece.isalnum():
                    moving, offset = (
                        (self._rows, int(piece) - row)
                        if piece.isdigit()
                        else (self._columns, column_number(piece) - column)
                    )
                    moving.append((len(self._pieces) + 1, offset - 1))
                    self._pieces += settled, piece
                    settled = ""
                else:
                    settled += piece
        self._pieces.append(settled)

    def at(self, row: int, column: int) -> str:
        pieces = self._pieces.copy()
        for index, offset in self._rows:
            pieces[index] = str((row + offset) % LAST_ROW + 1)
        for index, offset in self._columns:
            pieces[index] = column_letters((column + offset) % LAST_COLUMN + 1)
        return "".join(pieces)


def copy_formula(formula: str, down: int, across: int) -> str:
    """The formula as it reads when copied so many rows down and columns across."""
    return Copier(tokenize(formula), 0, 0).at(down, across)


def nesting_depth(formula: str) -> int:
    brackets = [token.text for token in tokenize(formula) if token.kind in ("function", "other")]
    return max(accumulate(text.count("(") - text.count(")") for text in brackets), default=0)
