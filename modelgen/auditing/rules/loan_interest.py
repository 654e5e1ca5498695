from collections.abc import Iterator
from math import isclose

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.axes import line_of
from modelgen.anatomy.lines import Series, reference, step
from modelgen.anatomy.links import link_chain, origin
from modelgen.anatomy.sums import factors
from modelgen.auditing.finance.accounts import Account, loan_accounts
from modelgen.auditing.finance.calls import cell_of, number_of
from modelgen.auditing.finance.mends import fault_of_copies
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node

_HIGHEST_RATE = 0.5
"""A larger factor is a share or a flag, and no rate of interest."""
_STEPS_TO_THE_BALANCE = 3
"""An average or an adjusted balance is within so many formulas of the balance itself."""
_FEWEST_BALANCES = 3
"""Until the balance has had so many values, interest on it can't be told from interest on a fixed sum."""
_SAME_AMOUNT = 1e-4
"""A balance that is retyped or rounded is out by about this share."""
_SAME_RATE = 0.02
"""Leap years and rounding move the interest on a balance by up to this share."""


@rule(
    "loan-interest",
    "A loan's interest is a rate times something other than its balance.",
    bad="The balance falls year by year, and the interest is =$B$1*$B$2, on the amount first borrowed.",
    good="=C6*$B$2, on the opening balance.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    for account in loan_accounts(anatomy):
        # Of several lines of interest, some only pass on the one that is worked out.
        lines = [line for line in account.interest if len(link_chain(anatomy, line.cells[-1], either_sign=True)) == 1]
        lines = lines or account.interest[:1]
        if len(lines) == 1 and (fault := _judge(anatomy, account, lines[0])):
            yield fault


def _judge(anatomy: Anatomy, account: Account, line: Series) -> Fault | None:
    owing = [key for key in line.cells if anatomy.number(key) and anatomy.number(account.brought_forward(key))]
    if len({anatomy.number(account.brought_forward(key)) for key in owing}) < _FEWEST_BALANCES or is_flat(line):
        return None
    key = owing[len(owing) // 2]
    source = origin(anatomy, key, either_sign=True)
    tree = anatomy.tree(source)
    sizes = {node: abs(number_of(anatomy, node, source) or 0) for node in (_multiplied(tree) if tree else ())}
    if not any(0 < size < _HIGHEST_RATE for size in sizes.values()):
        return None
    base = max(sizes, key=sizes.__getitem__)
    if sizes[base] <= 1 or is_the_balance(anatomy, account, key, base) or keeps_step(anatomy, account, owing):
        return None
    cells = [
        cell for cell in anatomy.shape_of[source].cells if line_of(cell, line.across) == line_of(source, line.across)
    ]
    opening = account.brought_forward(key)
    charged = anatomy.describe(cell) if (cell := cell_of(anatomy, base, source)) else str(base)
    why = (
        f", which charges the rate on {charged}, {anatomy.show(sizes[base])}, when the loan's balance "
        f"{anatomy.describe(opening)} is {anatomy.show(anatomy.number(opening))}."
    )
    mended = None
    if tree and source == key:
        mended = tree.replace(base, Node("reference", reference(opening, key)))
        mended = mended.moved(cells[0][1] - key[1], cells[0][2] - key[2])
    return fault_of_copies(anatomy, "warning", cells, why, mended)


def is_flat(line: Series) -> bool:
    """Interest at a "flat" rate is by its terms charged on the amount first borrowed."""
    return "flat" in line.label.lower()


def _multiplied(node: Node) -> list[Node]:
    """The factors of a product, past a minus, a division by 12 or 365, and an IF that otherwise gives 0."""
    if node.kind == "operator" and (len(node.args) == 1 or node.value == "/"):
        return _multiplied(node.args[0])
    if node.kind == "function" and node.value == "IF":
        amounts = [branch for branch in node.args[1:] if branch.kind not in ("number", "text")]
        return _multiplied(amounts[0]) if len(amounts) == 1 else []
    parts = factors(node)
    return [factor for part in parts for factor in _multiplied(part)] if len(parts) > 1 else parts


def is_the_balance(anatomy: Anatomy, account: Account, key: Key, base: Node) -> bool:
    """Whether the amount is a balance of the account, or is worked out from one, as an average is."""
    at, closing = origin(anatomy, key, either_sign=True), account.closing.beside(key)
    balances = {account.brought_forward(key), closing, step(closing, account.closing.across, -1)}
    amount = abs(number_of(anatomy, base, at) or 0)
    if any(isclose(abs(anatomy.number(one) or 0), amount, rel_tol=_SAME_AMOUNT) for one in balances):
        return True
    areas = (area for node in base.walk() if (area := anatomy.area(node, at[0])))
    sources = {origin(anatomy, cell, either_sign=True) for area in areas for cell in anatomy.filled(area)}
    if base.kind == "reference" and any(line.beside(key) in sources for line in account.repayments):
        return False
    sources |= {cell for cell in balances if origin(anatomy, cell) in sources}
    for _ in range(_STEPS_TO_THE_BALANCE):
        sources |= {cell for source in sources for cell in anatomy.graph.precedents(source)}
    return not balances.isdisjoint(sources)


def keeps_step(anatomy: Anatomy, account: Account, owing: list[Key]) -> bool:
    """Whether the interest is the same share of the opening, closing or average balance in every period."""
    ends = [
        [anatomy.number(end(key)) or 0 for key in owing] for end in (account.brought_forward, account.closing.beside)
    ]
    for balances in (*ends, [(one + other) / 2 for one, other in zip(*ends, strict=True)]):
        shares = [(anatomy.number(key) or 0) / balance for key, balance in zip(owing, balances, strict=True) if balance]
        if all(isclose(share, shares[0], rel_tol=_SAME_RATE) for share in shares):
            return True
    return False
