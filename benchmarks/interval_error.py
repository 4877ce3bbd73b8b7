"""The error of interval nets against the number of intervals.

Each net is solved by stock pyAgrum, and held against the probability in a table of cases with
the columns `files`, `time`, `probability` and `upper`.
"""

import csv
import math
import statistics
from collections.abc import Sequence
from pathlib import Path

import pyagrum

import faultnet
from benchmarks import markdown
from benchmarks.cases import EXAMPLES

_MAX_ENTRIES = 2**27
_CLOSE = 0.01
_INTERVALS = {"split": (1, 2, 5, 10, 20, 40), "whole": (10, 20)}
# The published continuous-time values.
_STUDIES = [
    (EXAMPLES / "cardiac_assist.dft", 1000.0, 0.6579003),
    (EXAMPLES / "fuel_system.yaml", 10000.0, 0.129542128),
]
Case = tuple[faultnet.FailureModel, float, float]


def _cases(table: Path, left_out: Sequence[str]) -> list[Case]:
    with table.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    found = []
    for row in rows:
        value = row["upper"] or row["probability"]
        if value not in ("", "error") and not any(text in row["files"] for text in left_out):
            model = faultnet.load([table.parent / name for name in row["files"].split()])
            found.append((model, float(row["time"]), float(value)))
    return found


def _error(case: Case, intervals: int, ties: str) -> float:
    """Relative; infinite if the net is too large to solve."""
    model, time, expected = case
    try:
        network = faultnet.translate(model, time=time, intervals=intervals, ties=ties, effort=0)
    except faultnet.LimitError:
        return math.inf
    net = network.to_pyagrum()
    generator = pyagrum.JunctionTreeGenerator()
    tree = generator.junctionTree(net)
    cliques = ([net.variable(n).domainSize() for n in tree.clique(c)] for c in tree.nodes())
    if sum(map(math.prod, cliques)) > _MAX_ENTRIES:
        return math.inf
    engine = pyagrum.LazyPropagation(net)
    engine.setTargets({network.top})
    value = math.fsum(engine.posterior(network.top).tolist()[1:])
    return abs(value - expected) / (expected or 1)


def interval_error(table: Path, left_out: Sequence[str]) -> None:
    corpus = _cases(table, left_out)
    studies = [(faultnet.load(path), time, value) for path, time, value in _STUDIES]
    markdown.table(
        *("Ties", "Intervals", f"Within {_CLOSE:.0%}, of {len(corpus)}", "Too large"),
        *("Median", "Worst", "Cardiac assist", "Fuel system"),
    )
    for ties, counts in _INTERVALS.items():
        for count in counts:
            errors = [_error(case, count, ties) for case in corpus]
            solved = list(filter(math.isfinite, errors))
            figures = [statistics.median(errors), max(solved, default=math.inf)]
            figures += [_error(case, count, ties) for case in studies]
            tally = sum(error <= _CLOSE for error in errors), len(errors) - len(solved)
            markdown.row(ties, count, *tally, *(f"{figure:.1e}" for figure in figures))
