import re
from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.lines import labelled_lines
from modelgen.anatomy.links import Part, addends, origin, parts
from modelgen.auditing.finance.profits import CASH_FLOW
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key

_TIED_UP = re.compile(r"working capital|\bn?wc\b|receivable|debtors|inventor(y|ies)|\bstocks?$|prepaid", re.I)
_OWED = re.compile(r"payable|creditors|accrued|accruals|liabilities", re.IGNORECASE)
_NO_BALANCE = re.compile(
    r"change|increase|decrease|movement|[Δ∆]|delta|\b(inc|dec|chg)\b|investment in|days|%|loan|facility|margin|debt\b"
    r"|interest|cash|reserve|and (equity|capital)",
    re.IGNORECASE,
)
_AFTER_A_SIGN = ("less", "minus", "(-)", "-")


@rule(
    "working-capital-sign",
    "A rise in working capital is added to the cash flow, though it takes cash.",
    bad="The free cash flow is =D5+(D8-C8), where row 8 is the working capital.",
    good="=D5-(D8-C8).",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    faults: dict[tuple[str, int], Fault] = {}
    for line in labelled_lines(anatomy, CASH_FLOW):
        middle = line.cells[len(line.cells) // 2]
        total = middle if anatomy.is_calculated(middle) else line.cells[-1]
        found = parts(anatomy, total, stops_at=lambda key: bool(_use_of_cash(anatomy, key))) if line.across else []
        if _counts_inflows_as_positive(anatomy, found):
            movements = list(_movements(anatomy, found))
            right = [one for one in movements if one.sign * _use_of_cash(anatomy, one.key) < 0]
            for later in (one for one in movements if one not in right):
                fault = _fault(anatomy, later, _blamed(anatomy, later, right))
                faults.setdefault(fault.cells[0][:2], fault)
    yield from faults.values()


def _use_of_cash(anatomy: Anatomy, key: Key) -> int:
    """1 for a balance that takes cash as its figure rises, -1 for one that gives cash, and 0 for any other cell."""
    label = anatomy.labels.row_label(key)
    is_tied_up, is_owed = bool(_TIED_UP.search(label)), bool(_OWED.search(label))
    if _NO_BALANCE.search(label) or is_tied_up == is_owed or label.lower().startswith(_AFTER_A_SIGN):
        return 0
    # A balance that is kept as a negative figure may be either way round, unless its formula shows which.
    first = next(iter(addends(anatomy, origin(anatomy, key))), None)
    is_assets_less_debts = first and first[0] > 0 and re.search("(?i)asset|receiv", anatomy.labels.row_label(first[1]))
    if (anatomy.number(key) or 0) <= 0 and not (is_tied_up and is_assets_less_debts):
        return 0
    return 1 if is_tied_up else -1


def _counts_inflows_as_positive(anatomy: Anatomy, found: list[Part]) -> bool:
    """A profit among the parts of the total shows which way round it is."""
    profits = (
        part
        for part in found
        if re.search(r"(?i)profit|income|ebit|nopl?at|revenue|\bpat\b", anatomy.labels.row_label(part.key))
    )
    return next((part.sign > 0 for part in profits), False)


def _movements(anatomy: Anatomy, found: list[Part]) -> Iterator[Part]:
    """The later of each two balances whose difference goes into the total, and is not taken out again."""
    for later in found:
        opposite = (one.key for one in found if (one.sign, one.through) == (-later.sign, later.through))
        has_an_earlier = any(key[:2] == later.key[:2] and key[2] < later.key[2] for key in opposite)
        if has_an_earlier and _use_of_cash(anatomy, later.key) and anatomy.timelines.over(later.key):
            net = sum(one.sign for one in found if one.key == later.key)
            yield from [later] if net == later.sign else []


def _blamed(anatomy: Anatomy, later: Part, right: list[Part]) -> Key:
    """The row of working capital nearest to the total through which nothing passes that has the right sign."""
    sound = {key for one in right for key in one.through}
    labels = ((key, anatomy.labels.row_label(key)) for key in later.through[1:] if key not in sound)
    return next((key for key, label in labels if _TIED_UP.search(label) or _OWED.search(label)), later.through[-1])


def _fault(anatomy: Anatomy, later: Part, blamed: Key) -> Fault:
    total = later.through[0]
    cells = [key for key in anatomy.shape_of[blamed].cells if key[1] == blamed[1]]
    is_tied_up = _use_of_cash(anatomy, later.key) > 0
    return Fault(
        "error",
        cells,
        f"{anatomy.describe(cells)} has {anatomy.content(cells[0])}, by which a rise in {anatomy.describe(later.key)} "
        f"{'adds to' if is_tied_up else 'lowers'} {anatomy.describe(total)}. Such a rise "
        f"{'takes' if is_tied_up else 'gives'} cash: turn the sign round.",
        cause=later.key[:2],
    )
