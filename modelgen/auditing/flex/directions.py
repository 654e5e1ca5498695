"""Results that move the wrong way with an input, or don't move at all."""

import re
from collections.abc import Iterator, Sequence

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.lines import section_of
from modelgen.anatomy.results import measure_of
from modelgen.auditing.finance.assumptions import name_of
from modelgen.auditing.flex.moves import LIFE, Move
from modelgen.auditing.flex.outcomes import Outcome
from modelgen.auditing.rule import Fault
from modelgen.reader import Key

_BURDEN = re.compile(
    r"\b(capex|opex|o ?& ?m|epc|insurance|maintenance|degradation|royalt(y|ies)|salar(y|ies)|wages)\b|land lease"
    r"|(capital|operating|fixed|variable|fuel|labou?r|construction|installed|equipment|decommissioning) (cost|expen)",
    re.IGNORECASE,
)
_BENEFIT = re.compile(
    r"\btariff\b|(ppa|selling|sales?) price|capacity factor|\b(cuf|plf)\b|(sales|revenue) growth", re.IGNORECASE
)
# The cost of what a project replaces is a benefit, and a share or a date of a cost is no amount of it.
_NOT_PLAIN = re.compile(
    r"exist|current|\bold\b|baseline|without|conventional|avoid|saving|reference|\bbau\b|\bgrid\b|import|purchas|subsid"
    r"|grant|credit|reduction|decline|learning|share|(%|percent) of capex|debt|loan|depreci|life|years?\b|period|days"
    r"|discount|reserve|recover|pass.?through|exponent|scal",
    re.IGNORECASE,
)
_A_COST = re.compile(r"cost|\blcc\b|expen|payments|requirement|\btax\b", re.IGNORECASE)
_DISCOUNT_RATE = re.compile(r"^(nominal |real )?(discount rate|wacc)\W*(\(.*\))?$", re.IGNORECASE)
_HIGHER_IS_BETTER = ("npv", "irr", "share price", "value")


def wrong_ways(anatomy: Anatomy, results: Sequence[Key], outcomes: Sequence[Outcome]) -> Iterator[Fault]:
    """A cost that makes a result better, or a price that makes it worse, while most of their kind behave.

    Where most don't, the workbook counts the other way round, as a regulated tariff does.
    """
    senses = {key: sense for key in results if (sense := _sense_of_result(anatomy, key))}
    verdicts = [(one, _behaviour(anatomy, one, senses)) for one in outcomes]
    right = sum(any(found.values()) for _, found in verdicts)
    wrong = [(one, next(iter(found))) for one, found in verdicts if found and not any(found.values())]
    for outcome, key in wrong if right > len(wrong) else ():
        before, after = anatomy.show(anatomy.value(key), key), anatomy.show(outcome.up[key], key)
        is_a_cost = _sense_of_input(anatomy, outcome.move) < 0
        due = "cost should make it worse" if is_a_cost else "price or output should make it better"
        yield Fault(
            "warning",
            outcome.move.cells,
            f"When {outcome.told(anatomy, is_up=True)}, {anatomy.describe(key)} goes from {before} to {after}. "
            f"A higher {due}: look for a wrong sign on the way.",
        )


def _behaviour(anatomy: Anatomy, outcome: Outcome, senses: dict[Key, int]) -> dict[Key, bool]:
    """For each result that the input moves, whether it moves as it should. A price needn't lower a levelised cost."""
    sense = _sense_of_input(anatomy, outcome.move)
    moved = {key: outcome.direction(anatomy, key) for key in senses if sense < 0 or (sense and senses[key] > 0)}
    return {key: direction == sense * senses[key] for key, direction in moved.items() if direction}


def _sense_of_result(anatomy: Anatomy, key: Key) -> int:
    """1 if more is better, -1 if less is, and 0 if the label leaves that open, as "NPV of costs" does."""
    measure = measure_of(anatomy, key)
    if measure == "levelised cost":
        return -1
    label = anatomy.labels.row_label(key)
    is_a_part = _A_COST.search(re.sub(r"(?i)(pre|post|after|before).tax", "", label)) or re.search(
        r"(?i) of | - ", label
    )
    return int(measure in _HIGHER_IS_BETTER and (measure == "irr" or not is_a_part))


def _sense_of_input(anatomy: Anatomy, move: Move) -> int:
    """-1 for a cost, 1 for a price or an output, and 0 for any other."""
    first = move.cells[0]
    context = f"{section_of(anatomy, first)} {anatomy.labels.heading(first) if len(move.cells) == 1 else ''}"
    label = re.sub(r"(?i)(per|a|/) ?(year|yr)|\(.*?\)", "", move.label)
    if move.is_count or _NOT_PLAIN.search(label) or re.search(r"(?i)exist|baseline|without|avoid|\bbau\b", context):
        return 0
    is_falling_growth = "growth" in label.lower() and (anatomy.number(first) or 0) < 0
    return 0 if is_falling_growth else bool(_BENEFIT.search(label)) - bool(_BURDEN.search(label))


def without_effect(anatomy: Anatomy, results: Sequence[Key], outcomes: Sequence[Outcome]) -> list[Outcome]:
    return [one for one in outcomes if results and all(one.direction(anatomy, key) == 0 for key in results)]


def dead_drivers(anatomy: Anatomy, results: Sequence[Key], outcomes: Sequence[Outcome]) -> Iterator[Fault]:
    """A life, or a discount rate, that changes no result. Other inputs may belong to an option that is switched off."""
    idle = without_effect(anatomy, results, outcomes)
    measures = {measure_of(anatomy, key) for key in results}
    for outcome in idle:
        move = outcome.move
        is_life = move.is_count and LIFE.search(move.label)
        is_rate = _DISCOUNT_RATE.search(move.label) and not measures.isdisjoint(("npv", "value", "levelised cost"))
        # Another case's column, or the other of a real and a nominal rate, is idle by design.
        kind = LIFE if is_life else _DISCOUNT_RATE
        has_a_live_twin = any(kind.search(one.move.label) for one in outcomes if one not in idle)
        if (is_life or is_rate) and len(move.cells) == 1 and not has_a_live_twin:
            yield Fault(
                "warning",
                move.cells,
                f"When {outcome.told(anatomy, is_up=False)}, or as far up, {anatomy.describe(results[0])} stays at "
                f"{anatomy.show(anatomy.value(results[0]), results[0])}, and no other result moves. Formulas read "
                "that input, but the results don't follow it.",
                cause=("idle", name_of(move.label)),
            )
