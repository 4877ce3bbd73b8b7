"""Times our writers and pyAgrum's on one net, in CPU seconds: writers.py NET FUEL_SYSTEM."""

import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyagrum
from stock import report

import faultnet
from faultnet.model.network import Node

_EXTENSIONS = {"BIF": ".bif", "XMLBIF": ".bifxml", "NET": ".net", "XDSL": ".xdsl"}
_REPEATS = 5
_GATES = 5000


def many_nodes(folder: str) -> faultnet.Network:
    lines = ["toplevel g1;"]
    for i in range(1, _GATES + 1):
        inputs = [f"g{j}" if j <= _GATES else f"e{j}" for j in (2 * i, 2 * i + 1)]
        lines.append(f"g{i} {('or', 'and')[i.bit_length() % 2]} {' '.join(inputs)};")
    lines += [f"e{j} lambda={j}e-7;" for j in range(_GATES + 1, 2 * _GATES + 2)]
    path = Path(folder, "tree.dft")
    path.write_text("\n".join(lines), "utf-8")
    return faultnet.translate(path)


def dense_tables() -> faultnet.Network:
    """Ten tables of 100,000 entries, with no row twice."""
    random = np.random.default_rng(0)
    states = ("ok", *(f"t{i}" for i in range(1, 10)))
    nodes: dict[str, Node] = {}
    for i in range(14):
        parents = tuple(nodes)[-4:] if i >= 4 else ()
        table = random.dirichlet(np.ones(10), (10,) * len(parents))
        nodes[f"n{i}"] = Node(f"n{i}", states, parents, table)
    return faultnet.Network(nodes=nodes, top="n13", time=1.0)


def cpu_seconds(write: Callable[[], object]) -> float:
    start = time.process_time()
    write()
    return time.process_time() - start


def most_bytes_held(write: Callable[[], object]) -> int:
    tracemalloc.start()
    write()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


with TemporaryDirectory() as folder:
    network = {
        "nodes": partial(many_nodes, folder),
        "intervals": partial(faultnet.translate, sys.argv[2], intervals=40),
        "dense": dense_tables,
    }[sys.argv[1]]()
    net = network.to_pyagrum()
    for name, extension in _EXTENSIONS.items():
        path = Path(folder, "ours" + extension)
        ours = partial(faultnet.save, network, path)
        theirs = partial(pyagrum.saveBN, net, str(path.with_stem("theirs")))
        turns = [(cpu_seconds(ours), cpu_seconds(theirs)) for _ in range(_REPEATS)]
        times = map(min, zip(*turns, strict=True))
        report(**{name: [*times, path.stat().st_size, most_bytes_held(ours)]})
