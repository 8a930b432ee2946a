"""Finds a table's headings and its rows of data, among titles, totals and footnotes."""

import re

from ecochaos.census.numerals import is_missing, is_number
from ecochaos.census.times import is_date, unit_of, whole_year
from ecochaos.tables import WORKBOOK, Table, TableError, tidy

Rows = dict[int, list[str]]
"""Records, by the line of the file on which each begins."""

_REMARK = re.compile(r"#(?!n/?a)|(grand )?(totals?|sum|mean|average|sources?|notes?)\b", re.I)


def by_line(table: Table) -> Rows:
    """Return the records that are not blank, with their cells tidied."""
    rows, line = {}, 1
    for record in table.rows:
        if any(cells := [tidy(cell) for cell in record]):
            rows[line] = cells
        line += 1 + sum(len(re.findall(r"\r\n?|\n", cell)) for cell in record)
    return rows


def _filled(row: list[str]) -> list[str]:
    return [cell for cell in row if cell]


def is_spaced(table: Table) -> bool:
    """Say whether the columns are separated by spaces, so that any commas belong to the numbers."""
    rows = by_line(table)
    if table.encoding == WORKBOOK or _headed(rows):
        return False
    numeric = [row for row in rows.values() if re.search(r"\d", row[0])]
    whole = (row[0] for row in numeric if len(row) == 1 or table.separator == ",")
    return sum(" " in cell and not is_date(cell) for cell in whole) > len(numeric) / 2


def _headed(rows: Rows) -> tuple[int, list[str], int] | None:
    """Find a row of headings that names a unit of time. Years come first, and then dates."""
    found = []
    for line, row in rows.items():
        units = {at: unit for at, cell in enumerate(row) if (unit := unit_of(cell))} if len(_filled(row)) > 1 else {}
        for at, unit in units.items():
            if not any(is_number(cell) or is_date(cell) for cell in row[at + 1 : at + 2]):
                found.append((unit != "year", line, unit != "date", at))
    if not found:
        return None
    _, line, _, at = min(found)
    first = [_filled(row)[0] for below, row in rows.items() if below > line and len(_filled(row)) > 1]
    years = {year for cell in first if (year := whole_year(cell) or 0) >= 1000}
    if unit_of(rows[line][at]) != "year" and any(rows[line][:at]) and len(years) == len(first):
        return None  # the first column has the years, under some other name
    return line + 1, rows[line], at


def _header(rows: Rows) -> tuple[int, list[str], int]:
    """Return the first line of data, the headings above it if there are any, and the place of the times."""
    if headed := _headed(rows):
        return headed
    above: list[str] = []
    for line, row in rows.items():
        first = _filled(row)[0]
        if len(row) > 1 and ((whole_year(first) or 0) >= 1000 or is_date(first)):
            return line, above if len(_filled(above)) > 1 else [], row.index(first)
        if len(row) > 1 and is_number(_filled(row)[-1]) and re.search(r"\d", first):
            break
        above = row
    raise TableError(
        f"from line {min(rows, default=1)}: there is no column of years with counts beside it. Give each year a row, "
        'head that column "year" (or "date", "week", "day" or "time"), '
        "and separate the columns with commas, semicolons, tabs or spaces."
    )


def _aligned(headings: list[str], data: Rows) -> tuple[list[str], Rows]:
    """Check a table that is separated by spaces, where an empty cell or a space inside one would shift the rest."""
    headings, data = [cell for cell in headings if cell.strip("#%")], {n: _filled(row) for n, row in data.items()}
    widths = {len(row) for row in data.values()} - {1}
    if widths == {len(headings) + 1} and [row[0] for row in data.values()] == [str(n + 1) for n in range(len(data))]:
        data = {line: row[1:] for line, row in data.items()} if unit_of(headings[0]) == "year" else data  # from R
    elif widths == {2} and len(headings) > 2 and unit_of(headings[0]):
        headings = [headings[0], " ".join(headings[1:])]
    for line, row in data.items():
        if len(row) not in (1, width := len(headings or next(iter(data.values())))):
            raise TableError(
                f"line {line}: there are {len(row)} cells between spaces, where {width} were expected. Write NA for "
                "an empty cell, and put quotation marks round any cell or heading that holds a space."
            )
    return headings, data


def layout(rows: Rows, separator: str) -> tuple[list[str], int, Rows]:
    """Return the headings, the place of the years, and the rows of data, all padded to one width."""
    first, headings, year_at = _header(rows)
    data = {
        line: row
        for line, row in rows.items()
        if line >= first
        and row != headings
        and not all(map(is_missing, row))
        and (whole_year("".join(row[year_at : year_at + 1])) is not None or not _REMARK.match(_filled(row)[0]))
    }
    while data and _is_footnote(_filled(data[max(data)]), separator):
        del data[max(data)]
    if not data:
        raise TableError(f"line {first - 1}: there is nothing below the headings.")

    if separator == " ":
        name = headings[year_at] if headings else ""
        headings, data = _aligned(headings, data)
        year_at = next((at for at, cell in enumerate(headings) if cell == name), 0)
    headed, narrowest = (
        max((at + 1 for at, cell in enumerate(headings) if cell), default=0),
        min(map(len, data.values())),
    )
    for line, row in data.items() if headings and separator == "," else ():
        # A number split at a comma spills past the last heading, or pushes an empty cell past it.
        spills = any(map(is_number, row[headed:])) or (headed > 2 and len(row) > max(len(headings), narrowest))
        if spills:
            raise TableError(
                f"line {line}: there are more cells than headings. Does a number hold a comma? "
                "Put it in quotation marks, or write it in the form 1234.5."
            )
    width = max(map(len, [headings, *data.values()]))
    headings, *padded = (row + [""] * (width - len(row)) for row in [headings, *data.values()])
    return headings, year_at, dict(zip(data, padded, strict=True))


def _is_footnote(cells: list[str], separator: str) -> bool:
    return not cells[0][0].isdigit() and (len(cells) == 1 or (separator == " " and not is_number(cells[-1])))
