import re
from collections.abc import Iterator
from functools import cache

from modelgen.anatomy.anatomy import Anatomy, quote
from modelgen.auditing.finance.calls import Call, judge_calls, number_of, percent
from modelgen.auditing.finance.returns import payments_of, shown_rate
from modelgen.auditing.rule import Fault, rule
from modelgen.errors import listed
from modelgen.reader import Node

_LOWEST_PLAUSIBLE, _HIGHEST_PLAUSIBLE = -0.25, 10.0
"""Nobody would take a root outside these for the project's return."""
_LEFT_BY_ROUNDING = 0.0051
"""A text that says 20% stands for any rate within half a point, and each decimal narrows that tenfold."""
_SAME_RATE = 1e-6
"""Two searches that end on one root agree at least this well."""
_PERCENTAGE = re.compile(r"([-−]?\d+(?:\.(\d+))?) ?%")
_ABOUT_ROOTS = re.compile(r"irr|root|rates? of return|zero", re.IGNORECASE)


@rule(
    "irr-multiple-roots",
    "The cash flow has another plausible IRR, and the sheet shows only one.",
    bad="=IRR(B2:D2) over -100, 230, -132 shows 10%, though 20% is as true.",
    good="The sheet names both, or decides by the NPV.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    named = cache(lambda: list(_rates_named(anatomy)))

    def judge(call: Call) -> Fault | None:
        payments = payments_of(anatomy, call)
        if payments is None or payments.sign_changes < 2 or not (roots := payments.roots()):
            return None
        shown = shown_rate(anatomy, call) or number_of(anatomy, call.node, call.key) or 0.0
        own = min(roots, key=lambda root: abs(root - shown))
        others = [root for root in roots if root != own and not is_implausible(root)]
        if not others:
            return None
        is_known = all(any(abs(root - rate) <= slack for rate, slack in named()) for root in others)
        guess = {1 + payments.is_dated: Node("number", round(others[0], 4))}
        message = (
            f"{anatomy.describe(call.key)} finds {percent(own)}, but its cash flow changes sign "
            f"{payments.sign_changes} times and its present value is also zero at "
            f"{listed(list(map(percent, others)))}. "
        )
        if is_known:
            return Fault("info", [call.key], f"{message}The workbook says so too.")
        advice = f"{quote(call.with_arguments(guess))} gives {percent(others[0])}. Decide by the NPV, or use MIRR."
        return Fault("warning", [call.key], message + advice)

    return judge_calls(anatomy, ("IRR", "XIRR"), judge, cause=lambda call: anatomy.area(call.node.args[0], call.key[0]))


def _rates_named(anatomy: Anatomy) -> Iterator[tuple[float, float]]:
    """Each rate that the workbook gives as a rate of return, and how far from a root it may be and still mean it."""
    for name, sheet in anatomy.book.sheets.items():
        for position in sheet.cells:
            text = anatomy.value((name, *position))
            if isinstance(text, str) and "%" in text and _ABOUT_ROOTS.search(text):
                for number, decimals in _PERCENTAGE.findall(text):
                    yield float(number.replace("−", "-")) / 100, _LEFT_BY_ROUNDING / 10 ** len(decimals)
    for block in anatomy.blocks_calling("IRR", "XIRR"):
        yield from ((rate, _SAME_RATE) for key in block.cells if (rate := anatomy.number(key)) is not None)


# Exemptions


def is_implausible(root: float) -> bool:
    """Any cost of closing down adds a root far below zero, such as -77%, which misleads nobody."""
    return not _LOWEST_PLAUSIBLE < root <= _HIGHEST_PLAUSIBLE
