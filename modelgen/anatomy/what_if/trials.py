"""One engine on trial: it is believed only for those results whose every feeding cell it calculates as saved."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from itertools import count
from math import isclose

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.feeders import Feeders
from modelgen.anatomy.what_if.data_tables import with_tables_filled
from modelgen.anatomy.what_if.extract import without_xlookup
from modelgen.errors import ModelgenError
from modelgen.reader import Book, CellError, Key, Value
from modelgen.reader.recalc import Edits, load_engine
from modelgen.reader.recalc.engine import as_content
from modelgen.reader.recalc.guarded import GuardedEngines, RecalculationError

LIBREOFFICE = "libreoffice"
Values = dict[Key, Value]

_SAME_TO = 1e-7
# An IRR is searched for, and Excel stops within 0.00001 percent.
_SEARCHES, _SEARCHED_TO = frozenset({"IRR", "XIRR", "RATE", "YIELD"}), 1e-6
# Excel stops a loop when no cell moves by more than 0.001, so what it saved is that far from still.
_LOOPS_SAME_TO, _LOOPS_STILL_TO = 1e-4, 0.01
_RUNAWAY = 1e18
# What is left when large figures cancel, as a share of them.
_RESIDUE = 1e-10
# One call to the worker must end within its limit of time.
_CELLS_A_CALL, _MOST_POINTS_A_CALL = 3_000_000, 500


class Trial:
    """`book` is what the engine is given: the workbook, or an extract of it."""

    def __init__(self, engine: str, anatomy: Anatomy, feeders: Feeders, book: Book, engines: GuardedEngines) -> None:
        self.engine, self._anatomy, self._feeders, self._book, self._engines = engine, anatomy, feeders, book, engines
        self.failure = ""
        self._reloads = False

    @cached_property
    def _in_every_point(self) -> Edits:
        respelt = without_xlookup(self._anatomy, self._feeders) if self.engine == LIBREOFFICE else {}
        return {**respelt, **{key: as_content(self._anatomy.value(key)) for key in self._feeders.replaced}}

    @property
    def is_slow(self) -> bool:
        """Whether it opens the file for each point."""
        return self.engine == LIBREOFFICE or self._reloads

    @property
    def is_costly(self) -> bool:
        """Whether it should confirm only a few points."""
        return self.is_slow or self._fills_tables

    @property
    def _fills_tables(self) -> bool:
        """formualizer has no data tables, and after an edit LibreOffice 7.4 leaves some of their entries stale."""
        return self.engine != "formulon" and bool(self._feeders.data_tables)

    @property
    def name(self) -> str:
        return "LibreOffice" if self.engine == LIBREOFFICE else self.engine + " (loaded afresh)" * self._reloads

    def calculate(self, edits: Sequence[Edits], cells: Sequence[Key]) -> list[Values]:
        """Raises RecalculationError if the engine gives no answer."""
        if self._fills_tables:
            edits = with_tables_filled(self._anatomy, self._feeders.data_tables, edits, self._calculate)
        return self._calculate(edits, cells)

    def reload_if_stale(self, edits: Edits, given: Values) -> bool:
        """An engine that stays loaded may miss part of what an edit reaches. One that did is reloaded from then on."""
        if self.is_slow:
            return False
        self._reloads = True
        [fresh] = self.calculate([edits], list(given))
        self._reloads = not all(self.same(key, value, fresh[key]) for key, value in given.items())
        return self._reloads

    def _calculate(self, edits: Sequence[Edits], cells: Sequence[Key]) -> list[Values]:
        edits = [{**self._in_every_point, **one} for one in edits]
        if self.engine == LIBREOFFICE:
            try:
                return [dict(found.cells) for found in load_engine(self.engine).recalculate(self._book, edits, cells)]
            except ModelgenError as error:
                raise RecalculationError(str(error)) from None
        if self._feeders.iterates and not self._reloads:
            return [self._calculate_loop(one, cells) for one in edits]
        fitting = min(_MOST_POINTS_A_CALL, _CELLS_A_CALL // (len(self._feeders.calculated) + 1))
        at_once = 1 if self._reloads else max(1, fitting)
        calls = (edits[start : start + at_once] for start in range(0, len(edits), at_once))
        # The worker keeps a workbook loaded for as long as it is given the same Book.
        books = (copy(self._book) if self._reloads else self._book for _ in count())
        answers = (one for call in calls for one in self._engines.recalculate(self.engine, next(books), call, cells))
        return [dict(zip(cells, values, strict=True)) for values in answers]

    def _calculate_loop(self, edits: Edits, cells: Sequence[Key]) -> Values:
        """A loop starts from its last values. After an error or a runaway it would never recover, so it is reloaded."""
        [values] = self._engines.recalculate(self.engine, self._book, [edits], [*cells, *self._feeders.in_loops])
        looping = values[len(cells) :]
        if any(isinstance(one, CellError) or (isinstance(one, float) and abs(one) > _RUNAWAY) for one in looping):
            self._book = copy(self._book)
        return dict(zip(cells, values, strict=False))

    @cached_property
    def unedited(self) -> Values | None:
        """Every feeding cell as the engine has it, or None if it gives no answer."""
        try:
            return self.calculate([{}], self._feeders.calculated)[0]
        except RecalculationError as error:
            self.failure = str(error)
            return None

    @cached_property
    def lacking(self) -> dict[Key, str]:
        """The cells that call a function which it doesn't have, with that function. IFERROR would hide them."""
        functions = sorted({function for shape in self._feeders.shapes for function in shape.functions})
        if self.is_slow or self.unedited is None or not functions:
            return {}
        return dict(self._feeders.calling(self._engines.lacking(self.engine, functions)))

    def misses(self, expected: Values) -> set[Key]:
        """The feeding cells that it gets wrong."""
        if self.unedited is None:
            return set(self._feeders.calculated)
        wrong = {key for key, value in self.unedited.items() if not self.same(key, value, expected.get(key))}
        return wrong.union(self.lacking)

    def same(self, key: Key, one: Value, other: Value, size: float = 0) -> bool:
        """Whether two values of a cell differ only by rounding. `size` is that of the cell's usual value."""
        if not (isinstance(one, float | bool) and isinstance(other, float | bool)):
            both_errors = isinstance(one, CellError) and isinstance(other, CellError)
            return both_errors or one == other or (None in (one, other) and not one and not other)
        if isclose(one, other, rel_tol=_SAME_TO, abs_tol=max(_SAME_TO * size, 1e-9)):
            return True
        if key in self._after_loops:
            return isclose(one, other, rel_tol=_LOOPS_SAME_TO, abs_tol=_LOOPS_STILL_TO if abs(one) > 1 else 1e-4)
        if key in self._after_searches and isclose(one, other, rel_tol=_SEARCHED_TO, abs_tol=_SEARCHED_TO):
            return True
        return max(abs(one), abs(other)) <= _RESIDUE * self._largest_figure and abs(one - other) < 1e-3

    @cached_property
    def _after_loops(self) -> set[Key]:
        loops = self._feeders.in_loops if self._feeders.iterates else set()
        return loops | self._anatomy.graph.downstream(loops)

    @cached_property
    def _after_searches(self) -> set[Key]:
        searches = {key for key, _ in self._feeders.calling(_SEARCHES)}
        return searches | self._anatomy.graph.downstream(searches)

    @cached_property
    def _largest_figure(self) -> float:
        return max((abs(self._anatomy.number(key) or 0) for key in self._feeders.cells), default=0)
