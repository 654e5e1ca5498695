"""Filling the output folder: what is there already, what is left to make, and saving it."""

import os
from contextlib import suppress
from pathlib import Path

import numpy as np

from modelgen.batching.naming import TAG_START, file_names, shown_names
from modelgen.batching.pools import Pool
from modelgen.batching.work import Made, Progress, Work
from modelgen.engine.operations import Array
from modelgen.errors import ModelgenError
from modelgen.files import PARTIAL_SUFFIX, FileInUse, read_bytes, write_atomically
from modelgen.limits import MAX_UNPACKED_BYTES
from modelgen.studies.outcomes import Outcomes
from modelgen.workbook.seal import is_untouched

# So many files in a row are not open in Excel: the folder itself has been closed to us.
_MOST_REFUSED_IN_A_ROW = 20


class Folder:
    """A workbook is finished if it is untouched, and its tag is the digest of all that went into it."""

    def __init__(self, path: Path, work: Work, outcomes: Outcomes, *, verify: bool) -> None:
        self.path, self._work, self._outcomes, self._verify = path, work, outcomes, verify
        self._files = file_names(shown_names(work.table.names), work.suffix)
        self.links = [""] * len(self._files)
        self.unsaved: dict[int, str] = {}
        self.written = self.kept = self._refused_in_a_row = 0
        # The tag of an unverified workbook is the start of a verified one's, so that either will do for it.
        self._tags = [f"{TAG_START}{digest[:32]}{' verified' * verify}" for digest in work.digests()]

    def survey(self) -> Array:
        """The rows that are left to make."""
        for leftover in self.path.glob(f".{'[0-9a-f]' * 12}{PARTIAL_SUFFIX}"):
            with suppress(OSError):
                leftover.unlink()
        sound = (row for row in range(len(self._files)) if row not in self._outcomes.problems)
        return np.array([row for row in sound if self._is_to_do(row)], dtype=np.intp)

    def fill(self, to_do: Array, pool: Pool, progress: Progress) -> None:
        done = 0
        progress(done, len(to_do))
        for some in self._work.make(to_do, self._tags, pool, verify=self._verify) if len(to_do) else ():
            for made in some:
                self._save(made)
            if some:
                progress(done := done + len(some), len(to_do))
        for row in self._outcomes.problems:
            if os.path.lexists(self.path / self._files[row]):
                self._outcomes.notes[row] = [f"Out of date: {self._files[row]} is not from this run."]

    def _is_to_do(self, row: int) -> bool:
        if (present := self._present(row)) is None:
            return False
        if self._tags[row].encode() in present:
            self.kept += 1
            self.links[row] = self._files[row]
            return False
        return True

    def _present(self, row: int) -> bytes | None:
        """What the row's file holds, which may be nothing. None if it must not be replaced."""
        path = self.path / self._files[row]
        if not os.path.exists(path):  # noqa: PTH110 (this one never raises)
            return b""
        try:
            if is_untouched(present := read_bytes(path, MAX_UNPACKED_BYTES)):
                return present
            self.unsaved[row] = (
                f"{path} has been edited, or wasn't written by modelgen, so it was left as it is. "
                "Move it or delete it to get a fresh one."
            )
        except ModelgenError as error:
            self.unsaved[row] = str(error)
        return None

    def _save(self, made: Made) -> None:
        row, path = made.row, self.path / self._files[made.row]
        if made.problem:
            self._outcomes.rule_out({row: made.problem})
            return
        if self._present(row) is None:  # Someone may have edited it since the survey.
            return
        try:
            write_atomically(path, made.workbook)
        except FileInUse as error:  # It holds up only its own row, where a full disk stops all.
            self._refused_in_a_row += 1
            if self._refused_in_a_row >= _MOST_REFUSED_IN_A_ROW:
                raise
            self.unsaved[row] = str(error)
            return
        self._refused_in_a_row = 0
        self.written += 1
        self.links[row] = path.name
        if made.warnings:
            self._outcomes.notes.setdefault(row, []).extend(made.warnings)
