import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from modelgen.anatomy.anatomy import Anatomy, quote
from modelgen.anatomy.axes import line_of, place_of
from modelgen.anatomy.lines import Series, labelled_lines, reference
from modelgen.auditing.finance.loans import CLOSING, OPENING, unpaid_loans
from modelgen.auditing.finance.statements import differ, failing_checks_on, unbalanced_sheets
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key
from modelgen.reader.recalc import Formula

_NOT_A_BALANCE = re.compile(
    r"date|period (start|end|beg)|flag|price|rate|%|^(start|end) (of )?(year|month|period)$", re.I
)
_LONGEST_ACCOUNT = 14
"""Lines from an opening balance to its closing one. Further apart, they belong to different accounts."""
_LEFT_BY_RETYPING = 1e-4
"""A balance that is carried over by way of a figure typed to two decimals is out by about this share."""
_MOST_BROKEN = 1 / 2
"""If more of the periods disagree, the two lines were probably never meant to follow one another."""


@rule(
    "balance-not-cleared",
    "A loan is not repaid to zero, an opening balance is not the last closing one, or a balance sheet doesn't balance.",
    bad="Year 4 closes at 600, and year 5 opens at 700.",
    good="Year 5 opens with a link to the closing balance of year 4.",
    yields_to=("loan-repayment",),
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    breaks = list(_broken_chains(anatomy))
    yield from breaks
    unpaid = [fault for fault in unpaid_loans(anatomy) if not follows_from_a_break(anatomy, fault, breaks)]
    yield from (_with_its_check(anatomy, fault) for fault in (*unpaid, *unbalanced_sheets(anatomy)))


def _with_its_check(anatomy: Anatomy, fault: Fault) -> Fault:
    """Raises the fault to an error, and names the check, if one of the workbook's own checks fails on its cells."""
    failing = failing_checks_on(anatomy, fault.cells)
    if not failing:
        return fault
    told = f"The workbook's own check {anatomy.describe(failing[0])} fails because of it."
    return replace(fault, severity="error", message=f"{fault.message} {told}")


def _broken_chains(anatomy: Anatomy) -> Iterator[Fault]:
    openings, closings = (
        [line for line in labelled_lines(anatomy, words) if not is_no_balance(line)] for words in (OPENING, CLOSING)
    )
    for opening in openings:
        reach = min([_LONGEST_ACCOUNT, *(gap for other in openings if (gap := opening.distance(other) or 0) > 0)])
        near = [line for line in closings if 0 < (opening.distance(line) or 0) <= reach]
        tried = [
            (_breaks(anatomy, opening, closing), closing) for closing in sorted(near, key=lambda line: line.number)
        ]
        judged = [(breaks, closing) for breaks, closing in tried if breaks is not None]
        if judged and all(breaks for breaks, _ in judged):
            yield _chain_fault(anatomy, opening, judged[0][0])


def _breaks(anatomy: Anatomy, opening: Series, closing: Series) -> dict[Key, Key] | None:
    """Each opening cell that differs from the closing cell before it. None if the two lines are no chain."""
    links = {key: closing.beside(earlier) for earlier, key in pairwise(opening.cells)}
    links = {key: source for key, source in links.items() if anatomy.number(source)}
    breaks = {
        key: source
        for key, source in links.items()
        if differ(abs(anatomy.number(key) or 0), abs(anatomy.number(source) or 0), _LEFT_BY_RETYPING)
        and not adjusts_the_closing_balance(anatomy, key, source)
    }
    return None if not links or are_unrelated_lines(anatomy, opening, closing, breaks, len(links)) else breaks


def _reads_the_account(anatomy: Anatomy, key: Key, opening: Series, closing: Series) -> bool:
    """Whether an opening cell is a plain link to an earlier period of some line of its own account."""
    tree, sources = anatomy.tree(key), anatomy.graph.precedents(key)
    if tree is None or tree.kind != "reference" or len(sources) != 1 or sources[0][0] != key[0]:
        return False
    is_earlier = place_of(sources[0], opening.across) < place_of(key, opening.across)
    return is_earlier and opening.number <= line_of(sources[0], opening.across) <= closing.number


def _chain_fault(anatomy: Anatomy, opening: Series, breaks: dict[Key, Key]) -> Fault:
    fix = {key: Formula(str(reference(source, key))) for key, source in breaks.items()}
    key, source = next(iter(breaks.items()))
    message = (
        f"{anatomy.describe(list(breaks))} opens at {anatomy.show(anatomy.value(key), key)}"
        f"{opening.when(anatomy, key) if len(breaks) > 1 else ''}, but {anatomy.describe(source)} closed at "
        f"{anatomy.show(anatomy.value(source), source)}. Expected {quote(fix[key])}."
    )
    return Fault("error", list(breaks), message, fix)


# Exemptions


def is_no_balance(line: Series) -> bool:
    """An "Opening price" or a "Start date" need not equal the closing one before it."""
    return bool(_NOT_A_BALANCE.search(line.label))


def adjusts_the_closing_balance(anatomy: Anatomy, opening: Key, closing: Key) -> bool:
    """=C9+100 reads the closing balance in C9, so it differs from it on purpose."""
    return closing in anatomy.graph.precedents(opening)


def are_unrelated_lines(anatomy: Anatomy, opening: Series, closing: Series, breaks: dict[Key, Key], links: int) -> bool:
    """Most periods disagree, and no formula shows that one line was meant to carry the other forward.

    A link to the wrong line of the account, such as =B6 for =B9, does show that, though it breaks every period.
    """
    is_miswired = opening.timeline is not None and all(
        _reads_the_account(anatomy, key, opening, closing) for key in breaks
    )
    return len(breaks) > links * _MOST_BROKEN and not is_miswired


def follows_from_a_break(anatomy: Anatomy, unpaid: Fault, breaks: list[Fault]) -> bool:
    """A loan that is left over because one of its opening balances is wrong has one fault, not two."""
    broken = [key for fault in breaks for key in fault.cells]
    return bool(broken) and unpaid.cells[0] in anatomy.graph.downstream(broken)
