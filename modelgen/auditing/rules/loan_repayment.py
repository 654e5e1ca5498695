import re
from collections.abc import Iterator
from math import isclose

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.lines import Series, labelled_lines, step
from modelgen.anatomy.links import addends, link_chain
from modelgen.auditing.finance.accounts import BALANCE, Account, loan_accounts
from modelgen.auditing.finance.calls import cell_of, number_of
from modelgen.auditing.finance.mends import fault_of_copies
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key

_SWEEP = re.compile(r"^(?!.*(available|%|flag|share|rate|after|before|cumul|for sweep)).*(sweep|debt prepayment)", re.I)
_ROUNDING = 0.01
"""A payment no larger than this is what rounding leaves of zero."""
_SAME_AMOUNT = 1e-4
"""A payment that is retyped or rounded is out by about this share."""
_MOST_TERMS = 3
"""Payments for more than so many times the divisor are a year's amount, split into months or quarters."""
_PERIODS_A_YEAR = (2, 4, 12)


@rule(
    "loan-repayment",
    "A repayment or a cash sweep never lowers the loan's balance, or equal repayments go on past its term.",
    bad="The closing balance is =C6-C7, and leaves out the sweep in C8.",
    good="=C6-C7-C8.",
    yields_to=("range-omits-cells", "inconsistent-formula"),
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    accounts = list(loan_accounts(anatomy))
    sweeps = labelled_lines(anatomy, _SWEEP) if accounts else []
    for account in accounts:
        yield from filter(None, (_past_the_term(anatomy, line) for line in account.repayments))
        for line in (*account.repayments, *(one for one in sweeps if _nearest(accounts, one) is account)):
            paid = [key for key in line.cells if abs(anatomy.number(key) or 0) > _ROUNDING]
            if paid and _is_left_out(anatomy, account, line, paid[len(paid) // 2]):
                yield _left_out(anatomy, account, line, paid)
                break


def _nearest(accounts: list[Account], line: Series) -> Account | None:
    near = [one for one in accounts if one.closing.distance(line) is not None]
    return min(near, key=lambda one: abs(one.closing.number - line.number), default=None)


def _past_the_term(anatomy: Anatomy, line: Series) -> Fault | None:
    """The fault of =amount/term, copied over more periods than the term."""
    paid = [key for key in line.cells if anatomy.number(key) and key in anatomy.shape_of]
    if not paid:
        return None
    key = paid[len(paid) // 2]
    tree = anatomy.tree(key)
    if tree is None or tree.value != "/" or not cell_of(anatomy, tree.args[1], key):
        return None
    copies = [cell for cell in paid if anatomy.shape_of[cell] is anatomy.shape_of[key]]
    term, each = number_of(anatomy, tree.args[1], key) or 0.0, abs(anatomy.number(key) or 0)
    is_level = all(anatomy.number(cell) == anatomy.number(key) for cell in copies)
    if not (is_level and term.is_integer() and 1 < term < len(copies)) or splits_a_year(line, term, len(copies)):
        return None
    why = (
        f", which makes {len(copies)} repayments of a loan that has {term:g}: {anatomy.show(each * len(copies))} "
        f"in all, against {anatomy.show(each * term)} borrowed. Stop them at the end of the term."
    )
    return fault_of_copies(anatomy, "error", copies[int(term) :], why)


def splits_a_year(line: Series, divisor: float, payments: int) -> bool:
    """In =$B$1/$B$2 along months, a 12 in B2 is the months of a year, and no term."""
    may_be_monthly = line.timeline is None or line.timeline.per_year != 1
    return payments > _MOST_TERMS * divisor or (divisor in _PERIODS_A_YEAR and may_be_monthly)


def _is_left_out(anatomy: Anatomy, account: Account, line: Series, key: Key) -> bool:
    """Whether the closing balance follows from the opening one, and both its formula and figure ignore the payment."""
    opening, closing = account.brought_forward(key), account.closing.beside(key)
    # A loan's only line of balances may take a payment off in the period after.
    feeding = anatomy.graph.upstream([closing, step(closing, line.across)])
    chain = link_chain(anatomy, key, either_sign=True)
    if opening not in anatomy.graph.precedents(closing) or not feeding.isdisjoint(chain):
        return False
    # A total of the repayments, or one that is worked out from the balances, is only there to be seen.
    summed = [cell for _, cell in addends(anatomy, chain[-1])]
    if (summed and feeding.issuperset(summed)) or closing in anatomy.graph.upstream([key]):
        return False
    fall = abs(anatomy.number(opening) or 0) - abs(anatomy.number(closing) or 0)
    return not isclose(fall, abs(anatomy.number(key) or 0), rel_tol=_SAME_AMOUNT) and not lowers_another(anatomy, chain)


def lowers_another(anatomy: Anatomy, chain: list[Key]) -> bool:
    """Whether the payment goes, in a step or two, into the balance of some other loan."""
    readers = anatomy.graph.readers(chain)
    captions = (anatomy.labels.caption(key) for key in readers | anatomy.graph.readers(readers))
    return any(BALANCE.search(caption) and "cash" not in caption.lower() for caption in captions)


def _left_out(anatomy: Anatomy, account: Account, line: Series, paid: list[Key]) -> Fault:
    shape = anatomy.shape_of[account.closing.beside(paid[len(paid) // 2])]
    cells = [key for key in account.closing.cells if anatomy.shape_of.get(key) is shape]
    total = anatomy.show(sum(abs(anatomy.number(key) or 0) for key in paid))
    why = f", which leaves out {anatomy.describe(line.cells)}: {total} is paid that never lowers the balance."
    return fault_of_copies(
        anatomy, "error" if account.opening and line in account.repayments else "warning", cells, why
    )
