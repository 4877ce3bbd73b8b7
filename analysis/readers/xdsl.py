"""XDSL. pyAgrum's reader swaps the axes of a node's parents, so this one stands in for it."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from faultnet.analysis.readers.net_file import NetFile, States, in_order, shape_of, table_from
from faultnet.analysis.readers.xml import Element, place_of, words
from faultnet.model.diagnostics import InputError
from faultnet.model.laws import Floats
from faultnet.model.network import Node, Step


def read(root: Element, file: str) -> NetFile:
    elements = root.findall("nodes/*")
    states: States = {}
    for element in elements:
        name, place = element.get("id", ""), place_of(element, file)
        if element.tag not in ("cpt", "deterministic"):
            hint = "convert it to a chance node with a full table"
            raise InputError(f"'{name}' is a <{element.tag}>, which is not read", place, hint)
        if name in states:
            raise InputError(f"'{name}' is defined twice", place)
        states[name] = tuple(state.get("id", "") for state in element.findall("state"))
    nodes = {}
    for name, element in zip(states, elements, strict=True):
        parents = words(element, "parents")
        nodes[name] = Node(name, states[name], parents, _table(element, parents, states, file))
    nodes = in_order(nodes, nodes, file)
    if (dynamic := root.find("dynamic")) is None:
        return NetFile(nodes, "xdsl")
    _add_steps(nodes, elements, dynamic, states, file)
    slices = dynamic.get("numslices", "")
    if not slices.isdecimal() or not int(slices):
        raise InputError(f"'{slices}' is not a number of slices", place_of(dynamic, file))
    return NetFile(nodes, "xdsl", steps=int(slices) - 1)


def _add_steps(
    nodes: dict[str, Node], elements: list[Element], dynamic: Element, states: States, file: str
) -> None:
    for element in elements:
        node, kind = nodes[element.get("id", "")], element.get("dynamic")
        if kind is None:
            # A node off the plate keeps its state through all slices.
            nodes[node.name] = replace(node, step=Step((), (node.name,), np.eye(len(node.states))))
        elif kind != "plate":
            message = f"'{node.name}' is of the temporal type '{kind}', which is not read"
            raise InputError(message, place_of(element, file))
    for element in dynamic:
        name, place = element.get("id", ""), place_of(element, file)
        shape_of(name, (), states, place)
        if element.get("order") != "1":
            raise InputError(f"'{name}' looks back more than one slice, which is not read", place)
        node, previous = nodes[name], words(element, "parents")
        table = _table(element, node.parents, states, file, previous)
        nodes[name] = replace(node, step=Step(node.parents, previous, table))


def _table(
    element: Element,
    parents: tuple[str, ...],
    states: States,
    file: str,
    previous: tuple[str, ...] = (),
) -> Floats:
    name, place = element.get("id", ""), place_of(element, file)
    shape = shape_of(name, parents, states, place)[:-1] + shape_of(name, previous, states, place)
    if element.tag == "cpt":
        return table_from(element.findtext("probabilities") or "", name, shape, place)
    results = words(element, "resultingstates")
    if len(results) != math.prod(shape[:-1]) or not set(results) <= set(states[name]):
        raise InputError(f"'{name}' needs one of its states for each row", place)
    certain = np.array(results)[:, None] == np.array(states[name])
    return np.asarray(certain, float).reshape(shape)
