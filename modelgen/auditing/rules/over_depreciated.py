import re
from collections.abc import Iterator
from itertools import accumulate
from math import isclose
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy, quote
from modelgen.anatomy.axes import line_of
from modelgen.anatomy.lines import Series, labelled_lines, reference, step, wording
from modelgen.anatomy.sums import terms
from modelgen.auditing.finance.calls import cell_of, number_of
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node
from modelgen.reader.recalc import Formula

_DEPRECIATION = re.compile(
    r"depreciation|amorti[sz]ation|\bdep(r|n|rec)?\b|write.?off|writing.down|capital allowance|\bd ?& ?a\b", re.I
)
_NOT_A_CHARGE = re.compile(
    r"accum|cumul|\brate|%|percent|factor|fraction|shield|saving|benefit|before|after|balance|basis|\bbase\b|value|flag"
    r"|life|years|period|opening|closing|\bnet\b|excl|incl|profit|income|earnings|shelter|loan|debt",
    re.IGNORECASE,
)
_COST = re.compile(
    r"capex|invest|outlay|\bbasis\b|depreciable|purchase|acqui|\basset|pp&?e|gross block|^cost\b|\bcost$"
    r"|(capital|plant|project|equipment|machine\w*|initial|original|installed|system|total|turbine) "
    r"(cost|exp|price|spend)"
    r"|^(plant|equipment|machine\w*|vehicle|building)s?\b",
    re.IGNORECASE,
)
_NOT_A_COST = re.compile(
    r"operat|running|annual|maint|o&m|fuel|variable|fixed cost|credit|life|years|\bper\b|/|rate|return|costs", re.I
)
_BOOK_VALUE = re.compile(r"book value|\b(nbv|wdv)\b|carrying|written.down value|closing|net block", re.IGNORECASE)
_SALVAGE = re.compile(r"salvage|residual|scrap")
_BY_FUNCTION = ("SLN", "SYD", "DB", "DDB", "VDB")
_FURTHEST_SOURCE = 3
"""Formulas from a charge back to its cost: by way of a yearly amount and a base, at most."""
_FEWEST_PERIODS = 3
"""Fewer charges, or fewer outlays, show no habit."""
_LEFT_BY_ROUNDING = 1.005
"""Charges that are rounded can add up to this many times the cost."""
_FIRST_EXCESS = 1.001
"""Once the whole line is known to be over, a finer margin finds the period in which it passes the cost."""
_ROUND_TO = 0.002
"""A rounded charge misses a round share of the cost by this much."""
_SMALLEST_AMOUNT = 100
"""A figure up to this may be a life or a percentage."""
_LARGEST_EXCESS = 8
"""Past this many times the cost, the two are more likely in different units."""


class Basis(NamedTuple):
    """What may be written off: the `costs`, less any `salvage`."""

    costs: list[Key]
    salvage: list[Key]

    def amount(self, anatomy: Anatomy) -> float:
        spent, kept = (sum(abs(anatomy.number(key) or 0) for key in keys) for keys in self)
        return spent - kept


