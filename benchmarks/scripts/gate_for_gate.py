"""Solves the net that has one node for each event and gate of a static model, and no other."""

import argparse
from itertools import combinations

import pyagrum
from stock import fits, report, solve

import faultnet
from faultnet.model.elements import BINARY_STATES, BasicEvent
from faultnet.model.influence import bearing_on
from faultnet.model.traversal import postorder
from faultnet.translators.builder import NetBuilder
from faultnet.translators.logic import add_logic


def moral_graph(elements: list) -> pyagrum.UndiGraph:
    """This tells the junction tree's size even where a gate's table would not fit in memory."""
    places = {element.name: place for place, element in enumerate(elements)}
    graph = pyagrum.UndiGraph()
    graph.addNodes(len(places))
    for element in elements:
        for one, other in combinations(dict.fromkeys([*element.references, element.name]), 2):
            graph.addEdge(places[one], places[other])
    return graph


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("memory", type=int)
parser.add_argument("files", nargs="+")
parser.add_argument("--time", type=float)
parser.add_argument("--top")
given = parser.parse_args()

model = faultnet.load(given.files, top=given.top)
model = bearing_on(model, [model.top])
events = list(model.all_of(BasicEvent))
inputs_first = postorder(model.elements, lambda name: model[name].references)
gates = [model[name] for name in inputs_first if not isinstance(model[name], BasicEvent)]
report(nodes=len(model.elements))
tree = pyagrum.JunctionTreeGenerator().junctionTree(moral_graph([*events, *gates]))
if fits(tree, [2] * len(model.elements), given.memory):
    builder = NetBuilder(model)
    for event in events:
        builder.add(event.name, BINARY_STATES, (), event.law.ok_and_failed(given.time))
    add_logic(builder, gates)
    network = faultnet.Network(nodes=builder.nodes, top=model.top, time=given.time)
    solve(network.to_pyagrum(), model.top)
