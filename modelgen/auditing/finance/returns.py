"""The rates at which the cash flow of an IRR or XIRR is worth nothing."""

from itertools import pairwise
from math import exp, log1p
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.finance.calls import Call, Flow, flow_of, is_running, is_taken, sole_flow

_DAYS_A_YEAR = 365
_LOWEST, _HIGHEST = -0.99, 100.0
"""Opposite flows a few days apart give true roots far outside this range, which mean nothing."""
_LARGEST_EXPONENT = 600
"""exp() overflows a little past 700, as it would for a late flow at a rate near -100%."""
_LEFT_AT_A_ROOT = 1e-4
"""A spreadsheet's search stops near the root, and may leave this share of the discounted flows."""


class Payments(NamedTuple):
    """`times` are in periods, or for an XIRR in years, from the first payment."""

    flow: Flow
    amounts: list[float]
    times: list[float]
    is_dated: bool

    def present_values(self, rate: float) -> list[float]:
        exponents = (min(-time * log1p(rate), _LARGEST_EXPONENT) for time in self.times)
        return [amount * exp(exponent) for amount, exponent in zip(self.amounts, exponents, strict=True)]

    def is_root(self, rate: float, precision: float = _LEFT_AT_A_ROOT) -> bool:
        values = self.present_values(rate) if rate > -1 else [1.0]
        return abs(sum(values)) <= precision * sum(map(abs, values))

    @property
    def sign_changes(self) -> int:
        signs = [amount > 0 for _, amount in sorted(zip(self.times, self.amounts, strict=True)) if amount]
        return sum(one != other for one, other in pairwise(signs))

    def roots(self) -> list[float]:
        import numpy as np

        from modelgen.engine.irr import all_roots

        times = np.array(self.times)[:, None] if self.is_dated else None
        roots = [float(root) for root in all_roots(np.array(self.amounts)[:, None], times)[:, 0] if np.isfinite(root)]
        return [root for root in roots if not self.is_dated or _LOWEST <= root <= _HIGHEST]


def payments_of(anatomy: Anatomy, call: Call) -> Payments | None:
    """What an IRR or XIRR reads. Of a running IRR only the last counts, since the early ones mean little."""
    flow = sole_flow(anatomy, call)
    if flow is None or (is_running(anatomy, call, flow) and call.key != anatomy.shape_of[call.key].cells[-1]):
        return None
    if not is_taken(anatomy, call) or any(
        anatomy.value(key) is None and anatomy.is_calculated(key) for key in flow.cells
    ):
        return None
    numbers = [anatomy.number(key) for key in flow.cells]
    if call.function == "IRR":
        amounts = [number for number in numbers if number is not None]
        return Payments(flow, amounts, list(map(float, range(len(amounts)))), False) if any(amounts) else None
    dates = flow_of(anatomy, call.node.args[1], call.key[0]) if len(call.node.args) > 1 else None
    days = [day for key in dates.cells if (day := anatomy.number(key)) is not None] if dates else []
    if len(days) != len(numbers) or not any(numbers):
        return None
    return Payments(flow, [number or 0.0 for number in numbers], [(day - days[0]) / _DAYS_A_YEAR for day in days], True)


def shown_rate(anatomy: Anatomy, call: Call) -> float | None:
    """The call's result, if the cell shows it as it is: alone, or passed on by IF or IFERROR."""
    node, value = call.tree, anatomy.number(call.key)
    while node != call.node:
        if node.kind != "function" or node.value not in ("IF", "IFERROR"):
            return None
        branches = node.args[1:] if node.value == "IF" else node.args[:1]
        taken = [branch for branch in branches if call.node in branch.walk()]
        if not taken or any(anatomy.evaluate(other, call.key) == value for other in branches if other not in taken):
            return None
        node = taken[0]
    return value
