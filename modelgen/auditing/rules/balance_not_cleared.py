import re
from collections.abc import Iterator
from itertools import pairwise

from modelgen.anatomy.anatomy import Anatomy, quote
from modelgen.anatomy.axes import filled_places, key_at, line_of, place_of
from modelgen.anatomy.lines import Series, labelled_lines, reference
from modelgen.auditing.finance.loans import CLOSING, OPENING, unpaid_loans
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key
from modelgen.reader.recalc import Formula

_NOT_A_BALANCE = re.compile(
    r"date|period (start|end|beg)|flag|price|rate|%|^(start|end) (of )?(year|month|period)$", re.I
)
_ASSETS = re.compile(r"^\W*(total assets|assets(,? total)?)\W*(\(.*\))?$", re.IGNORECASE)
_OWNERS = r"(equity|capital|net worth|net assets|funds?( balances?)?)"
_BOTH_CLAIMS = re.compile(
    rf"liabilit\w+,? ?(and|&|\+|plus).*{_OWNERS}|{_OWNERS} ?(and|&|\+|plus) ?liabilit|total l ?[&+] ?e", re.I
)
_LIABILITIES = re.compile(r"^\W*(total )?liabilities\W*$", re.IGNORECASE)
_EQUITY = re.compile(
    r"^\W*(total )?((share|stock)holders?\W* |owners?\W* )?(equity|funds|net worth)\W*$", re.IGNORECASE
)
_LONGEST_ACCOUNT, _LONGEST_STATEMENT = 14, 70


