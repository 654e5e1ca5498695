from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.lines import Series, labelled_lines
from modelgen.anatomy.links import Part, parts
from modelgen.auditing.finance.profits import DEPRECIATION, EBIT, EBITDA, INTEREST, OPERATING_PROFIT, PROFIT_OR_CASH
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key

_FEWEST_EQUAL = 3
"""Two lines that share so many different figures are the same line, and no chance."""


@rule(
    "deducted-twice",
    "A profit or a cash flow bears interest or depreciation twice.",
    bad="EBIT is =C5-C6-C8, and profit before tax is =C7-C8, where row 8 is the interest.",
    good="EBIT is =C5-C6.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    faults: dict[tuple[str, int], Fault] = {}
    for line in labelled_lines(anatomy, PROFIT_OR_CASH):
        if line.across and (fault := _twice_in(anatomy, line)):
            faults.setdefault(fault.cells[0][:2], fault)
    yield from faults.values()
    yield from _ebitda_after_depreciation(anatomy)


def _name(anatomy: Anatomy, key: Key) -> str:
    """The word for the charge that a cell holds, or nothing."""
    label = anatomy.labels.row_label(key)
    return "interest" if INTEREST.search(label) else "depreciation" if DEPRECIATION.search(label) else ""


def _lowers(anatomy: Anatomy, part: Part) -> bool:
    return part.sign * (anatomy.number(part.key) or 0) < 0


def _twice_in(anatomy: Anatomy, line: Series) -> Fault | None:
    for total in dict.fromkeys((line.cells[len(line.cells) // 2], line.cells[-1])):
        ways: dict[Key, list[Part]] = {}
        for part in parts(anatomy, total):
            ways.setdefault(part.key, []).append(part)
        for key, (one, *others) in ways.items():
            lowers_twice = len(others) == 1 and one.sign == others[0].sign and _lowers(anatomy, one)
            if lowers_twice and (charge := _name(anatomy, key)):
                return _fault(anatomy, charge, key, one, others[0])
    return None


def _fault(anatomy: Anatomy, charge: str, key: Key, *ways: Part) -> Fault:
    """Blames a row whose name rules the charge out, as EBIT does interest, or else the row that takes it both ways."""
    shared = [one for one, other in zip(ways[0].through, ways[1].through, strict=False) if one == other]
    meeting = shared[-1]
    between = [cell for way in ways for cell in way.through[len(shared) :]]
    blamed = next((cell for cell in between if _should_not_bear(anatomy, cell, charge)), meeting)
    cells = [cell for cell in anatomy.shape_of[blamed].cells if cell[1] == blamed[1]]
    routes = [
        f"through {anatomy.describe(way.through[len(shared)])}" if len(way.through) > len(shared) else "directly"
        for way in ways
    ]
    message = (
        f"{anatomy.describe(meeting)} bears the {charge} in {anatomy.describe(key)} twice, "
        f"{' and '.join(routes)}, and so is {anatomy.show(abs(anatomy.number(key) or 0))} too low."
    )
    if blamed != meeting:
        message += f" {anatomy.describe(cells)} has {anatomy.content(cells[0])}, which by its name should not lower it."
    return Fault("error" if blamed != meeting else "warning", cells, message)


def _should_not_bear(anatomy: Anatomy, key: Key, charge: str) -> bool:
    label = anatomy.labels.row_label(key)
    adds_back = label.lower().lstrip(" (").startswith(("add", "plus", "+"))
    return adds_back or bool(EBITDA.search(label) or (charge == "interest" and EBIT.search(label)))


def _ebitda_after_depreciation(anatomy: Anatomy) -> Iterator[Fault]:
    """An EBITDA that equals a reported operating profit in every year, and from which depreciation is then taken."""
    lines = [line for line in labelled_lines(anatomy, EBITDA) if line.across]
    profits = labelled_lines(anatomy, OPERATING_PROFIT) if lines else []
    for line in lines:
        less = _depreciation_taken_from(anatomy, line.cells[-1])
        profit = next((one for one in profits if less and _is_the_same_figure(anatomy, line, one)), None)
        if less and profit:
            yield Fault(
                "warning",
                line.cells,
                f"{anatomy.describe(line.cells)} equals {anatomy.describe(profit.cells)} in every period. An operating "
                f"profit is struck after depreciation, so {anatomy.describe(less)} bears it twice. Add the "
                "depreciation back to get the EBITDA.",
            )


def _is_the_same_figure(anatomy: Anatomy, ebitda: Series, profit: Series) -> bool:
    """Whether the EBITDA repeats a typed operating profit that is after depreciation.

    If the workbook takes depreciation from its "operating profit" too, it means EBITDA by that name.
    """
    amounts, others = ({round(anatomy.number(key) or 0, 6) for key in line.cells} - {0} for line in (ebitda, profit))
    if len(amounts) < _FEWEST_EQUAL or not others.issuperset(amounts) or profit.cells == ebitda.cells:
        return False
    is_reported = any(map(anatomy.is_typed_number, profit.cells))
    return is_reported and not _depreciation_taken_from(anatomy, profit.cells[-1])


def _depreciation_taken_from(anatomy: Anatomy, key: Key) -> Key | None:
    """The cell, if any, that takes depreciation from this one."""
    for reader in anatomy.graph.dependents(key):
        direct = parts(anatomy, reader, stops_at=lambda _: True)
        if any(_lowers(anatomy, one) and _name(anatomy, one.key) == "depreciation" for one in direct):
            return reader
    return None
