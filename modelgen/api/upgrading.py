"""Building a stored workbook again with today's model."""

import math
import os
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modelgen.cases.case import BASE, require_sound
from modelgen.errors import ModelgenError
from modelgen.language.figures import exact_figure
from modelgen.language.model import Model
from modelgen.runs.building import Build, workbook_path, write_draft
from modelgen.runs.left_behind import LeftBehind, find_left_behind
from modelgen.runs.text_tables import TextTable
from modelgen.runs.workbook_cases import WorkbookCase, read_workbook_case, with_room_to
from modelgen.verification.agreement import IRR_TOLERANCE, agree
from modelgen.workbook.rendering import draft

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Move:
    """A result that differs between the two workbooks. None is "n/a", or an error value in the old one."""

    scenario: str
    result: str
    label: str
    before: float | None
    after: float | None


@dataclass(frozen=True)
class Upgrade:
    """`moved` compares the new workbook with what the old one's own formulas give.

    `corrections` say what has been corrected in the model since, and `left_behind` what only the old workbook has.
    """

    original: Path
    workbook: Build
    moved: tuple[Move, ...]
    corrections: tuple[str, ...]
    left_behind: tuple[LeftBehind, ...]

    @property
    def path(self) -> Path:
        return self.workbook.path

    @property
    def ok(self) -> bool:
        return self.workbook.ok

    def to_dict(self) -> dict[str, Any]:
        return self.workbook.to_dict() | {
            "original": str(self.original),
            "moved": [asdict(move) for move in self.moved],
            "corrections": list(self.corrections),
            "left_behind": [item.to_dict() for item in self.left_behind],
        }

    def to_frame(self) -> "DataFrame":
        """The results that moved, one a row."""
        from pandas import DataFrame

        return DataFrame(map(asdict, self.moved), columns=["scenario", "result", "label", "before", "after"])

    def _moved_table(self) -> TextTable:
        case, rows = self.workbook.run.case, []
        for move in self.moved:
            unit, figures = case.spec[move.result].unit, (move.before, move.after)
            shown = [exact_figure(figure, unit, case.grouping) for figure in figures]
            if shown[0] == shown[1]:
                shown = [f"{figure:.9g}" for figure in figures]
            rows.append([move.label + f" ({move.scenario})" * (move.scenario != BASE), *shown])
        return TextTable(["Result", "Was", "Is"], rows)

    def _repr_html_(self) -> str:
        from html import escape

        remarks = [*self.corrections, *(f"Left behind: {item}" for item in self.left_behind)]
        moved = self._moved_table().to_html() if self.moved else "<p>No result has moved.</p>"
        return f"<p>Wrote {escape(str(self.path))}.</p>{moved}" + "".join(f"<p>{escape(one)}</p>" for one in remarks)


def upgrade(
    path: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    model: str | type[Model] | None = None,
    verify: bool = True,
    force: bool = False,
) -> Upgrade:
    """Builds a workbook again from its inputs as they now stand, with today's model. It never changes the original.

    `output` is a file if it ends in .xlsx, and else a folder; by default the new file lies beside the old. Your own
    model is built as the workbook carries it, unless `model` names today's.
    """
    original = Path(path)
    stored = read_workbook_case(original, model)
    require_sound(stored.case)
    case = with_room_to(stored.case, stored.workbook.plan.shape.horizon)
    target = original.with_name(f"{original.stem}-upgraded.xlsx") if output is None else workbook_path(case, output)
    if os.path.exists(target) and target.samefile(original):  # noqa: PTH110 (this one never raises)
        raise ModelgenError(f"{target} is the workbook to upgrade, which is never replaced. Give -o another name.")
    # Its corrections and altered cells are reported below, and need no warning as well.
    case = case._replace(warnings=tuple(f"{original}: {finding.message}" for finding in stored.origin.findings))
    built = write_draft(case._replace(place=f"{original}, upgraded"), draft(case), target, verify=verify, force=force)
    moved, left_behind = tuple(_moves(stored, built)), tuple(find_left_behind(stored.workbook))
    return Upgrade(original, built, moved, stored.origin.corrections, left_behind)


def _moves(stored: WorkbookCase, built: Build) -> Iterator[Move]:
    workbook, spec = stored.workbook, built.run.case.spec
    scenarios = {BASE: built.run, **built.run.scenarios}
    figures = (figure for scenario in scenarios.values() for row in scenario.rows.values() for figure in row)
    largest = max((abs(figure) for figure in figures if figure), default=0.0)
    for part in workbook.plan.scenarios:
        scenario = stored.names[part.title]
        for name, result in part.spec.results.items():
            key = workbook.key_of(part, result.name)
            if name != result.name or name not in spec.results or key is None:
                continue
            shown, after = stored.values.get(*key), scenarios[scenario].results[name]
            before = shown if isinstance(shown, float) else None
            if before is None or after is None:
                is_same = before is after
            elif result.is_irr:
                is_same = math.isclose(before, after, rel_tol=IRR_TOLERANCE, abs_tol=IRR_TOLERANCE)
            else:
                is_same = agree(workbook.cells[key], before, float(after), largest)
            if not is_same:
                yield Move(scenario, name, spec[name].label, before, after)
