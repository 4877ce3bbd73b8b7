"""Orders of a module's variables. No one heuristic suits every tree, so several are tried."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from faultnet.analysis.references.bdd.formula import Formula
from faultnet.analysis.references.bdd.modules import Module
from faultnet.model.traversal import postorder

_FORCE_ROUNDS = 40

Operands = Callable[[int], list[int]]
"""A gate's operands in the order in which they are visited; none for a variable."""


def variable_orders(formula: Formula, module: Module) -> Iterator[list[int]]:
    size = dict.fromkeys(module.variables, 1.0)
    for gate in module.gates:
        size[gate] = sum(size[operand] for operand in formula.operands[gate])
    uses = Counter(operand for gate in module.gates for operand in formula.operands[gate])
    variables = set(module.variables)

    def ranked(rank: Callable[[int], tuple[float, float]]) -> Operands:
        return lambda term: [] if term in variables else sorted(formula.operands[term], key=rank)

    def depth_first(operands: Operands) -> list[int]:
        return [term for term in postorder([module.root], operands) if term in variables]

    largest_first = ranked(lambda term: (0, -size[term]))
    yield depth_first(ranked(lambda term: (-uses[term], size[term])))
    shared_first = depth_first(ranked(lambda term: (-uses[term], -size[term])))
    yield _pulled_together(formula, module, shared_first)
    yield shared_first
    yield depth_first(largest_first)
    yield _interleaved(module, largest_first)


def _pulled_together(formula: Formula, module: Module, order: list[int]) -> list[int]:
    """The FORCE heuristic: move each term to the mean of the centres of the gates that it is in."""
    index = {term: number for number, term in enumerate([*order, *module.gates])}
    families = [[index[term] for term in (gate, *formula.operands[gate])] for gate in module.gates]
    place = np.arange(len(index), dtype=float)
    for gate, *operands in families:
        place[gate] = place[operands].mean()
    members = np.concatenate(families)
    family_of = np.repeat(np.arange(len(families)), [len(family) for family in families])
    for _ in range(_FORCE_ROUNDS):
        centres = np.bincount(family_of, place[members]) / np.bincount(family_of)
        pull = np.bincount(members, centres[family_of]) / np.bincount(members)
        place[np.argsort(pull, kind="stable")] = np.arange(len(place))
    return [order[number] for number in np.argsort(place[: len(order)])]


def _interleaved(module: Module, operands: Operands) -> list[int]:
    """Depth first, but a new variable goes right after the one last met, even if that is old."""
    variables = set(module.variables)
    start = last = -1
    following: dict[int, int] = {start: start}
    ends_at: dict[int, int] = {}
    stack = [(module.root, iter(operands(module.root)))]
    while stack:
        gate, rest = stack[-1]
        if (term := next(rest, None)) is None:
            ends_at[gate] = last
            stack.pop()
        elif term in ends_at:
            last = ends_at[term]
        elif term in variables:
            following[term], following[last] = following[last], term
            last = ends_at[term] = term
        else:
            stack.append((term, iter(operands(term))))
    order = [following[start]]
    while following[order[-1]] != start:
        order.append(following[order[-1]])
    return order
