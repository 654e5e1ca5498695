"""What is wrong with a case, or worth a warning, in words. Each function maps a case's index to its messages."""

from collections.abc import Iterator, Mapping
from string import Formatter

import numpy as np

from modelgen.engine.evaluation import Evaluation
from modelgen.engine.inputs import extent
from modelgen.engine.operations import Array
from modelgen.errors import listed
from modelgen.language.cautions import caution_name
from modelgen.language.declarations import Kind
from modelgen.language.figures import Grouping, figure
from modelgen.language.inputs import Yearly
from modelgen.language.spec import Quantity, Spec
from modelgen.language.units import RATE, Limits
from modelgen.language.validation import names_in
from modelgen.limits import MAX_PERIODS, MAX_YEARS


def refusals(spec: Spec, given: Mapping[str, Array], grouping: Grouping = "western") -> dict[int, str]:
    """The cases whose inputs contradict each other or need too long a timeline."""
    return {case: message for case, _, message in reversed(list(broken_requirements(spec, given, grouping)))}


def broken_requirements(
    spec: Spec, given: Mapping[str, Array], grouping: Grouping = "western"
) -> Iterator[tuple[int, str, str]]:
    """The case, the name of the quantity at fault, and the message."""
    last_year, last_period, _ = extent(spec, given)
    # The limit on years catches one that is typed by the calendar. A list's length is no such slip.
    causes = [name for name in spec.needed_for(["_last_period"]) if name in spec.inputs]
    by_a_list = any(isinstance(spec.inputs[name], Yearly) for name in causes)
    fitting = (last_period >= spec.timeline.first) & (last_period <= MAX_PERIODS)
    fitting &= (last_year <= MAX_YEARS) | by_a_list
    for case in np.flatnonzero(~fitting).tolist():
        named = listed([name for name in spec.inputs if name in causes])
        message = (
            f"with this {named}, the timeline would end in {spec.timeline.label.lower()} {last_period[case]:,.0f}. "
            f"It starts at {spec.timeline.first}, and has a limit of {MAX_YEARS} years and {MAX_PERIODS:,} periods. "
            "Count years from the project's start, not by the calendar."
        )
        yield case, "_last_period", message
    requirements = spec.of_kind(Kind.REQUIREMENT)
    quoted = {q.name: names_in(q.declared.note) for q in requirements}
    periods = int(last_period[fitting].max(initial=1)) + 1
    evaluation = Evaluation(spec, given, periods, only=[*quoted, *(n for names in quoted.values() for n in names)])
    for requirement in requirements:
        for case in np.flatnonzero(fitting & (evaluation[requirement.name] == 0)).tolist():
            yield case, requirement.name, _message(evaluation, requirement, case, grouping)


@np.errstate(all="ignore")
def faults(evaluation: Evaluation) -> dict[int, str]:
    """The cases in which a cell would hold an error, such as #DIV/0!, with the first such cell of each."""
    found: dict[int, str] = {}
    for name, array in evaluation.values.items():
        quantity = evaluation.spec[name]
        if quantity.expr is None or array.dtype != float:
            continue
        if not quantity.may_be_missing and np.isfinite(array.sum()):  # quicker than a look at each figure
            continue
        sound = ~np.isinf(array) if quantity.may_be_missing else np.isfinite(array)
        if not sound.all():
            sound = np.broadcast_to(sound, (len(sound), evaluation.cases))
            for case in np.flatnonzero(~sound.all(axis=0)).tolist():
                found.setdefault(case, _fault(evaluation, quantity, int(sound[:, case].argmin())))
    return found


def failed_checks(evaluation: Evaluation) -> dict[int, list[str]]:
    found: dict[int, list[str]] = {}
    for check in evaluation.spec.of_kind(Kind.CHECK):
        for case in np.flatnonzero(evaluation[check.name] == 0).tolist():
            found.setdefault(case, []).append(f'The check "{check.label}" fails. {check.declared.note}'.strip())
    return found


def cautions(evaluation: Evaluation, grouping: Grouping = "western") -> dict[int, list[str]]:
    """The inputs that are allowed but are unlikely to be meant."""
    found: dict[int, list[str]] = {}
    for caution in evaluation.spec.of_kind(Kind.CAUTION):
        for case in np.flatnonzero(evaluation[caution.name] == 0).tolist():
            found.setdefault(case, []).append(
                _message(evaluation, caution, case, grouping) + _as_meant(evaluation, caution, case)
            )
    return found


def several_roots(evaluation: Evaluation) -> dict[int, list[str]]:
    found: dict[int, list[str]] = {}
    for name, roots in evaluation.roots.items():
        roots = np.broadcast_to(roots, (len(roots), evaluation.cases))
        for case in np.flatnonzero(np.isfinite(roots).sum(axis=0) > 1).tolist():
            rates = [figure(root, RATE) for root in roots[:, case].tolist() if root == root]
            found.setdefault(case, []).append(
                f"{evaluation.spec[name].label} has {len(rates)} roots, {listed(rates)}; "
                f"{_shown(evaluation, name, case)} is shown. With several IRRs, decide by the NPV."
            )
    return found


def _message(evaluation: Evaluation, condition: Quantity, case: int, grouping: Grouping) -> str:
    pieces = Formatter().parse(condition.declared.note)
    return "".join(words + (_shown(evaluation, name, case, grouping) if name else "") for words, name, _, _ in pieces)


def _as_meant(evaluation: Evaluation, caution: Quantity, case: int) -> str:
    """Advice for a rate such as 0.5, which is 50% but would be plausible as 0.5%."""
    name = next(iter(names_in(caution.declared.note)), "")
    declared = evaluation.spec.inputs.get(name)
    if caution.name != caution_name(name) or declared is None or declared.plausible is None:
        return ""
    typed = float(evaluation[name][case])
    if declared.unit.percent and abs(typed) <= 1 and Limits(*declared.plausible).admit(typed / 100):
        return f' If you mean {typed:g}%, write "{typed:g}%".'
    return " Check its unit."


def _shown(evaluation: Evaluation, name: str, case: int, grouping: Grouping = "western") -> str:
    return figure(evaluation[name][case : case + 1].tolist()[0], evaluation.spec[name].unit, grouping)


def _fault(evaluation: Evaluation, quantity: Quantity, period: int) -> str:
    timeline = evaluation.spec.timeline
    when = f" in {timeline.label.lower()} {period + timeline.first}" if quantity.is_row else ""
    return (
        f'"{quantity.label}" is no number{when}: its rule divides by zero, overflows or calculates with "n/a". Check '
        f"the inputs, or guard the rule with when() or ratio() ({quantity.declared.where})."
    )