@rule(
    "balance-not-cleared",
    "A loan is not repaid to zero, an opening balance is not the last closing one, or a balance sheet doesn't balance.",
    bad="Year 4 closes at 600, and year 5 opens at 700.",
    good="Year 5 opens with a link to the closing balance of year 4.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    breaks = list(_broken_chains(anatomy))
    yield from breaks
    # A loan that is left over because its chain is broken has one fault, not two.
    broken = [key for fault in breaks for key in fault.cells]
    inheriting = anatomy.graph.downstream(broken) if broken else set()
    yield from (fault for fault in unpaid_loans(anatomy) if fault.cells[0] not in inheriting)
    yield from _unbalanced_sheets(anatomy)


def _differ(one: float, other: float) -> bool:
    """By more than rounding the parts of a statement could explain."""
    size = max(abs(one), abs(other))
    rounding = next(
        (2 / 10**digits for digits in (0, 1, 2) if round(one, digits) == one and round(other, digits) == other), 0.0
    )
    return abs(one - other) > max(min(rounding, size * 0.002), size * 1e-6, 1e-6)


def _broken_chains(anatomy: Anatomy) -> Iterator[Fault]:
    openings, closings = (
        [line for line in labelled_lines(anatomy, words) if not _NOT_A_BALANCE.search(line.label)]
        for words in (OPENING, CLOSING)
    )
    for opening in openings:
        reach = min([_LONGEST_ACCOUNT, *(gap for other in openings if (gap := opening.distance(other) or 0) > 0)])
        near = [line for line in closings if 0 < (opening.distance(line) or 0) <= reach]
        tried = [
            (_breaks(anatomy, opening, closing), closing) for closing in sorted(near, key=lambda line: line.number)
        ]
        judged = [(breaks, closing) for breaks, closing in tried if breaks is not None]
        if judged and all(breaks for breaks, _ in judged):
            yield _chain_fault(anatomy, opening, judged[0][0])


def _breaks(anatomy: Anatomy, opening: Series, closing: Series) -> dict[Key, Key] | None:
    """Each opening cell that departs from the closing cell before it. None if the two lines are no chain."""
    links = {key: closing.beside(earlier) for earlier, key in pairwise(opening.cells)}
    links = {key: source for key, source in links.items() if anatomy.number(source)}
    breaks = {
        key: source
        for key, source in links.items()
        if _differ(abs(anatomy.number(key) or 0), abs(anatomy.number(source) or 0))
        and source not in anatomy.graph.precedents(key)
    }
    # The wrong line carried forward breaks every link, and its formulas show that it was meant as a chain.
    is_miswired = opening.timeline is not None and all(
        _reads_the_account(anatomy, key, opening, closing) for key in breaks
    )
    return breaks if links and (len(breaks) <= len(links) / 2 or is_miswired) else None


def _reads_the_account(anatomy: Anatomy, key: Key, opening: Series, closing: Series) -> bool:
    tree, sources = anatomy.tree(key), anatomy.graph.precedents(key)
    if tree is None or tree.kind != "reference" or len(sources) != 1 or sources[0][0] != key[0]:
        return False
    is_earlier = place_of(sources[0], opening.across) < place_of(key, opening.across)
    return is_earlier and opening.number <= line_of(sources[0], opening.across) <= closing.number


def _chain_fault(anatomy: Anatomy, opening: Series, breaks: dict[Key, Key]) -> Fault:
    fix = {key: Formula(str(reference(source, key))) for key, source in breaks.items()}
    key, source = next(iter(breaks.items()))
    message = (
        f"{anatomy.describe(list(breaks))} opens at {anatomy.show(anatomy.value(key), key)}"
        f"{opening.when(anatomy, key) if len(breaks) > 1 else ''}, but {anatomy.describe(source)} closed at "
        f"{anatomy.show(anatomy.value(source), source)}. Expected {quote(fix[key])}."
    )
    return Fault("error", list(breaks), message, fix)


def _unbalanced_sheets(anatomy: Anatomy) -> Iterator[Fault]:
    totals = labelled_lines(anatomy, _ASSETS, shortest=1)
    if not totals:
        return
    both, liabilities, equity = (
        labelled_lines(anatomy, words, shortest=1) for words in (_BOTH_CLAIMS, _LIABILITIES, _EQUITY)
    )
    for assets in totals:
        claims = _partner(assets, both, totals) or [
            *_partner(assets, liabilities, totals),
            *_partner(assets, equity, totals),
        ]
        if not claims or (claims[0] not in both and len(claims) < 2):
            continue
        columns = [(own, others) for own, *others in zip(assets.cells, *(line.cells for line in claims), strict=True)]
        gaps = {others[0]: (own, others) for own, others in columns if not _balances(anatomy, assets, own, others)}
        if gaps:
            own, others = next(iter(gaps.values()))
            held, claimed = anatomy.number(own) or 0, sum(anatomy.number(key) or 0 for key in others)
            check = "-".join(str(reference(key, own)) for key in (own, *others))
            yield Fault(
                "error",
                list(gaps),
                f"The balance sheet doesn't balance: {anatomy.describe(own)} is {anatomy.show(held)}, against "
                f"{anatomy.show(claimed)} in {anatomy.describe(others)}. ={check} gives "
                f"{anatomy.show(held - claimed)}, and should give 0"
                + (f"; {len(gaps)} periods are out." if len(gaps) > 1 else "."),
            )


def _partner(assets: Series, lines: list[Series], totals: list[Series]) -> list[Series]:
    """The line, if any, that belongs to the same statement as these total assets."""

    def gap(one: Series, other: Series) -> int:
        is_alike = (one.cells[0][0], one.across, len(one.cells)) == (other.cells[0][0], other.across, len(other.cells))
        return other.number - one.number if is_alike else 10**6

    near = [line for line in lines if abs(gap(assets, line)) <= _LONGEST_STATEMENT]
    later = [
        line
        for line in near
        if gap(assets, line) >= 0 and not any(0 < gap(assets, one) <= gap(assets, line) for one in totals)
    ]
    alone = sum(one.cells[0][0] == assets.cells[0][0] for one in totals) == 1
    chosen = later or (near if alone else [])
    return sorted(chosen, key=lambda line: ("total" not in line.label.lower(), abs(gap(assets, line))))[:1]


def _balances(anatomy: Anatomy, assets: Series, own: Key, others: list[Key]) -> bool:
    held, parts = anatomy.number(own) or 0, [anatomy.number(key) or 0 for key in others]
    if not _differ(abs(held), abs(sum(parts))) or not any(parts):
        return True
    if len(parts) == 1:
        return False
    # "Total liabilities" may hold the equity already, and a minority's share may stand between the two totals.
    place, first = place_of(others[0], assets.across), min(line_of(key, assets.across) for key in others)
    lines = [line for line in filled_places(anatomy, own[0], not assets.across, place) if 0 < line - first < 20]
    between = (anatomy.number(key_at(own[0], assets.across, line, place)) or 0 for line in lines)
    return not _differ(held, parts[0]) or any(not _differ(held, sum(parts) + extra) for extra in between)
