from collections.abc import Container, Iterator
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy, quote
from modelgen.anatomy.axes import stepped
from modelgen.anatomy.results import TOTAL
from modelgen.anatomy.roles import Direction, Role
from modelgen.anatomy.strips import Strip
from modelgen.auditing.patterns.neighbours import Expectation
from modelgen.auditing.patterns.typed_over import (
    LONGEST_RUN,
    MEANT,
    NORMAL,
    ROUND_DIGITS,
    TypedOver,
    digits,
    is_among_typed,
    is_beyond_chance,
    typed_runs,
)
from modelgen.auditing.patterns.typed_totals import typed_totals
from modelgen.auditing.rule import Fault, rule
from modelgen.findings import Severity
from modelgen.reader import Area, Key
from modelgen.reader.recalc import Formula

_LONGEST_GAP = 3
"""More typed cells in a row than this are a stretch of inputs, unless they agree with the formula."""


class Suspect(NamedTuple):
    severity: Severity
    typed: TypedOver

    @property
    def rank(self) -> tuple[bool, bool, bool, int]:
        """Of the patterns that claim one cell, the one that explains it best."""
        expected = self.typed.expected
        return self.severity != "info", self.typed.matches, expected.is_inside, expected.support


@rule(
    "hardcoded-value",
    "A number is typed where its neighbours have a formula.",
    bad="C5:H5 are =B5*(1+$B$1) copied across, but F5 holds 1,250.",
    good="F5 is =E5*(1+$B$1).",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    suspects: dict[Key, Suspect] = {}
    for strip in anatomy.strips.all:
        for source, run in typed_runs(anatomy, strip):
            for suspect in _suspects(anatomy, strip, source, run):
                key = suspect.typed.key
                suspects[key] = max(suspects.get(key, suspect), suspect, key=lambda one: one.rank)
    groups: dict[object, list[Suspect]] = {}
    for _, suspect in sorted(suspects.items()):
        expected = suspect.typed.expected
        pattern = expected.shape if expected.pattern.steps is None else expected.pattern
        groups.setdefault((suspect.severity == "info", pattern), []).append(suspect)
    yield from (_fault(anatomy, group) for group in groups.values())
    for sheet in dict.fromkeys(shape.anchor[0] for shape in anatomy.shapes):
        yield from _typed_totals(anatomy, sheet, suspects.keys())


def _suspects(anatomy: Anatomy, strip: Strip, source: Key, run: list[Key]) -> Iterator[Suspect]:
    """Carry a formula into the typed cells beside it, for as long as it seems to belong there."""
    is_lone_link = len(strip.pattern_of[source].cells) == 1 and anatomy.shape_of[source].outline == ("@",)
    if is_lone_link or anatomy.roles.direction(source, strip.across) is Direction.LINES:
        return
    misses, has_copies = 0, len(strip.pattern_of[source].cells) > 1
    for key in run[:LONGEST_RUN]:
        # A formula without copies can only be shown to belong by the digits of a figure, so round ones are passed by.
        is_worth_trying = has_copies or digits(anatomy.number(key) or 0) > ROUND_DIGITS
        expected = Expectation.of(anatomy, strip, source, key) if is_worth_trying else None
        if expected and (severity := _severity(typed := TypedOver(expected, run))):
            yield Suspect(severity, typed)
        elif (misses := misses + 1) > 1:
            return


def _severity(typed: TypedOver) -> Severity | None:
    if not _breaks_the_pattern(typed) or any(is_normal(typed) for is_normal in NORMAL):
        return None
    if any(is_meant(typed) for is_meant in MEANT):
        return "info"
    return "error" if _has_two_signs(typed) else "warning"


def _breaks_the_pattern(typed: TypedOver) -> bool:
    """Whether there is any ground to think that the formula belongs in the cell."""
    expected = typed.expected
    if not expected.is_run:
        return not expected.is_circular and _is_worked_out_by_it(typed)
    if expected.is_circular:
        return expected.support > 2 and (expected.is_inside or typed.matches)
    if typed.is_pasted:
        return _agreement_counts(typed)
    return _is_a_gap(typed) if expected.is_inside else _is_a_lone_end(typed)


def _is_worked_out_by_it(typed: TypedOver) -> bool:
    """A formula with few copies must combine several figures, none of them the typed one, and give it."""
    anatomy, expected = typed.anatomy, typed.expected
    if expected.is_link or not is_beyond_chance(typed):
        return False
    inputs = [
        abs(number) for area in expected.moving for key in anatomy.filled(area) if (number := anatomy.number(key))
    ]
    return len(inputs) > 1 and abs(typed.number) not in inputs


def _agreement_counts(typed: TypedOver) -> bool:
    """False where a typed figure fits by design, as the first of several equal inputs fits a link to the next."""
    expected = typed.expected
    if expected.is_inside:
        return expected.support > 2 or not expected.is_link
    if expected.is_link or not expected.moving:
        is_last = not expected.is_before and bool(expected.moving)
        is_next = typed.key == typed.run[0]
        return expected.support > 2 and is_next and (is_last or len(typed.run) <= 1 + expected.runs_on)
    return typed.is_lone or typed.is_total or digits(typed.number) > ROUND_DIGITS or expected.runs_on


def _is_a_gap(typed: TypedOver) -> bool:
    """A few typed cells with the pattern on both sides."""
    expected = typed.expected
    if len(typed.run) > _LONGEST_GAP and not typed.is_total:
        return False
    if not typed.is_between_copies:
        return expected.is_series and expected.support > 2 and not expected.lacks_inputs and not is_among_typed(typed)
    return not expected.lacks_inputs or (typed.is_lone and expected.support > 2 and expected.strip.across)


def _is_a_lone_end(typed: TypedOver) -> bool:
    """One typed number where a pattern starts or stops, and the formula would have all its inputs."""
    anatomy, expected, strip = typed.anatomy, typed.expected, typed.expected.strip
    if expected.support < 3 or expected.lacks_inputs or expected.runs_on:
        return False
    if len(typed.run) > (_LONGEST_GAP if typed.is_total else 1):
        return False
    if abs(strip.place(typed.run[0]) - strip.place(expected.source)) > 2:
        return False
    if any(area.holds(typed.key) for area in anatomy.areas(expected.source)):
        return False
    if not expected.is_before:
        return True
    has_not_begun = strip.across and not typed.number and not typed.matches
    return bool(expected.moving) and not has_not_begun and not is_among_typed(typed)


def _has_two_signs(typed: TypedOver) -> bool:
    """Copies on both sides of a lone figure are one sign. The other is that the formula has its inputs there too."""
    expected = typed.expected
    if not (typed.is_lone and typed.is_between_copies and expected.support > 2 and typed.number):
        return False
    if expected.is_circular or expected.role in (Role.HEADER, Role.HISTORY):
        return False
    return expected.is_series and not expected.lacks_inputs and bool(expected.moving)


def _fault(anatomy: Anatomy, suspects: list[Suspect]) -> Fault:
    severity, typed = next((one for one in suspects if one.severity == "error"), suspects[0])
    expected, cells = typed.expected, [one.typed.key for one in suspects]
    message = f"{anatomy.describe(cells)} holds {anatomy.content(typed.key)}{' and so on' * (len(cells) > 1)} "
    message += f"where its {expected.line} has {quote(expected.formula)}"
    if expected.is_circular:
        message += ". Here the calculation runs the other way, so it is unclear which figure is the source."
    elif typed.matches and severity == "info":
        message += ". The two agree today."
    elif typed.is_pasted:
        message += ". That gives the same today, so a value was pasted over it and will not follow its inputs."
    else:
        message += "." if expected.value is None else f", which gives {anatomy.show(expected.value, typed.key)}."
        if severity == "info":
            message += " It looks like an override that was meant."
        elif _would_wipe_an_amount(typed):
            message += " If the amount is real, give it an input of its own."
    fix = {one.key: one.expected.formula for _, one in suspects if severity != "info" and _can_be_mended(one)}
    cause = (typed.key[0], "agrees") if severity == "info" and typed.matches else None
    return Fault(severity, cells, message, fix, cause=cause)


def _would_wipe_an_amount(typed: TypedOver) -> bool:
    return bool(typed.number) and typed.expected.value in (0, "")


def _can_be_mended(typed: TypedOver) -> bool:
    return not typed.expected.is_circular and not _would_wipe_an_amount(typed)


def _typed_totals(anatomy: Anatomy, sheet: str, reported: Container[Key]) -> Iterator[Fault]:
    """A warning for each total that belongs to the model, and one note for all those of pasted tables."""
    pasted: dict[Key, Area] = {}
    for row in typed_totals(anatomy, sheet):
        if totals := {key: area for key, area in row.items() if key not in reported}:
            if all(is_a_working_total(anatomy, key, area) for key, area in totals.items()):
                fix = {key: Formula(f"SUM({area.address})") for key, area in totals.items()}
                yield Fault("warning", list(totals), _about_totals(anatomy, totals), fix)
            else:
                pasted |= totals
    if pasted:
        yield Fault("info", list(pasted), f"{_about_totals(anatomy, pasted)} That is usual in a table of source data.")


def is_a_working_total(anatomy: Anatomy, key: Key, parts: Area) -> bool:
    """Whether the parts are likely to change: some are calculated, or they are a list of inputs that a model uses."""
    if anatomy.roles.of(key) in (Role.HISTORY, Role.DATA) or not TOTAL.search(anatomy.labels.row_label(key)):
        return False
    if any(part in anatomy.shape_of and anatomy.shape_of[part].references for part in anatomy.filled(parts)):
        return True
    is_one_column = not any(anatomy.is_typed_number(stepped(key, step, True)) for step in (-1, 1))
    return is_one_column and anatomy.graph.is_read(key)


def _about_totals(anatomy: Anatomy, totals: dict[Key, Area]) -> str:
    first = min(totals)
    return (
        f"{anatomy.describe(list(totals))} holds {anatomy.content(first)}, which is the sum of "
        f"{totals[first].address} typed in. It will not follow when they change."
    )
