"""Dates as people type them. Errors give the cause and the fix; callers add the place."""

import datetime
import re

from modelgen.cases.text import quoted, tidy
from modelgen.errors import ModelgenError

_MONTHS = [
    "january januar",
    "february februar",
    "march märz mrz",
    "april",
    "may mai",
    "june juni",
    "july juli",
    "august",
    "september",
    "october oktober",
    "november",
    "december dezember",
]
_MIDNIGHT = re.compile(r"[t ](?:0?0:00(?::00(?:\.0+)?)?z?|12:00(?::00)? ?am)$")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})")
_DAY, _MONTH = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<month>[a-zä]{3,9})"
_IN_WORDS = (
    re.compile(rf"{_DAY}[-/. ]*{_MONTH}[-/., ]*(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"{_MONTH}[. ]+{_DAY}[, ]+(?P<year>\d{{4}})"),
)
# Excel reads a year of 00 to 29 as this century's. Projects run on past 2029, so we go further.
_LAST_SHORT_YEAR = 79


def read_date(raw: object) -> datetime.date:
    """Reads 2027-04-01, "1 Apr 2027" or 31/03/2027. 01/02/2027 could be either of two days, and is refused."""
    if isinstance(raw, datetime.date) and not isinstance(raw, datetime.datetime):
        return raw
    text = str(raw).strip()
    meanings = sorted(set(filter(None, (_date(*parts) for parts in _years_months_and_days(text)))))
    if len(meanings) == 1:
        return meanings[0]
    if meanings:
        first, second = meanings
        raise ModelgenError(
            f"{quoted(text)} could be {first.day} {first:%B %Y} or {second.day} {second:%B %Y}. "
            f"Write {first} for the first, or {second} for the second."
        )
    raise ModelgenError(f'{quoted(text)} is not a date. Write it like 2027-04-01 or "1 Apr 2027", with no time of day.')


def _years_months_and_days(text: str) -> list[tuple[int, int, int]]:
    plain = _MIDNIGHT.sub("", tidy(text))
    if found := _YEAR_FIRST.fullmatch(plain):
        return [(int(found[1]), int(found[3]), int(found[4]))]
    if found := _YEAR_LAST.fullmatch(plain):
        first, second, year = int(found[1]), int(found[3]), int(found[4])
        # Those who put the month first don't write points.
        return [(year, second, first)] if found[2] == "." else [(year, second, first), (year, first, second)]
    if found := _IN_WORDS[0].fullmatch(plain) or _IN_WORDS[1].fullmatch(plain):
        year = int(found["year"])
        year += 0 if len(found["year"]) == 4 else 2000 if year <= _LAST_SHORT_YEAR else 1900
        named = (month for month, names in enumerate(_MONTHS, 1) if f" {found['month']}" in f" {names}")
        return [(year, month, int(found["day"])) for month in named]
    return []


def _date(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day)
    except ValueError:
        return None
