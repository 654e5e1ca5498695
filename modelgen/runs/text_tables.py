"""Results and rows as tables of text, for the terminal and for notebooks."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from modelgen.language.declarations import Kind
from modelgen.language.figures import Grouping, exact_figure, figure
from modelgen.language.spec import Quantity, Spec
from modelgen.workbook.sheets.calculation import WORKINGS, sections_of


class TextTable(NamedTuple):
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]

    def to_html(self) -> str:
        from html import escape

        def line(cells: Sequence[str], tag: str) -> str:
            styles = ["text-align:left"] + ["text-align:right"] * len(cells)
            marked = (
                f'<{tag} style="white-space:nowrap;{style}">{escape(cell)}</{tag}>'
                for cell, style in zip(cells, styles, strict=False)
            )
            return f"<tr>{''.join(marked)}</tr>"

        body = "".join(line(row, "td") for row in self.rows)
        return f'<div style="overflow-x:auto"><table>{line(self.headers, "th")}{body}</table></div>'


def results_table(
    spec: Spec, scenarios: Mapping[str, Mapping[str, float | None]], currency: str, grouping: Grouping
) -> TextTable:
    rows = [
        [result.label, result.unit.shown(currency)]
        + [exact_figure(results[result.name], result.unit, grouping) for results in scenarios.values()]
        for result in spec.of_kind(Kind.RESULT)
    ]
    return TextTable(["Result", "Unit", *scenarios], rows)


def rows_table(
    spec: Spec, rows: Mapping[str, Sequence[float | None]], periods: Sequence[object], grouping: Grouping
) -> TextTable:
    """The model's main rows, without its workings, the way round that its sheet has them."""
    sections = {title: [q for q in quantities if q.name in rows] for title, quantities in sections_of(spec).items()}
    main = spec.model.sections or [title for title in sections if title not in WORKINGS]
    sections = {title: sections[title] for title in main if sections.get(title)}

    def figures(quantity: Quantity) -> list[str]:
        shown = (figure(value, quantity.unit, grouping) for value in rows[quantity.name])
        return [text if text.strip("0.%") else "–" for text in shown]

    numbers = [str(period) for period in periods]
    if spec.timeline.down_the_page:
        quantities = [quantity for section in sections.values() for quantity in section]
        lines = list(zip(numbers, *map(figures, quantities), strict=True))
        return TextTable([spec.timeline.label, *(quantity.label for quantity in quantities)], lines)
    body = []
    for title, quantities in sections.items():
        body += [[title, *[""] * len(periods)], *(["  " + q.label, *figures(q)] for q in quantities)]
    return TextTable([spec.timeline.label, *numbers], body)
