"""The form in which logic is rewritten: numbered nodes whose inputs may be negated.

A *literal* is twice a node's number, plus 1 if the node is negated. By De Morgan's laws one
operation then serves AND, OR, NAND, NOR, NOT and IMPLY. For a failure time, negation reverses the
order; no rewrite makes such a node appear under both signs, so it always reads back as AND or OR.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from faultnet.model.elements import DYNAMIC_KINDS, Gate, GateKind, states_of
from faultnet.model.graph import FailureModel
from faultnet.model.traversal import postorder

BOOLEAN = 0
"""The domain of plain logic. That of any other node is its number of states."""


class Op(Enum):
    ANY = auto()
    PARITY = auto()
    COUNT = auto()
    """Holds if the count of its inputs is from `counts[0]` to `counts[1]`."""
    TALLY = auto()
    """A count so far. Each state stands for the counts from its entry in `counts` to the next."""
    OPAQUE = auto()


class Node(NamedTuple):
    op: Op
    inputs: tuple[int, ...]
    owner: int
    """The node of the source element that this one was made for, or is."""
    negated: bool = False
    domain: int = BOOLEAN
    counts: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        return self.domain or 2

    @property
    def is_associative(self) -> bool:
        return self.op is Op.ANY or self.op is Op.PARITY


@dataclass(slots=True, eq=False, repr=False)
class Circuit:
    """The first nodes are the source's elements, in order. A rewrite never changes their values."""

    nodes: list[Node]
    kept: list[int]
    """The nodes that stay even if nothing uses them."""

    def copy(self) -> Circuit:
        return Circuit(self.nodes.copy(), self.kept)

    def add(self, node: Node) -> int:
        """Add a helper and return its literal."""
        self.nodes.append(node)
        return 2 * len(self.nodes) - 2

    def add_part(self, gate: int, inputs: Iterable[int]) -> int:
        """Add a helper that can stand for some inputs of a gate, and return that literal."""
        op, _, owner, negated, domain, _ = self.nodes[gate]
        negated = negated and op is Op.ANY
        return self.add(Node(op, tuple(inputs), owner, negated, domain)) + negated

    def rewire(self, gate: int, inputs: Iterable[int]) -> None:
        op, _, owner, negated, domain, counts = self.nodes[gate]
        self.nodes[gate] = Node(op, tuple(inputs), owner, negated, domain, counts)

    def parents(self, number: int) -> list[int]:
        return list({literal >> 1: None for literal in self.nodes[number].inputs})

    def in_use(self) -> list[int]:
        """The nodes of the net, in its order: first the events, then each node after its inputs."""
        nodes = self.nodes
        order = postorder(self.kept, lambda n: [literal >> 1 for literal in nodes[n].inputs])
        is_root = [node.op is Op.OPAQUE and not node.inputs for node in nodes]
        return sorted(n for n in order if is_root[n]) + [n for n in order if not is_root[n]]


def read_circuit(model: FailureModel, sizes: Mapping[str, int], kept: Iterable[str]) -> Circuit:
    literals = {name: 2 * number for number, name in enumerate(model.elements)}
    nodes = []
    for number, element in enumerate(model.elements.values()):
        inputs = tuple(literals[name] for name in element.references if name in literals)
        size = len(states_of(element))
        domain = sizes.get(element.name, size if size > 2 else BOOLEAN)
        if isinstance(element, Gate) and _is_logic(element, domain):
            nodes.append(_gate_node(element, inputs, number, domain))
        else:
            nodes.append(Node(Op.OPAQUE, inputs, number, domain=domain))
    return Circuit(nodes, [literals[name] >> 1 for name in kept])


def _is_logic(gate: Gate, domain: int) -> bool:
    if domain == BOOLEAN:
        return gate.kind not in DYNAMIC_KINDS
    return gate.kind in (GateKind.AND, GateKind.OR) and bool(gate.inputs)


def _gate_node(gate: Gate, inputs: tuple[int, ...], number: int, domain: int) -> Node:
    match gate.kind:
        case GateKind.VOTE | GateKind.CARDINALITY:
            most = len(inputs) if gate.kind is GateKind.VOTE else gate.maximum
            return count_node(inputs, gate.minimum, most, number)
        case GateKind.XOR | GateKind.IFF:
            return Node(Op.PARITY, odd_ones(inputs), number, gate.kind is GateKind.IFF)
        case GateKind.IMPLY:
            inputs = (inputs[0] ^ 1, inputs[1])
        case GateKind.AND | GateKind.NAND:
            inputs = negate(inputs)
    negated = gate.kind in (GateKind.AND, GateKind.NOR, GateKind.NOT)
    return Node(Op.ANY, tuple(dict.fromkeys(inputs)), number, negated, domain)


def count_node(inputs: tuple[int, ...], fewest: int, most: int, owner: int) -> Node:
    """The simplest node that holds if from `fewest` to `most` of the inputs do."""
    width = len(inputs)
    fewest, most = max(fewest, 0), min(most, width)
    if fewest > most or (fewest, most) == (0, width):
        return Node(Op.ANY, (), owner, fewest <= most)
    distinct = tuple(dict.fromkeys(inputs))
    if (fewest, most) in ((1, width), (0, 0)):
        return Node(Op.ANY, distinct, owner, most == 0)
    if (fewest, most) in ((width, width), (0, width - 1)):
        return Node(Op.ANY, negate(distinct), owner, most == width)
    return Node(Op.COUNT, inputs, owner, counts=(fewest, most))


def negate(literals: Iterable[int]) -> tuple[int, ...]:
    return tuple(literal ^ 1 for literal in literals)


def odd_ones(literals: Iterable[int]) -> tuple[int, ...]:
    return tuple(literal for literal, times in Counter(literals).items() if times % 2)
