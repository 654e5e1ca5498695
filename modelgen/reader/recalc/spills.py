"""References to a spilled array, `A1#`, which a file spells ANCHORARRAY(A1)."""

from modelgen.reader.addresses import Area, Key, quote_sheet
from modelgen.reader.book import Book
from modelgen.reader.names import Resolver
from modelgen.reader.tokens import function_name, tokenize

_SPILL = "ANCHORARRAY"


def spills_as_ranges(book: Book, formula: str, at: Key) -> str:
    """The formula with each spill as the range that it filled when the file was saved."""
    return _respelt(book, formula, at, every=True)


def plain_spills(book: Book, formula: str, at: Key) -> str:
    """The formula without the two forms that formulon fails on: `Name#` names its cell, and `A1#:A2#` is a range."""
    return _respelt(book, formula, at, every=False)


def _respelt(book: Book, formula: str, at: Key, *, every: bool) -> str:
    if _SPILL not in formula.upper():
        return formula
    tokens, resolver = tokenize(formula), Resolver(book)
    texts = [token.text for token in tokens]
    for index, token in enumerate(tokens[:-2]):
        if token.kind != "function" or function_name(token.text) != _SPILL or texts[index + 2] != ")":
            continue
        anchor = resolver.resolve([tokens[index + 1]], at)[0].reference
        if anchor is None or (area := anchor.area(at[0])).sheet not in book.sheets:
            continue
        ends_a_range = "".join(texts[:index]).endswith(":")
        if every or ends_a_range or "".join(texts[index + 3 :]).startswith(":"):
            filled = book.sheets[area.sheet].arrays.get((area.top, area.left), area)
            texts[index : index + 3] = f"({_spelt(filled)})", "", ""
        elif tokens[index + 1].kind == "name":
            texts[index + 1] = _spelt(area)
    return "".join(texts)


def _spelt(area: Area) -> str:
    return f"{quote_sheet(area.sheet)}!{area.address}"
