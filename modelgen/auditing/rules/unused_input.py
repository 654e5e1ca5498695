import re
from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.finance.assumptions import (
    Assumption,
    drives_a_calculation,
    lists_of_assumptions,
)
from modelgen.auditing.finance.calls import Call, sole_flow
from modelgen.auditing.finance.typed_numbers import stand_ins
from modelgen.auditing.rule import Fault, rule

_INPUT_SHEET = re.compile(r"input|assumption|parameter", re.IGNORECASE)
_LIFE = re.compile(
    r"(project|plant|analysis|economic|operating|study)[ _](life(time)?|time|period|term|horizon)|^life(time)?\b",
    re.IGNORECASE,
)
_MEMO = re.compile(r"total|memo|reference|actual|reported|benchmark|source|for info|\bnote|version", re.IGNORECASE)
_MOST_IDLE = 2
"""One or two idle inputs are an oversight. More are a section that is kept for reference."""
_FEWEST_IN_USE = 3
"""Unless its sheet is named for inputs, it takes so many live figures to show that a list drives the model."""
_MOST_NAMED = 4
"""More labels than this would crowd the message."""
_NEAR_THE_LIFE = 1 / 2
"""A cash flow whose length is within this share of the life is taken to be that project's."""


@rule(
    "unused-input",
    "A labelled input feeds no formula, though the inputs around it do.",
    bad="B4 (Inflation) holds 2%, and nothing reads it.",
    good="The cost rows read B4, or it is removed.",
    yields_to=("duplicate-input", "wrong-input"),
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    if not anatomy.is_traceable:
        return
    # embedded-constant reports these, at the formula that has the figure typed in.
    typed_in = {one.source.key for one in stand_ins(anatomy)}
    for listed in lists_of_assumptions(anatomy):
        idle = [one for one in listed if not one.is_read and one.key not in typed_in]
        if fault := next(filter(None, (_ignored_life(anatomy, one) for one in idle)), None):
            yield fault
        elif idle and not is_a_list_of_facts(idle, listed):
            cells = [one.key for one in idle]
            names = ", ".join(f'"{one.label}"' for one in idle[:_MOST_NAMED]) + " and more" * (len(idle) > _MOST_NAMED)
            what = f"holds {anatomy.content(cells[0])}" if len(idle) == 1 else f"holds the inputs {names}"
            yield Fault(
                "warning" if _stands_out(anatomy, idle, listed) else "info",
                cells,
                f"{anatomy.describe(cells)} {what}, which no formula reads, so changing it changes nothing. "
                "Link it in, or remove it.",
            )


def _stands_out(anatomy: Anatomy, idle: list[Assumption], listed: list[Assumption]) -> bool:
    """Whether a reader would take it for live: one or two idle figures in a list that drives the model."""
    if len(idle) > _MOST_IDLE or not any(one.matters and not is_a_memo(one) for one in idle):
        return False
    needed = 1 if _INPUT_SHEET.search(idle[0].key[0]) else max(_FEWEST_IN_USE, 2 * len(idle), len(listed) // 2)
    return sum(drives_a_calculation(anatomy, one) for one in listed) >= needed


def _ignored_life(anatomy: Anatomy, one: Assumption) -> Fault | None:
    """A life that nothing reads, on a sheet whose NPV or IRR runs for another number of years."""
    if not _LIFE.search(one.label) or not one.number.is_integer():
        return None
    lengths = {}
    for block in anatomy.blocks_calling("NPV", "IRR"):
        key, tree = block.area.first, anatomy.tree(block.area.first)
        for node in tree.calls("NPV", "IRR") if tree and key[0] == one.key[0] else ():
            if tree and (flow := sole_flow(anatomy, Call(key, tree, node))):
                lengths[key] = sum(bool(anatomy.number(cell)) for cell in flow.cells) - (node.value == "IRR")
    near = [key for key, length in lengths.items() if abs(length - one.number) <= one.number * _NEAR_THE_LIFE]
    if not near or one.number in lengths.values():
        return None
    key = near[0]
    return Fault(
        "warning",
        [one.key],
        f"{anatomy.describe(one.key)} holds {one.number:g}, which no formula reads, while the cash flow of "
        f"{anatomy.describe(key)} runs for {lengths[key]} periods. Let the life decide when the cash flow ends.",
    )


# Exemptions


def is_a_list_of_facts(idle: list[Assumption], listed: list[Assumption]) -> bool:
    """A list in which most figures feed nothing is there to be read, and nobody expects it to drive the model."""
    return 2 * len(idle) > len(listed)


def is_a_memo(one: Assumption) -> bool:
    """A label such as "Benchmark price" says that the figure is only for comparison, so it gets a note at most."""
    return bool(_MEMO.search(one.label))
