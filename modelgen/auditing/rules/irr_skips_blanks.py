from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.lines import means_nothing, step
from modelgen.anatomy.timelines import TimeAxis
from modelgen.auditing.finance.calls import Call, Flow, judge_calls, outcome, sole_flow, value_if
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node
from modelgen.reader.recalc import Content, Formula

_LARGEST_AMOUNT = 1e300
"""Python reads the texts "inf" and "1e999" as numbers, which no cell can hold."""


@rule(
    "irr-skips-blanks",
    "IRR and NPV skip blank and text cells, so that every later flow moves a period earlier.",
    bad="=IRR(B2:G2), where D2 is empty because year 2 has no flow.",
    good="D2 holds 0.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    reported: set[Key] = set()

    def judge(call: Call) -> Fault | None:
        flow = sole_flow(anatomy, call)
        gaps = _gaps(anatomy, call, flow) if flow else []
        if reported.issuperset(gaps):
            return None
        reported.update(gaps)
        amounts = {key: _amount(anatomy, key) for key in gaps}
        fix = {key: _filled(anatomy, key, amount) for key, amount in amounts.items()}
        gives = outcome(anatomy, call.key, value_if(anatomy, call.key, amounts), call.function != "NPV")
        held = (
            "is empty" if anatomy.value(gaps[0]) is None else f"holds the text {anatomy.show(anatomy.value(gaps[0]))}"
        )
        message = (
            f"{anatomy.describe(gaps)} {held}, so {anatomy.content(call.key)} in {anatomy.describe(call.key)} skips "
            f"that period and takes every later flow as earlier than it is. Expected the number "
            f"{anatomy.show(amounts[gaps[0]])}" + (f", with which the formula {gives}." if gives else ".")
        )
        return Fault("error", gaps, message, fix, watch=[call.key])

    return judge_calls(anatomy, ("IRR", "MIRR", "NPV"), judge)


def _gaps(anatomy: Anatomy, call: Call, flow: Flow) -> list[Key]:
    """The periods without a number that come before some flow. Spacers between periods are no gaps."""
    if any(anatomy.value(key) is None and anatomy.is_calculated(key) for key in flow.cells):
        return []
    numbers = [key for key in flow.cells if anatomy.number(key) is not None]
    flows = [key for key in flow.cells if anatomy.number(key) or _amount(anatomy, key)]
    if not numbers or not flows:
        return []
    timeline = anatomy.timelines.over(flows[-1], flow.across)
    gaps = []
    for key in flow.cells[: flow.cells.index(flows[-1]) + 1]:
        if not (anatomy.value(key) is None or isinstance(anatomy.value(key), str)):
            continue
        if key < flows[0]:
            is_harmless = is_a_harmless_late_start(call, key, timeline)
        elif timeline and timeline.period(flows[0]) is not None:
            is_harmless = is_between_periods(key, timeline)
        else:
            is_harmless = is_a_spacer(anatomy, key, flow, len(numbers))
        if not is_harmless:
            gaps.append(key)
    return gaps


def _amount(anatomy: Anatomy, key: Key) -> float:
    """The number that a text such as "(1,200)" stands for, or 0 if it is no number."""
    text = anatomy.value(key)
    if not isinstance(text, str) or means_nothing(text):
        return 0.0
    digits = text.strip(" \xa0₹$€£").replace(",", "")
    try:
        amount = -float(digits[1:-1]) if digits.startswith("(") else float(digits)
    except ValueError:
        return 0.0
    return amount if abs(amount) < _LARGEST_AMOUNT else 0.0


def _filled(anatomy: Anatomy, key: Key, amount: float) -> Content:
    tree = anatomy.tree(key)
    mended = tree and tree.replace(Node("text", anatomy.value(key)), Node("number", amount))
    return Formula(str(mended)) if mended != tree else amount


# Exemptions


def is_a_harmless_late_start(call: Call, key: Key, timeline: TimeAxis | None) -> bool:
    """Blanks before the first flow change no IRR. They change an NPV only in period 1 or later."""
    period = timeline.period(key) if timeline else None
    start = 0 if timeline is None or timeline.kind == "count" else timeline.first
    return not (call.function == "NPV" and period is not None and period > start)


def is_between_periods(key: Key, timeline: TimeAxis) -> bool:
    """An empty column between two years is no period, so it is rightly skipped."""
    return timeline.period(key) is None


def is_a_spacer(anatomy: Anatomy, key: Key, flow: Flow, numbers: int) -> bool:
    """With no timeline, a blank is layout if about every other cell is blank and this one has no heading."""
    return numbers <= len(flow.cells) / 2 + 1 and not anatomy.is_filled(step(key, not flow.across, -1))
