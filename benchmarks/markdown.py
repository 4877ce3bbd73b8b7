"""Output that is ready to paste, and shows each row as soon as it is measured."""

import sys

from benchmarks.processes import Run


def paragraph(text: str) -> None:
    sys.stdout.write(f"\n{text}\n")
    sys.stdout.flush()


def table(*columns: str) -> None:
    paragraph(f"| {' | '.join(columns)} |\n|---|{'---:|' * (len(columns) - 1)}")


def row(*cells: object) -> None:
    sys.stdout.write(f"| {' | '.join(map(str, cells))} |\n")
    sys.stdout.flush()


def seconds(run: Run) -> str:
    return f"*{run.problem}*" if run.problem else f"{run.seconds:.2f}"


def megabytes(size: float) -> str:
    return f"{size / 1e6:,.0f}"


def ratio(one: float, other: float) -> str:
    return f"{one / other:.2f}" if other > 0 else ""
