"""How time and memory grow with the gates of a tree and the intervals of a net."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import markdown
from benchmarks.cases import EXAMPLES
from benchmarks.processes import Caps, Run, command, measure
from benchmarks.tools import facts_of

_FUEL_SYSTEM = EXAMPLES / "fuel_system.yaml"

Gates = list[tuple[str, list[str]]]
"""The kind and inputs of g0, g1 and so on. Gate i has the event ei to itself."""


def _chain(count: int) -> Gates:
    below = [*(f"g{i}" for i in range(1, count)), f"e{count}"]
    return [(("or", "and")[i % 2], [f"e{i}", below[i]]) for i in range(count)]


def _wide(count: int) -> Gates:
    """One OR over all the other gates, which all share one event."""
    top = ("or", ["e0", *(f"g{i}" for i in range(1, count))])
    return [top, *(("and", [f"e{i}", f"e{count}"]) for i in range(1, count))]


def _galileo(gates: Gates) -> Iterator[str]:
    yield "toplevel g0;"
    yield from (f"g{i} {kind} {' '.join(inputs)};" for i, (kind, inputs) in enumerate(gates))
    yield from (f"e{i} lambda={i + 1}e-9;" for i in range(len(gates) + 1))


def _openpsa(gates: Gates) -> Iterator[str]:
    yield '<opsa-mef><define-fault-tree name="tree">'
    for i, (kind, inputs) in enumerate(gates):
        yield f'<define-gate name="g{i}"><{kind}>'
        yield from (f'<event name="{name}"/>' for name in inputs)
        yield f"</{kind}></define-gate>"
    for i in range(len(gates) + 1):
        yield f'<define-basic-event name="e{i}"><float value="{i + 1}e-9"/></define-basic-event>'
    yield "</define-fault-tree></opsa-mef>"


_SHAPES: dict[str, Callable[[int], Gates]] = {"Deep chain": _chain, "Wide tree": _wide}
_FORMATS = {"Galileo": _galileo, "Open-PSA": _openpsa}


def _translate(path: Path, caps: Caps, *options: str) -> Run:
    with TemporaryDirectory() as folder:
        return measure(
            command("translate", path, "--to=bif", "-o", folder, "--json", *options), caps
        )


def gates(fewer: int, caps: Caps) -> None:
    counts = (fewer, 10 * fewer)
    times, sizes = ([f"{count:,} gates ({unit})" for count in counts] for unit in ("s", "MB"))
    markdown.table("Tree", *times, "Growth", *sizes, "Growth")
    for shape, form in product(_SHAPES, _FORMATS):
        runs = []
        for count in counts:
            with TemporaryDirectory() as folder:
                path = Path(folder, "tree")
                path.write_text("\n".join(_FORMATS[form](_SHAPES[shape](count))), "utf-8")
                runs.append(_translate(path, caps))
        small, large = runs
        cells = [*map(markdown.seconds, runs), markdown.ratio(large.seconds, small.seconds)]
        cells += [markdown.megabytes(run.memory) for run in runs]
        cells.append(markdown.ratio(large.memory, small.memory))
        if small.problem or large.problem:
            cells[2:] = [""] * 4
        markdown.row(f"{shape}, {form}", *cells)


def intervals(counts: Sequence[int], caps: Caps) -> None:
    markdown.table(
        "Fuel system: intervals", "Table entries", "Time (s)", "MB", "Microseconds an entry"
    )
    for count in counts:
        run = _translate(_FUEL_SYSTEM, caps, f"--intervals={count}")
        if run.problem:
            markdown.row(count, "", markdown.seconds(run), "", "")
            continue
        entries = facts_of(run)["table_entries"]
        costs = markdown.seconds(run), markdown.megabytes(run.memory)
        markdown.row(count, f"{entries:,}", *costs, markdown.ratio(1e6 * run.seconds, entries))
