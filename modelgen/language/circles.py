"""Declaring a circle: quantities that depend on each other, worked out in a fixed number of passes."""

from modelgen.errors import ModelError
from modelgen.language.declarations import declaring_line
from modelgen.language.expressions import Call, Expr, Ref
from modelgen.limits import MAX_PASSES

LAST_PASS = "last_pass"


class Circle:
    """The model's own rows are the last pass. The earlier ones are copied from them, onto a sheet named `label`.

    A live check fails if the last pass still moves a figure by more than `tolerance`, as a share of its size.
    """

    def __init__(self, label: str, *, passes: int, tolerance: float = 1e-6) -> None:
        if type(passes) is not int or not 2 <= passes <= MAX_PASSES:
            raise ModelError(f'The circle "{label}" has {passes!r} passes. Give it from 2 to {MAX_PASSES}.')
        self.label, self.passes, self.tolerance = label, passes, tolerance
        self.name, self.where = "", declaring_line()

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def last_pass(self, figure: Expr) -> Expr:
        """A row or value as the pass before had it; 0 in the first pass."""
        if not isinstance(figure, Ref):
            raise ModelError("last_pass() takes one row or value, such as self.debt. Declare the figure first.")
        return Call(LAST_PASS, figure, self.name)

    @property
    def left_over(self) -> Expr:
        """The most by which the last pass moved a figure, as a share of that figure's size."""
        return Ref(f"_{self.name}_left_over")
