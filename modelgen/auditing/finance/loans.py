"""Whether a loan's schedule ends at zero."""

import re
from collections.abc import Iterator
from itertools import pairwise
from math import isclose

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.lines import Series, labelled_lines, step, texts, wording
from modelgen.auditing.finance import frequency
from modelgen.auditing.finance.calls import number_of
from modelgen.auditing.rule import Fault
from modelgen.reader import Key

OPENING = re.compile(r"\b(opening|beginning|begin|beg|start(ing)?|b/[fd]|bop|brought forward)\b", re.IGNORECASE)
CLOSING = re.compile(r"\b(closing|ending|end|c/[fd]|eop|carried forward)\b", re.IGNORECASE)

_OWED = re.compile(
    r"\bbal(ance)?\b|outstanding|\bow(ed|ing)\b|remaining|still due|closing|ending|c/f|(loan|debt).*\bend\b", re.I
)
_LOAN = re.compile(r"loan|debt|mortgage|principal|borrow", re.IGNORECASE)
_REPAYMENT = re.compile(r"principal|repa[yi]|amorti[sz]|instal+ment|\bemi\b|payment|debt service", re.IGNORECASE)
_NO_REPAYMENT = re.compile(r"^(?!.*principal).*interest|coupon|cumul|to date", re.IGNORECASE)
_INTEREST = re.compile(r"interest", re.IGNORECASE)
_NO_LOAN = re.compile(
    r"reserve|dsra|cash|saving|fund|equity|asset|book|depreci|tax|loss|revolv|average|total|%|sheet", re.I
)
_MEANT_TO_REMAIN = re.compile(r"balloon|bullet|refinanc|residual", re.IGNORECASE)
_TERM = re.compile(
    r"\b(term|tenor|tenure|maturity)\b|(loan|repayment|amorti[sz]ation|debt) (period|years|life)"
    r"|(number|no\.?) of (payments|instal+ments|periods|months|years)|^(years|months)\W*$",
    re.IGNORECASE,
)
_NEAR = 7
"""The rows of a loan's account stand within so many of its balance."""
_LEFT_BY_ROUNDING = 0.002
"""Payments that are rounded to the unit leave about this share of the loan."""
_MOST_OF_THE_TERM = 0.8
"""A schedule that shows this much of the term is meant to show all of it."""
_MOST_OF_THE_LOAN = 1 / 2
"""With no term stated, a schedule that has repaid this share is taken to be meant to repay it all."""
_FEWEST_PAYMENTS = 3
"""One or two entries may be fees. So many show that the loan is being paid."""
_PAYMENT_ROUNDING = 0.01
"""Rounded interest and balances can miss a payment by this share of it."""


def unpaid_loans(anatomy: Anatomy) -> list[Fault]:
    """Schedules that don't end at zero. Of two that end on the same amount, only the one with more formulas."""
    faults: dict[float | None, Fault] = {}
    for fault in sorted(_every_unpaid_loan(anatomy), key=lambda one: -len(anatomy.graph.upstream(one.cells))):
        faults.setdefault(anatomy.number(fault.cells[0]), fault)
    return list(faults.values())


def _every_unpaid_loan(anatomy: Anatomy) -> Iterator[Fault]:
    for line in labelled_lines(anatomy, _OWED):
        if is_no_loan_balance(line):
            continue
        balances = [anatomy.number(key) or 0 for key in line.cells]
        first = next((balance for balance in balances if balance), 0)
        owed = [balance if first > 0 else -balance for balance in balances]
        peak = owed.index(max(owed))
        falls = [earlier - later for earlier, later in pairwise(owed[peak:])]
        is_falling = sum(map(bool, falls)) > 1 and min(falls) >= 0
        never_falls = all(later >= earlier for earlier, later in pairwise(owed))
        if not (is_falling or never_falls) or is_left_by_rounding(owed):
            continue
        repayment = _repayment_of(anatomy, line)
        if not repayment or is_meant_to_remain(anatomy, line):
            continue
        if is_falling:
            yield from _judge(anatomy, line, repayment, owed, falls)
        else:
            yield from _judge_growing(anatomy, line, repayment)


def _judge_growing(anatomy: Anatomy, line: Series, repayment: Series) -> Iterator[Fault]:
    """A balance that never falls, though payments are made and nothing more is borrowed."""
    sheet, last = line.cells[0][0], line.cells[-1]
    payments = sum(bool(anatomy.number(repayment.beside(key))) for key in line.cells)
    if payments < _FEWEST_PAYMENTS or _NO_REPAYMENT.search(repayment.label) or not any(texts(anatomy, _LOAN, sheet)):
        return
    if not line.timeline or rises_for_another_reason(anatomy, line, repayment):
        return
    term = _term(anatomy, line)
    if may_be_interest_only(anatomy, line, term):
        return
    yield Fault(
        "error" if term and payments >= term else "warning",
        [last],
        f"{anatomy.describe(last)} ends at {anatomy.show(anatomy.number(last), last)}, not zero: it never falls, "
        f"though {anatomy.describe(repayment.cells)} shows {payments} payments. Check that they are taken off with "
        "the right sign, and that they exceed the interest.",
    )


def _repayment_of(anatomy: Anatomy, line: Series) -> Series | None:
    """The line that pays this balance down, if the balance is a loan's."""

    def near(words: re.Pattern[str]) -> list[Series]:
        found = labelled_lines(anatomy, words, shortest=2, sheet=line.cells[0][0])
        return [
            other for other in found if 0 < abs(line.distance(other) or 0) <= _NEAR and not _OWED.search(other.label)
        ]

    repayments = near(_REPAYMENT)
    is_loan = (
        _LOAN.search(line.label)
        or near(_INTEREST)
        or any(re.search("(?i)principal|repa", one.label) for one in repayments)
    )
    middle = len(line.cells) // 2
    fall = abs((anatomy.number(line.cells[middle - 1]) or 0) - (anatomy.number(line.cells[middle]) or 0))
    by_fit = sorted(repayments, key=lambda one: abs(abs(anatomy.number(one.beside(line.cells[middle])) or 0) - fall))
    return by_fit[0] if is_loan and by_fit else None


