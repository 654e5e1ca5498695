"""Findings, in the sheet's own labels, for what verification has found."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby

from modelgen.errors import counted, listed
from modelgen.findings import Finding
from modelgen.language.declarations import Kind
from modelgen.language.figures import figure
from modelgen.language.units import RATE
from modelgen.language.wording import guess_name
from modelgen.reader import Key
from modelgen.reader.addresses import address, full_address
from modelgen.reader.recalc import Formula, Values
from modelgen.verification.agreement import Mismatch, StrayIrr, agree
from modelgen.verification.damage import Damage
from modelgen.verification.dependence import Dependence
from modelgen.verification.planned_workbook import PlannedWorkbook, finding_at

_RULES = {
    "pasted": "hardcoded-value",
    "altered": "altered-formula",
    "cleared": "cleared-cell",
    "changed": "altered-constant",
    "filled": "stray-value",
}
_MOST_EFFECTS, _MOST_MISMATCHES = 3, 10


def first_few(words: list[str], most: int = 3) -> str:
    """Such as "a, b, c and 4 more"."""
    return listed(words[:most] + [f"{len(words) - most:,} more"] * (len(words) > most))


def in_groups(damages: Sequence[Damage]) -> list[list[Damage]]:
    """One group for the cells of a row that were harmed in the same way."""
    groups: dict[tuple[object, ...], list[Damage]] = {}
    for damage in damages:
        owner = damage.cell.slot[:2] if damage.cell.slot else None
        groups.setdefault((damage.sheet, damage.how, damage.cell.label, owner), []).append(damage)
    return list(groups.values())


class Explainer:
    def __init__(self, workbook: PlannedWorkbook) -> None:
        self.workbook = workbook

    @cached_property
    def dependence(self) -> Dependence:
        return Dependence(self.workbook.plan)

    def damage(self, group: Sequence[Damage], repaired: Values | None, harmed: Values | None) -> Finding:
        """`harmed` is the recalculation with this damage alone left in."""
        workbook, first = self.workbook, group[0]
        keys = [damage.key for damage in group if damage.key]
        holds = "is empty" if first.how == "cleared" else f"holds {workbook.show(first.cell, first.found)}"
        wanted = f"the model has {workbook.show(first.cell, first.repair)}"
        if isinstance(first.repair, Formula) and repaired:
            wanted += f", which gives {workbook.show(first.cell, repaired.get(*keys[0]))}"
        sentences = [f"{workbook.describe(keys[0], first.cell)} {holds} where {wanted}."]
        if len(keys) > 1:
            last = f"{address(*keys[-1][1:])} ({workbook.period_of(group[-1].cell) or first.cell.label})"
            sentences.append(f"The same goes for {counted(len(keys) - 1, 'more cell')}, up to {last}.")
        if repaired and harmed:
            sentences.append(self._effect(repaired, harmed))
        sentences.append(self._dependents(group))
        return finding_at(keys, _RULES[first.how], "error", " ".join(filter(None, sentences)))

    def deleted(self, damages: Sequence[Damage]) -> Iterator[Finding]:
        for sheet, lost in groupby(damages, lambda damage: damage.sheet):
            group = list(lost)
            found = self.workbook.placement.sheets.get(sheet)
            if found is None:
                what = f"The sheet {sheet} has been deleted."
            else:
                labels = list(dict.fromkeys(damage.cell.label.removesuffix(", total") for damage in group))
                named = first_few(labels)
                what = f"{found}: {counted(len(group), 'cell')} of the model can't be found: {named}."
            message = f"{what} {self._dependents(group)} Undo the deletion, or build the workbook again."
            yield Finding("missing-cells", "error", found or sheet, (), message.replace("  ", " "))

    def typed_over(self, group: Sequence[Damage], values: Values) -> Finding:
        """A scenario's link is there to be typed over, but doing so with an equal value looks like a slip."""
        workbook, first = self.workbook, group[0]
        keys = [damage.key for damage in group if damage.key]
        assert first.cell.slot is not None
        base = workbook.key_of(workbook.plan.base, first.cell.slot.name, first.cell.slot.position)
        unchanged = base is not None and values.get(*base) == values.get(*keys[0])
        held = workbook.show(first.cell, first.found)
        message = f"{workbook.describe(keys[0])} holds {held}, and no longer follows the base scenario."
        return finding_at(
            keys, "scenario-override", "warning" if unchanged or first.how == "altered" else "info", message
        )

    def mismatches(self, mismatches: Sequence[Mismatch], engine: str, rule: str, inputs: str = "") -> Iterator[Finding]:
        """Those that don't merely inherit another's difference."""
        workbook = self.workbook
        planned = self._planned_keys()
        inherited = self.dependence.dependents(planned[mismatch.key] for mismatch in mismatches)
        origins = [mismatch for mismatch in mismatches if planned[mismatch.key] not in inherited] or mismatches[:1]
        for key, found, expected in origins[:_MOST_MISMATCHES]:
            cell = workbook.cells[key]
            shown, wanted = workbook.show(cell, found), workbook.show(cell, expected)
            if shown == wanted:
                shown, wanted = repr(found), repr(expected)
            message = (
                f"{inputs}{workbook.describe(key)} comes to {shown} in {engine}, where the model gives {wanted}. "
                f"In all, {counted(len(mismatches), 'cell')} of the workbook differ. Its formula is "
                "intact, so try another engine to see which of the two is at fault."
            )
            yield finding_at([key], rule, "error", message)

    def stray(self, stray: StrayIrr) -> Finding:
        workbook = self.workbook
        home, guess = workbook.key_of(stray.part, stray.name), workbook.key_of(stray.part, guess_name(stray.name))
        assert home is not None and guess is not None
        found = figure(stray.found, RATE)
        what = (
            "found no root"
            if math.isnan(stray.found)
            else f"found {found}, which is {'no root' if stray.is_false else 'another root'}"
        )
        if math.isnan(stray.wanted):
            advice = "This cash flow has no IRR. Type another guess, such as 10%,"
        else:
            advice = f"The IRR is {figure(stray.wanted, RATE)}. Type {stray.wanted:.4%} as its guess"
        message = f"{workbook.describe(home)} {what}. {advice} in {full_address(*guess)}."
        return finding_at([guess], "irr-guess", "error" if stray.is_false else "warning", message)

    def _effect(self, repaired: Values, harmed: Values) -> str:
        workbook, plan = self.workbook, self.workbook.plan
        moved = []
        for part in plan.scenarios:
            leading = [part.spec[name] for name in part.spec.model.headline]
            for result in dict.fromkeys(leading + part.spec.of_kind(Kind.RESULT)):
                key = workbook.key_of(part, result.name)
                if key and not agree(cell := workbook.cells[key], harmed.get(*key), repaired.get(*key), 0):
                    scenario = f" ({part.title})" if part is not plan.base else ""
                    now, right = workbook.show(cell, harmed.get(*key)), workbook.show(cell, repaired.get(*key))
                    moved.append(f"{result.label}{scenario} reads {now} instead of {right}")
        if not moved:
            return "No result of the model differs with today's inputs."
        more = f"; {counted(len(moved) - _MOST_EFFECTS, 'more result')} also moved" * (len(moved) > _MOST_EFFECTS)
        return f"So {'; '.join(moved[:_MOST_EFFECTS])}{more}."

    def _dependents(self, group: Sequence[Damage]) -> str:
        own = {(damage.sheet, *damage.position) for damage in group}
        count = len(self.dependence.dependents(own) - own)
        pronoun = "it" if len(own) == 1 else "them"
        return f"{counted(count, 'other cell')} depend{'s' * (count == 1)} on {pronoun}." if count else ""

    def _planned_keys(self) -> dict[Key, Key]:
        places = ((sheet.name, position) for sheet in self.workbook.plan.sheets for position in sheet.cells)
        return {
            key: (name, *position) for name, position in places if (key := self.workbook.placement.key(name, position))
        }
