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
        return sign in (self._decimal_signs or {"."})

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
    a value under no heading is logged as an error and left out.
    """
    text = source.text(log)
    declared = _EXCEL_SEPARATOR.match(text)
    found: list[list[list[Cell]]] = []
    for separator in declared[1] if declared else _SEPARATORS:
        rows = _rows(text[declared.end() :] if declared else text, separator, source)
        start = next((n for n, row in enumerate(rows) if is_header([c.text for c in row])), None)
        if start is not None:
            found.append(rows[start:])
    if not found:
        raise InputError("the table has no header row", source.at(1), f"it needs {expected}")
    header, *rows = min(found, key=lambda rows: (rows[0][0].position.line, -_filled(rows[0])))
    columns = [n for n, cell in enumerate(header) if cell.text]
    _check_headings([header[n] for n in columns], log)
    fitted = (_fit(row, columns, log) for row in rows)
    return Table([header[n] for n in columns], [row for row in fitted if row], log)


def _filled(row: Sequence[Cell]) -> int:
    return sum(bool(cell.text) for cell in row)


def _rows(text: str, separator: str, source: Source) -> list[list[Cell]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for texts in reader:
            place = source.at(line)
            row = [Cell(cell.strip(), place) for cell in texts]
            if _filled(row) and not row[0].text.startswith("#"):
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