def _judge(anatomy: Anatomy, line: Series, repayment: Series, owed: list[float], falls: list[float]) -> Iterator[Fault]:
    last, left = line.cells[-1], owed[-1]
    if left > 0 and is_one_payment_behind(anatomy, line, repayment, left):
        return
    periods, term = len(line.cells), _term(anatomy, line)
    has_stopped = not falls[-1]
    if left > 0 and not has_stopped and outlasts_the_sheet(periods, term, left / max(owed)):
        return
    end = line.cells[len(owed) - 1 - next(index for index, fall in enumerate(reversed(falls)) if fall)]
    state = "is still owed" if left > 0 else "has been overpaid"
    message = (
        f"{anatomy.describe(last)} ends at {anatomy.show(anatomy.number(last), last)}, not zero: "
        f"that much {state} after the last payment{line.when(anatomy, end)}. "
        f"Check the payments in {anatomy.describe(repayment.cells)} against the amount and the term."
    )
    is_certain = left < 0 or has_stopped or (term and periods >= term)
    yield Fault("error" if is_certain else "warning", [last], message)


def _is_before_payment(anatomy: Anatomy, line: Series, repayment: Series) -> bool:
    """Whether each balance is struck before that period's payment is taken off."""
    if CLOSING.search(line.label):
        return False
    second = line.cells[1]
    if anatomy.is_calculated(second):
        return repayment.beside(second) not in anatomy.graph.upstream([second])
    return line.number < repayment.number


def _term(anatomy: Anatomy, line: Series) -> float | None:
    """The number of payments that the workbook gives the loan: by a label, or else in a PMT that the balance uses."""
    per_year = (line.timeline.per_year if line.timeline else None) or 0
    counts = []
    for label, _ in texts(anatomy, _TERM):
        figures = (key for key in (step(label, True), step(label, True, 2)) if anatomy.number(key))
        if (key := next(figures, None)) and not anatomy.number(step(key, True)) and "ppa" not in wording(anatomy, key):
            unit = frequency.stated(wording(anatomy, key))
            counts.append((anatomy.number(key) or 0) * (per_year / unit if per_year and unit else 1))
    written = [count for key in anatomy.graph.upstream(line.cells[-1:]) for count in _counts_in(anatomy, key)]
    # Periods of no stated length are months if the PMT counts twelve for each year of the term.
    monthly = [count for count in written if not per_year and count / 12 in counts]
    return max(monthly or counts or written, default=None)


def _counts_in(anatomy: Anatomy, key: Key) -> Iterator[float]:
    shape = anatomy.shape_of.get(key)
    tree = anatomy.tree(key) if shape and "PMT" in shape.functions else None
    for call in tree.calls("PMT") if tree else ():
        if len(call.args) > 1 and (count := number_of(anatomy, call.args[1], key)):
            yield count


# Exemptions


def is_no_loan_balance(line: Series) -> bool:
    """An opening balance, a reserve or accrued interest need not end at zero."""
    return any(words.search(line.label) for words in (OPENING, _NO_LOAN, _INTEREST))


def is_left_by_rounding(owed: list[float]) -> bool:
    """Payments of 1,066 for 1,066.19 leave a little at the end."""
    return abs(owed[-1]) <= _LEFT_BY_ROUNDING * max(owed)


def is_meant_to_remain(anatomy: Anatomy, line: Series) -> bool:
    """The sheet speaks of a balloon payment or a refinancing, which would clear the rest."""
    return any(texts(anatomy, _MEANT_TO_REMAIN, line.cells[0][0]))


def is_one_payment_behind(anatomy: Anatomy, line: Series, repayment: Series, left: float) -> bool:
    """A balance that is shown before each period's payment ends one payment above zero."""
    paid_last = abs(anatomy.number(repayment.beside(line.cells[-1])) or 0)
    return _is_before_payment(anatomy, line, repayment) and left <= paid_last * (1 + _LEFT_BY_ROUNDING)


def outlasts_the_sheet(periods: int, term: float | None, share_left: float) -> bool:
    """The sheet shows only the first 5 years of a 20-year loan or, with no term stated, most is still owed."""
    return periods < _MOST_OF_THE_TERM * term if term else share_left > 1 - _MOST_OF_THE_LOAN


def may_be_interest_only(anatomy: Anatomy, line: Series, term: float | None) -> bool:
    """With no term stated, a level balance may be a loan that is repaid after the sheet's last period."""
    return not term and isclose(anatomy.number(line.cells[-1]) or 0, anatomy.number(line.cells[0]) or 0)


def rises_for_another_reason(anatomy: Anatomy, line: Series, repayment: Series) -> bool:
    """The payment and the interest, with whatever signs, don't explain the last rise: more was borrowed, say."""
    before, last = line.cells[-2:]

    def size(one: Series) -> float:
        return abs(anatomy.number(one.beside(last)) or 0)

    rise, paid = size(line) - abs(anatomy.number(before) or 0), size(repayment)
    near = labelled_lines(anatomy, _INTEREST, sheet=last[0])
    interest = [0.0, *(size(one) for one in near if 0 < abs(line.distance(one) or 0) <= _NEAR)]
    explained = (one + sign * paid for one in interest for sign in (-1, 0, 1))
    return not any(isclose(rise, amount, abs_tol=paid * _PAYMENT_ROUNDING) for amount in explained)
