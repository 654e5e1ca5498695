from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Area, Key
from modelgen.reader.book import DataTable

_FEWEST_VALUES = 3
"""Any two figures rise or fall, so it takes three to show an axis."""


@rule(
    "data-table-axis",
    "The values that a data table tries are linked to the input that it changes, so they shift as it fills.",
    bad="A data table varies B1, and the middle of its axis is =B1.",
    good="The axis holds typed values.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    for name, sheet in anatomy.book.sheets.items():
        for table in sheet.data_tables:
            inputs = [(name, *position) for position in table.inputs]
            linked = [key for key in _axes(anatomy, table) if not anatomy.graph.upstream([key]).isdisjoint(inputs)]
            # The other steps of an axis only follow its middle one.
            starts = [key for key in linked if not set(anatomy.graph.precedents(key)).intersection(linked)]
            if starts:
                source = next(key for key in inputs if key in anatomy.graph.upstream(starts[:1]))
                yield Fault(
                    "error",
                    starts,
                    f"{anatomy.describe(starts[0])} has {anatomy.content(starts[0])}, and is on the axis of the data "
                    f"table in {table.area.address}, which changes {anatomy.describe(source)}. Each entry is worked "
                    "out with an axis that has moved, so the table's figures are not those of its headings. Type the "
                    "value into the axis.",
                    {key: number for key in starts if (number := anatomy.number(key)) is not None},
                )


def _axes(anatomy: Anatomy, table: DataTable) -> list[Key]:
    """The formulas among the values to try. With one input, the other edge holds the results and rightly follows it."""
    sheet, top, left, bottom, right = table.area
    edges = [Area(sheet, top - 1, left, top - 1, right), Area(sheet, top, left - 1, bottom, left - 1)]
    if len(table.inputs) == 1:
        tried = anatomy.number((sheet, *table.inputs[0]))
        edges = [edge for edge in edges if _brackets(anatomy, edge, tried)]
    return [key for edge in edges for key in anatomy.filled(edge) if key in anatomy.shape_of]


def _brackets(anatomy: Anatomy, edge: Area, value: float | None) -> bool:
    """Whether an edge is a run of rising or falling values, among which is the input's own."""
    values = [anatomy.number(key) or 0 for key in anatomy.filled(edge)]
    return len(set(values)) >= _FEWEST_VALUES and value in values and sorted(values) in (values, values[::-1])
