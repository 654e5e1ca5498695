"""Whether a circular reference has settled. Engines stop after so many rounds, and give whatever they then have."""

from collections.abc import Collection
from math import isclose

from modelgen.anatomy.anatomy import Anatomy
from modelgen.reader import Key, Value, tokenize
from modelgen.reader.recalc.calculator import Calculator

_STILL_TO = 1e-7


def unsettled_cell(anatomy: Anatomy, looping: Collection[Key], values: dict[Key, Value]) -> Key | None:
    """A cell of the loop that one more round would move. `values` has all that the loop reads."""
    calculator = Calculator(anatomy.book, lambda key: values.get(key, anatomy.saved(key)))
    for key in sorted(looping):
        tokens = anatomy.resolver.resolve(tokenize(anatomy.formula(key) or ""), key)
        now, then = values[key], calculator.evaluate(tokens, key[0])
        if (
            isinstance(now, float)
            and isinstance(then, float)
            and not isclose(now, then, rel_tol=_STILL_TO, abs_tol=1e-6)
        ):
            return key
    return None
