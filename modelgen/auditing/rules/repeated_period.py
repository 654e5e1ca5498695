import re
from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Value

_NUMBERED = re.compile(r"(y|yr|year|fy|cy|)[ ']?(\d{1,4}) ?([aefp]?)", re.IGNORECASE)
_CALENDAR_YEARS = range(1950, 2151)
# So many periods in step show that the row is a timeline.
_IN_STEP_BEFORE = 3


@rule(
    "repeated-period",
    "A header of years repeats one year and leaves out the next.",
    bad="2025, 2026, 2027, 2027, 2029.",
    good="Each year is the one before it plus 1.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    for name, sheet in anatomy.book.sheets.items():
        for row in sheet.rows:
            for timeline in anatomy.timelines.along(name, True, row):
                last = timeline.key(timeline.end)
                odd, after = (name, row, last[2] + 1), (name, row, last[2] + 2)
                years = [_year(anatomy.value(key)) for key in (last, odd, after)]
                is_repeated = years[0] is not None and years == [years[0], years[0], years[0] + 2]
                if is_repeated and len(timeline.periods) >= _IN_STEP_BEFORE and not anatomy.is_calculated(odd):
                    yield _fault(anatomy, last, odd, after)


def _year(value: Value) -> int | None:
    if isinstance(value, float):
        return int(value) if value in _CALENDAR_YEARS else None
    found = _NUMBERED.fullmatch(value.strip()) if isinstance(value, str) else None
    return int(found[2]) if found and (found[1] or int(found[2]) in _CALENDAR_YEARS) else None


def _fault(anatomy: Anatomy, last: Key, odd: Key, after: Key) -> Fault:
    before, following = anatomy.content(last), anatomy.content(after)
    return Fault(
        "warning",
        [odd],
        f"{anatomy.describe(odd)} holds {anatomy.content(odd)}, between {before} and {following}: the header repeats "
        "one year and leaves out the next. Type the missing year.",
    )
