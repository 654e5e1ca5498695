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
# A balance that is carried over by way of a figure typed to two decimals is out by about this share.
_LEFT_BY_RETYPING = 1e-4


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
    # A loan that is left over because its chain is broken has one fault, not two.
    broken = [key for fault in breaks for key in fault.cells]
    inheriting = anatomy.graph.downstream(broken) if broken else set()
    unpaid = [fault for fault in unpaid_loans(anatomy) if fault.cells[0] not in inheriting]
    yield from (_with_its_check(anatomy, fault) for fault in (*unpaid, *unbalanced_sheets(anatomy)))


def _with_its_check(anatomy: Anatomy, fault: Fault) -> Fault:
    """A check of the workbook's own that fails on the same figure is a second sign, and is told of here."""
    failing = failing_checks_on(anatomy, fault.cells)
    if not failing:
        return fault
    told = f"The workbook's own check {anatomy.describe(failing[0])} fails because of it."
    return replace(fault, severity="error", message=f"{fault.message} {told}")


def _broken_chains(anatomy: Anatomy) -> Iterator[Fault]:
    openings, closings = (
        [line for line in labelled_lines(anatomy, words) if not _NOT_A_BALANCE.search(line.label)]
        for words in (OPENING, CLOSING)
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
        and source not in anatomy.graph.precedents(key)
    }
    # The wrong line carried forward breaks every link, and its formulas show that it was meant as a chain.
    is_miswired = opening.timeline is not None and all(
        _reads_the_account(anatomy, key, opening, closing) for key in breaks
    )
    return breaks if links and (len(breaks) <= len(links) / 2 or is_miswired) else None


def _reads_the_account(anatomy: Anatomy, key: Key, opening: Series, closing: Series) -> bool:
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
