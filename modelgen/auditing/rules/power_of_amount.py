from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.finance.calls import cell_of, number_of
from modelgen.auditing.finance.mends import fault_of_copies
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node

_ONE = Node("number", 1.0)
# An amount is larger than any index or factor, and a rate of discount or growth is below a half.
_SMALLEST_AMOUNT, _HIGHEST_RATE = 5.0, 0.5


@rule(
    "power-of-amount",
    "A bracket is misplaced, so that the power which is meant for 1 + rate is taken of the amount as well.",
    bad="=(C5/(1+$B$1))^C4.",
    good="=C5/(1+$B$1)^C4.",
    yields_to=("inconsistent-formula",),
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    for block in anatomy.blocks:
        last = block.area.sheet, block.area.bottom, block.area.right
        tree = anatomy.tree(last) if "^" in block.shape.outline and 1 in block.shape.numbers else None
        if tree and any(node.value == "^" and _takes_in_the_amount(anatomy, node, last) for node in tree.walk()):
            why = ", which raises the amount itself to the power, and not only 1 + the rate. Move the bracket."
            yield fault_of_copies(anatomy, "warning", block.cells, why)


def _takes_in_the_amount(anatomy: Anatomy, power: Node, key: Key) -> bool:
    """True for (C5/(1+r))^n, unless n is 1, which does no harm."""
    if power.kind != "operator" or power.args[0].kind != "operator" or power.args[0].value not in ("*", "/"):
        return False
    amount, growth = power.args[0].args
    if growth.value != "+" or _ONE not in growth.args or not cell_of(anatomy, amount, key):
        return False
    size, factor, periods = (number_of(anatomy, node, key) for node in (amount, growth, power.args[1]))
    return abs(size or 0) > _SMALLEST_AMOUNT and 1 < (factor or 0) < 1 + _HIGHEST_RATE and periods not in (None, 1)
