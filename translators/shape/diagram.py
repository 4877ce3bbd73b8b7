"""The top event as a chain of nodes, one for each level of its binary decision diagram.

A node's state says which function of the remaining events the top has become. The junction tree
is then the chain's own tables, however tangled the gates were; but no gate keeps a node.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from faultnet.model.elements import BINARY_STATES, BasicEvent, Element, Gate, TableGate
from faultnet.model.graph import FailureModel
from faultnet.model.traversal import postorder
from faultnet.translators.builder import numbered_states
from faultnet.translators.shape.circuit import Circuit, Node, Op, read_circuit

_MAX_EVENTS = 2000  # oxidd recurses once for each level.
_MAX_ENTRIES = 20_000_000
_CACHE_ENTRIES = 2**18
_MAX_FINAL_NODES = 200_000
_MAX_NODES = 2_000_000
"""In all the intermediate diagrams together. The manager holds twice as many, so that it is this
count, and not the timing of its garbage collector, that decides when we give up."""

_Level = tuple[int, list[int]]
"""An event's node, and the next state for each state so far and each state of the event."""


class _TooLargeError(Exception):
    pass


def diagram_chain(model: FailureModel, fewer_than: int) -> tuple[FailureModel, int] | None:
    """The model as a chain, with its table entries; None unless those are `fewer_than`."""
    events = len(model.all_of(BasicEvent))
    if events > _MAX_EVENTS or events + len(model.all_of(Gate)) < len(model.elements):
        return None
    circuit = read_circuit(model, {}, [model.top])
    best, limit = None, min(fewer_than, _MAX_ENTRIES)
    for order in _orders(circuit):
        try:
            best, limit = _levels(circuit, order, limit)
        except (_TooLargeError, DDMemoryError):
            continue
    return (model.with_elements(_chain(model, best)), limit) if best else None


def _orders(circuit: Circuit) -> Iterator[list[int]]:
    """Depth-first orders of the nodes; the events come in the diagram as they come here."""
    written = postorder(circuit.kept, circuit.parents)
    yield written
    uses = Counter(parent for number in written for parent in circuit.parents(number))
    size: dict[int, int] = {}
    for number in written:
        size[number] = min(1 + sum(size[parent] for parent in circuit.parents(number)), 2**60)
    for rank in (
        {number: (-uses[number], size[number]) for number in written},
        {number: (-uses[number], -size[number]) for number in written},
        {number: (0, -size[number]) for number in written},
    ):
        inputs = {n: sorted(circuit.parents(n), key=rank.__getitem__) for n in written}
        yield postorder(circuit.kept, inputs.__getitem__)


def _levels(circuit: Circuit, order: list[int], limit: int) -> tuple[list[_Level], int]:
    events = [number for number in order if circuit.nodes[number].op is Op.OPAQUE]
    top = _Diagrams(circuit, events).build(order)
    if top.node_count() > _MAX_FINAL_NODES:
        raise _TooLargeError
    levels, entries, before = [], 0, [top]
    for level, event in enumerate(events):
        if not any(function.node_level() == level for function in before):
            continue
        outcomes = [outcome for function in before for outcome in _outcomes(function, level)]
        # "False" is the first state, so that the last node reads ok, failed.
        before = sorted(dict.fromkeys(outcomes), key=BDDFunction.satisfiable)
        states = {function: state for state, function in enumerate(before)}
        levels.append((event, [states[outcome] for outcome in outcomes]))
        entries += len(outcomes) * len(states)
        if entries >= limit:
            raise _TooLargeError
    if not levels:
        raise _TooLargeError
    return levels, entries


def _outcomes(function: BDDFunction, level: int) -> tuple[BDDFunction, BDDFunction]:
    """What the function becomes if the level's event is ok, and if it is failed."""
    if function.node_level() == level and (cofactors := function.cofactors()):
        return cofactors[1], cofactors[0]
    return function, function


class _Diagrams:
    def __init__(self, circuit: Circuit, events: list[int]) -> None:
        self._nodes = circuit.nodes
        self._manager = BDDManager(2 * _MAX_NODES + 2 * len(events), _CACHE_ENTRIES, 1)
        variables = self._manager.add_vars(len(events))
        self._functions = dict(zip(events, map(self._manager.var, variables), strict=True))
        self._nodes_left = _MAX_NODES

    def build(self, order: list[int]) -> BDDFunction:
        for number in order:
            if number not in self._functions:
                function = self._of(node := self._nodes[number])
                self._functions[number] = ~function if node.negated else function
        return self._functions[order[-1]]

    def _of(self, node: Node) -> BDDFunction:
        false = self._manager.false()
        inputs = [
            ~self._functions[x >> 1] if x & 1 else self._functions[x >> 1] for x in node.inputs
        ]
        if node.op is Op.COUNT:
            fewest, most = node.counts
            at_least = [~false] + [false] * (most + 1 if most < len(inputs) else fewest)
            for function in inputs:
                for count in range(len(at_least) - 1, 0, -1):
                    more = function.ite(at_least[count - 1], at_least[count])
                    at_least[count] = self._counted(more)
            return at_least[fewest] & ~at_least[-1] if most < len(inputs) else at_least[fewest]
        result = false
        for function in inputs:
            result = self._counted(result | function if node.op is Op.ANY else result ^ function)
        return result

    def _counted(self, function: BDDFunction) -> BDDFunction:
        self._nodes_left -= function.node_count()
        if self._nodes_left < 0:
            raise _TooLargeError
        return function


def _chain(model: FailureModel, levels: list[_Level]) -> list[Element]:
    names, top = list(model.elements), model[model.top]
    scratch = model.copy()
    chain: list[TableGate] = []
    for event, outcomes in levels:
        size = max(outcomes) + 1
        zeros = (0.0,) * size
        certain = [(*zeros[:state], 1.0, *zeros[state + 1 :]) for state in range(size)]
        gate = TableGate(
            scratch.unused_name(f"{top.name}_after_{names[event]}"),
            numbered_states(size),
            (*(previous.name for previous in chain[-1:]), names[event]),
            tuple(certain[state] for state in outcomes),
            helper=True,
        )
        scratch.add(gate)
        chain.append(gate)
    last = replace(chain.pop(), name=top.name, states=BINARY_STATES, helper=top.helper)
    return [*model.all_of(BasicEvent), *chain, replace(last, label=top.label, path=top.path)]
