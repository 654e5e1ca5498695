import re
from collections.abc import Iterator
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy, show_number
from modelgen.anatomy.shapes import Shape
from modelgen.anatomy.sums import terms
from modelgen.auditing.patterns.neighbours import takes_off_an_outlay
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node, Reference

# Counts, halves and the factors between units are not assumptions.
_PLAIN = {0, 0.5, 1, 2, 3, 4, 7, 12, 24, 52, 60, 360, 365, 365.25, 366, 3.6, 3600, 8760, 8784}
_PLAIN |= {10.0**power for power in (*range(1, 13), *range(-15, -2))}
_RATE_TAKERS = {"NPV", "XNPV", "PMT", "PV", "FV", "IPMT", "PPMT", "NPER", "MIN", "MAX", "SUM", "POWER", "IF"}
_VAGUE = frozenset({"rate", "year", "yearly", "annual", "per", "the", "income", "corporate", "factor", "expense"})


class Input(NamedTuple):
    key: Key
    words: frozenset[str]
    is_idle: bool


Inputs = dict[float | frozenset[str], list[Input]]
"""By value. A rate that feeds nothing is also listed by the words of its label."""


@rule(
    "embedded-constant",
    "An assumption is typed into a formula, where nobody will find it or change it.",
    bad="C5 is =B5*1.05.",
    good="C5 is =B5*(1+$B$1), and B1 holds 5%.",
    yields_to=("inconsistent-formula",),
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    notes: dict[tuple[str, object], list[Key]] = {}
    inputs = None
    for shape in anatomy.shapes:
        numbers = _assumptions(shape)
        if not numbers:
            continue
        inputs = _inputs(anatomy) if inputs is None else inputs
        if fault := _shadowed_input(anatomy, shape, numbers, inputs) or _plug(anatomy, shape):
            yield fault
        else:
            notes.setdefault((shape.anchor[0], shape.anchor[1] if len(shape.cells) == 1 else shape), []).extend(
                shape.cells
            )
    for cells in notes.values():
        listed = ", ".join(map(show_number, _assumptions(anatomy.shape_of[min(cells)])[:4]))
        yield Fault(
            "info",
            cells,
            f"{anatomy.describe(cells)} has {listed} typed into {anatomy.content(min(cells))}. "
            "An assumption is easier to find and change in a labelled cell of its own.",
        )


def _assumptions(shape: Shape) -> list[float]:
    """The numbers that a formula calculates with, as opposed to those that pick a column, a mode or a rounding."""
    if not shape.references or _PLAIN.issuperset(shape.numbers) or shape.tree is None:
        return []
    numbers = [
        arg.value / 100 if node.value == "%" else arg.value
        for node in shape.tree.walk()
        if node.kind == "operator" or (node.kind == "function" and node.value in _RATE_TAKERS)
        for arg in node.args
        if arg.kind == "number" and node.value not in ("=", "<>") and node.args[0] != Node("number", 10.0)
    ]
    return [number for number in dict.fromkeys(numbers) if number not in _PLAIN]


def _inputs(anatomy: Anatomy) -> Inputs:
    """The labelled fractions and amounts that stand alone in their row."""
    inputs: Inputs = {}
    for name, sheet in anatomy.book.sheets.items():
        for row, columns in sheet.rows.items():
            typed = [key for column in columns[:6] if anatomy.is_typed_number(key := (name, row, column))]
            if len(typed) == 1 and (label := anatomy.labels.row_label(typed[0])):
                number = anatomy.number(typed[0]) or 0.0
                if not number.is_integer() or number > 100:
                    one = Input(typed[0], _words(label), not anatomy.graph.is_read(typed[0]))
                    inputs.setdefault(round(number, 12), []).append(one)
                    if one.is_idle and one.words and 0 < number < 1:
                        inputs.setdefault(one.words, []).append(one)
    return inputs


def _words(label: str) -> frozenset[str]:
    return frozenset(re.findall(r"[^\W\d]{3,}", label.lower())) - _VAGUE


def _input_meant(number: float, words: frozenset[str], inputs: Inputs) -> Input | None:
    """The input that a typed number stands in for: by its value and name, or by one of them if it feeds nothing."""
    equal = inputs.get(round(number, 12), [])
    named = [one for one in equal if one.words and one.words <= words]
    idle_rates = inputs.get(words, []) if 0 < number < 1 else []
    return next(iter(named or [one for one in equal if one.is_idle] or idle_rates), None)


def _shadowed_input(anatomy: Anatomy, shape: Shape, numbers: list[float], inputs: Inputs) -> Fault | None:
    assert shape.tree is not None
    words = _words(anatomy.labels.caption(shape.anchor))
    for number in numbers:
        for offset in (0, 1):
            if (offset and not 1 < number < 1.5) or (meant := _input_meant(number - offset, words, inputs)) is None:
                continue
            source = meant.key
            sheet = None if source[0] == shape.anchor[0] else source[0]
            link = Node("reference", Reference(sheet, *source[1:], *source[1:], True, True, True, True))
            link = Node("operator", "+", (Node("number", 1.0), link)) if offset else link
            mended = shape.tree.replace(Node("number", number), link)
            return Fault(
                "warning",
                shape.cells,
                f"{anatomy.describe(shape.cells)} has {show_number(number)} typed into "
                f"{anatomy.content(shape.anchor)}, while the input {anatomy.describe(source)} holds "
                f"{anatomy.content(source)}{' and feeds nothing' * meant.is_idle}. Changing that input will not "
                f"change {'the model' if meant.is_idle else 'this'}.",
                {key: anatomy.copied(shape.anchor, key, str(mended)) for key in shape.cells if mended != shape.tree},
            )
    return None


def _plug(anatomy: Anatomy, shape: Shape) -> Fault | None:
    """A number added to a total, as when it is forced to agree with something else."""
    tree = shape.tree
    if tree is None or tree.kind != "operator" or tree.value not in ("+", "-") or len(tree.args) != 2:
        return None
    total, added = tree.args
    if added.kind != "number" or total.value != "SUM" or any(term.kind != "reference" for _, term in terms(total)):
        return None
    if takes_off_an_outlay(anatomy, shape.anchor):
        return None
    return Fault(
        "warning",
        shape.cells,
        f"{anatomy.describe(shape.cells)} has {anatomy.content(shape.anchor)}: the total is adjusted by a typed "
        f"{tree.value}{added} that no line of the sheet shows.",
        {key: anatomy.copied(shape.anchor, key, str(total)) for key in shape.cells},
    )
