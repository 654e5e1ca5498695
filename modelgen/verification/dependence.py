"""Which planned cells read which. It is needed only once something is wrong."""

from collections.abc import Iterable

from modelgen.reader import Area, Key, tokenize
from modelgen.workbook.plan import Plan


class Dependence:
    """Cells are named by their place in the plan. A range is one node, however many formulas read it."""

    def __init__(self, plan: Plan) -> None:
        self._readers: dict[Area, list[Key]] = {}
        self._areas_over: dict[tuple[str, str, int], list[Area]] = {}
        for sheet in plan.sheets:
            for position, cell in sheet.cells.items():
                for token in tokenize(cell.formula) if cell.formula else ():
                    if token.reference:
                        self._readers.setdefault(token.reference.area(sheet.name), []).append((sheet.name, *position))
        for area in self._readers:
            if area.height > area.width:
                lines = [("column", column) for column in range(area.left, area.right + 1)]
            else:
                lines = [("row", row) for row in range(area.top, area.bottom + 1)]
            for line in () if area.is_cell else lines:
                self._areas_over.setdefault((area.sheet, *line), []).append(area)

    def dependents(self, cells: Iterable[Key]) -> set[Key]:
        """All that read these cells, directly or not."""
        reached: set[Key] = set()
        passed: set[Area] = set()
        waiting = list(cells)
        while waiting:
            sheet, row, column = key = waiting.pop()
            ranges = self._areas_over.get((sheet, "row", row), []) + self._areas_over.get((sheet, "column", column), [])
            for area in (Area(sheet, row, column, row, column), *ranges):
                if area not in passed and area.holds(key):
                    passed.add(area)
                    fresh = set(self._readers.get(area, ())) - reached
                    reached |= fresh
                    waiting += fresh
        return reached
