"""The notes at the foot of Summary: the base scenario's sentences, and another scenario's only where they differ."""

from collections.abc import Sequence
from typing import NamedTuple

from modelgen.language import Expr, text, when
from modelgen.language.declarations import Kind
from modelgen.language.spec import Quantity
from modelgen.language.wording import NOTHING_TO_SAY, SCENARIO_NAME
from modelgen.workbook.exhibits.members import Members, of
from modelgen.workbook.plan import Part

VERDICT, NOTES = "verdict", "notes"
_MOST_NOTES = 24  # more would overfill a cell, and their formula would be too long for Excel
_ELSEWHERE = "Each other scenario's notes are on its own sheet, under Wording. "
_BRACKETS = "Figures in brackets are negative."


class Notes(NamedTuple):
    """`said` has each sentence that may appear, with the scenario that says it."""

    part: Part
    said: list[tuple[Part, Quantity]]


def notes_of(scenarios: Sequence[Part]) -> Notes | None:
    base = scenarios[0]
    sentences = [sentence for sentence in base.spec.of_kind(Kind.SENTENCE) if sentence.name != VERDICT]
    if not sentences:
        return None
    most = max(1, _MOST_NOTES // len(sentences))
    said = [(part, sentence) for sentence in sentences for part in scenarios[:most]]
    members = Members(NOTES)
    lines = [_line(base, part, sentence) for part, sentence in said]
    members.sentence("Notes", text(*lines, _ELSEWHERE * (len(scenarios) > most), _BRACKETS), name=NOTES)
    return Notes(members.compiled(), said)


def _line(base: Part, part: Part, sentence: Quantity) -> Expr:
    words = of(part, sentence.name)
    silent = (words == "") | (words == NOTHING_TO_SAY)
    if part is base:
        return when(silent, "", text(f"{sentence.label}: ", words, "\n"))
    line = text(f"{sentence.label}, in “", of(part, SCENARIO_NAME.name), "”: ", words, "\n")
    return when(silent | (words == of(base, sentence.name)), "", line)
