"""Finds the times and the counts in a table."""

import os
import re
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecochaos.census.layout import Rows, by_line, is_spaced, layout
from ecochaos.census.numerals import is_missing, is_number, read_counts
from ecochaos.census.times import read_times, unit_of, within_years
from ecochaos.tables import WORKBOOK, TableError, read_table, tidy


class Census(NamedTuple):
    """The times that have a count, in order, and their counts. Numbered weeks or days keep their own unit."""

    years: np.ndarray
    counts: np.ndarray


def read_census(
    path: str | os.PathLike[str], column: str | None = None, *, decimal: str | None = None, encoding: str | None = None
) -> Census:
    """Read a text or .xlsx file that has one row for each time, and return `years, counts`.

    The times are under a heading such as "year", "date", "week" or "day", or else are years or dates in the first
    column. A date, or a year with a month or a week beside it, becomes a year with a fraction. `column` is the heading
    of the counts, and is needed only where there is a choice. So are `decimal`, which is "." or ",", and `encoding`.

    Titles, blank rows, totals, footnotes and years with no count are left out. Zeros are kept. Anything doubtful raises
    a `ValueError` that names the line.
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f'`decimal` should be "." or ",", not {decimal!r}.')
    table = read_table(path, encoding)
    if is_spaced(table):
        table = read_table(path, encoding, spaced=True)
    decimal = decimal or ("." if table.encoding == WORKBOOK else None)
    try:
        headings, year_at, rows = layout(by_line(table), table.separator)
        years = _times(headings, year_at, rows)
        at = _count_column(headings, year_at, rows, column)
        cells = {line: row[at] for line, row in rows.items() if not is_missing(row[at])}
        counts = np.array(read_counts(cells, table.separator, decimal))
    except TableError as error:
        raise TableError(f"{Path(path).name}, {error}") from None
    counted = np.array([years[line] for line in cells])
    order = np.argsort(counted)
    return Census(counted[order], counts[order])


def _times(headings: list[str], at: int, rows: Rows) -> dict[int, float]:
    columns = {unit_of(name) or "": {line: row[i] for line, row in rows.items()} for i, name in enumerate(headings)}
    unit, cells = unit_of(headings[at]) or "year", {line: row[at] for line, row in rows.items()}
    times = read_times(cells, unit)
    ordered = sorted(set(times.values()))
    for early, late in pairwise(ordered) if unit in ("year", "date") else ():
        if late - early > max(500, len(ordered)):
            stray = early if late <= ordered[len(ordered) // 2] else late
            line = next(line for line, time in times.items() if time == stray)
            raise TableError(f"line {line}: {unit} {cells[line]} is centuries away from the others. Is it mistyped?")
    if unit == "year" and len(ordered) < len(times):
        if "date" in columns:
            unit, cells, times = "date", columns["date"], read_times(columns["date"], "date")
        elif finer := {name: column for name, column in columns.items() if name in ("month", "week", "day")}:
            cells = {line: " ".join(column[line] for column in (cells, *finer.values())) for line in cells}
            unit, times = "date", within_years(times, finer)
    lines: dict[float, int] = {}
    for line, time in times.items():
        if (other := lines.setdefault(time, line)) != line:
            raise TableError(
                f"line {line}: {unit} {cells[line]} is also on line {other}. Keep one row for each {unit}."
            )
    return times


def _holds_numbers(cells: list[str]) -> bool:
    """Say whether a column has a number in it, or is mostly of entries such as "12 moths" and "<1"."""
    return any(map(is_number, cells)) or sum(bool(re.match(r"\W*\d", cell)) for cell in cells) > len(cells) / 2


def _count_column(headings: list[str], year_at: int, rows: Rows, wanted: str | None) -> int:
    names = {at: heading or f"column {at + 1}" for at, heading in enumerate(headings) if at != year_at}
    used = [at for at in names if not all(is_missing(row[at]) for row in rows.values())]
    # R and pandas write row numbers in a first column that has no heading.
    used = [at for at in used if headings[at] or at > year_at]
    numeric = [at for at in used if _holds_numbers([row[at] for row in rows.values()])]
    numeric = [at for at in numeric if unit_of(headings[at]) in (None, "time")]
    choices, place = numeric or used, f"from line {min(rows)}"
    if not choices:
        raise TableError(f"{place}: there are years, but no counts.")
    listing = ", ".join(repr(names[at]) for at in choices)
    if wanted is None:
        if len(choices) > 1:
            advice = f"Choose one, as in column={names[choices[0]]!r}."
            raise TableError(f"{place}: several columns could be the counts: {listing}. {advice}")
        return choices[0]
    matches = [at for at in used if names[at].casefold() == tidy(str(wanted)).casefold()]
    if len(matches) > 1:
        raise TableError(f"{place}: {len(matches)} columns are headed {wanted!r}. Rename all but one.")
    if not matches:
        raise TableError(f"{place}: there are no counts headed {wanted!r}. There are counts under {listing}.")
    return matches[0]
