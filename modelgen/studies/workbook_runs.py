"""Someone else's workbook, recalculated once with other values in some cells."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modelgen.anatomy.inputs import find_inputs
from modelgen.errors import ModelgenError
from modelgen.reader import CellError, Key, Value, full_address
from modelgen.runs.text_tables import TextTable
from modelgen.studies.cell_values import cell_label, shown_cell_value
from modelgen.studies.workbook_evaluator import WorkbookEvaluator, opened

if TYPE_CHECKING:
    from pandas import DataFrame

Plain = float | str | bool | None
_MOST_INPUTS_PRINTED = 40


@dataclass(frozen=True)
class WorkbookRun:
    """Each cell goes by the name that it was given, or else by its address. A result that is an error value is None.

    `inputs` are the cells that were set or, if none was, those that were found. `saved` has what the file holds for
    each input and result, and `cells` where each is.
    """

    path: Path
    inputs: Mapping[str, Plain] = field(repr=False)
    results: Mapping[str, Plain]
    saved: Mapping[str, Plain] = field(repr=False)
    cells: Mapping[str, str] = field(repr=False)
    labels: Mapping[str, str] = field(repr=False)
    engine: str
    confirmed_by: tuple[str, ...]
    notes: tuple[str, ...] = field(repr=False)
    warnings: tuple[str, ...]
    _tables: tuple[tuple[str, TextTable], ...] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        by_name = {key: dict(getattr(self, key)) for key in ("inputs", "results", "saved", "cells", "labels")}
        lists = {key: list(getattr(self, key)) for key in ("confirmed_by", "notes", "warnings")}
        return {"path": str(self.path), **by_name, "engine": self.engine, **lists}

    def to_frame(self) -> "DataFrame":
        """The results, as saved and as recalculated."""
        from pandas import DataFrame

        return DataFrame({"saved": {name: self.saved[name] for name in self.results}, "now": dict(self.results)})

    def _repr_html_(self) -> str:
        from html import escape

        tables = "".join(f"<p>{escape(caption)}</p>{table.to_html()}" for caption, table in self._tables)
        sentences = "".join(f"<p>{escape(sentence)}</p>" for sentence in (*self.notes, *self.warnings))
        return f"<h3>{escape(self.path.name)}</h3>{tables}{sentences}"


def run_workbook(
    path: str | os.PathLike[str], overrides: Mapping[str, object] | None = None, results: Sequence[str] | None = None
) -> WorkbookRun:
    """Without `results`, it finds the main ones."""
    with opened(path, overrides) as evaluator:
        for name in [results] if isinstance(results, str) else results or ():
            evaluator.result(name, "--result")
        if not results:
            evaluator.watch_usual_results()
        anatomy, [point] = evaluator.anatomy, evaluator.points([evaluator.overrides])
        for doubt in point.doubts.values() if results or not point.values else ():
            raise ModelgenError(f"{path}: with these values, {doubt} Try them in your spreadsheet program.")
        outputs = {one.name: one.key for one in evaluator.calculable_results() if one.key in point.values}
        inputs = evaluator.set_cells or {full_address(*key): key for key in find_inputs(anatomy, outputs.values())}
        now: dict[Key, Value] = {key: evaluator.overrides.get(key, anatomy.value(key)) for key in inputs.values()}
        now |= point.values
        errors = [
            f"{anatomy.describe(key)} is {now[key]}." for key in outputs.values() if isinstance(now[key], CellError)
        ]
        doubts = [f"Left out, as {doubt}" for doubt in point.doubts.values()]
        return WorkbookRun(
            path=Path(path),
            inputs={name: _plain(now[key]) for name, key in inputs.items()},
            results={name: _plain(now[key]) for name, key in outputs.items()},
            saved={name: _plain(anatomy.saved(key)) for name, key in (inputs | outputs).items()},
            cells={name: full_address(*key) for name, key in (inputs | outputs).items()},
            labels={name: anatomy.labels.caption(key) for name, key in (inputs | outputs).items()},
            engine=evaluator.engine,
            confirmed_by=tuple(evaluator.what_if.confirmed_by),
            notes=(f"{evaluator.method()}.",),
            warnings=(*evaluator.warnings(), *errors, *doubts),
            _tables=tuple(_tables(evaluator, list(inputs.values()), list(outputs.values()), now)),
        )


def _plain(value: Value) -> Plain:
    return None if isinstance(value, CellError) else value


def _tables(
    evaluator: WorkbookEvaluator, inputs: Sequence[Key], results: Sequence[Key], now: Mapping[Key, Value]
) -> Iterator[tuple[str, TextTable]]:
    anatomy, has_moved = evaluator.anatomy, bool(evaluator.overrides)

    def table(head: str, cells: Sequence[Key]) -> TextTable:
        rows = [
            [cell_label(anatomy, key)]
            + [shown_cell_value(anatomy, key, value) for value in [anatomy.saved(key)] * has_moved + [now[key]]]
            for key in cells
        ]
        return TextTable([head, *(["Saved", "Now"] if has_moved else ["Value"])], rows)

    if has_moved:
        yield "The cells that were set:", table("Input", inputs)
    elif inputs:
        some = f"The first {_MOST_INPUTS_PRINTED} of the {len(inputs):,} inputs (--json has them all)"
        opening = some if len(inputs) > _MOST_INPUTS_PRINTED else "The inputs"
        yield f"{opening} that reach the results:", table("Input", inputs[:_MOST_INPUTS_PRINTED])
    yield "The results:", table("Result", results)
