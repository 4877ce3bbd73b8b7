"""Rebuilds a gate from other gates that already cover parts of it."""

from __future__ import annotations

from collections import Counter

from faultnet.translators.shape.circuit import Circuit, Op

_MAX_TERMS = 256  # Keeps the work linear on a long chain of like gates.

Terms = frozenset[int]


def reuse(circuit: Circuit) -> None:
    """Give each disjunction fewer inputs where other disjunctions cover its terms.

    As a + a = a, the parts may overlap: a + b + c + d becomes (a + b + c) + (b + c + d).
    """
    families: dict[int, list[int]] = {}
    for number in circuit.in_use():
        if circuit.nodes[number].op is Op.ANY and circuit.nodes[number].inputs:
            families.setdefault(circuit.nodes[number].domain, []).append(number)
    for gates in families.values():
        terms = _flatten(circuit, gates)
        by_rarest = _index(terms)
        for literal, whole in terms.items():
            inputs = circuit.nodes[literal >> 1].inputs
            if len(inputs) > 2:
                near = (other for term in sorted(whole) for other in by_rarest.get(term, ()))
                # Only a smaller part can be used without a risk of a cycle.
                parts = {x: terms[x] for x in (*inputs, *near) if terms.get(x, whole) < whole}
                if len(cover := _cover(whole, parts)) < len(inputs):
                    circuit.rewire(literal >> 1, cover)


def _flatten(circuit: Circuit, gates: list[int]) -> dict[int, Terms]:
    """The terms of each disjunction, by its literal, with those of the disjunctions below it."""
    terms: dict[int, Terms] = {}
    for gate in gates:
        node = circuit.nodes[gate]
        flat = frozenset(term for x in node.inputs for term in terms.get(x, (x,)))
        if len(flat) <= _MAX_TERMS:
            terms[2 * gate + node.negated] = flat
    return terms


def _index(terms: dict[int, Terms]) -> dict[int, list[int]]:
    uses = Counter(term for flat in terms.values() for term in flat)
    by_rarest: dict[int, list[int]] = {}
    for literal, flat in terms.items():
        by_rarest.setdefault(min(flat, key=lambda x: (uses[x], x)), []).append(literal)
    return by_rarest


def _cover(whole: Terms, parts: dict[int, Terms]) -> list[int]:
    cover = []
    while parts:
        largest = max(parts, key=lambda x: len(parts[x]))
        cover.append(largest)
        taken = parts[largest]
        whole -= taken
        parts = {x: rest for x, part in parts.items() if len(rest := part - taken) > 1}
    return cover + sorted(whole)
