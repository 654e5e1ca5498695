"""From faults to findings: what each tried mend does to the results, and the ranking by that."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from modelgen.anatomy.anatomy import Anatomy, shorten
from modelgen.anatomy.recalculation.recalculator import agree
from modelgen.anatomy.results import find_results, is_headline
from modelgen.auditing.report import SEVERITIES, AuditFinding, Effect
from modelgen.auditing.rule import Fault
from modelgen.auditing.trials import Trial, try_mends
from modelgen.reader import CellError, Key, Value, address, full_address
from modelgen.reader.recalc import Content, Formula

_EFFECTS_KEPT, _EFFECTS_TOLD = 6, 2
_MAIN_RESULTS = 10
_WEIGHT_OF_A_TOTAL = 0.01
"""People decide by the NPV, so a mere total must move a hundred times as far to rank with it."""
_WEIGHT_OF_THE_UNKNOWN = 0.001
"""A fault that feeds a result by an unknown amount ranks with one that moves the NPV by 0.1%."""


def ranked_findings(anatomy: Anatomy, faults: Sequence[tuple[str, Fault]]) -> list[AuditFinding]:
    """The gravest first, and within a severity those that move the results most."""
    faults = sorted(faults, key=lambda pair: SEVERITIES.index(pair[1].severity))
    results = _Results(anatomy)
    ranked = []
    for (rule, fault), trial in zip(faults, try_mends(anatomy, [fault for _, fault in faults]), strict=True):
        fault = _after_trial(anatomy, fault, trial)
        moved = results.moved(fault, trial)[:_EFFECTS_KEPT]
        effects = tuple(_effect(anatomy, key, trial.after[key]) for key in moved)
        is_idle = bool(trial.after) and not effects and results.are_all_known(trial)
        weights = [
            effect.size * (1 if is_headline(anatomy, key) else _WEIGHT_OF_A_TOTAL)
            for key, effect in zip(moved, effects, strict=True)
        ]
        may_matter = fault.severity != "info" and not (is_idle or effects) and len(faults) > 1 and results.feed(fault)
        weight = max(weights, default=_WEIGHT_OF_THE_UNKNOWN * may_matter)
        finding = _finding(anatomy, rule, fault, effects, is_idle)
        ranked.append(((SEVERITIES.index(fault.severity), -weight, is_idle), finding))
    return [finding for _, finding in sorted(ranked, key=lambda pair: pair[0])]


def _after_trial(anatomy: Anatomy, fault: Fault, trial: Trial) -> Fault:
    """A mend that does harm is withdrawn, and casts doubt on its fault. One that cures a check confirms it."""
    diagnosis = fault.message.partition(" Expected ")[0]
    if trial.harm:
        severity = "warning" if fault.severity == "error" else fault.severity
        return replace(
            fault, severity=severity, fix={}, message=f"{diagnosis} No mend is offered: the obvious one {trial.harm}."
        )
    if trial.cures and fault.severity != "info":
        cure = f"Mending it makes the check in {anatomy.describe(trial.cures)} pass."
        return replace(fault, severity="error", message=f"{fault.message} {cure}")
    is_untried = anatomy.recalculator.is_on and not trial.after and any(map(anatomy.graph.is_read, fault.fix))
    if is_untried and fault.severity != "info":
        return replace(fault, fix={}, message=f"{diagnosis} No mend is offered, as none could be tried.")
    return replace(fault, fix={}, message=diagnosis) if is_untried else fault


class _Results:
    def __init__(self, anatomy: Anatomy) -> None:
        self._anatomy = anatomy

    def moved(self, fault: Fault, trial: Trial) -> list[Key]:
        anatomy, after = self._anatomy, trial.after
        candidates = dict.fromkeys([*fault.watch, *anatomy.results]) if after else {}
        return [key for key in candidates if key in after and not agree(after[key], anatomy.value(key))]

    def are_all_known(self, trial: Trial) -> bool:
        """Whether the trial gave a number for each main result, so that "it moves none" can be said."""
        main = self._with_errors[:_MAIN_RESULTS]
        return bool(main) and all(
            key in trial.after and not isinstance(self._anatomy.value(key), CellError) for key in main
        )

    def feed(self, fault: Fault) -> bool:
        """Whether a result depends on the fault's cells. A fault of the whole file bears on all of them."""
        return not fault.cells or not self._sources.isdisjoint(fault.cells)

    @cached_property
    def _with_errors(self) -> list[Key]:
        return find_results(self._anatomy, with_errors=True)

    @cached_property
    def _sources(self) -> set[Key]:
        ends = [*self._with_errors, *(key for check in self._anatomy.checks for key in check.cells)]
        return self._anatomy.graph.upstream(ends).union(ends)


def _effect(anatomy: Anatomy, key: Key, after: Value) -> Effect:
    before = anatomy.value(key)
    label = shorten(anatomy.labels.row_label(key) or anatomy.labels.heading(key), 60)
    name = f"{label} ({full_address(*key)})" if label else full_address(*key)
    old, new = anatomy.show(before, key), anatomy.show(after, key)
    if old == new and isinstance(before, float) and isinstance(after, float):
        text = f"{name} by {anatomy.show(after - before)}"
    else:
        text = f"{name} from {old} to {new}"
    number = after if isinstance(after, float) else None
    return Effect(key[0], address(*key[1:]), label, anatomy.number(key), number, text)


def _finding(anatomy: Anatomy, rule: str, fault: Fault, effects: tuple[Effect, ...], idle: bool) -> AuditFinding:
    message = fault.message
    if effects:
        message += f" Mending it moves {', and '.join(effect.text for effect in effects[:_EFFECTS_TOLD])}."
    elif idle:
        message += " With today's inputs, mending it moves none of the main results."
    if not fault.cells:
        return AuditFinding(rule, fault.severity, fault.sheet, (), message, effects=effects)
    keys = sorted(set(fault.cells))
    first = keys[0]
    fix = {
        address(*key[1:]) if key[0] == first[0] else full_address(*key): _spell(anatomy, content)
        for key, content in fault.fix.items()
    }
    return AuditFinding(
        rule,
        fault.severity,
        first[0],
        tuple([address(row, column) for _, row, column in keys]),
        message,
        label=anatomy.labels.caption(first),
        unit=anatomy.labels.unit(first),
        found=f"={formula}" if (formula := anatomy.formula(first)) else anatomy.content(first),
        expected=fix.get(address(*first[1:]), ""),
        fix=fix,
        effects=effects,
        also=tuple([full_address(*key) for key in fault.also]),
    )


def _spell(anatomy: Anatomy, content: Content) -> str:
    if isinstance(content, Formula):
        return "=" + content.text
    return f"{content:.15g}" if isinstance(content, float) else anatomy.show(content)
