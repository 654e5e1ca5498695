"""Whether a balance sheet balances."""

import re
from collections.abc import Iterator, Sequence

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.axes import filled_places, key_at, line_of, place_of
from modelgen.anatomy.lines import Series, labelled_lines, reference
from modelgen.anatomy.links import origin
from modelgen.auditing.rule import Fault
from modelgen.reader import Key

_ASSETS = re.compile(r"^\W*(total assets|assets(,? total)?)\W*(\(.*\))?$", re.IGNORECASE)
_OWNERS = r"(equity|capital|net worth|net assets|funds?( balances?)?)"
_BOTH_CLAIMS = re.compile(
    rf"liabil\w+,? ?(and|&|\+|plus).*{_OWNERS}|{_OWNERS} ?(and|&|\+|plus) ?liabil|total l ?[&+] ?e", re.I
)
_LIABILITIES = re.compile(r"^\W*(total )?liabilities\W*$", re.IGNORECASE)
_EQUITY = re.compile(
    r"^\W*(total )?((share|stock)holders?\W* |owners?\W* )?(equity|funds|net worth)\W*$", re.IGNORECASE
)
_LONGEST_STATEMENT = 70
"""Totals that are more lines apart belong to different statements."""
_LONGEST_EQUITY_SECTION = 20
"""A minority's share stands within so many lines of the total liabilities."""
_FEWEST_PERIODS = 3
"""A statement with fewer dates is narrow enough to have its two sides abreast."""
_ROUNDED_DECIMALS, _LAST_DIGITS_OUT = (0, 1, 2), 2
"""Accounts are published to so many decimals, and totals of rounded parts can differ by 2 in the last of them."""
_MOST_LEFT_BY_ROUNDING = 2e-3
"""No more than this share is put down to rounding: 10 against 12 is a real gap."""
_LEFT_BY_ARITHMETIC = 1e-6
"""What floating point, or a circle that is solved by iteration, leaves between two equal figures."""


def differ(one: float, other: float, share: float = _LEFT_BY_ARITHMETIC) -> bool:
    """Whether two figures are further apart than this share, and than rounding could explain: not 870 and 871."""
    size = max(abs(one), abs(other))
    shown = (digits for digits in _ROUNDED_DECIMALS if round(one, digits) == one and round(other, digits) == other)
    rounding = next((_LAST_DIGITS_OUT / 10**digits for digits in shown), 0.0)
    return abs(one - other) > max(min(rounding, size * _MOST_LEFT_BY_ROUNDING), size * share, _LEFT_BY_ARITHMETIC)


def failing_checks_on(anatomy: Anatomy, cells: Sequence[Key]) -> list[Key]:
    """The cells of the workbook's own checks that fail, and that read any of these cells, or a link to one."""
    ends = {origin(anatomy, key) for key in cells}
    failing = (key for check in anatomy.checks for key in check.failing(anatomy))
    return [key for key in failing if any(origin(anatomy, one) in ends for one in anatomy.graph.precedents(key))]


def unbalanced_sheets(anatomy: Anatomy) -> list[Fault]:
    """A statement that only restates an unbalanced one, as in percentages, is not reported again."""
    faults = list(_every_unbalanced_sheet(anatomy))
    restated = anatomy.graph.downstream(key for fault in faults for key in fault.cells) if faults else set()
    return [fault for fault in faults if fault.cells[0] not in restated] or faults[:1]


def _every_unbalanced_sheet(anatomy: Anatomy) -> Iterator[Fault]:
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
            # Where the claims are in two totals, a third, such as a minority's share, may stand somewhere else.
            is_certain = differ(held, claimed, _MOST_LEFT_BY_ROUNDING) and (
                len(others) == 1 or len(gaps) < len(columns)
            )
            yield Fault(
                "error" if is_certain else "warning",
                list(gaps),
                f"The balance sheet doesn't balance: {anatomy.describe(own)} is {anatomy.show(held)}, against "
                f"{anatomy.show(claimed)} in {anatomy.describe(others)}. ={check} gives "
                f"{anatomy.show(held - claimed)}, and should give 0"
                + (f"; {len(gaps)} periods are out." if len(gaps) > 1 else "."),
            )


def _is_in_the_same_statement(assets: Series, other: Series) -> bool:
    """Whether a line is near the total assets and under the same periods, or else abreast of them."""
    if (assets.cells[0][0], assets.across, len(assets.cells)) != (other.cells[0][0], other.across, len(other.cells)):
        return False
    is_abreast = len(assets.cells) < _FEWEST_PERIODS or assets.number == other.number
    is_under = assets.beside(other.cells[0]) == assets.cells[0]
    return abs(other.number - assets.number) <= _LONGEST_STATEMENT and (is_under or is_abreast)


def _partner(assets: Series, lines: list[Series], totals: list[Series]) -> list[Series]:
    """The line, if any, that belongs to the same statement as these total assets."""
    near = [line for line in lines if _is_in_the_same_statement(assets, line)]
    rivals = [one.number for one in totals if _is_in_the_same_statement(assets, one)]
    later = [
        line
        for line in near
        if line.number >= assets.number and not any(assets.number < rival <= line.number for rival in rivals)
    ]
    alone = sum(one.cells[0][0] == assets.cells[0][0] for one in totals) == 1
    chosen = later or (near if alone else [])
    return sorted(chosen, key=lambda line: ("total" not in line.label.lower(), abs(line.number - assets.number)))[:1]


def _balances(anatomy: Anatomy, assets: Series, own: Key, others: list[Key]) -> bool:
    held, parts = anatomy.number(own) or 0, [anatomy.number(key) or 0 for key in others]
    if not differ(abs(held), abs(sum(parts))) or not any(parts):
        return True
    if len(parts) == 1:
        return False
    return liabilities_include_equity(held, parts[0]) or has_a_third_claim(anatomy, assets, own, others)


# Exemptions


def liabilities_include_equity(assets: float, liabilities: float) -> bool:
    """Some statements call the whole of that side "Total liabilities", so it equals the assets by itself."""
    return not differ(assets, liabilities)


def has_a_third_claim(anatomy: Anatomy, assets: Series, own: Key, others: list[Key]) -> bool:
    """One more line near the liabilities and the equity, such as a minority's share, makes up the difference."""
    held, claimed = anatomy.number(own) or 0, sum(anatomy.number(key) or 0 for key in others)
    place, first = place_of(others[0], assets.across), min(line_of(key, assets.across) for key in others)
    lines = filled_places(anatomy, own[0], not assets.across, place)
    between = (
        key_at(own[0], assets.across, line, place) for line in lines if 0 < line - first < _LONGEST_EQUITY_SECTION
    )
    extras = (anatomy.number(key) or 0 for key in between)
    return any(not differ(held, claimed + extra) for extra in extras)
