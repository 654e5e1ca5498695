import re
from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.pasted_values import is_unrounded
from modelgen.anatomy.results import is_headline
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key

_WORKED_OUT = re.compile(
    r"\b(dsra|idc|wacc|ebitda|cfads|n?pv|irr|lcoe)\b|reserve account|during construction|debt service|cost of equity"
    r"|(debt|loan) (amount|size)|financing (fee|cost)|total (project|installed|capital) cost|free cash",
    re.IGNORECASE,
)
_A_GUESS = re.compile(r"guess|seed|start(ing)? (value|point)", re.IGNORECASE)
_DECIMALS_OF_A_LEDGER = 4
"""An amount in a ledger has few decimals, however many digits it has."""
_LEFT_BY_ARITHMETIC = 1e-9
"""What floating point adds to a typed decimal."""
_COMMON_DENOMINATOR = 2520
"""Every number up to 10 divides this, and so does 12: it makes a third or a twelfth whole."""
_LARGEST_FRACTION = 100
"""Nobody types a larger figure as a fraction."""
_MOST_PASTED = 0.25
"""Past this share of a sheet's typed figures, long ones are data from another program."""


@rule(
    "pasted-result",
    "An input is a result that was pasted, to many digits, and so no longer follows what it came from.",
    bad="B7 (WACC) holds 0.0876543218765, which is what WACC!B20 works out.",
    good="B7 is =WACC!B20.",
    yields_to=("hardcoded-value",),
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    rows = _pasted_rows(anatomy)
    results = [key for key in anatomy.results if is_headline(anatomy, key)] if rows else []
    feeding = anatomy.graph.upstream(results)
    rows = [cells for cells in rows if cells[0] in feeding and not is_a_guess(anatomy, cells[0])]
    calculated: dict[str, list[Key]] = {}
    for key in anatomy.shape_of if rows else ():
        calculated.setdefault(_digits(anatomy, key), []).append(key)
    for cells in rows:
        first = cells[0]
        twin = next((key for key in calculated.get(_digits(anatomy, first), ()) if _works_it_out(anatomy, key)), None)
        held = f"{anatomy.describe(cells)} holds {anatomy.number(first)!r}"
        if twin:
            # A figure that is worked out from its own pasted copy is a loop, which a macro has settled.
            is_a_loop = not anatomy.graph.upstream([twin]).isdisjoint(cells)
            advice = (
                "Paste it again whenever an input changes." if is_a_loop else "It will not follow that cell: link it."
            )
            message = f"{held}, a pasted copy of what {anatomy.describe(twin)} works out. {advice}"
            yield Fault("info" if is_a_loop else "warning", cells, message)
        elif _WORKED_OUT.search(anatomy.labels.row_label(first)):
            yield Fault(
                "warning",
                cells,
                f"{held}, which has more digits than people type: it is a result that was pasted, and will not follow "
                "the other inputs. Work it out, or add a check that shows when it is stale.",
            )


def is_a_guess(anatomy: Anatomy, key: Key) -> bool:
    """An "IRR guess" only starts a search, so it does no harm when it is stale."""
    return bool(_A_GUESS.search(anatomy.labels.row_label(key)))


def _pasted_rows(anatomy: Anatomy) -> list[list[Key]]:
    """The typed figures with too many digits that formulas read, row by row."""
    found: list[list[Key]] = []
    for name, sheet in anatomy.book.sheets.items():
        typed = [
            (at, cell.value) for at, cell in sheet.cells.items() if not cell.formula and isinstance(cell.value, float)
        ]
        long = sorted((name, *at) for at, number in typed if _is_a_result(number))
        long = [key for key in long if anatomy.is_typed_number(key) and anatomy.graph.is_read(key)]
        rows: dict[int, list[Key]] = {}
        for key in long:
            rows.setdefault(key[1], []).append(key)
        if len(rows) <= max(len({at[0] for at, _ in typed}) * _MOST_PASTED, 1):
            found += rows.values()
    return found


def _is_a_result(number: float) -> bool:
    """False for an amount to the cent, and for a small fraction such as a third or a twelfth."""
    if abs(number - round(number, _DECIMALS_OF_A_LEDGER)) < _LEFT_BY_ARITHMETIC or not is_unrounded(number):
        return False
    return abs(number) > _LARGEST_FRACTION or is_unrounded(number * _COMMON_DENOMINATOR)


def _digits(anatomy: Anatomy, key: Key) -> str:
    return f"{abs(anatomy.number(key) or 0):.9g}"


def _works_it_out(anatomy: Anatomy, key: Key) -> bool:
    """False for a formula that is handed the figure ready-made, and only passes it on."""
    sources = anatomy.graph.precedents(key)
    return bool(sources) and all(_digits(anatomy, source) != _digits(anatomy, key) for source in sources)
