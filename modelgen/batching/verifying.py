"""Verifying stamped workbooks: each file's own bytes are read back and recalculated.

Loading a workbook costs an engine far more than recalculating it. So a file whose formulas, names and constants are,
byte for byte, those of the one that is loaded has only its inputs put in. Any other file is loaded itself, as is one
that fails, so that no verdict against a file rests on another.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from modelgen.batching.read_back import Contents, ReadBack
from modelgen.errors import ModelgenError
from modelgen.language.figures import figure
from modelgen.language.units import RATE
from modelgen.reader import Book, Key, Sheet, Value, full_address
from modelgen.reader.recalc import Loaded, load_engine
from modelgen.reader.recalc.engine import as_content
from modelgen.verification.agreement import Agreement, StrayIrr
from modelgen.verification.checking import DEFAULT_ENGINE
from modelgen.workbook.plan import Cell, Plan
from modelgen.workbook.values import CellValues, Content, Given

_ADVICE = "No workbook was written. Look into it with `modelgen build` and this row's inputs."


class Verdict(NamedTuple):
    problem: str
    warnings: tuple[str, ...] = ()


class _InEngine(NamedTuple):
    """The file that is loaded. `moved` has the indexes of the inputs that a later file has had otherwise."""

    loaded: Loaded
    contents: Contents
    moved: set[int]


class Verifier:
    """For the workbooks of one plan."""

    def __init__(self, plan: Plan) -> None:
        cells = {(sheet.name, *at): cell for sheet in plan.sheets for at, cell in sheet.cells.items()}
        self._plan, self._engine = plan, load_engine(DEFAULT_ENGINE)
        self._formulas = {key: cell for key, cell in cells.items() if cell.formula}
        self._stamped = [(key, cell) for key, cell in cells.items() if cell.slot]
        self._inputs = [index for index, (_, cell) in enumerate(self._stamped) if not cell.formula]
        self._reader = ReadBack([sheet.name for sheet in plan.sheets], [key for key, _ in self._stamped])
        self._in_engine: _InEngine | None = None

    def verdicts(self, given: Given, values: CellValues, workbooks: Sequence[bytes]) -> list[Verdict]:
        """Each formula must come to the model's value, and each saved value, in cells and charts, be the model's."""
        contents = list(map(self._reader.contents, workbooks))
        try:
            recalculated = list(map(self._recalculate, workbooks, contents))
            verdicts = list(self._judge(given, values, contents, recalculated))
            if doubtful := [at for at, verdict in enumerate(verdicts) if verdict.problem]:
                for at in doubtful:
                    self._in_engine = None
                    recalculated[at] = self._recalculate(workbooks[at], contents[at])
                verdicts = list(self._judge(given, values, contents, recalculated))
        except ModelgenError as error:
            self._in_engine = None
            return [Verdict(f"the workbook fails verification. {error}")] * len(workbooks)
        return verdicts

    def _recalculate(self, workbook: bytes, contents: Contents) -> Mapping[Key, Value]:
        if self._in_engine is None or self._in_engine.contents.frame != contents.frame:
            self._in_engine = None  # so that two are never in memory at once
            sheets = {sheet.name: Sheet(sheet.name, "") for sheet in self._plan.sheets}
            self._in_engine = _InEngine(self._engine.load(Book("It", workbook, "", sheets)), contents, set())
        loaded, first, moved = self._in_engine
        moved.update(index for index in self._inputs if repr(contents.saved[index]) != repr(first.saved[index]))
        edits = {self._stamped[index][0]: as_content(contents.saved[index]) for index in moved}
        return loaded.recalculate(edits, list(self._formulas)).cells

    def _judge(
        self, given: Given, values: CellValues, files: Sequence[Contents], recalculated: Sequence[Mapping[Key, Value]]
    ) -> Iterator[Verdict]:
        agreement, engine = Agreement(self._plan, self._formulas, given, recalculated, values), self._engine.name
        expected = values.table([cell for _, cell in self._stamped])
        for contents, wanted, mismatches, strays in zip(
            files, expected, agreement.mismatches(), agreement.strays, strict=True
        ):
            problems = [
                *(
                    f"{_named(key, self._formulas[key])} comes to {found!r} in {engine}, not {right!r}"
                    for key, found, right in mismatches[:1]
                ),
                *(_astray(stray) for stray in strays if stray.is_false),
                *self._wrongly_saved(contents, wanted),
            ]
            if problems:
                yield Verdict(f"the workbook fails verification: {problems[0]}. {_ADVICE}")
            else:
                yield Verdict("", tuple(f"In {engine}, {_astray(stray)}." for stray in strays))

    def _wrongly_saved(self, contents: Contents, expected: Sequence[Content]) -> Iterator[str]:
        for cell, found, wanted in zip(self._stamped, contents.saved, expected, strict=True):
            if found != wanted and not _is_same(found, wanted):
                yield f"{_named(*cell)} is saved as {found!r}, not {wanted!r}"
        for index, found in contents.charted:
            wanted = expected[index]
            # A chart of numbers shows 0 for text.
            if found != wanted and not (found == 0 and isinstance(wanted, str)) and not _is_same(found, wanted):
                yield f"a chart shows {found!r} for {_named(*self._stamped[index])}, not {wanted!r}"


def _is_same(found: Value, wanted: Content) -> bool:
    """A typed number is saved to 16 digits."""
    if isinstance(found, float) and isinstance(wanted, float):
        return math.isclose(found, wanted, rel_tol=1e-15)
    return found is None and wanted == ""


def _named(key: Key, cell: Cell) -> str:
    return f"{full_address(*key)} ({cell.label or 'the title'})"


def _astray(stray: StrayIrr) -> str:
    found, wanted = (figure(rate, RATE) for rate in (stray.found, stray.wanted))
    return f'the search for {stray.name} in "{stray.part.title}" ends at {found}, not {wanted}'
