"""From the model's own names to names that every network format can hold."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from faultnet.model.laws import Floats
from faultnet.model.network import Node, Step
from faultnet.model.network.identifiers import Namespace
from faultnet.model.traversal import postorder

_FIRST_STATE = "ok"


def with_safe_names(nodes: Mapping[str, Node]) -> tuple[dict[str, Node], dict[str, str]]:
    """The nodes under safe names, parents first, and the new name for each old one.

    A user's name stays if it is legal. The other users' names choose next, and helpers last.
    """
    nodes = _with_two_states_or_more(nodes)
    namespace = Namespace()
    names: dict[str, str] = {}
    for helpers in (False, True):
        old = [name for name, node in nodes.items() if node.helper == helpers]
        names.update(zip(old, namespace.assign(old), strict=True))
    safe_states = cache(_safe_states)
    renamed = {
        names[name]: _renamed(nodes[name], names, safe_states(nodes[name].states))
        for name in postorder(nodes, lambda name: nodes[name].parents)
    }
    return renamed, names


def _with_two_states_or_more(nodes: Mapping[str, Node]) -> Mapping[str, Node]:
    """BIF and NET readers refuse a node with one state, so it gets a second that it never takes."""
    constants = {name for name, node in nodes.items() if len(node.states) == 1}
    if not constants:
        return nodes

    def padded(name: str, parents: tuple[str, ...], table: Floats) -> Floats:
        for axis, parent in enumerate(parents):
            if parent in constants:
                table = np.repeat(table, 2, axis)
        return np.concatenate([table, 0 * table], axis=-1) if name in constants else table

    return {
        name: replace(
            node,
            states=(*node.states, "never") if name in constants else node.states,
            table=padded(name, node.parents, node.table),
            step=(step := node.step)
            and replace(step, table=padded(name, step.parents + step.previous, step.table)),
        )
        for name, node in nodes.items()
    }


def _safe_states(states: tuple[str, ...]) -> tuple[str, ...]:
    return (_FIRST_STATE, *Namespace([_FIRST_STATE], prefix="s").assign(states[1:]))


def _renamed(node: Node, names: Mapping[str, str], states: tuple[str, ...]) -> Node:
    def new(old: tuple[str, ...]) -> tuple[str, ...]:
        return tuple([names[name] for name in old])

    step = node.step
    return replace(
        node,
        name=names[node.name],
        states=states,
        parents=new(node.parents),
        step=step and Step(new(step.parents), new(step.previous), step.table),
        description=_description(node, states),
    )


def _description(node: Node, states: tuple[str, ...]) -> str:
    """The node's description, with what the model calls each state that was renamed."""
    if states == node.states:
        return node.description
    pairs = zip(states, node.states, strict=True)
    note = ", ".join(f"{new} is '{old}'" for new, old in pairs if new != old)
    return f"{node.description} (states: {note})".lstrip()
