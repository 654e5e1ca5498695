"""What a batch needs from the thing that its rows fill in: one of our models, or a team's own workbook."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from modelgen.batching.pools import Pool
from modelgen.cases.tables.reading import CaseTable
from modelgen.engine.operations import Array
from modelgen.language.figures import Grouping
from modelgen.language.units import NUMBER, Unit
from modelgen.studies.outcomes import Outcomes

Progress = Callable[[int, int], None]


class Made(NamedTuple):
    """A row's workbook, or the problem that kept it from being made."""

    row: int
    workbook: bytes = b""
    problem: str = ""
    warnings: tuple[str, ...] = ()


class SummaryColumn(NamedTuple):
    """`values` is an array of numbers in which NaN is a gap, or a list."""

    name: str
    values: Any
    label: str = ""
    unit: Unit = NUMBER


class Figures(NamedTuple):
    """The inputs and results of every row. `main` are the results for summary.xlsx, and `leading` for the terminal.

    Rows are ranked by the first of `leading`, if `best` says that the "highest" or the "lowest" wins.
    """

    inputs: list[SummaryColumn]
    results: list[SummaryColumn]
    main: list[SummaryColumn]
    leading: list[SummaryColumn]
    best: str


class Work(ABC):
    table: CaseTable
    title: str
    warnings: list[str]
    currency = ""
    grouping: Grouping = "western"
    suffix = ".xlsx"
    # A model that exists only in this process, and so must be sent to the others.
    own_class: type | None = None

    @abstractmethod
    def rows_worth_a_job(self, *, workbooks: bool, verify: bool) -> int:
        """How many rows repay starting another process: to work out their results, or to make their workbooks."""

    @abstractmethod
    def bytes_a_job(self) -> int:
        """About how much memory a process needs to make workbooks."""

    @abstractmethod
    def work_out(self, pool: Pool, progress: Progress, *, for_workbooks: bool) -> Outcomes: ...

    @abstractmethod
    def digests(self) -> list[str]:
        """For each row, a digest of all that goes into its workbook."""

    @abstractmethod
    def make(self, rows: Array, tags: Sequence[str], pool: Pool, *, verify: bool) -> Iterator[Sequence[Made]]:
        """The workbooks of these rows, some at a time and in any order. Each holds its row's tag, as it is."""

    @abstractmethod
    def figures(self, outcomes: Outcomes) -> Figures: ...

    @abstractmethod
    def basis(self) -> str:
        """A sentence on where the figures come from."""

    @abstractmethod
    def verification(self, *, verify: bool) -> tuple[bool, str]:
        """Whether the workbooks count as verified, and the words that follow "3 workbooks written"."""
