"""Following a figure back through the formulas that only pass it on or add it up."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from modelgen.anatomy.formulas import Formulas
from modelgen.anatomy.sums import terms
from modelgen.reader import Key

_LINKS = (("@",), ("+", "@"))
_NEGATED_LINK = ("-", "@")
# A longer range is a column of data, and a deeper chain is a balance that runs back through time.
_LONGEST_SUM, _DEEPEST, _MOST_PARTS = 60, 10, 400


class Part(NamedTuple):
    """A cell that a total adds (+1) or takes away (-1), and the subtotals and links on the way, the total first."""

    sign: int
    key: Key
    through: tuple[Key, ...]


def link_chain(formulas: Formulas, key: Key, either_sign: bool = False) -> list[Key]:
    """The cell, the cell that it is a plain link to, and so on. With `either_sign`, =-A1 is a link too."""
    chain = [key]
    while (shape := formulas.shape_of.get(chain[-1])) and (
        shape.outline in _LINKS or (either_sign and shape.outline == _NEGATED_LINK)
    ):
        [area] = formulas.areas(chain[-1])
        if not area.is_cell or area.sheet not in formulas.book.sheets or area.first in chain:
            break
        chain.append(area.first)
    return chain


def origin(formulas: Formulas, key: Key, either_sign: bool = False) -> Key:
    """The cell at the far end of a chain of plain links."""
    return link_chain(formulas, key, either_sign)[-1]


def addends(formulas: Formulas, key: Key) -> list[tuple[int, Key]]:
    """The filled cells that a formula adds or takes away as they are. In =A1-B1+C1*2, those are A1 and B1."""
    tree = formulas.tree(key)
    areas = ((sign, formulas.area(term, key[0])) for sign, term in (terms(tree) if tree else ()))
    return [
        (sign, cell)
        for sign, area in areas
        if area and area.height * area.width <= _LONGEST_SUM
        for cell in formulas.filled(area)
    ]


def parts(formulas: Formulas, total: Key, stops_at: Callable[[Key], bool] = lambda key: False) -> list[Part]:
    """Every cell that goes into a total by adding alone, subtotals included. A cell comes once for each way in."""

    def below(sign: int, through: tuple[Key, ...]) -> Iterator[Part]:
        for own_sign, key in addends(formulas, through[-1]):
            yield Part(sign * own_sign, key, through)
            is_carried_forward = any(key[:2] == earlier[:2] for earlier in through)
            if len(through) < _DEEPEST and not is_carried_forward and not stops_at(key):
                yield from below(sign * own_sign, (*through, key))

    return list(islice(below(1, (total,)), _MOST_PARTS))
