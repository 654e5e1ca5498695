import re
from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.axes import line_of
from modelgen.anatomy.lines import step
from modelgen.anatomy.links import origin
from modelgen.anatomy.shapes import Block
from modelgen.auditing.finance.calls import cell_of
from modelgen.auditing.finance.mends import fault_of_copies
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node

_INDEX = re.compile(r"inflation|escalat|\bcpi\b|index|degrad|availability|discount factor", re.IGNORECASE)
_EXCHANGE_RATE = re.compile(r"exchange rate|\bfx\b", re.IGNORECASE)


@rule(
    "repeated-factor",
    "An amount is multiplied by a factor, such as an index of inflation, that it already includes.",
    bad="The price is =$B$1*C4, and the revenue is =C5*C6*C4, where row 4 is the index.",
    good="The revenue is =C5*C6.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    products = (block for block in anatomy.blocks if "*" in block.shape.outline and len(block.shape.references) > 1)
    yield from filter(None, (_judge(anatomy, block) for block in products))


def _multipliers(node: Node) -> list[Node]:
    """What is multiplied at the top of a formula. Divisors are left out."""
    if node.kind != "operator" or node.value not in ("*", "/", "-") or (node.value == "-" and len(node.args) > 1):
        return [node]
    return [one for arg in node.args[: 2 if node.value == "*" else 1] for one in _multipliers(arg)]


def _cells_multiplied(anatomy: Anatomy, key: Key) -> dict[Key, Node]:
    tree = anatomy.tree(key)
    found = ((cell_of(anatomy, node, key), node) for node in (_multipliers(tree) if tree else ()))
    return {origin(anatomy, cell): node for cell, node in found if cell}


def _judge(anatomy: Anatomy, block: Block) -> Fault | None:
    area = block.area
    key = area.sheet, area.top, area.right
    cells = _cells_multiplied(anatomy, key)
    for amount in cells if len(cells) > 1 else ():
        repeated = cells.keys() & _cells_multiplied(anatomy, amount).keys()
        for factor in () if not repeated or is_compounding(anatomy, key, amount) else sorted(repeated):
            if anatomy.number(factor) in (None, 0, 1) or not anatomy.number(key):
                continue
            is_odd = _is_missing_next_door(anatomy, block, factor, amount)
            if is_odd or _is_applied_once(anatomy, factor):
                why = (
                    f", which multiplies by {anatomy.describe(factor)}, though {anatomy.describe(amount)} has "
                    f"that in it already: {anatomy.content(amount)}." + " The next period takes it once." * is_odd
                )
                mended = _without(anatomy.tree(key), cells[factor])
                mended = mended and mended.moved(0, area.left - area.right)
                return fault_of_copies(anatomy, "error" if is_odd else "warning", block.cells, why, mended, factor)
    return None


def is_compounding(anatomy: Anatomy, key: Key, amount: Key) -> bool:
    """Whether the amount is the same row's, or column's, in an earlier period."""
    in_line = (across for across in (True, False) if line_of(amount, across) == line_of(key, across))
    return amount[0] == key[0] and any(
        anatomy.timelines.over(key, across) or anatomy.shape_of.get(amount) is anatomy.shape_of[key]
        for across in in_line
    )


def _is_applied_once(anatomy: Anatomy, factor: Key) -> bool:
    """Whether no amount should take the factor twice: an exchange rate, or a period's own index.

    A single cell such as 1.03 is different, since it is rightly applied once for each year.
    """
    is_of_a_period = any(
        anatomy.timelines.over(factor, across) and anatomy.number(step(factor, across, -1)) for across in (True, False)
    )
    caption = anatomy.labels.caption(factor)
    return bool(_EXCHANGE_RATE.search(caption) or (is_of_a_period and _INDEX.search(caption)))


def _is_missing_next_door(anatomy: Anatomy, block: Block, factor: Key, amount: Key) -> bool:
    """Whether the row goes on with the same product, on the next period's amount, without the factor."""
    area = block.area
    following = area.sheet, area.top, area.right + 1
    cells = _cells_multiplied(anatomy, following)
    is_in_time = anatomy.timelines.over(following) is not None
    return (
        is_in_time
        and step(amount, True) in cells
        and factor not in cells
        and factor in _cells_multiplied(anatomy, step(amount, True))
    )


def _without(tree: Node | None, factor: Node) -> Node | None:
    products = (node for node in tree.walk() if node.value == "*" and factor in node.args) if tree else iter(())
    product = next(products, None)
    return tree.replace(product, product.args[product.args[0] == factor]) if tree and product else None
