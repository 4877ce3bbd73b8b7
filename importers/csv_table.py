"""Tables as people and spreadsheets save them: any separator, a title, decimal commas."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError, Log, Position

_SEPARATORS = ",;\t|"
_EXCEL_SEPARATOR = re.compile(r'"?sep=(.)"?[^\n]*')
_NUMBER = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(%?)", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True, slots=True)
class Cell:
    text: str
    """Without the spaces round it."""
    position: Position


@dataclass(frozen=True)
class Table:
    """Every row is as wide as the header. Blank rows and rows that start with # are gone."""

    header: list[Cell]
    rows: list[list[Cell]]
    log: Log
    separator: str

    def number(self, cell: Cell, what: str) -> float | None:
        """The cell's number, which may have a decimal comma or a %. Else it logs the error."""
        match = _NUMBER.fullmatch(cell.text.replace("\N{MINUS SIGN}", "-"))
        value = float(match[1].replace(",", ".")) if match else math.nan
        if not match or not math.isfinite(value):
            found = f"'{cell.text}'" if cell.text else "empty"
            hint = "write it as 0.001 or 1e-3, with no unit and no thousands separator"
            self.log.error(f"{what} must be a number, but is {found}", cell.position, hint)
        elif _GROUPED.fullmatch(match[1]) and not self._is_decimal_sign(match[1][-4]):
            message = f"{what} is '{cell.text}', which can mean {value:g} or {value * 1000:g}"
            hint = f"write {match[1]}0 or {value * 1000:g}"
            self.log.error(message, cell.position, hint)
        else:
            return value / 100 if match[2] else value
        return None

    def _is_decimal_sign(self, sign: str) -> bool:
        # Where spreadsheets save with semicolons, a point separates thousands.
        return sign in (self._decimal_signs or ("" if self.separator == ";" else "."))

    @cached_property
    def _decimal_signs(self) -> set[str]:
        """Those of the numbers in which the sign cannot separate thousands."""
        matches = (_NUMBER.fullmatch(cell.text) for row in self.rows for cell in row)
        plain = (match[1] for match in matches if match and not _GROUPED.fullmatch(match[1]))
        return {sign for text in plain for sign in ".," if sign in text}


def column_key(heading: str) -> str:
    """One spelling for `Failure rate`, `failure_rate` and `failureRate`."""
    return re.sub(r"[\s_-]+", "", heading).casefold()


def read_table(
    source: Source, log: Log, is_header: Callable[[list[str]], bool], expected: str
) -> Table:
    """The table below the first row whose texts satisfy `is_header`; what is above is a title.

    `expected` describes that row, for the InputError that is raised if there is none. A row with
    a value under no heading is logged as an error and left out. A title or a comment that looks
    like one of the table's rows gets a warning.
    """
    text = source.text(log)
    if not text.strip():
        raise InputError("the table is empty", source.at(1), f"it needs {expected}")
    declared = _EXCEL_SEPARATOR.match(text)
    found: list[tuple[str, list[list[Cell]], list[list[Cell]]]] = []
    for separator in declared[1] if declared else _SEPARATORS:
        rows = _rows(text[declared.end() :] if declared else text, separator, source)
        for number, row in enumerate(rows):
            if (row[0].text == "#" or not _is_comment(row)) and is_header([c.text for c in row]):
                found.append((separator, rows[:number], rows[number:]))
                break
    if not found:
        raise InputError("the table has no header row", source.at(1), f"it needs {expected}")
    separator, titles, (header, *rows) = min(found, key=lambda split: _rank(split[2][0]))
    rows = _without_comments(rows, log)
    if header[0].text in ("", "#") and _is_numbered(rows):
        log.notice("the first column is taken to number the rows", header[0].position)
        header, titles = header[1:], [title[1:] for title in titles if not _is_comment(title)]
        rows = [row[1:] for row in rows if _filled(row[1:])]
    columns = [n for n, cell in enumerate(header) if cell.text]
    _check_headings([header[n] for n in columns], log)
    _check_titles(titles, columns, rows, log)
    fitted = (_fit(row, columns, log) for row in rows)
    return Table([header[n] for n in columns], [row for row in fitted if row], log, separator)


def _rank(header: Sequence[Cell]) -> tuple[int, int]:
    return header[0].position.line, -_filled(header)


def _is_comment(row: Sequence[Cell]) -> bool:
    return row[0].text.startswith("#")


def _without_comments(rows: list[list[Cell]], log: Log) -> list[list[Cell]]:
    """A row may start with # by accident: a name such as `#2 pump`, or a spreadsheet's `#N/A`."""
    for row in rows:
        if _filled(row) > 1 and re.match(r"#\S", row[0].text):
            hint = "a comment starts with '# '; a name that starts with # needs a later column"
            log.warn(f"the row of '{row[0].text}' is left out as a comment", row[0].position, hint)
    return [row for row in rows if not _is_comment(row)]


def _is_numbered(rows: Sequence[Sequence[Cell]]) -> bool:
    """As pandas and R save a table."""
    counts = (all(row[0].text == str(n) for n, row in enumerate(rows, one)) for one in (0, 1))
    return bool(rows) and any(counts)


def _check_titles(
    titles: list[list[Cell]], columns: list[int], rows: list[list[Cell]], log: Log
) -> None:
    """Sorting a whole sheet moves its header down among the rows."""
    cells = [(n, cell.text) for row in rows for n, cell in enumerate(row) if cell.text]
    numeric = {n for n, _ in cells} - {n for n, text in cells if not _NUMBER.fullmatch(text)}
    for title in titles:
        texts = {n: cell.text for n, cell in enumerate(title) if cell.text}
        fits = len(texts) > 1 and texts.keys() <= set(columns) and not _is_comment(title)
        numbers = [texts[n] for n in numeric & texts.keys()]
        if fits and (numbers or not numeric) and all(map(_NUMBER.fullmatch, numbers)):
            hint = "move it below the header, or start it with '# ' if it is a title"
            log.warn("this row is left out, as it is above the header", title[0].position, hint)


def _filled(row: Sequence[Cell]) -> int:
    return sum(bool(cell.text) for cell in row)


def _rows(text: str, separator: str, source: Source) -> list[list[Cell]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for texts in reader:
            place = source.at(line)
            row = [Cell(cell.strip(), place) for cell in texts]
            if _filled(row):
                rows.append(row)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"this is not a CSV table: {error}", source.at(line)) from error
    return rows


def _check_headings(header: Sequence[Cell], log: Log) -> None:
    seen: set[str] = set()
    for cell in header:
        if cell.text in seen:
            log.error(f"two columns have the heading '{cell.text}'", cell.position)
        seen.add(cell.text)


def _fit(row: list[Cell], columns: list[int], log: Log) -> list[Cell] | None:
    place = row[0].position
    cells = [row[n] if n < len(row) else Cell("", place) for n in columns]
    if _filled(cells) == _filled(row):
        return cells
    stray = next(cell for n, cell in enumerate(row) if cell.text and n not in columns)
    hint = "put a value in double quotes if it holds the separator, as a decimal comma may"
    log.error(f"'{stray.text}' stands under no heading", place, hint)
    return None
