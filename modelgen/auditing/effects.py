"""From faults to findings: what each proposed fix would do to the results, and the ranking by that."""

from collections.abc import Mapping, Sequence

from modelgen.anatomy.anatomy import Anatomy, shorten
from modelgen.anatomy.recalculation.recalculator import agree
from modelgen.anatomy.results import is_headline
from modelgen.auditing.report import SEVERITIES, AuditFinding, Effect
from modelgen.auditing.rule import Fault
from modelgen.reader import Key, Value, address, full_address
from modelgen.reader.recalc import Content, Formula

# Each trial is a recalculation, so a large workbook gets fewer.
_FORMULAS_FOR_TRIALS = 500_000
_MOST_TRIALS, _FEWEST_TRIALS = 100, 3
_EFFECTS_KEPT, _EFFECTS_TOLD = 6, 2


def ranked_findings(anatomy: Anatomy, faults: Sequence[tuple[str, Fault]]) -> list[AuditFinding]:
    """The gravest first, and within a severity those that move the results most."""
    faults = sorted(faults, key=lambda pair: SEVERITIES.index(pair[1].severity))
    trials = _trials(anatomy, [fault for _, fault in faults])
    ranked = []
    for index, (rule, fault) in enumerate(faults):
        moved = _moved(anatomy, fault, trials.get(index, {}))
        effects = tuple(_effect(anatomy, key, trials[index][key]) for key in moved[:_EFFECTS_KEPT])
        weights = [
            effect.size * (1 if is_headline(anatomy, key) else 0.01)
            for key, effect in zip(moved, effects, strict=False)
        ]
        idle = bool(trials.get(index)) and not effects
        rank = SEVERITIES.index(fault.severity), idle, -max(weights, default=0), index
        ranked.append((rank, _finding(anatomy, rule, fault, effects, idle)))
    return [finding for _, finding in sorted(ranked, key=lambda pair: pair[0])]


def _trials(anatomy: Anatomy, faults: Sequence[Fault]) -> dict[int, dict[Key, Value]]:
    most = min(_MOST_TRIALS, max(_FEWEST_TRIALS, _FORMULAS_FOR_TRIALS // (len(anatomy.shape_of) + 1)))
    tried = [index for index, fault in enumerate(faults) if fault.fix and fault.severity != "info"][:most]
    if not tried or not anatomy.recalculator.is_on:
        return {}
    watched = dict.fromkeys([*anatomy.results, *(key for index in tried for key in faults[index].watch)])
    outcomes = anatomy.recalculator.what_if([dict(faults[index].fix) for index in tried], list(watched))
    return dict(zip(tried, outcomes, strict=True))


def _moved(anatomy: Anatomy, fault: Fault, after: Mapping[Key, Value]) -> list[Key]:
    candidates = dict.fromkeys([*fault.watch, *anatomy.results]) if after else {}
    return [key for key in candidates if key in after and not agree(after[key], anatomy.value(key))]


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
    )


def _spell(anatomy: Anatomy, content: Content) -> str:
    if isinstance(content, Formula):
        return "=" + content.text
    return f"{content:.15g}" if isinstance(content, float) else anatomy.show(content)
