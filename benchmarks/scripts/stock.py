"""What the scripts that run stock pyAgrum share."""

import json
import math
import sys

import pyagrum

_BYTES_PER_ENTRY = 8


def report(**facts: object) -> None:
    sys.stdout.write(json.dumps(facts) + "\n")
    sys.stdout.flush()


def fits(tree: pyagrum.CliqueGraph, sizes: list[int], memory: int) -> bool:
    """Report a junction tree's entries, and whether its tables fit in memory."""
    entries = sum(math.prod(sizes[node] for node in tree.clique(c)) for c in tree.nodes())
    report(entries=entries, problem="memory")
    return entries * _BYTES_PER_ENTRY <= memory


def solve(net: pyagrum.BayesNet, top: str) -> None:
    """All posteriors, as a tool shows them when a net is compiled."""
    engine = pyagrum.LazyPropagation(net)
    engine.makeInference()
    for node in net.nodes():
        engine.posterior(node)
    report(probability=math.fsum(engine.posterior(top).tolist()[1:]))
