"""A workbook's formulas together with their values, saved or recalculated."""

from functools import cached_property

from modelgen.anatomy.formulas import Formulas
from modelgen.anatomy.recalculation.comparison import Comparison
from modelgen.anatomy.recalculation.recalculator import Recalculator
from modelgen.reader import Book, Key, Node, Value
from modelgen.reader.recalc.calculator import Calculator
from modelgen.reader.recalc.guarded import GuardedEngines


class Cells(Formulas):
    """Without `engines`, nothing is recalculated."""

    def __init__(self, book: Book, engines: GuardedEngines | None = None) -> None:
        super().__init__(book)
        self.recalculator = Recalculator(self, engines)

    def value(self, key: Key) -> Value:
        """The saved value, or the recalculated one where the file has none."""
        return self.recalculator.value(key)

    def number(self, key: Key) -> float | None:
        value = self.value(key)
        return value if isinstance(value, float) else None

    def evaluate(self, formula: str | Node, at: Key) -> Value:
        """What a formula would give in a cell, from the values around it. None for any but the common functions."""
        return self._calculator.evaluate(self.tokens_of(str(formula), at), at[0])

    @cached_property
    def _calculator(self) -> Calculator:
        return Calculator(self.book, self.value)

    @cached_property
    def comparison(self) -> Comparison:
        return Comparison(self.recalculator)
