"""Reads a CSV file as people and spreadsheets really save it, or an .xlsx workbook."""

import codecs
import csv
import io
import os
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

MOST_BYTES = 20 * 2**20
WORKBOOK = "xlsx"  # as an encoding
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FILES = {b"\xd0\xcf\x11\xe0": "an old or a locked Excel workbook", b"%PDF": "a PDF"}
CODE_PAGES = ("cp1252", "mac_roman", "cp850")  # what Excel writes in western Europe and the Americas
# Signs of the wrong code page: a symbol that touches a letter, a capital inside a word, or a word without ASCII.
_SYMBOL, _CAPITAL = r"(?:[^\w\s\0-\x7f’´–—·°«»“”„…®™€£¿¡‘]|[ƒˆ¹¼¾])", "[À-ÖØ-ÞŠŽŒŸ]"
_GARBLED = re.compile(rf"[A-Za-z](?:‘|{_SYMBOL})|{_SYMBOL}[a-z]|[a-z]{_CAPITAL}|[A-Z]{_CAPITAL}[a-z]|[^\s\0-\x7f]{{4}}")


class TableError(ValueError):
    """A file is not a table that we can read. The message says why."""


@dataclass(frozen=True)
class Table:
    """A file's records, blank ones included, and how it was written."""

    rows: list[list[str]]
    separator: str
    encoding: str
    newline: str


def read_table(path: str | os.PathLike[str], encoding: str | None = None, *, spaced: bool = False) -> Table:
    """Read a file, finding its encoding unless that is given, and its separator unless it is `spaced` out."""
    path = Path(path).expanduser()
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise TableError(f"Cannot read {path}: {error.strerror}.") from None
    for start, kind in _OTHER_FILES.items():
        if data.startswith(start):
            raise TableError(f"{path.name} is {kind}. Save the table as CSV, and give that file.")
    if len(data) > MOST_BYTES:
        raise TableError(f"{path.name} is over {MOST_BYTES >> 20} MB, which is too large for a table of this kind.")
    if data.startswith(b"PK\3\4"):
        cells = _worksheet(path, data, values=True).iter_rows()
        rows = [[_cell_text(cell) for cell in row] for row in cells]
        while rows and rows[0] and not any(row[-1] for row in rows):  # columns that have only been formatted
            rows = [row[:-1] for row in rows]
        if not any(map(any, rows)):
            raise TableError(f"{path.name} is empty.")
        return Table(rows, ",", WORKBOOK, "\r\n")
    text, encoding = _decode(data, encoding, path.name)
    if not text.strip():
        raise TableError(f"{path.name} is empty.")
    if "\0" in text:
        raise TableError(f"{path.name} is not a text file. Save the table as CSV, and give that file.")

    declared = re.match(r'"?sep=(.)"?[\r\n]', text, re.I)  # Excel's own way to name the separator
    if spaced:
        text = re.sub(r"[^\S\r\n]+", " ", text)
    try:
        marks = " " if spaced else "\t;,|"
        separator = declared[1] if declared else max(marks, key=lambda mark: _regularity(text, mark))
        rows = _records(text, separator)
    except csv.Error as error:
        raise TableError(f"Cannot read {path.name} as CSV: {error}. Is a quotation mark left open?") from None
    return Table([[], *rows[1:]] if declared else rows, separator, encoding, "\r\n" if "\r" in text else "\n")


def rewritten(path: Path, table: Table, changes: dict[tuple[int, int], str], as_workbook: bool) -> bytes:
    """Return the file that a table was read from, with new text at some rows and columns, in its own style."""
    if as_workbook:
        if table.encoding != WORKBOOK:
            raise TableError(f"{path.name} is not a workbook, so its copy cannot be one. Name a .csv file.")
        sheet, content = _worksheet(path, path.expanduser().read_bytes(), values=False), io.BytesIO()
        for (row, column), text in changes.items():
            is_number = re.fullmatch(r"-?\d+([.,]\d+)?", text)
            sheet.cell(row + 1, column + 1).value = float(text.replace(",", ".")) if is_number else text or None
        sheet.parent.save(content)
        return content.getvalue()
    rows, output = [list(row) for row in table.rows], io.StringIO()
    width, top = max((column + 1 for _, column in changes), default=0), min((row for row, _ in changes), default=0)
    for record in filter(any, rows[top:]):
        record += [""] * (width - len(record))
    for (number, column), text in changes.items():
        rows[number][column] = text
    csv.writer(output, delimiter=table.separator, lineterminator=table.newline).writerows(rows)
    return output.getvalue().encode("utf-8" if table.encoding == WORKBOOK else table.encoding, "replace")


def _worksheet(path: Path, data: bytes, values: bool) -> Any:
    """Return the sheet that was open when the workbook was saved, with its formulas or their last values."""
    import openpyxl  # it is slow to import

    try:
        if sum(info.file_size for info in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 5 * MOST_BYTES:
            raise TableError(f"{path.name} unpacks to over {5 * MOST_BYTES >> 20} MB, which is too large a table.")
        with warnings.catch_warnings(action="ignore"):  # about styles that it does not know
            sheet = openpyxl.load_workbook(io.BytesIO(data), data_only=values).active
        if sheet.max_row * sheet.max_column > MOST_BYTES // 4:
            raise TableError(f"{path.name} has cells as far as {sheet.dimensions}. Save the table as CSV instead.")
    except TableError:
        raise
    except Exception:  # a damaged workbook raises many kinds
        fault = "is a zip, or a spreadsheet that is damaged or not .xlsx"
        raise TableError(f"{path.name} {fault}. Save the table as CSV or .xlsx, and give that file.") from None
    return sheet


def _cell_text(cell: Any) -> str:
    if isinstance(cell.value, int | float) and float(cell.value).is_integer():
        return str(int(cell.value)).zfill(len(cell.number_format) * (set(cell.number_format) == {"0"}))
    return "" if cell.value is None else str(cell.value)


def tidy(text: str) -> str:
    """Return a cell's text without invisible characters or stray spaces, and with its accents in one form."""
    return " ".join(unicodedata.normalize("NFC", re.sub("[\u200b-\u200f\u2060\ufeff]", "", text)).split())


def _decode(data: bytes, encoding: str | None, name: str) -> tuple[str, str]:
    encoding = encoding or next((kind for mark, kind in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and data.count(0) > len(data) // 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8"), encoding or "utf-8"
    except LookupError:
        raise TableError(f"There is no encoding called {encoding!r}. Try one such as cp1250 or utf-8.") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
    for page in () if encoding else CODE_PAGES:
        text = data.decode(page, errors="replace")
        if "\ufffd" not in text and not _GARBLED.search(text):
            return text, page
    raise TableError(
        f"Line {line} of {name} is not in {encoding or 'an encoding that can be recognised'}. "
        'Save the file as "CSV UTF-8", or name its encoding, such as cp1250.'
    )


def _records(text: str, separator: str, strict: bool = True) -> list[list[str]]:
    source = io.StringIO(text, newline="")
    try:
        return list(csv.reader(source, delimiter=separator, skipinitialspace=True, strict=strict))
    except csv.Error as error:
        if "expected after" not in str(error):
            raise
        return _records(text, separator, strict=False)  # only a space after a closing quotation mark


def _regularity(text: str, separator: str) -> float:
    """Count the records that this separator cuts into the commonest number of fields, if that is more than one."""
    widths = Counter(len(row) for row in _records(text[:100_000], separator, strict=False) if len(row) > 1)
    # A comma may be a decimal point, or part of a name, so it has to do clearly better than another mark.
    return max(widths.values(), default=0) * (0.7 if separator == "," else 1)
