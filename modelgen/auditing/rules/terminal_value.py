import re
from collections.abc import Iterator
from math import isclose

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.lines import reference, step, texts, wording
from modelgen.anatomy.links import addends, link_chain, origin, parts
from modelgen.anatomy.sums import terms
from modelgen.auditing.finance.calls import Call, cell_of, composed, number_of, sole_flow
from modelgen.auditing.finance.discounting import is_discounted, power_in
from modelgen.auditing.finance.mends import fault_of_copies
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node

_TERMINAL = re.compile(r"(terminal|continuing|horizon|exit|perpetuity) (enterprise )?(value|ev)\b|^tv\b", re.I)
_PRESENT = re.compile(r"\b(n?pv|pw|dcf)\b|present|discount|today|%|share of", re.IGNORECASE)
_GROWTH = re.compile(r"growth|\bg\b|\btgr\b|perpetu")
_NEXT_YEAR = re.compile(r"terminal|normali[sz]|steady|perpetu|next|\btv\b|[nt] ?\+ ?1|continuing|stable")
_MOST_FIGURES = 3
"""A terminal value is one figure, or one for each of a few methods. A row with more is something else."""
_SAME_AMOUNT = 1e-4
"""A flow that is grown by hand and typed is out by about this share."""


@rule(
    "terminal-value",
    "A terminal value is added to present values undiscounted, or grows from the last year's flow without 1+g.",
    bad="The enterprise value is =NPV(B1,C5:G5)+G7, where G7 is the terminal value.",
    good="=NPV(B1,C5:G5)+G7/(1+B1)^5.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    values = (_figures_of(anatomy, key) for key, text in texts(anatomy, _TERMINAL) if not _PRESENT.search(text))
    for key in dict.fromkeys(origin(anatomy, key) for figures in values for key in figures):
        if key in anatomy.shape_of and not is_discounted(anatomy, key):
            yield from _undiscounted(anatomy, key)
            yield from _without_growth(anatomy, key)
    yield from filter(None, (_undiscounted_in_place(anatomy, block.cells) for block in anatomy.blocks_calling("NPV")))


def _figures_of(anatomy: Anatomy, label: Key) -> list[Key]:
    sheet, row, column = label
    after = ((sheet, row, other) for other in anatomy.book.sheets[sheet].rows[row] if other > column)
    figures: list[Key] = []
    for key in after:
        if isinstance(anatomy.value(key), str) and figures:
            break
        figures += [key] if anatomy.number(key) else []
    return figures if len(figures) <= _MOST_FIGURES else []


def _undiscounted(anatomy: Anatomy, terminal: Key) -> Iterator[Fault]:
    for total, link in _sums_that_add(anatomy, terminal):
        tree = anatomy.tree(total)
        others = [part.key for part in parts(anatomy, total) if link not in (part.key, *part.through)]
        present = next(
            (key for key in (total, *others) if key in anatomy.shape_of and is_discounted(anatomy, key)), None
        )
        if tree is None or present is None or is_discounted_later(anatomy, total):
            continue
        why = (
            f", which adds the terminal value {anatomy.describe(terminal)}, {anatomy.show(anatomy.number(terminal))} "
            "at the end of the forecast, to present values without discounting it."
        )
        yield fault_of_copies(anatomy, "error", [total], why, _discounted(anatomy, tree, total, link, present))


def _undiscounted_in_place(anatomy: Anatomy, cells: list[Key]) -> Fault | None:
    """=NPV(r,flows)+flow*(1+g)/(r-g), with the terminal value in no cell of its own."""
    tree = anatomy.tree(cells[0])
    added = [term for sign, term in terms(tree) if sign > 0] if tree else []
    rates = [term.args[0] for term in added if term.value == "NPV" and term.args]
    for term in added if rates else ():
        spread = term.args[1] if term.value == "/" and not re.search(r"\^|PV\(|POWER", str(term)) else term
        if spread is not term and spread.value == "-" and len(spread.args) == 2 and spread.args[0] in rates:
            why = f", which adds the terminal value, {term}, to present values without discounting it."
            return fault_of_copies(anatomy, "error", cells, why)
    return None


def _sums_that_add(anatomy: Anatomy, terminal: Key) -> Iterator[tuple[Key, Key]]:
    """Each formula that adds the terminal value to something, and the cell by which it names it."""
    links = [terminal]
    for link in links:
        for reader in anatomy.graph.dependents(link):
            if len(link_chain(anatomy, reader)) > 1:
                links += [reader] if reader not in links else []
            elif (1, link) in addends(anatomy, reader):
                yield reader, link


def is_discounted_later(anatomy: Anatomy, total: Key) -> bool:
    """True where the sum is the last year's cash flow, or a value at that date, which is then discounted whole."""
    return any(is_discounted(anatomy, reader, directly=True) for reader in anatomy.graph.dependents(total))


def _discounted(anatomy: Anatomy, tree: Node, total: Key, link: Key, present: Key) -> Node | None:
    """The sum with the terminal value discounted as far as the last flow of the NPV beside it."""
    npv = anatomy.tree(present)
    calls = npv.calls("NPV") if npv else []
    flow = sole_flow(anatomy, Call(present, npv, calls[0])) if npv and len(calls) == 1 else None
    rate = cell_of(anatomy, calls[0].args[0], present) if flow else None
    named = [term for _, term in terms(tree) if cell_of(anatomy, term, total) == link]
    if not (flow and rate and named):
        return None
    return tree.replace(named[0], composed("{}/(1+{})^{}", named[0], reference(rate, total), len(flow.cells)))


def _without_growth(anatomy: Anatomy, key: Key) -> Iterator[Fault]:
    """Gordon's formula capitalises the flow of the year after the last: flow*(1+g)/(r-g)."""
    tree = anatomy.tree(key)
    if tree is None or tree.value != "/" or tree.args[1].value != "-" or len(tree.args[1].args) != 2:
        return
    amount, growth_node = tree.args[0], tree.args[1].args[1]
    flow, source = cell_of(anatomy, amount, key), cell_of(anatomy, growth_node, key)
    growth = number_of(anatomy, growth_node, key)
    if not (flow and source and growth) or not _GROWTH.search(wording(anatomy, source)):
        return
    if (
        not is_of_the_year_after(anatomy, flow, source, growth)
        and _ends_a_forecast(anatomy, flow)
        and not starts_the_perpetuity(anatomy, key, flow)
    ):
        why = (
            f", which capitalises {anatomy.describe(flow)}, the flow of the last forecast year. A growing perpetuity "
            "starts from the year after, so the value is too low by the rate of growth."
        )
        mended = composed("{}*(1+{})/{}", amount, growth_node, tree.args[1])
        yield fault_of_copies(anatomy, "warning", [key], why, mended)


def is_of_the_year_after(anatomy: Anatomy, flow: Key, source: Key, growth: float) -> bool:
    """Whether the flow has been grown already: by its name, by its formulas or by its figure."""
    chain = link_chain(anatomy, flow)
    said = " ".join(f"{wording(anatomy, key)} {anatomy.labels.heading(key).lower()}" for key in chain)
    before = anatomy.number(step(chain[-1], True, -1)) or 0
    has_grown = isclose(before * (1 + growth), anatomy.number(flow) or 0, rel_tol=_SAME_AMOUNT)
    return bool(_NEXT_YEAR.search(said)) or has_grown or origin(anatomy, source) in anatomy.graph.upstream([flow])


def starts_the_perpetuity(anatomy: Anatomy, key: Key, flow: Key) -> bool:
    """Whether the value is dated a year before the last flow, which makes that flow rightly its first."""
    before = step(flow, True, -1)
    if key[::2] == before[::2]:
        return True

    def periods(cell: Key) -> set[float | None]:
        powers = ((power_in(anatomy.tree(reader)), reader) for reader in anatomy.graph.dependents(cell))
        return {number_of(anatomy, power.periods, reader) for power, reader in powers if power}

    ranges = (area for block in anatomy.blocks_calling("NPV") for area in anatomy.areas(block.area.first))
    return bool(periods(key) & periods(before)) or any(area.holds(before) and not area.holds(flow) for area in ranges)


def _ends_a_forecast(anatomy: Anatomy, flow: Key) -> bool:
    """Whether the flow is the last period of a row, and no column set apart for the terminal year."""
    timelines = ((anatomy.timelines.over(key), key) for key in link_chain(anatomy, flow))
    return any(timeline and key[2] == timeline.end for timeline, key in timelines)
