"""Dates in cells, kept no more exact than they were written. Day and month are settled by the file, or asked."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache
from itertools import filterfalse

from ..findings import Cell, Findings
from ..headings import words
from ..vocabulary import LISTS, MONTHS, phrase

_TIME = re.compile(r"(?:T|,?\s+(?:at\s+)?)(\d{1,2}:\d\d.*)$")
_YEAR_LAST = re.compile(r"(\d{1,2})([./ -]) ?(\d{1,2})\2 ?(\d{4}|\d\d)\.?(?![\d./-])")
_YEAR_FIRST = re.compile(r"((?:19|20)\d\d)(-?)(\d\d)\2(\d\d)")
_TIME_OF_DAY = re.compile(r"(\d\d?) ?[:h.] ?(\d\d)(?::\d\d)? ?(?:([ap])\.?m\.?|[^\W\d]*)", re.IGNORECASE)
_SERIAL = re.compile(r"[2-7]\d{4}(?:[.,]\d+)?")
_SERIAL_ZERO = dt.datetime.fromisoformat("1899-12-30")


class Dates:
    def __init__(self, findings: Findings, order: str | None, all_dates: Callable[[], Iterable[str]]) -> None:
        self._findings, self._order, self._all_dates = findings, order, all_dates

    def read(self, cell: Cell) -> str | None:
        """ISO 8601. None if the date is unclear, which is then asked."""
        text = unicodedata.normalize("NFKC", cell.text[:80])
        try:
            if _SERIAL.fullmatch(text):
                self._findings.assume("date_serial", cell, "Dates of five digits are a spreadsheet's days since 1900.")
                moment = _SERIAL_ZERO + dt.timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
                return moment.isoformat().removesuffix("T00:00:00")
            time = _TIME.search(text)
            day = self._day(cell, text[: time.start()] if time else text)
            return _with_time(day, time[1]) if day and time else day
        except (ValueError, OverflowError):
            message = f"{cell.quoted} is not a date. Write it as 2024-03-31, or 2024-03 for a month."
            self._findings.ask_to_store("not_a_date", cell, message, ["cells", cell.address], [], "It is left out.")
            return None

    def quietly(self, text: str, order: str) -> str | None:
        """Asks nothing: `order` serves where the file leaves it open."""
        if len(orders := self._orders_in_use or ({True} if "." in text[:3] else set())) == 1:
            order = "day_first" if True in orders else "month_first"
        return _read_quietly(text[:80], self._order or order)

    def _day(self, cell: Cell, text: str) -> str | None:
        if found := _YEAR_LAST.fullmatch(text):
            first, second, year = int(found[1]), int(found[3]), self._year(cell, found[4])
            if (day_first := self._is_day_first(cell, first, second, found[2])) is None:
                return None
            return _iso(year, *((second, first) if day_first else (first, second)))
        if found := _YEAR_FIRST.fullmatch(text):
            return _iso(*map(int, found.group(1, 3, 4)))
        return self._day_in_parts(cell, text)

    def _day_in_parts(self, cell: Cell, text: str) -> str:
        parts = [word for word in words(re.sub("[년월일]", " ", text)) if word not in LISTS["in_dates"]]
        numbers, names = list(filter(str.isdigit, parts)), list(filterfalse(str.isdigit, parts))
        if not numbers or len(names) > 1 or len(parts) not in (2, 3):
            raise ValueError
        if len(numbers[0]) == 4:
            year = int(numbers.pop(0))
        elif len(numbers[-1]) == 4 or (names and len(numbers) == 2):
            year = self._year(cell, numbers.pop())
            if len(numbers) > 1:
                raise ValueError
        else:
            raise ValueError
        return _iso(year, *map(_month, names), *map(int, numbers))

    def _year(self, cell: Cell, digits: str) -> int:
        if len(digits) != 2:
            return int(digits)
        self._findings.assume("short_year", cell, "Years of two digits stand last, and lie from 1970 to 2069.")
        return int(digits) + (1900 if int(digits) >= 70 else 2000)

    def _is_day_first(self, cell: Cell, first: int, second: int, sign: str) -> bool | None:
        if first == second or max(first, second) > 12:
            return first >= second
        if self._order:
            return self._order == "day_first"
        if len(orders := self._orders_in_use or ({True} if sign == "." else set())) == 1:
            why = "as in the file's other dates" if self._orders_in_use else "as is usual with dots"
            self._findings.assume("date_order", cell, f"The {'day' if True in orders else 'month'} is first, {why}.")
            return True in orders
        message = f"{cell.quoted} could have the day or the month first."
        choices = ["day_first", "month_first"]
        self._findings.ask_to_store("date_order", cell, message, ["date_order"], choices, "The date is left out.")
        return None

    @cached_property
    def _orders_in_use(self) -> set[bool]:
        pairs = [(int(found[1]), int(found[3])) for text in self._all_dates() if (found := _YEAR_LAST.match(text))]
        return {first > 12 for first, second in pairs if (first > 12) != (second > 12)}


@lru_cache(maxsize=256)
def _read_quietly(text: str, order: str) -> str | None:
    return Dates(Findings(), order, tuple).read(Cell(text, ""))


@lru_cache(maxsize=256)
def is_time_heading(heading: str) -> bool:
    return phrase(heading).has("time") and phrase(heading).only("time", "clock", "run", "filler")


def time_of_day(text: str) -> str:
    """As it would follow an ISO date. A bare 1:15 is in the afternoon.

    >>> [time_of_day(each) for each in ("9h05", "12:30 AM", "1:15", "01:15", "14.20 Uhr", "late")]
    ['T09:05', 'T00:30', 'T13:15', 'T01:15', 'T14:20', '']
    """
    if not (found := _TIME_OF_DAY.fullmatch(text)):
        return ""
    hour, minute, half = found.groups("")
    is_afternoon = half.lower() == "p" or (not half and len(hour) == 1 and 0 < int(hour) < 6)
    return f"T{int(hour) % (12 if half else 100) + 12 * is_afternoon:02}:{minute}"


def _month(word: str) -> int:
    found = {number for name, number in MONTHS.items() if name.startswith(word)}
    if len(found) != 1 or len(word) < 3:
        raise ValueError
    return found.pop()


def _iso(year: int, month: int, day: int | None = None) -> str:
    if not 1900 <= year < 2200:
        raise ValueError
    return dt.date(year, month, 1 if day is None else day).isoformat()[: 7 if day is None else 10]


def _with_time(day: str, time: str) -> str:
    found = re.fullmatch(r"(\d\d?)([:\d.]+)\s*([ap]m)?\s*(Z|UTC|GMT|[+-][\d:]+)?", time, re.IGNORECASE)
    if not found:
        raise ValueError
    hour, rest, half, zone = found.groups("")
    hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
    return dt.datetime.fromisoformat(f"{day}T{hours:02}{rest}{'Z' if zone.isalpha() else zone}").isoformat()
