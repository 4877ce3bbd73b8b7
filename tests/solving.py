"""Nets solved by stock pyAgrum, with none of our own inference in between."""

import math

import pyagrum

from faultnet.model.options import Options
from faultnet.translators import translate

pyagrum.setNumberOfThreads(1)


def junction_tree_entries(net):
    generator = pyagrum.JunctionTreeGenerator()
    tree = generator.junctionTree(net)
    sizes = {node: net.variable(node).domainSize() for node in net.nodes()}
    return sum(math.prod(sizes[node] for node in tree.clique(c)) for c in tree.nodes())


def distributions(net, names):
    engine = pyagrum.LazyPropagation(net)
    engine.setTargets(set(names))
    engine.makeInference()
    return {name: engine.posterior(name).tolist() for name in names}


def failed(net, name):
    """P(the node is in any state but the first)."""
    return math.fsum(distributions(net, [name])[name][1:])


def top_probability(model, **options):
    network = translate(model, Options(**options))
    return failed(network.to_pyagrum(), network.top)
