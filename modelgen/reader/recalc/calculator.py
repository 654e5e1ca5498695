"""One formula at a time, on values that are already known. formualizer does the sums."""

from collections.abc import Callable

import formualizer

from modelgen.reader.addresses import Area, Key
from modelgen.reader.book import Book, Value
from modelgen.reader.recalc.engine import as_content
from modelgen.reader.recalc.formualizer import configuration, read_value, write_content
from modelgen.reader.syntax import parse_formula
from modelgen.reader.tokens import Token, function_name

# No limits guard this process, so it takes only functions whose cost is bounded by their ranges.
COMMON_FUNCTIONS = frozenset({
    "ABS", "AND", "AVERAGE", "AVERAGEIF", "CHOOSE", "COUNT", "COUNTA", "COUNTIF", "COUNTIFS", "DATE", "EDATE",
    "EOMONTH", "EXP", "FV", "HLOOKUP", "IF", "IFERROR", "INDEX", "INT", "IPMT", "IRR", "ISBLANK", "ISERROR",
    "ISNUMBER", "LN", "LOG", "LOOKUP", "MATCH", "MAX", "MEDIAN", "MIN", "MOD", "MONTH", "N", "NOT", "NPER", "NPV",
    "OR", "PI", "PMT", "POWER", "PPMT", "PRODUCT", "PV", "RATE", "ROUND", "ROUNDDOWN", "ROUNDUP", "SLN", "SQRT",
    "STDEV", "SUM", "SUMIF", "SUMIFS", "SUMPRODUCT", "VLOOKUP", "XIRR", "XLOOKUP", "XNPV", "YEAR",
})  # fmt: skip
_LARGEST_RANGE = 5_000


def _pays_in_advance(tokens: list[Token]) -> bool:
    """formualizer splits a payment wrongly when it falls at the start of its period."""
    if not any(token.text.upper() in ("IPMT(", "PPMT(") for token in tokens):
        return False
    tree = parse_formula("".join(token.text for token in tokens))
    return tree is None or any(len(call.args) > 5 for call in tree.calls("IPMT", "PPMT"))


class Calculator:
    def __init__(self, book: Book, value_of: Callable[[Key], Value]) -> None:
        self._book, self._value_of = book, value_of
        self._scratch = formualizer.Workbook(config=configuration(book))
        self._scratch.set_temporal_egress("serial")
        self._aliases = {name: f"Sheet_{index}" for index, name in enumerate(book.sheets)}
        for alias in ("Formula", *self._aliases.values()):
            self._scratch.add_sheet(alias)
        self._loaded: set[Area | Key] = set()

    def evaluate(self, tokens: list[Token], sheet: str) -> Value:
        """The value of a formula whose names are resolved, or None if it can't be had this way."""
        if _pays_in_advance(tokens):
            return None
        pieces = []
        for kind, text, reference in tokens:
            if kind == "name" or text == ":" or (kind == "function" and function_name(text) not in COMMON_FUNCTIONS):
                return None
            if reference:
                area = reference.area(sheet)
                if area.sheet not in self._aliases or area.height * area.width > _LARGEST_RANGE:
                    return None
                self._load(area)
                text = f"{self._aliases[area.sheet]}!{area.address}"
            pieces.append(text)
        try:
            self._scratch.set_formula("Formula", 1, 1, "=" + "".join(pieces))
            return read_value(self._scratch.evaluate_cell("Formula", 1, 1))
        except Exception:
            return None

    def _load(self, area: Area) -> None:
        if area in self._loaded:
            return
        self._loaded.add(area)
        for row, column in self._book.sheets[area.sheet].filled(area):
            if (key := (area.sheet, row, column)) not in self._loaded:
                self._loaded.add(key)
                content = as_content(self._value_of(key))
                write_content(self._scratch, (self._aliases[area.sheet], row, column), content)
