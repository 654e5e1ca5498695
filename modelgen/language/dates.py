"""Dates as a spreadsheet holds them: days counted from the end of 1899."""

from datetime import date, timedelta

DAY_ZERO = date(1899, 12, 30)
DAYS_A_YEAR = 365
# From 1 March 1900, since Excel takes 1900 for a leap year and LibreOffice doesn't, to the end of 9999.
FIRST_SERIAL, LAST_SERIAL = 61, 2_958_465


def serial(day: date) -> int:
    return day.toordinal() - DAY_ZERO.toordinal()


def iso(number: float) -> str:
    """Such as "2027-04-01". Empty for what is no date, such as the 0 of an unused period."""
    return (DAY_ZERO + timedelta(int(number))).isoformat() if FIRST_SERIAL <= number <= LAST_SERIAL else ""
