"""The error of interval nets against the number of intervals, as a Markdown table.

Each net is solved by stock pyAgrum, and held against the probability in a table of cases with
the columns `files`, `time`, `probability` and `upper`.
"""

import argparse
import csv
import math
import statistics
from pathlib import Path

import pyagrum

import faultnet

MOST_ENTRIES = 2**27
EXAMPLES = Path(__file__).parent.parent / "examples"
# The published continuous-time values.
STUDIES = [
    (EXAMPLES / "cardiac_assist.dft", 1000.0, 0.6579003),
    (EXAMPLES / "fuel_system.yaml", 10000.0, 0.129542128),
]
Case = tuple[faultnet.FailureModel, float, float]


def cases(table: Path, left_out: list[str]) -> list[Case]:
    with table.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    found = []
    for row in rows:
        value = row["upper"] or row["probability"]
        if value not in ("", "error") and not any(text in row["files"] for text in left_out):
            model = faultnet.load([table.parent / name for name in row["files"].split()])
            found.append((model, float(row["time"]), float(value)))
    return found


def error(case: Case, intervals: int, ties: str) -> float:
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
    if sum(map(math.prod, cliques)) > MOST_ENTRIES:
        return math.inf
    engine = pyagrum.LazyPropagation(net)
    engine.setTargets({network.top})
    value = math.fsum(engine.posterior(network.top).tolist()[1:])
    return abs(value - expected) / (expected or 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    parser.add_argument("--without", nargs="*", default=[], help="Parts of file names to skip.")
    arguments = parser.parse_args()
    corpus = cases(arguments.table, arguments.without)
    studies = [(faultnet.load(path), time, value) for path, time, value in STUDIES]
    lines = [
        f"| Ties | Intervals | Within 1%, of {len(corpus)} | Too large | Median | Worst "
        "| Cardiac assist | Fuel system |",
        "|---|---:|---:|---:|---:|---:|---:|---:|",
    ]
    for ties, counts in (("split", (1, 2, 5, 10, 20, 40)), ("whole", (10, 20))):
        for count in counts:
            errors = [error(case, count, ties) for case in corpus]
            solved = list(filter(math.isfinite, errors))
            figures = [statistics.median(errors), max(solved)]
            figures += [error(case, count, ties) for case in studies]
            tally = [ties, count, sum(e <= 0.01 for e in errors), len(errors) - len(solved)]
            lines.append(f"| {' | '.join([*map(str, tally), *(f'{x:.1e}' for x in figures)])} |")
    print("\n".join(lines))  # noqa: T201


if __name__ == "__main__":
    main()
