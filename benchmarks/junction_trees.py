"""Prints the size of pyAgrum's junction tree for each static model, gate for gate and as shaped.

python benchmarks/junction_trees.py FILE... [--effort N] [--solve]
"""

import argparse
import math
import sys
import time
from itertools import combinations
from pathlib import Path

import pyagrum

import faultnet
from faultnet.model.influence import bearing_on

MOST_ENTRIES_TO_SOLVE = 2**28
COLUMNS = ("Model", "Elements", "Nodes", "Gate for gate", "Shaped", "Translate (s)", "Solve (s)")


def tree_entries(families, sizes):
    """From the moral graph alone, as the table of a wide gate would not fit in memory."""
    places = {name: place for place, name in enumerate(families)}
    graph = pyagrum.UndiGraph()
    graph.addNodes(len(places))
    for name, parents in families.items():
        for one, other in combinations(dict.fromkeys([*parents, name]), 2):
            graph.addEdge(places[one], places[other])
    tree = pyagrum.JunctionTreeGenerator().junctionTree(graph)
    return sum(math.prod(sizes[node] for node in tree.clique(clique)) for clique in tree.nodes())


def seconds_to_solve(network):
    net = network.to_pyagrum()
    start = time.process_time()
    engine = pyagrum.LazyPropagation(net)
    engine.makeInference()
    for name in network.nodes:
        engine.posterior(name)
    return time.process_time() - start


def measure(path, effort, solve):
    model = faultnet.load(path)
    start = time.process_time()
    network = faultnet.translate(model, effort=effort)
    seconds = time.process_time() - start
    elements = bearing_on(model, [model.top]).elements
    plain = tree_entries({n: e.references for n, e in elements.items()}, [2] * len(elements))
    nodes = network.nodes
    sizes = [len(node.states) for node in nodes.values()]
    if max(sizes) > 2:
        net = network.to_pyagrum()
        tree = pyagrum.JunctionTreeGenerator().junctionTree(net)
        shaped = sum(math.prod(sizes[n] for n in tree.clique(clique)) for clique in tree.nodes())
    else:
        shaped = tree_entries({name: node.parents for name, node in nodes.items()}, sizes)
    solved = f"{seconds_to_solve(network):.1f}" if solve and shaped <= MOST_ENTRIES_TO_SOLVE else ""
    logarithms = (f"{math.log2(entries):.1f}" for entries in (plain, shaped))
    return (path.stem, len(elements), len(nodes), *logarithms, f"{seconds:.1f}", solved)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--effort", type=int, default=1)
    parser.add_argument("--solve", action="store_true", help="also time all posteriors")
    arguments = parser.parse_args()
    pyagrum.setNumberOfThreads(1)
    sys.stdout.write(f"| {' | '.join(COLUMNS)} |\n|---|{'---:|' * (len(COLUMNS) - 1)}\n")
    for path in arguments.files:
        row = measure(path, arguments.effort, arguments.solve)
        sys.stdout.write(f"| {' | '.join(map(str, row))} |\n")
        sys.stdout.flush()


if __name__ == "__main__":
    main()
