import re
from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.results import is_headline
from modelgen.anatomy.what_if.pasted_values import is_unrounded
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key

_WORKED_OUT = re.compile(
    r"\b(dsra|idc|wacc|ebitda|cfads|n?pv|irr|lcoe)\b|reserve account|during construction|debt service|cost of equity"
    r"|(debt|loan) (amount|size)|financing (fee|cost)|total (project|installed|capital) cost|free cash",
    re.IGNORECASE,
)
_A_GUESS = re.compile(r"guess|seed|start(ing)? (value|point)", re.IGNORECASE)
# An amount in a ledger has two decimals at most, however many digits it has.
_DECIMALS_OF_A_LEDGER = 4
# Past this share of a sheet's typed figures, long ones are data from another program.
_MOST_PASTED = 0.25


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
    rows = [cells for cells in rows if cells[0] in feeding and not _A_GUESS.search(anatomy.labels.row_label(cells[0]))]
    formulas = (key for shape in anatomy.shapes[::-1] if rows and shape.references for key in shape.cells)
    calculated = {_digits(anatomy, key): key for key in formulas}
    for cells in rows:
        first, twin = cells[0], calculated.get(_digits(anatomy, cells[0]))
        held = f"{anatomy.describe(cells)} holds {anatomy.number(first)!r}"
        if twin and first not in anatomy.graph.upstream([twin]):
            message = f"{held}, a pasted copy of what {anatomy.describe(twin)} works out. It will not follow that cell."
            yield Fault("warning", cells, f"{message} Link it.")
        elif _WORKED_OUT.search(anatomy.labels.row_label(first)):
            message = f"{held}, which has too many digits to have been typed: it is a result that was pasted."
            is_kept_up = twin is not None and _is_worked_out_afresh(anatomy, twin, first)
            advice = " It will not follow the other inputs. Work it out, or add a check that shows when it is stale."
            yield Fault("info" if is_kept_up else "warning", cells, message + advice)


def _pasted_rows(anatomy: Anatomy) -> list[list[Key]]:
    """The typed figures with too many digits that formulas read, row by row."""
    found = []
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
    """False for an amount to the cent, and for a third or a twelfth."""
    return (
        abs(number - round(number, _DECIMALS_OF_A_LEDGER)) > 1e-9
        and is_unrounded(number)
        and is_unrounded(number * 2520)
    )


def _digits(anatomy: Anatomy, key: Key) -> str:
    return f"{anatomy.number(key) or 0:.9g}"


def _is_worked_out_afresh(anatomy: Anatomy, twin: Key, pasted: Key) -> bool:
    """True where a formula arrives at the same figure without being handed it, as when a macro has settled a loop."""
    same = _digits(anatomy, pasted)
    copies = (key for key in anatomy.graph.downstream([pasted]) | {twin} if _digits(anatomy, key) == same)
    return any(
        all(_digits(anatomy, source).lstrip("-") != same.lstrip("-") for source in anatomy.graph.precedents(key))
        for key in copies
    )
