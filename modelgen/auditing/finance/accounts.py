"""A loan's account: its balances, and the rows of interest and repayments that stand with them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.lines import Series, labelled_lines, section_of, step
from modelgen.auditing.finance.loans import CLOSING, OPENING
from modelgen.reader import Key

BALANCE = re.compile(rf"\bbal(ance)?\b|outstanding|\bow(ed|ing)\b|{OPENING.pattern}|{CLOSING.pattern}", re.IGNORECASE)

_REPAYMENT = re.compile(
    r"^(?!.*(interest|cumul|%|rate|flag|schedule\b|target|available|period|year|date|max|balance|outstanding|prepaid))"
    r".*(repa[yi]|sweep|prepayment|principal|amorti[sz]ation|redemption)",
    re.IGNORECASE,
)
_PAYMENT = re.compile(r"instal+ment|\bemi\b|payment|debt service", re.IGNORECASE)
_INTEREST = re.compile(r"^(?!.*(rate|%|cumul|cover|income|earn|shield|flag|before|after|total|date)).*interest", re.I)
_NO_LOAN = re.compile(r"reserve|dsra|cash|equity|asset|book|depreci|tax|loss|date|^period|sheet|check|average", re.I)
_LOAN = re.compile(r"loan|debt|mortgage|principal|borrow|repa[yi]|interest|facility|tranche", re.IGNORECASE)
_LONGEST_ACCOUNT = 10
"""Lines from a loan's opening balance to its closing one, with room for drawdowns, fees and a sweep."""
_NEAR = 5
"""Interest and repayments that stand outside the two balances are within so many lines of them."""


class Account(NamedTuple):
    """Without an `opening` line, `closing` is the loan's only line of balances."""

    opening: Series | None
    closing: Series
    repayments: list[Series]
    interest: list[Series]

    def brought_forward(self, key: Key) -> Key:
        """The balance with which the cell's period opens."""
        return self.opening.beside(key) if self.opening else step(self.closing.beside(key), self.closing.across, -1)


def loan_accounts(anatomy: Anatomy) -> Iterator[Account]:
    """Each balance that has a repayment between its opening and closing lines, or beside its only line."""
    balances = [line for line in labelled_lines(anatomy, BALANCE) if not _NO_LOAN.search(line.label)]
    if not balances:
        return
    repayments, interest = labelled_lines(anatomy, _REPAYMENT), labelled_lines(anatomy, _INTEREST)
    payments = labelled_lines(anatomy, _PAYMENT)
    for line in balances:
        others = {gap: other for other in balances if (gap := line.distance(other))}
        above = max((gap for gap in others if gap < 0), default=-_LONGEST_ACCOUNT - 1)
        below = min((gap for gap in others if gap > 0), default=_LONGEST_ACCOUNT + 1)
        if OPENING.search(line.label):
            continue
        if above >= -_LONGEST_ACCOUNT and OPENING.search(others[above].label):
            is_first = not any(above - 2 * _NEAR <= gap < above for gap in others)
            opening, paid = others[above], range(above + 1, 0)
            charged = range(above - _NEAR * is_first, min(below, _NEAR + 1))
        elif min(-above, below) > _NEAR:
            opening, paid, charged = None, range(-_NEAR, _NEAR + 1), range(-_NEAR, _NEAR + 1)
        else:
            continue
        account = Account(opening, line, _within(line, paid, repayments), _within(line, charged, interest))
        if (account.repayments or _within(line, paid, payments)) and _is_a_loan(anatomy, account):
            yield account


def _within(balance: Series, gaps: range, lines: list[Series]) -> list[Series]:
    return [line for line in lines if (gap := balance.distance(line)) and gap in gaps]


def _is_a_loan(anatomy: Anatomy, account: Account) -> bool:
    """Whether its title or labels speak of a loan. An intangible asset also has a balance that is amortised."""
    labels = (
        line.label
        for line in (account.opening or account.closing, account.closing, *account.repayments, *account.interest)
    )
    return bool(_LOAN.search(" ".join([section_of(anatomy, account.closing.cells[0]), *labels])))
