"""Tables for a terminal, a pipe or a spreadsheet, and a bar for long work."""

from __future__ import annotations

import csv
import io
import math
import re
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from faultnet.cli.console import Console
from faultnet.model.answers import Progress, no_progress
from faultnet.model.diagnostics import InputError

Cell = str | int | float

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_FORMULA = re.compile(r"\s*[=+\-@]")
_QUIET_SECONDS = 1.0


@dataclass(frozen=True, slots=True)
class Table:
    title: str
    columns: tuple[str, ...]
    rows: Sequence[Sequence[Cell]]


class Output(Console):
    """With --csv the tables alone go to standard output, with an empty line between two."""

    def __init__(self, as_json: bool, as_csv: bool = False, strict: bool = False) -> None:
        if as_json and as_csv:
            raise InputError("--json and --csv both need standard output", hint="give only one")
        super().__init__(as_json, output_is_taken=as_csv, strict=strict)
        self.as_json, self.as_csv = as_json, as_csv
        self.leading: dict[str, Cell] = {}
        """Columns that CSV tables start with. Tables with the same columns become one."""
        self._csv: dict[tuple[str, ...], list[Sequence[Cell]]] = {}

    def table(self, table: Table) -> None:
        if self.as_csv:
            rows = self._csv.setdefault((*self.leading, *table.columns), [])
            rows += [(*self.leading.values(), *row) for row in table.rows]
        elif not self.as_json:
            self.say(f"\n{table.title}")
            if table.rows and sys.stdout.isatty():
                _draw(table)
            elif table.rows:
                self.say("\n".join(_aligned(table)))

    def finish(self) -> None:
        for number, (columns, rows) in enumerate(self._csv.items()):
            _write_csv(Table("", columns, rows), first=not number)
        super().finish()


def json_number(value: float) -> float | str | None:
    """JSON has no infinity and no NaN. Python's float() and JavaScript's Number() read the text."""
    if math.isnan(value):
        return None
    return value if math.isfinite(value) else "Infinity" if value > 0 else "-Infinity"


def _text(cell: Cell) -> str:
    if isinstance(cell, str):
        return _CONTROL.sub(lambda match: repr(match[0])[1:-1], cell)
    if isinstance(cell, int):
        return f"{cell:,}"
    return "-" if math.isnan(cell) else f"{cell:.6g}"


def _numeric(table: Table) -> list[bool]:
    return [not isinstance(cell, str) for cell in table.rows[0]]


def _aligned(table: Table) -> Iterator[str]:
    lines = [list(map(_text, row)) for row in (table.columns, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    pads = [str.rjust if numeric else str.ljust for numeric in _numeric(table)]
    for line in lines:
        cells = (pad(text, width) for pad, text, width in zip(pads, line, widths, strict=True))
        yield "  ".join(["", *cells]).rstrip()


def _draw(table: Table) -> None:
    import rich.box
    import rich.console
    import rich.table
    from rich.text import Text

    drawn = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False)
    for column, numeric in zip(table.columns, _numeric(table), strict=True):
        # A number or a name that is cut short would be another one, so cells fold instead.
        drawn.add_column(
            Text(_text(column)), justify="right" if numeric else "left", overflow="fold"
        )
    for row in table.rows:
        drawn.add_row(*(Text(_text(cell)) for cell in row))
    rich.console.Console(file=sys.stdout).print(drawn)


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, str):
        # A spreadsheet takes a cell for a formula unless it starts with an apostrophe.
        return f"'{_text(cell)}" if _FORMULA.match(cell) else _text(cell)
    return "" if isinstance(cell, float) and math.isnan(cell) else cell


def _write_csv(table: Table, first: bool) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows(map(_csv_cell, row) for row in (table.columns, *table.rows))
    sys.stdout.flush()
    sys.stdout.buffer.write((("" if first else "\n") + text.getvalue()).encode(errors="replace"))
    sys.stdout.buffer.flush()


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal. Quick work never shows it or loads rich."""
    if not sys.stderr.isatty():
        yield no_progress
        return
    latest: list[tuple[str, float | None]] = [("Working", None)]
    finished = threading.Event()

    def tell(task: str, done: float | None) -> None:
        latest[0] = task, done

    painter = threading.Thread(target=_paint, args=(latest, finished), daemon=True)
    painter.start()
    try:
        yield tell
    finally:
        finished.set()
        painter.join()


def _paint(latest: list[tuple[str, float | None]], finished: threading.Event) -> None:
    if finished.wait(_QUIET_SECONDS):
        return
    import rich.console
    from rich import progress

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=rich.console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        bar.console.show_cursor(True)  # Ctrl-C leaves no time to bring it back.
        shown = None
        while not finished.is_set():
            task, done = latest[0]
            if shown != task:
                for old in bar.task_ids:
                    bar.remove_task(old)
                shown, row = task, bar.add_task(_text(task), total=None)
            if done is not None:
                bar.update(row, total=1, completed=done)
            finished.wait(0.1)
