"""Formula text as formualizer's tokens, and copying a formula to another cell."""

from collections.abc import Iterable
from itertools import accumulate
from typing import Literal, NamedTuple

import formualizer
from formualizer import TokenSubType, TokenType

from modelgen.reader.references import Reference, parse_reference

TokenKind = Literal["reference", "name", "function", "number", "text", "error", "space", "other"]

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


def copy_tokens(tokens: Iterable[Token], down: int, across: int) -> str:
    return "".join([str(reference.moved(down, across)) if reference else text for _, text, reference in tokens])


def copy_formula(formula: str, down: int, across: int) -> str:
    """The formula as it reads when copied so many rows down and columns across."""
    return copy_tokens(tokenize(formula), down, across)


def nesting_depth(formula: str) -> int:
    brackets = [token.text for token in tokenize(formula) if token.kind in ("function", "other")]
    return max(accumulate(text.count("(") - text.count(")") for text in brackets), default=0)
