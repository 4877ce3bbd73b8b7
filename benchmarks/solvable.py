"""Which written nets stock pyAgrum solves, beside the gate-for-gate nets."""

import math
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import markdown
from benchmarks.cases import Case
from benchmarks.processes import Caps, Run, measure, script
from benchmarks.tools import facts_of, from_json, gate_for_gate

_EXTENSIONS = (".bif", ".bifxml", ".net", ".xdsl")
_TOLERANCE = 1e-5
"""pyAgrum reads BIF and NET in single precision."""


def solvable(cases: Sequence[Case], caps: Caps, options: Sequence[str] = ()) -> None:
    markdown.table(
        *("Model", "Elements", "Nodes", "Gate for gate", "Shaped"),
        *("Translate (s)", "Solve (s)", "MB", "Gate for gate (s)", "Probability"),
    )
    solved, plain_solved, larger, differing = 0, 0, [], []
    for case in cases:
        writing, runs = _write_and_solve(case, caps, options)
        written, found = facts_of(writing), list(map(facts_of, runs))
        plain = gate_for_gate(case, caps)
        plain_facts = facts_of(plain.run)
        plain_entries = plain_facts.get("entries")
        entries = max((facts.get("entries", math.inf) for facts in found), default=None)
        answers = list(map(from_json, runs))
        slowest = max((a.run for a in answers), key=_badness, default=writing)
        solved += not slowest.problem
        plain_solved += not plain.run.problem
        if entries and plain_entries and entries > plain_entries:
            larger.append(case.name)
        # pyAgrum's XDSL reader swaps the axes of the parents, so its answer is not compared.
        values = [a.probability for a in (*answers[:-1], plain) if a.probability is not None]
        if values and not math.isclose(min(values), max(values), rel_tol=_TOLERANCE):
            differing.append(case.name)
        markdown.row(
            *(case.name, plain_facts.get("nodes", ""), written.get("nodes", "")),
            *(f"{math.log2(size):.1f}" if size else "" for size in (plain_entries, entries)),
            *(markdown.seconds(writing), markdown.seconds(slowest)),
            markdown.megabytes(max(run.memory for run in runs)) if not slowest.problem else "",
            markdown.seconds(plain.run),
            "" if slowest.problem else f"{answers[1].probability:.5e}",
        )
    markdown.paragraph(
        f"Solved from all {len(_EXTENSIONS)} formats: {solved} of {len(cases)}. "
        f"Solved gate for gate: {plain_solved}. "
        f"Larger than gate for gate: {', '.join(larger) or 'none'}. "
        f"Answers that differ: {', '.join(differing) or 'none'}."
    )


def _badness(run: Run) -> tuple[bool, float]:
    return bool(run.problem), run.seconds


def _write_and_solve(case: Case, caps: Caps, options: Sequence[str]) -> tuple[Run, list[Run]]:
    with TemporaryDirectory() as folder:
        paths = [Path(folder, "net" + extension) for extension in _EXTENSIONS]
        outputs = [f"--output={path}" for path in paths]
        writing = measure(script("write_nets", *case.arguments, *options, *outputs), caps)
        if writing.problem:
            return writing, []
        top = facts_of(writing)["top"]
        return writing, [
            measure(script("solve_file", path, top, caps.memory), caps) for path in paths
        ]
