"""Opening workbooks, reading their formulas, and recalculating them with engines that we did not write."""

from modelgen.geometry import column_letters
from modelgen.reader.addresses import Area, Key, address, column_number, full_address, parse_address, quote_sheet
from modelgen.reader.book import Book, Cell, CellError, DefinedName, Sheet, Value
from modelgen.reader.opening import open_workbook
from modelgen.reader.references import Reference, parse_reference
from modelgen.reader.syntax import Node, parse_formula
from modelgen.reader.tokens import Token, copy_formula, tokenize

__all__ = [
    "Area",
    "Book",
    "Cell",
    "CellError",
    "DefinedName",
    "Key",
    "Node",
    "Reference",
    "Sheet",
    "Token",
    "Value",
    "address",
    "column_letters",
    "column_number",
    "copy_formula",
    "full_address",
    "open_workbook",
    "parse_address",
    "parse_formula",
    "parse_reference",
    "quote_sheet",
    "tokenize",
]
