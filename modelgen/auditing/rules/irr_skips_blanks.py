from collections.abc import Iterator

from modelgen.auditing.context import Context
from modelgen.auditing.finance.calls import Call, Flow, judge_calls, outcome, sole_flow, value_if
from modelgen.auditing.finance.lines import means_nothing, step
from modelgen.auditing.finance.timelines import Timelines
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node
from modelgen.reader.recalc import Content, Formula


@rule(
    "irr-skips-blanks",
    "IRR and NPV skip blank and text cells, so that every later flow moves a period earlier.",
    bad="=IRR(B2:G2), where D2 is empty because year 2 has no flow.",
    good="D2 holds 0.",
)
def find(context: Context) -> Iterator[Fault]:
    timelines = Timelines(context)
    reported: set[Key] = set()

    def judge(call: Call) -> Fault | None:
        flow = sole_flow(context, call)
        gaps = _gaps(context, timelines, call, flow) if flow else []
        if reported.issuperset(gaps):
            return None
        reported.update(gaps)
        amounts = {key: _amount(context, key) for key in gaps}
        fix = {key: _filled(context, key, amount) for key, amount in amounts.items()}
        gives = outcome(context, call.key, value_if(context, call.key, amounts), call.function != "NPV")
        held = (
            "is empty" if context.value(gaps[0]) is None else f"holds the text {context.show(context.value(gaps[0]))}"
        )
        message = (
            f"{context.describe(gaps)} {held}, so {context.content(call.key)} in {context.describe(call.key)} skips "
            f"that period and takes every later flow as earlier than it is. Expected the number "
            f"{context.show(amounts[gaps[0]])}" + (f", with which the formula {gives}." if gives else ".")
        )
        return Fault("error", gaps, message, fix, watch=[call.key])

    return judge_calls(context, ("IRR", "MIRR", "NPV"), judge)


def _gaps(context: Context, timelines: Timelines, call: Call, flow: Flow) -> list[Key]:
    """The periods without a number that come before some flow. Spacers between periods are no gaps."""
    if any(context.value(key) is None and context.is_calculated(key) for key in flow.cells):
        return []
    numbers = [key for key in flow.cells if context.number(key) is not None]
    flows = [key for key in flow.cells if context.number(key) or _amount(context, key)]
    if not numbers or not flows:
        return []
    timeline = timelines.over(flows[-1], flow.across)
    gaps = []
    for key in flow.cells[: flow.cells.index(flows[-1]) + 1]:
        if not (context.value(key) is None or isinstance(context.value(key), str)):
            continue
        period = timeline.period(key) if timeline else None
        if key < flows[0]:
            # A late start changes no IRR, but it does change an NPV, which counts from period 1.
            start = 0 if timeline is None or timeline.kind == "count" else timeline.first
            counts = call.function == "NPV" and period is not None and period > start
        elif timeline and timeline.period(flows[0]) is not None:
            counts = period is not None
        else:
            counts = len(numbers) > len(flow.cells) / 2 + 1 or context.is_filled(step(key, not flow.across, -1))
        gaps += [key] if counts else []
    return gaps


def _amount(context: Context, key: Key) -> float:
    """What a text stands for: its number, or else nothing."""
    text = context.value(key)
    if not isinstance(text, str) or means_nothing(text):
        return 0.0
    digits = text.strip(" \xa0₹$€£").replace(",", "")
    try:
        amount = -float(digits[1:-1]) if digits.startswith("(") else float(digits)
    except ValueError:
        return 0.0
    return amount if abs(amount) < 1e300 else 0.0


def _filled(context: Context, key: Key, amount: float) -> Content:
    tree = context.tree(key)
    mended = tree and tree.replace(Node("text", context.value(key)), Node("number", amount))
    return Formula(str(mended)) if mended != tree else amount
