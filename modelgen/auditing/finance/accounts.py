"""A loan's account: its balances, and the rows of interest and repayments that stand with them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.lines import Series, labelled_lines, section_of
from modelgen.auditing.finance.loans import CLOSING, OPENING

BALANCE = re.compile(rf"\bbal(ance)?\b|outstanding|\bow(ed|ing)\b|{OPENING.pattern}|{CLOSING.pattern}", re.IGNORECASE)
REPAYMENT = re.compile(
    r"^(?!.*(interest|cumul|%|rate|flag|schedule|target|available|period|year|date|max|balance|outstanding|prepaid))"
    r".*(repa[yi]|sweep|prepayment|principal|amorti[sz]ation|redemption)",
    re.IGNORECASE,
)
_INTEREST = re.compile(
    r"^(?!.*(rate|%|cumul|cover|income|earn|shield|flag|before|after|total|to date)).*interest", re.I
)
_NO_LOAN = re.compile(r"reserve|dsra|cash|equity|asset|book|depreci|tax|loss|date|period|sheet|check", re.IGNORECASE)
_LOAN = re.compile(r"loan|debt|mortgage|principal|borrow|repa[yi]|interest|facility|tranche", re.IGNORECASE)
_LONGEST_ACCOUNT, _NEAR = 10, 5


class Account(NamedTuple):
    opening: Series
    closing: Series
    repayments: list[Series]
    interest: list[Series]


def loan_accounts(anatomy: Anatomy) -> Iterator[Account]:
    """Each opening and closing balance that have a repayment between them, or just beside them."""
    openings, closings = (
        [line for line in labelled_lines(anatomy, words) if not _NO_LOAN.search(line.label)]
        for words in (OPENING, CLOSING)
    )
    if not openings or not closings:
        return
    repayments, interest = labelled_lines(anatomy, REPAYMENT), labelled_lines(anatomy, _INTEREST)
    for opening in openings:
        after = [(gap, line) for line in closings if 0 < (gap := opening.distance(line) or 0) <= _LONGEST_ACCOUNT]
        others = [gap for line in openings if (gap := opening.distance(line))]
        if not after or any(0 < gap < min(after)[0] for gap in others):
            continue
        depth, closing = min(after)
        reach = min([depth + _NEAR + 1, *(gap for gap in others if gap > 0)])
        inside = [line for line in repayments if 0 < (opening.distance(line) or 0) < depth]
        charged = [line for line in interest if 0 < (opening.distance(line) or 0) < reach]
        # An intangible asset is amortised too.
        said = " ".join([section_of(anatomy, opening.cells[0]), *(one.label for one in (opening, *inside, *charged))])
        if inside and _LOAN.search(said):
            yield Account(opening, closing, inside, charged)
