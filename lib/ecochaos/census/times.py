"""Reads a census's times: years, dates, or numbered weeks, days and the like."""

import re
from collections.abc import Mapping
from datetime import datetime, timedelta

from ecochaos.census.numerals import number
from ecochaos.tables import TableError

Column = Mapping[int, str]
"""Cells, by the line of the file on which each one's record begins."""

_UNITS = {
    "year": "years?|yr|ann[ée]es?|jahre?|a[ñn]os?|anno|jaar|år|rok|vuosi|год|年",
    "date": "dates?|datetime|timestamp|datum|fecha|week[ _.]?(ending|beginning|starting)",
    "month": "months?|mois|monat|mes",
    "week": "weeks?|wk|semaines?|woche|kw|semanas?",
    "day": "days?|doy|day[ _.]of[ _.]year|jours?|tag|d[ií]as?",
    "time": "t|time|hours?|generations?|step",
}
_HEADING = r"\W*((sample|sampling|survey|census|iso)[ _.]?)?({})([ _.]?(no|number))?( ?[(\[].*)?\W*"
_MONTHS = "january february march april may june july august september october november december"
_CLOCK = r"(?:[ T](\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)?(?: ?([AP])M)?Z?)?"
_YEAR, _DAY, _NAME = r"(?P<y>\d{4})", r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<m>[a-z]{3,9})\.?"
_DATES = [
    rf"{_YEAR}[-/.](?P<m>\d\d?)[-/.]{_DAY}",
    rf"{_YEAR}(?P<m>\d\d)(?P<d>\d\d)",
    rf"{_YEAR}-?W(?P<w>\d\d?)",
    rf"{_DAY}\. ?(?P<m>\d\d?)\. ?{_YEAR}",
    rf"(?:{_DAY}\.?[- /])?{_NAME},?[- /]{_YEAR}",
    rf"{_NAME} {_DAY},? {_YEAR}",
]
_DAY_FIRST, _MONTH_FIRST = rf"{_DAY}[-/](?P<m>\d\d?)[-/]{_YEAR}", rf"(?P<m>\d\d?)[-/]{_DAY}[-/]{_YEAR}"
_MONTHLY = [rf"{_YEAR}[-/](?P<m>\d\d?)", rf"(?P<m>\d\d?)[-/]{_YEAR}"]


def unit_of(heading: str) -> str | None:
    """Return the unit of time that a heading names, if it names one."""
    return next((unit for unit, words in _UNITS.items() if re.fullmatch(_HEADING.format(words), heading, re.I)), None)


def whole_year(text: str) -> int | None:
    """Return the year in a cell such as 1984, 1984.0 or 1,984."""
    values = (number(text, decimal) for decimal in ".,")
    return max((int(v) for v in values if v is not None and v.is_integer() and 0 <= v <= 9999), default=None)


def is_date(text: str) -> bool:
    """Say whether a cell is a date that could not be a season, as 2001/02 could."""
    return _date(text, [*_DATES, _DAY_FIRST, _MONTH_FIRST]) is not None


def read_times(cells: Column, unit: str) -> dict[int, float]:
    """Return a column's times. Dates become years with a fraction, and numbers keep their own unit."""
    first = next(iter(cells.values()))
    is_dated = _date(first, [*_DATES, _DAY_FIRST, _MONTH_FIRST, *(_MONTHLY if unit != "year" else [])])
    if is_dated or (unit == "date" and _number(first, "year") is None):
        return _dates(cells)
    unit, times = "year" if unit == "date" else unit, {}
    for line, text in cells.items():
        if (time := _number(text, unit)) is None:
            found = f"{text!r} is not a {unit}" if text else f"the {unit} is empty"
            example = "a whole number, such as 1984" if unit == "year" else "a number, or a date such as 1984-01-31"
            raise TableError(f"line {line}: {found}. Write {example}, or delete the row.")
        times[line] = time
    return times


def within_years(years: Mapping[int, float], finer: Mapping[str, Column]) -> dict[int, float]:
    """Return years with a fraction, from further columns of months and perhaps days, of weeks, or of days."""
    units = [unit for unit in ("month", "day") if unit in finer]
    units = ["week"] if "week" in finer and len(units) < 2 else units
    times = {}
    for line, year in years.items():
        cells = {unit: finer[unit][line] for unit in units}
        try:
            if "month" in cells:
                moment = datetime(int(year), _month(cells["month"]), int(cells.get("day", 1)))
            else:
                elapsed = (int(re.sub(r"^\D+", "", cells[units[0]])) - 1) * (7 if "week" in cells else 1)
                moment = datetime(int(year), 1, 1) + timedelta(days=elapsed)
            if moment.year != year:
                raise ValueError
        except (ValueError, OverflowError):
            named = ", ".join(f"{unit} {text!r}" for unit, text in cells.items())
            raise TableError(f"line {line}: {year} has no {named}. Count from 1 in each year.") from None
        times[line] = _in_years(moment)
    return times


def _number(text: str, unit: str) -> float | None:
    if unit == "year":
        return whole_year(text) if not re.fullmatch(r"\d{4}[.,]\d*[1-9]\d*", text) else float(text.replace(",", "."))
    text = re.sub(rf"(?i)^({_UNITS[unit]}|{unit[0]}) ?(?=\d)", "", text)
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):  # a thousand, or a decimal
        return None
    value = next((value for decimal in ".," if (value := number(text, decimal)) is not None), None)
    return int(value) if value is not None and value.is_integer() and abs(value) < 2**53 else value


def _dates(cells: Column) -> dict[int, float]:
    readings = [
        {line: _date(text, [*_DATES, *_MONTHLY, order]) for line, text in cells.items()}
        for order in (_DAY_FIRST, _MONTH_FIRST)
    ]
    sound = [{line: date for line, date in read.items() if date} for read in readings if all(read.values())]
    advice = "Write every date in the form 1984-01-31."
    if not sound:
        line = max(next(line for line, date in read.items() if not date) for read in readings)
        raise TableError(f"line {line}: {cells[line]!r} is not a date, or not in the order of those above. {advice}")
    for line, text in cells.items():
        if (one := sound[0][line]) != (other := sound[-1][line]):
            raise TableError(f"line {line}: {text!r} could be {one:%d %B} or {other:%d %B}. {advice}")
    return {line: _in_years(date) for line, date in sound[0].items()}


def _date(text: str, patterns: list[str]) -> datetime | None:
    for pattern in patterns:
        if found := re.fullmatch(pattern + _CLOCK, text, re.I):
            parts, (*clock, half) = found.groupdict(), found.groups()[-4:]
            hour, minute, second = (int(part or 0) for part in clock)
            hour = hour % 12 + 12 * (half in "Pp") if half else hour
            try:
                if "w" in parts:
                    return datetime.fromisocalendar(int(parts["y"]), int(parts["w"]), 1)
                return datetime(int(parts["y"]), _month(parts["m"]), int(parts.get("d") or 1), hour, minute, second)
            except ValueError:
                continue
    return None


def _month(text: str) -> int:
    named = [i for i, name in enumerate(_MONTHS.split(), 1) if len(text) > 2 and name.startswith(text.lower())]
    return named[0] if named else int(text)


def _in_years(moment: datetime) -> float:
    start = datetime(moment.year, 1, 1)
    return moment.year + (moment - start) / (start.replace(month=12, day=31) - start + timedelta(days=1))
