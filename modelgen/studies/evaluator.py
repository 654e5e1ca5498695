"""What a study asks for results at given inputs: a model's engine, or a recalculated workbook."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from modelgen.cases.case import Case
from modelgen.engine.operations import Array
from modelgen.runs.building import Build
from modelgen.studies.outcomes import Outcomes
from modelgen.studies.snapshots import Snapshot
from modelgen.studies.studied_results import StudiedResult
from modelgen.studies.varied_inputs import VariedInput

Settings = Mapping[VariedInput, Array]
"""The value of each input at each point."""


class Output(NamedTuple):
    """Where a study's workbook goes: a file if it ends in .xlsx, and else a folder."""

    path: str | os.PathLike[str]
    verify: bool
    force: bool


class Written(NamedTuple):
    """A file made from someone else's workbook. It has no model to be verified against."""

    path: Path
    ok: bool = True
    verification: None = None

    def to_dict(self) -> dict[str, Any]:
        return {"path": str(self.path), "ok": self.ok}


class UsualInputs(NamedTuple):
    """What a tornado moves if none is named. Each of the `series` moves several together, and has their names.

    With `lists_idle`, an input that doesn't move the result keeps its bar, since it is known to feed the result.
    """

    single: Sequence[VariedInput]
    series: Mapping[VariedInput, Sequence[str]] = {}
    lists_idle: bool = False


class Evaluator(ABC):
    """A study names its results first, then its inputs, and then asks for outcomes. `place` starts any message."""

    title: str
    place: str
    case: Case | None = None
    loan: str | None = None
    """Whether the loan is "signed" or "resized", where there is one to keep."""
    engine = ""
    """The spreadsheet engine in use, if any. Its points take far longer than a model's."""

    @abstractmethod
    def result(self, name: object, place: str) -> StudiedResult:
        """For None, the one that decides."""

    def watch_usual_results(self) -> None:  # noqa: B027 (a model calculates them all anyway)
        """Adds the main results to those that have been named."""

    @abstractmethod
    def main_results(self) -> list[StudiedResult]:
        """Those that a table of results lists."""

    @abstractmethod
    def input(self, name: str, place: str) -> VariedInput: ...

    @abstractmethod
    def usual_inputs(self, watched: StudiedResult) -> UsualInputs: ...

    @abstractmethod
    def outcomes(self, settings: Settings, *, confirm: bool = True) -> Outcomes:
        """With no settings, the one point at which nothing has moved. A search's steps need not be confirmed."""

    @abstractmethod
    def each_alone(self, settings: Settings) -> Outcomes:
        """For one input after another, the points at its values while the others stay as they are."""

    @abstractmethod
    def hold_base(self, loan: object, place: str, watched: StudiedResult | None = None) -> None:
        """From here on, points are the base case moved: they follow its IRR's root and, if signed, keep its loan."""

    @abstractmethod
    def usual_conditions(self) -> tuple[str | None, list[str]]:
        """What counts as a loss, and the covenants, where a simulation doesn't say."""

    @abstractmethod
    def notes(self) -> list[str]:
        """Sentences on how the figures were made."""

    @abstractmethod
    def warnings(self) -> list[str]: ...

    @abstractmethod
    def save_sheet(self, sheet: str, command: str, draw: Callable[[Snapshot], None], output: Output) -> Build | Written:
        """A workbook with the study's sheet."""

    @abstractmethod
    def save_solved(self, varied: VariedInput, value: float, output: Output) -> Build | Written:
        """The workbook with that value of the input."""

    def settings(self, table: str) -> object:
        """The case file's [sensitivity] or [simulation]."""
        return self.case.studies.get(table, {}) if self.case else {}
