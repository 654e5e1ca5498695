"""The mapping file, which settles what the matching can't: which of the sheet's rows is which of the model's."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from modelgen import limits
from modelgen.anatomy.axes import line_of
from modelgen.auditing.against.figures import Figures
from modelgen.errors import ModelgenError, did_you_mean
from modelgen.files import read_bytes
from modelgen.language.spec import Spec
from modelgen.reader import parse_reference

_SETTINGS = ("first_year", "ignore", "rows")


class RowMapping(NamedTuple):
    """`rows` gives a label or a cell for a row or result of the model, or "" where the sheet has none.

    `first_year` is the sheet's number for the model's first period.
    """

    place: str = ""
    rows: Mapping[str, str] = {}
    ignore: tuple[str, ...] = ()
    first_year: int | None = None

    def find(self, wanted: str, figures: list[Figures], book: str) -> list[Figures]:
        found = [one for one in figures if names(wanted, one)]
        if not found:
            hint = did_you_mean(wanted, [one.label for one in figures]) or " Give its label, or one of its cells."
            raise ModelgenError(f'{self.place}: {book} has no row of figures, or single figure, "{wanted}".{hint}')
        return found


def names(wanted: str, figures: Figures) -> bool:
    """Whether a label, or the address of a cell in the same line, stands for these figures."""
    if " ".join(wanted.split()).casefold() in map(str.casefold, figures.texts):
        return True
    reference, first = parse_reference(wanted), figures.cells[0]
    if reference is None or (reference.sheet or first[0]).casefold() != first[0].casefold():
        return False
    cell = reference.area(first[0]).first
    if figures.timeline is None:
        return cell[1:] == first[1:]
    return line_of(cell, figures.timeline.across) == line_of(first, figures.timeline.across)


def read_mapping(path: Path, spec: Spec) -> RowMapping:
    try:
        table = tomllib.loads(read_bytes(path, limits.MAX_CASE_FILE_BYTES).decode("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise ModelgenError(f"{path} is not TOML in UTF-8: {error}. Mend it and try again.") from None
    known = [*spec.rows, *spec.results]
    for key in table.keys() - _SETTINGS:
        hint = " Put it under [rows]." if key in known else f" Use {', '.join(_SETTINGS)}."
        raise ModelgenError(f'{path}: "{key}" is no setting.{hint}')
    rows, ignore, first_year = table.get("rows", {}), table.get("ignore", []), table.get("first_year")
    if not isinstance(rows, dict) or not all(isinstance(wanted, str) for wanted in rows.values()):
        raise ModelgenError(f'{path}: each of the rows needs a label or a cell. Write [rows], then cash_flow = "Net".')
    if not isinstance(ignore, list) or not all(isinstance(wanted, str) for wanted in ignore):
        raise ModelgenError(f'{path}: ignore is {ignore!r}. Write a list of labels or cells, such as ["EBITDA"].')
    if first_year is not None and type(first_year) is not int:
        raise ModelgenError(f"{path}: first_year is {first_year!r}. Write a whole number, such as 2025.")
    for name in rows.keys() - known:
        hint = did_you_mean(name, known) or " `modelgen describe` lists them."
        raise ModelgenError(f"{path}: rows.{name} is no row or result of this model.{hint}")
    return RowMapping(str(path), {spec[name].name: wanted for name, wanted in rows.items()}, tuple(ignore), first_year)
