"""What a sensitivity and a simulation have alike."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from modelgen.cases.case import Case
from modelgen.errors import ModelgenError, did_you_mean, listed
from modelgen.runs.building import Build
from modelgen.runs.text_tables import TextTable
from modelgen.studies.evaluator import Written


@dataclass(frozen=True, kw_only=True)
class Study:
    """`case` is None for someone else's workbook. `workbook` is the file that holds the study's sheet, if asked for.

    `loan` is "signed" or "resized" where the case has a loan to keep. `notes` say how the figures were made.
    """

    case: Case | None = field(repr=False)
    title: str = field(repr=False)
    loan: str | None
    notes: tuple[str, ...] = field(repr=False)
    warnings: tuple[str, ...]
    workbook: Build | Written | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        words = {"loan": self.loan, "notes": list(self.notes), "warnings": list(self.warnings)}
        return words | {"workbook": self.workbook and self.workbook.to_dict()}

    def _exhibits(self) -> Iterator[tuple[str, TextTable]]:
        """Each table, after the sentence that explains it."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        from html import escape

        tables = "".join(f"<p>{escape(caption)}</p>{table.to_html()}" for caption, table in self._exhibits())
        sentences = "".join(f"<p>{escape(sentence)}</p>" for sentence in (*self.notes, *self.warnings))
        return f"<h3>{escape(self.title)}</h3>{tables}{sentences}"


def settings_of(table: object, keys: Collection[str], place: str) -> Mapping[str, Any]:
    """A table of the case file that may hold only these keys."""
    if not isinstance(table, Mapping):
        raise ModelgenError(f"{place} must be a table with {listed(list(keys), 'or')}. See docs/studies.md.")
    for key in table:
        if key not in keys:
            hint = did_you_mean(key, keys) or f" It can have {listed(list(keys))}."
            raise ModelgenError(f'{place} has no setting "{key}".{hint}')
    return table


def roots_followed(rerooted: int, of: int, what: str) -> Sequence[str]:
    """A warning, if some of the points differ from a run."""
    if not rerooted:
        return []
    return [
        "Each IRR here is the root that continues the base case's, or n/a where that root has gone. "
        f"In {rerooted:,} of {of:,} {what} that is not the root that modelgen run would print."
    ]


def left_out(problems: Mapping[int, str], of: int, what: str) -> Sequence[str]:
    """A warning, if the model refuses some of the points."""
    if not problems:
        return []
    return [f"{len(problems):,} of {of:,} {what} can't be worked out. In the first, {problems[min(problems)]}"]
