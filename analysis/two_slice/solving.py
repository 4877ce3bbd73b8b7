"""The exact distribution of every node in one slice: each part alone, then the logic above them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from faultnet.analysis.two_slice.part import Part
from faultnet.analysis.two_slice.rules import Rule, Rules
from faultnet.analysis.two_slice.splitting import split
from faultnet.analysis.two_slice.sweep import NOTHING, Joint, pack, totals
from faultnet.model.laws import Floats
from faultnet.model.network import Node
from faultnet.model.traversal import postorder


def marginals_after(nodes: Mapping[str, Node], steps: int) -> dict[str, Floats]:
    """Each node's distribution in slice `steps`. LimitError says that a part is too large."""
    rules = Rules.of(nodes)
    parts, above = split(rules)
    marginals: dict[str, Floats] = {}
    flat: list[Node] = []
    for members in parts:
        part = Part(rules, members)
        sweep, before = (
            (part.later, part.joint_after(steps - 1)) if steps else (part.first, NOTHING)
        )
        swept = sweep(before, with_marginals=True)
        marginals |= swept.marginals
        flat += output_nodes(rules, members.outputs, swept.joint)
    if above:
        last = rules.later if steps else rules.first
        solved = _solve_flat([*flat, *(_node(last[name]) for name in above)])
        marginals |= {name: solved[name] for name in above}
    return {name: marginals[name] for name in nodes}


def output_nodes(rules: Rules, outputs: tuple[str, ...], joint: Joint) -> Iterator[Node]:
    """A flat net in which the outputs of a part have the joint distribution that `joint` gives."""
    columns = {name: (joint.columns[name], rules.first[name].size) for name in outputs}
    if len(outputs) <= 1:
        for name, (column, size) in columns.items():
            yield _node(Rule(name, (), totals(column, joint.weights, size)))
        return
    keys = pack(list(columns.values()), len(joint.weights))
    _, first, outcome = np.unique(keys, return_index=True, return_inverse=True)
    root = f"{outputs[0]}_joint"
    while root in rules.first:
        root += "_"
    # A variable needs two states, so the last one is there but never occurs.
    first = np.append(first, 0)
    yield _node(Rule(root, (), totals(outcome, joint.weights, len(first))))
    for name, (column, size) in columns.items():
        table = np.equal.outer(column[first], np.arange(size)).astype(float)
        yield _node(Rule(name, ((root, False),), table))


def _node(rule: Rule) -> Node:
    states = tuple(f"s{number}" for number in range(rule.size))
    return Node(rule.name, states, tuple(rule.parents), rule.table)


def _solve_flat(nodes: Iterable[Node]) -> dict[str, Floats]:
    from faultnet.analysis.inference import exact_marginals

    by_name = {node.name: node for node in nodes}
    order = postorder(by_name, lambda name: by_name[name].parents)
    return exact_marginals({name: by_name[name] for name in order})
