"""How long a small file takes, and how fast nets are written."""

import statistics
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import markdown
from benchmarks.cases import EXAMPLES
from benchmarks.processes import Caps, command, measure, script
from benchmarks.tools import facts_of

SMALL_FILES = tuple(
    EXAMPLES / name
    for name in (
        "cooling.xml",
        "power_supply.dft",
        "cardiac_assist.dft",
        "fuel_system.yaml",
        "repair_box.yaml",
        "bridge.yaml",
        "redundant_pumps.yaml",
        "redundant_pumps.aadl",
        "redundant_pumps.sysml",
    )
)
_BASELINE = "import numpy, lxml.etree"
_NETS = {
    "nodes": "10,000 nodes",
    "intervals": "Fuel system, 40 intervals",
    "dense": "A million distinct numbers",
}


def start_up(files: Sequence[Path], caps: Caps, repeats: int) -> None:
    """The two commands take turns, so that both meet the same load on the machine."""
    markdown.table("File", "`translate` (ms)", f"`{_BASELINE}` (ms)", "Ratio")
    with TemporaryDirectory() as folder:
        for file in files:
            ours = command("translate", file, "--to=bif", f"--output={folder}")
            turns = (ours, [sys.executable, "-c", _BASELINE])
            runs = [[measure(arguments, caps) for arguments in turns] for _ in range(repeats)]
            if runs[0][0].problem:
                markdown.row(file.name, markdown.seconds(runs[0][0]), "", "")
                continue
            times = [statistics.median(pair[side].seconds for pair in runs) for side in (0, 1)]
            markdown.row(file.name, *(f"{1000 * t:.0f}" for t in times), markdown.ratio(*times))


def writers(caps: Caps) -> None:
    markdown.table(
        "Net", "Format", "faultnet (ms)", "pyAgrum (ms)", "Ratio", "File (MB)", "Held (MB)"
    )
    for net, title in _NETS.items():
        run = measure(script("writers", net, EXAMPLES / "fuel_system.yaml"), caps)
        for name, (ours, theirs, size, held) in facts_of(run).items():
            times = (f"{1000 * seconds:.0f}" for seconds in (ours, theirs))
            sizes = (f"{count / 1e6:.1f}" for count in (size, held))
            markdown.row(title, name, *times, markdown.ratio(ours, theirs), *sizes)
        if run.problem:
            markdown.row(title, markdown.seconds(run), *[""] * 5)
