"""The number format of each cell style, as far as it tells what a value means."""

import re

from modelgen.reader.book import Book
from modelgen.reader.package import Package

_BUILT_IN = {
    1: "0",
    2: "0.00",
    3: "#,##0",
    4: "#,##0.00",
    9: "0%",
    10: "0.00%",
    **dict.fromkeys([14, 15, 16, 17, 22], "yyyy-mm-dd"),
    49: "@",
}
_LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')


def number_formats(book: Book) -> list[str]:
    """By `Cell.style`, without the format's literal text."""
    package = Package(book.data)
    for part in package.linked(book.part, "styles"):
        root = package.tree(part)
        codes = {str(number): code for number, code in _BUILT_IN.items()}
        codes |= {own.get("numFmtId", ""): own.get("formatCode", "") for own in root.iterfind("numFmts/numFmt")}
        return [_LITERAL.sub("", codes.get(xf.get("numFmtId", ""), "General")) for xf in root.iterfind("cellXfs/xf")]
    return []


def is_date_format(code: str) -> bool:
    return "yy" in code.lower() or "mmm" in code.lower() or "d" in code.lower()