@rule(
    "over-depreciated",
    "Depreciation adds up to more than the asset cost.",
    bad="=$B$1/10 is copied over 12 years.",
    good="=IF(C2<=10,$B$1/10,0).",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    faults: dict[tuple[float, ...], Fault] = {}
    for line in labelled_lines(anatomy, _DEPRECIATION):
        line = _without_its_total(anatomy, line)
        charges = tuple(abs(anatomy.number(key) or 0) for key in line.cells)
        if is_no_charge(line) or sum(map(bool, charges)) < _FEWEST_PERIODS or is_a_list_of_items(anatomy, line):
            continue
        basis = _basis_by_formula(anatomy, line) or _basis_by_label(anatomy, line, charges)
        basis = basis or _basis_by_book_value(anatomy, line, sum(charges))
        limit = basis.amount(anatomy) if basis else 0
        is_over = max(charges) <= limit and limit * _LEFT_BY_ROUNDING < sum(charges) < limit * _LARGEST_EXCESS
        if basis and is_over and not (has_a_wider_base(anatomy, line, basis) or is_a_going_concern(line, basis)):
            fault, same = _fault(anatomy, line, charges, basis), tuple(filter(None, charges))
            if same not in faults or faults[same].cells[0] in anatomy.graph.downstream(fault.cells):
                faults[same] = fault
    found = list(faults.values())
    yield from (fault for fault in found if not inherits_the_excess(anatomy, fault, found))


def _cells_in(anatomy: Anatomy, node: Node, key: Key) -> Iterator[Key]:
    areas = (area for part in node.walk() if (area := anatomy.area(part, key[0])))
    return (cell for area in areas for cell in anatomy.filled(area))


def _amounts_added(anatomy: Anatomy, node: Node, key: Key, wanted: int, carrying: set[Key]) -> list[Key | None]:
    """The cells that a sum takes with this sign, and None for each other term. A zero counts if it carries the cost."""
    found: list[Key | None] = []
    for term in (term for sign, term in terms(node) if sign == wanted):
        if term.kind == "reference":
            found += [cell for cell in _cells_in(anatomy, term, key) if anatomy.number(cell) or cell in carrying]
        elif not carrying.isdisjoint(_cells_in(anatomy, term, key)) or number_of(anatomy, term, key):
            found.append(None)
    return found


def _bare(label: str) -> str:
    """The label without a remark such as "(10 years)" or "@ 10%"."""
    return re.sub(r"\(.*\d.*\)|[@,].*|\d+ ?(%|years)|for the \w+", "", label)


def _without_its_total(anatomy: Anatomy, line: Series) -> Series:
    values = [anatomy.number(key) or 0 for key in line.cells]
    totals = [index for index in (0, len(values) - 1) if not line.timeline and isclose(2 * values[index], sum(values))]
    return line._replace(cells=[key for index, key in enumerate(line.cells) if index not in totals])


def _is_cost(words: str) -> bool:
    words = re.sub(r"\(.*?\)|\b(rs|inr|usd|cr|crores?|lakhs?)\b|[₹$€£]", "", words.lower()).strip()
    words = re.sub(r"(capital|project) costs", r"\1 cost", words)
    return bool(_COST.search(words)) and not _NOT_A_COST.search(words)


def _basis_by_formula(anatomy: Anatomy, line: Series) -> Basis | None:
    """The costs that the line's own formulas start from. None unless they account for every amount that it reads."""
    costs: set[Key] = set()
    salvage: set[Key] = set()
    charges = {abs(anatomy.number(key) or 0) for key in line.cells}
    seen, waiting = set(line.cells), list(line.cells)
    for _ in range(_FURTHEST_SOURCE):
        for key in waiting:
            tree = anatomy.tree(key) if key in anatomy.shape_of and anatomy.shape_of[key].functions else None
            for call in tree.calls(*_BY_FUNCTION) if tree else ():
                for found, node in zip((costs, salvage), call.args, strict=False):
                    found.update(filter(None, [cell_of(anatomy, node, key)]))
        sources = {key for key in _sources(anatomy, waiting) if key not in seen | costs | salvage}
        seen |= sources
        amounts = [key for key in sources if abs(anatomy.number(key) or 0) not in charges]
        costs |= {key for key in amounts if _is_cost(wording(anatomy, key)) and abs(anatomy.number(key) or 0) > 1}
        salvage |= {key for key in sources if _SALVAGE.search(wording(anatomy, key)) and (anatomy.number(key) or 0) > 1}
        waiting = sorted(sources - costs - salvage)
    unexplained = [
        key for key in seen - costs - salvage - set(line.cells) if _is_another_amount(anatomy, key, max(charges))
    ]
    if not costs and len(unexplained) == 1 and len(charges - {0}) == 1 and "dep" in line.label.lower():
        # Equal charges from a single amount write that amount off, whatever it is called.
        costs, unexplained = set(unexplained), []
    return Basis(sorted(costs), sorted(salvage - costs)) if costs and not unexplained else None


def _sources(anatomy: Anatomy, keys: list[Key]) -> set[Key]:
    return {source for key in keys for source in anatomy.graph.precedents(key) if anatomy.number(source)}


def _is_another_amount(anatomy: Anatomy, key: Key, largest: float) -> bool:
    """A typed sum of money that is not known as a cost, such as assets that were there before."""
    value = abs(anatomy.number(key) or 0)
    return (
        anatomy.is_typed_number(key) and value > max(largest, _SMALLEST_AMOUNT) and not anatomy.timelines.is_period(key)
    )


def _basis_by_label(anatomy: Anatomy, line: Series, charges: tuple[float, ...]) -> Basis | None:
    """The largest labelled cost, for charges that link to none, such as =1000/5.

    It counts only if the charge is level and a round share of it: a fifth, say, or 15%.
    """
    sources = _sources(anatomy, line.cells) - set(line.cells)
    if charges.count(max(charges)) < _FEWEST_PERIODS or any(
        _is_another_amount(anatomy, key, max(charges)) or _is_large_result(anatomy, key, charges) for key in sources
    ):
        return None
    found = [one for one in labelled_lines(anatomy, _COST, shortest=1) if _is_cost(one.label)]
    bases = sorted(
        (Basis([key for key in one.cells if anatomy.number(key)], []) for one in found),
        key=lambda one: -one.amount(anatomy),
    )
    amounts = {round(basis.amount(anatomy), 6) for basis in bases}
    if (
        not bases
        or not (cost := bases[0].amount(anatomy))
        or isclose(sum(amounts), sum(charges), rel_tol=_LEFT_BY_ROUNDING - 1)
    ):
        return None
    years, share = cost / max(charges), 100 * max(charges) / cost
    is_round = isclose(years, round(years), rel_tol=_ROUND_TO) or isclose(share, round(share), rel_tol=_ROUND_TO)
    return bases[0] if is_round else None


def _is_large_result(anatomy: Anatomy, key: Key, charges: tuple[float, ...]) -> bool:
    return (
        anatomy.is_calculated(key)
        and not anatomy.timelines.is_period(key)
        and abs(anatomy.number(key) or 0) >= min(filter(None, charges))
    )


def _basis_by_book_value(anatomy: Anatomy, line: Series, total: float) -> Basis | None:
    """The cell from which a book value starts, if the charges take that below zero."""
    for book in labelled_lines(anatomy, _BOOK_VALUE, sheet=line.cells[0][0]):
        left = anatomy.number(book.cells[-1]) or 0
        if left < 0 and book.distance(line) is not None:
            starts = [book.cells[0], *anatomy.graph.precedents(book.cells[0])]
            if costs := [key for key in starts if isclose(anatomy.number(key) or 0, total + left)]:
                return Basis(costs[:1], [])
    return None


def _fault(anatomy: Anatomy, line: Series, charges: tuple[float, ...], basis: Basis) -> Fault:
    limit, start = basis.amount(anatomy), line.cells[0]
    totals = dict(zip(line.cells, accumulate(charges), strict=True))
    excess = [key for key, total in totals.items() if total > limit * _FIRST_EXCESS and anatomy.number(key)]
    sign = "-" if (anatomy.number(excess[0]) or 0) < 0 else ""
    cost = _as_formula(anatomy, basis, start)
    fix = {}
    for key in excess:
        own = anatomy.formula(key) or f"{anatomy.number(key):.15g}"
        so_far = reference(start, key, step(key, line.across, -1))._replace(top_fixed=True, left_fixed=True)
        charge = f"-({own})" if sign else own
        fix[key] = Formula(f"{sign}MAX(0,MIN({charge},{cost}{'+' if sign else '-'}SUM({so_far})))")
    first = excess[0]
    allowed = max(limit - totals[first] + abs(anatomy.number(first) or 0), 0)
    less = f" less {anatomy.describe(basis.salvage[0])}" if basis.salvage else ""
    costs = [key for key in basis.costs if key[0] == basis.costs[0][0]]
    message = (
        f"{anatomy.describe(excess)} takes the depreciation to {anatomy.show(sum(charges))}, which is "
        f"{anatomy.show(sum(charges) - limit)} more than the {anatomy.show(limit)} in {anatomy.describe(costs)}{less}. "
        f"It passes that{line.when(anatomy, first) or ' at its first cell'}. Expected {quote(fix[first])}, which gives "
        f"{anatomy.show(round(-allowed if sign else allowed, 6) + 0.0)}."
    )
    is_linked = not anatomy.graph.upstream(line.cells).isdisjoint(basis.costs)
    return Fault("error" if is_linked else "warning", excess, message, fix)


def _as_formula(anatomy: Anatomy, basis: Basis, seen_from: Key) -> str:
    signed = [(key, 1) for key in basis.costs] + [(key, -1) for key in basis.salvage]
    parts = [
        ("+" if sign * (anatomy.number(key) or 0) >= 0 else "-") + str(reference(key, seen_from, fixed=True))
        for key, sign in signed
    ]
    return "".join(parts).removeprefix("+")


# Exemptions


def is_no_charge(line: Series) -> bool:
    """Lines such as "Accumulated depreciation" and "Depreciation rate" have the word, but are no yearly charge."""
    return bool(_NOT_A_CHARGE.search(_bare(line.label)))


def is_a_list_of_items(anatomy: Anatomy, line: Series) -> bool:
    """Figures in different formats, with no timeline, are unlike things under the heading "Depreciation"."""
    return not line.timeline and len(set(map(anatomy.labels.number_format, line.cells))) > 1


def has_a_wider_base(anatomy: Anatomy, line: Series, basis: Basis) -> bool:
    """Something is added on the way from the cost to the charge, so there is more to write off than the cost.

    That is so in =(capex+construction_interest)/life, and in =old_assets_charge+capex/life.
    """
    on_the_way = anatomy.graph.upstream(line.cells) & anatomy.graph.downstream(basis.costs) | set(line.cells)
    carrying, known = on_the_way | set(basis.costs), {*basis.costs, *basis.salvage, *line.cells}
    for key in sorted(on_the_way):
        tree = anatomy.tree(key)
        for node in tree.walk() if tree else ():
            if node.value in ("+", "-", "SUM") and not carrying.isdisjoint(_cells_in(anatomy, node, key)):
                sides = (_amounts_added(anatomy, node, key, sign, carrying) for sign in (1, -1))
                if any(len(added) > 1 and not known.issuperset(added) for added in sides):
                    return True
    return False


def is_a_going_concern(line: Series, basis: Basis) -> bool:
    """A firm that invests in nearly every period also writes off what it bought before the first."""
    is_one_line = len({line_of(key, line.across) for key in basis.costs}) == 1
    return is_one_line and len(basis.costs) >= max(len(line.cells) - 1, _FEWEST_PERIODS)


def inherits_the_excess(anatomy: Anatomy, fault: Fault, faults: list[Fault]) -> bool:
    """A total, or a line that repeats another, is over only because the line that it reads is."""
    sources = anatomy.graph.upstream(fault.cells)
    return any(other is not fault and sources.intersection(other.cells) for other in faults)
