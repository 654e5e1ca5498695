"""An audit as one web page, with a map of each sheet."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, zip_longest
from pathlib import Path
from typing import NamedTuple

from modelgen.anatomy.shapes import rectangles
from modelgen.auditing.report import SEVERITIES, AuditedFiles, FileAudit, SheetMap
from modelgen.auditing.reports.places import marked_on
from modelgen.auditing.reports.terminal import describe_recalculation
from modelgen.pages.page import write_page
from modelgen.reader import Area, column_letters
from modelgen.reviewing.pack import Pack

# Longer stretches of empty rows or columns are drawn this long, so that a stray cell doesn't shrink the rest.
_LONGEST_GAP = 3
_MOST_BOXES = 4_000
_MAP_WIDTH, _MAP_HEIGHT = 360, 420
_CELL_WIDTH, _CELL_HEIGHT = 36, 14
_SMALLEST_MARK = 7
_FORMULA_TINTS = 4


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    kind: str
    title: str
    finding: int | None = None


class Drawing(NamedTuple):
    name: str
    extent: str
    width: float
    height: float
    boxes: list[Box]
    faults: int


def write_html(audit: AuditedFiles, path: Path, packs: Sequence[Pack | None] = ()) -> None:
    write_page(
        path,
        "audit.html",
        files=[(file, _drawings(file), pack) for file, pack in zip_longest(audit.files, packs)],
        rules=sorted({finding.rule for finding in audit.findings}),
        severities=SEVERITIES,
        describe_recalculation=describe_recalculation,
    )


def _drawings(file: FileAudit) -> list[Drawing]:
    drawings = [_draw(sheet, file) for sheet in file.maps if sheet.texts or sheet.inputs or sheet.formulas]
    return sorted(drawings, key=lambda drawing: not drawing.faults)


def _scale(spans: Iterable[tuple[int, int]], cell: float, room: float) -> dict[int, float]:
    """Where each edge of the spans lies on the map."""
    changes = {1: 0}
    for first, last in spans:
        changes[first] = changes.get(first, 0) + 1
        changes[last + 1] = changes.get(last + 1, 0) - 1
    edges = sorted(changes)
    covered = accumulate(changes[edge] for edge in edges)
    steps = zip(edges, edges[1:], covered, strict=False)
    places = [0, *accumulate(end - start if depth else min(end - start, _LONGEST_GAP) for start, end, depth in steps)]
    size = min(cell, room / places[-1])
    return {edge: place * size for edge, place in zip(edges, places, strict=True)}


def _draw(sheet: SheetMap, file: FileAudit) -> Drawing:
    ground = [(area, "text", area.address) for area in sheet.texts]
    ground += [(area, "input", f"{area.address}: typed") for area in sheet.inputs]
    for number, (area, formula) in enumerate(sheet.formulas):
        ground.append((area, f"formula tint{number % _FORMULA_TINTS}", f"{area.address}: {formula}"))
    marks = [
        (area, f"mark {finding.severity}", f"{area.address}: {finding.rule}", number)
        for number, finding in reversed(list(enumerate(file.findings, 1)))
        for area in rectangles(sheet.name, marked_on(sheet.name, finding))
    ]
    areas = [one[0] for one in ground] + [one[0] for one in marks]
    xs = _scale(((area.left, area.right) for area in areas), _CELL_WIDTH, _MAP_WIDTH)
    ys = _scale(((area.top, area.bottom) for area in areas), _CELL_HEIGHT, _MAP_HEIGHT)

    def box(area: Area, kind: str, title: str, finding: int | None = None) -> Box:
        x, y = xs[area.left], ys[area.top]
        width, height = xs[area.right + 1] - x, ys[area.bottom + 1] - y
        wider, taller = (max(_SMALLEST_MARK - size, 0) if finding else 0 for size in (width, height))
        sides = (round(side, 2) for side in (x - wider / 2, y - taller / 2, width + wider, height + taller))
        return Box(next(sides), next(sides), next(sides), next(sides), kind, title, finding)

    largest = sorted(ground, key=lambda one: -one[0].width * one[0].height)[:_MOST_BOXES]
    boxes = [box(*one) for one in largest] + [box(*one) for one in marks[-_MOST_BOXES:]]
    extent = f"A1:{column_letters(max(xs) - 1)}{max(ys) - 1}"
    return Drawing(
        sheet.name, extent, round(xs[max(xs)], 2), round(ys[max(ys)], 2), boxes, len({one[3] for one in marks})
    )
