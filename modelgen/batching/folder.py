"""Filling the output folder: what is there already, what is left to make, and saving it."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from modelgen.batching.naming import file_names, shown_names, title_of
from modelgen.batching.pools import Pool
from modelgen.batching.rows import Rows
from modelgen.batching.workbooks import Made, Order, make_workbooks
from modelgen.cases.case import BASE, Case
from modelgen.engine.inputs import extent
from modelgen.engine.operations import Array, list_length
from modelgen.errors import ModelgenError
from modelgen.files import PARTIAL_SUFFIX, read_bytes, write_atomically
from modelgen.language.inputs import Yearly
from modelgen.language.model import Block
from modelgen.limits import MAX_UNPACKED_BYTES
from modelgen.reader.recalc.worker import WorkerError
from modelgen.studies.variants import Outcomes
from modelgen.version import __version__
from modelgen.workbook.seal import is_untouched
from modelgen.workbook.shape import Shape, shape_of, title_length_of
from modelgen.workbook.sheets.about import conventions_of
from modelgen.workbook.stamping import has_tag

_VERIFIED = " verified"
# Periods of all scenarios in one order: enough to spread the cost of an evaluation, and under a second's work.
_PERIODS_AN_ORDER = {False: 4_000, True: 600}


class Folder:
    """A workbook is finished if it is untouched, and its tag is the digest of all that went into it."""

    def __init__(self, path: Path, rows: Rows, outcomes: Outcomes, *, verify: bool) -> None:
        self.path, self._rows, self._outcomes, self._verify = path, rows, outcomes, verify
        self._files = file_names(shown_names(rows.table.names))
        self.links = [""] * len(self._files)
        self.unsaved: dict[int, str] = {}
        self.written = self.kept = 0
        self._titles = [title_of(rows.variants.case.title, name) for name in rows.table.names]
        self._tags = self._digests()

    def survey(self) -> Array:
        """The rows that are left to make."""
        for leftover in self.path.glob(f".{'[0-9a-f]' * 12}{PARTIAL_SUFFIX}"):
            with suppress(OSError):
                leftover.unlink()
        sound = (row for row in range(len(self._files)) if row not in self._outcomes.problems)
        return np.array([row for row in sound if self._is_to_do(row)], dtype=np.intp)

    def fill(self, to_do: Array, pool: Pool, jobs: int, progress: Callable[[int, int], None]) -> None:
        done = 0
        progress(done, len(to_do))
        for order, products in pool.map(make_workbooks, self._orders(to_do, jobs)):
            if isinstance(products, WorkerError):
                self.unsaved |= dict.fromkeys(order.rows.tolist(), lost(products))
            else:
                for made in products:
                    self._save(made)
            done += len(order.rows)
            progress(done, len(to_do))
        for row in self._outcomes.problems:
            if (self.path / self._files[row]).exists():
                self._outcomes.notes[row] = [f"{self._files[row]} is not from this run, and is out of date."]

    def _is_to_do(self, row: int) -> bool:
        if (present := self._present(row)) is None:
            return False
        tag = self._tags[row]
        if has_tag(present, tag + _VERIFIED) or (not self._verify and has_tag(present, tag)):
            self.kept += 1
            self.links[row] = self._files[row]
            return False
        return True

    def _present(self, row: int) -> bytes | None:
        """What the row's file holds, which may be nothing. None if it must not be replaced."""
        path = self.path / self._files[row]
        if not path.exists():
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
        except ModelgenError as error:
            # A file that is open in Excel holds up only its own row. A full disk stops all.
            if not (isinstance(error.__context__, PermissionError) and path.exists()):
                raise
            self.unsaved[row] = str(error)
            return
        self.written += 1
        self.links[row] = path.name
        if made.warnings:
            self._outcomes.notes.setdefault(row, []).extend(made.warnings)

    def _orders(self, to_do: Array, jobs: int) -> Iterator[Order]:
        for shape, alike in self._by_shape(to_do):
            most = max(1, _PERIODS_AN_ORDER[self._verify] // (shape.periods * len(shape.scenarios)))
            most = min(most, -(-len(to_do) // jobs))
            for rows in np.array_split(alike, -(-len(alike) // most)):
                tags = [self._tags[row] + _VERIFIED * self._verify for row in rows]
                titles = [self._titles[row] for row in rows]
                yield Order(rows, self._rows.variants.take(rows), shape, titles, tags, self._verify)

    def _by_shape(self, to_do: Array) -> Iterator[tuple[Shape, Array]]:
        """Rows that agree in all that a shape is made from have the shape of the first of them."""
        if not len(to_do):
            return
        variants = self._rows.variants.take(to_do)
        case, spec = variants.case, variants.case.spec
        marks = [np.array([title_length_of(self._titles[row]) for row in to_do])]
        for scenario in (BASE, *case.scenarios):
            given = variants.in_scenario(scenario).given()
            marks += extent(spec, given)
            marks += [list_length(given[name])[0] for name, kind in spec.inputs.items() if isinstance(kind, Yearly)]
        kinds = np.unique(np.broadcast_arrays(*marks), axis=1, return_inverse=True)[1].ravel()
        shapes: dict[Shape, list[int]] = {}
        for alike in np.split(to_do[np.argsort(kinds, kind="stable")], np.cumsum(np.bincount(kinds))[:-1]):
            first = self._rows.variants.case_of(alike[0])._replace(title=self._titles[alike[0]])
            try:
                shapes.setdefault(shape_of(first), []).extend(alike.tolist())
            except ModelgenError as error:
                self._outcomes.rule_out(dict.fromkeys(alike.tolist(), str(error).removeprefix(f"{case.place}: ")))
        yield from ((shape, np.array(rows)) for shape, rows in shapes.items())

    def _digests(self) -> list[str]:
        variants = self._rows.variants
        shared, names = (
            hashlib.sha256(_described(variants.case, set(variants.changes)).encode()),
            sorted(variants.changes),
        )
        digests = []
        for own in zip(self._titles, *map(variants.values_of, names), strict=True):
            digest = shared.copy()
            digest.update(ascii((names, own)).encode())
            digests.append(f"modelgen batch {digest.hexdigest()[:32]}")
        return digests


def lost(error: WorkerError) -> str:
    return f"the process that had this row {error}. Run the same command again, or with --jobs 1."


def _described(case: Case, varied: set[str]) -> str:
    """All that goes into every workbook of the batch."""
    model = case.spec.model
    declarations = [
        {key: item for key, item in vars(quantity.declared).items() if key != "where" and not callable(item)}
        for quantity in case.spec.quantities.values()
    ]
    rules = [quantity.expr for quantity in case.spec.quantities.values()]
    looks = [getattr(model, name) for name in Block.__annotations__ if name != "last_year"], conventions_of(model)
    inputs = {name: value for name, value in case.inputs.items() if name not in varied}
    settings = case.model, case.scenarios, case.description, case.currency, case.grouping, case.horizon
    return ascii((__version__, model.__doc__, declarations, rules, looks, inputs, settings))
