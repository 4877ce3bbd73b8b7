"""Wide votes and cardinality gates as counters."""

from __future__ import annotations

from collections.abc import Sequence

from faultnet.translators.shape.circuit import Circuit, Node, Op, negate

# A chain's tables grow with the square of its states. Past both limits, adders are used.
_FEW_STATES = 12
_SMALL_CHAIN = 5_000_000


def add_counter(circuit: Circuit, gates: Sequence[int], inputs: Sequence[int]) -> None:
    """Rebuild gates that all count `inputs` on one counter, which takes them in this order."""
    ranges = [circuit.nodes[gate].counts for gate in gates]
    limits = {limit for fewest, most in ranges for limit in (fewest, most + 1)}
    thresholds = sorted(limit for limit in limits if 0 < limit <= len(inputs))
    owner = circuit.nodes[gates[0]].owner
    if tallies := _tallies(thresholds, len(inputs)):
        total = inputs[0]
        for literal, counts in zip(inputs[1:-1], tallies, strict=True):
            tally = Node(Op.TALLY, (total, literal), owner, domain=len(counts), counts=counts)
            total = circuit.add(tally)
        for gate in gates:
            circuit.rewire(gate, (total, inputs[-1]))
        return
    bits = _add_up(circuit, inputs, owner)
    reached = {count: _at_least(circuit, bits, count, owner) for count in thresholds}
    for gate, (fewest, most) in zip(gates, ranges, strict=True):
        too_few = [reached[fewest] ^ 1] if fewest in reached else []
        too_many = [reached[most + 1]] if most + 1 in reached else []
        circuit.nodes[gate] = Node(Op.ANY, (*too_few, *too_many), gate, negated=True)


def _tallies(thresholds: Sequence[int], width: int) -> list[tuple[int, ...]] | None:
    """The counts worth telling apart after 2 to `width` - 1 inputs; None if there are too many.

    A count differs from the one below it only if the inputs to come can bring it to exactly a
    threshold. So a vote of k from n needs min(k, n - k + 1) + 1 states at most.
    """
    tallies, entries, most_states = [], 0, 0
    for seen in range(2, width):
        counts = [0]
        for threshold in thresholds:
            lowest = max(threshold - (width - seen), counts[-1] + 1)
            counts += range(lowest, min(threshold, seen) + 1)
        tallies.append(tuple(counts))
        entries += 2 * len(counts) ** 2
        most_states = max(most_states, len(counts))
        if most_states > _FEW_STATES and entries > _SMALL_CHAIN:
            return None
    return tallies


def _add_up(circuit: Circuit, inputs: Sequence[int], owner: int) -> list[int]:
    """The count in binary, lowest digit first, from a chain of adders for each digit."""
    bits = []
    while inputs:
        total, carries = inputs[0], []
        for start in range(1, len(inputs), 2):
            terms = (total, *inputs[start : start + 2])
            carries.append(circuit.add(Node(Op.COUNT, terms, owner, counts=(2, len(terms)))))
            total = circuit.add(Node(Op.PARITY, terms, owner))
        bits.append(total)
        inputs = carries
    return bits


def _at_least(circuit: Circuit, bits: Sequence[int], count: int, owner: int) -> int:
    """Compares from the lowest digit of `count` that is 1 upwards."""
    lowest = (count & -count).bit_length() - 1
    reached = bits[lowest]
    for place in range(lowest + 1, len(bits)):
        terms = (bits[place], reached)
        if count >> place & 1:
            reached = circuit.add(Node(Op.ANY, negate(terms), owner, negated=True))
        else:
            reached = circuit.add(Node(Op.ANY, terms, owner))
    return reached
