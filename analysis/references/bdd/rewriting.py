"""Rewrites a formula so that it has more modules and smaller diagrams on the way to its top."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import islice

from faultnet.analysis.references.bdd.formula import Formula, Op
from faultnet.analysis.references.bdd.modules import gather_independent_operands
from faultnet.model.traversal import postorder

_DUAL = {Op.AND: Op.OR, Op.OR: Op.AND}
_MAX_PASSES = 8
_WORTH_A_PASS = 0.98
"""Another pass follows one that left less than this share of the operands."""
# These keep the cost of a pass linear.
_MAX_FACTORS = 16
_MAX_JOINED = 32
_MAX_SHARED = 4096


def simplified(formula: Formula, top: int) -> int:
    """A term that equals `top`, with each switch taken for the constant that it is.

    Variables keep their numbers, though some may drop out. The new gates are added to `formula`.
    """
    size = None
    for _ in range(_MAX_PASSES):
        terms = postorder([top], formula.operands.__getitem__)
        uses = Counter(operand for term in terms for operand in formula.operands[term])
        if size is not None and uses.total() >= _WORTH_A_PASS * size:
            break
        size, top = uses.total(), _Pass(formula, uses).run(terms)
    gather_independent_operands(formula, top)
    return top


def _implied(
    formula: Formula, terms: list[int], uses: Mapping[int, int]
) -> dict[int, dict[int, bool]]:
    """For each gate, the operands whose value is known wherever the gate matters.

    Below one operand of an AND the others may be taken for true, and below one of an OR for false.
    A context has two bits for each shared term, and holds what all ways to a gate agree on.
    """
    shared = islice((term for term in terms if uses.get(term, 0) > 1), _MAX_SHARED)
    place = {term: 2 * number for number, term in enumerate(shared)}
    contexts, implied = {terms[-1]: 0}, {}
    for gate in reversed(terms):
        op, operands = formula.ops[gate], formula.operands[gate]
        if not operands or op is Op.OUTCOME:
            continue
        context, known = contexts.pop(gate), {}
        for term in filter(place.__contains__, dict.fromkeys(operands)):
            if bits := context >> place[term] & 3:
                known[term] = bits > 1
            elif op in _DUAL:
                context |= 1 << place[term] + (op is Op.AND)
        if known:
            implied[gate] = known
        for term in operands:
            if formula.operands[term]:
                contexts[term] = contexts.get(term, context) & context
    return implied


class _Pass:
    def __init__(self, formula: Formula, uses: Mapping[int, int]) -> None:
        self._formula, self._old_uses = formula, uses
        self._ops, self._operands = formula.ops, formula.operands
        self._made: dict[tuple[object, ...], int] = {}
        self._uses: Counter[int] = Counter()
        """Of each new term: how often the old ones that it stands for were used."""

    def run(self, terms: list[int]) -> int:
        implied = _implied(self._formula, terms, self._old_uses)
        new: dict[int, int] = {}
        for term in terms:
            op, known = self._ops[term], implied.get(term, {})
            operands = [
                self._constant(known[operand]) if operand in known else new[operand]
                for operand in self._operands[term]
            ]
            if term in self._formula.switches:
                made = self._constant(self._formula.chances[term][True] == 1)
            elif op in _DUAL:
                made = self._factored(op, self._joined(op, operands))
            elif op is Op.NOT:
                made = self._negated(operands[0])
            elif op is Op.COUNT:
                made = self._count(operands, *self._formula.ranges[term])
            else:
                made = self._add(op, operands) if op is Op.XOR else term
            new[term] = made
            self._uses[made] += self._old_uses.get(term, 0) - (made in operands)
        return new[terms[-1]]

    def _constant(self, value: bool) -> int:
        return self._add(Op.AND if value else Op.OR, ())

    def _value(self, term: int) -> bool | None:
        """None unless the term is a constant."""
        op = self._ops[term]
        return None if self._operands[term] or op not in _DUAL else op is Op.AND

    def _add(self, op: Op, operands: Iterable[int], *key: int) -> int:
        operands = tuple(operands)
        identity = op, key, *sorted(operands)
        if identity not in self._made:
            self._made[identity] = self._formula.add(op, operands)
        return self._made[identity]

    def _negated(self, term: int) -> int:
        if (value := self._value(term)) is not None:
            return self._constant(not value)
        return self._operands[term][0] if self._ops[term] is Op.NOT else self._add(Op.NOT, [term])

    def _count(self, operands: list[int], fewest: int, most: int) -> int:
        held = sum(self._value(term) is True for term in operands)
        operands = [term for term in operands if self._value(term) is None]
        fewest, most = max(fewest - held, 0), min(most - held, len(operands))
        if fewest > most or (fewest == 0 and most == len(operands)):
            return self._constant(fewest <= most)
        if most == len(operands) and fewest in (1, most):
            op = Op.OR if fewest == 1 else Op.AND
            return self._gate(op, self._joined(op, operands))
        count = self._add(Op.COUNT, operands, fewest, most)
        self._formula.ranges[count] = fewest, most
        return count

    def _joined(self, op: Op, operands: Iterable[int]) -> list[int]:
        """The operands of an AND or OR, with those of like gates that nothing else uses."""
        joined: dict[int, None] = {}
        for term in operands:
            inner = self._operands[term]
            if self._ops[term] is op and (
                not inner or (self._uses[term] <= 1 and len(inner) < _MAX_JOINED)
            ):
                joined.update(dict.fromkeys(inner))
            else:
                joined[term] = None
        return list(joined)

    def _gate(self, op: Op, operands: list[int]) -> int:
        present, kept = set(operands), []
        for term in operands:
            kind, inner = self._ops[term], self._operands[term]
            if (kind is _DUAL[op] and not inner) or (kind is Op.NOT and inner[0] in present):
                return self._constant(op is Op.OR)
            if kind is not _DUAL[op] or present.isdisjoint(inner):  # Else a + a.b = a.
                kept.append(term)
        return kept[0] if len(kept) == 1 else self._add(op, kept)

    def _factored(self, op: Op, operands: list[int]) -> int:
        """a.b + a.c = a.(b + c), and its dual."""
        dual = _DUAL[op]
        for _ in range(_MAX_FACTORS):
            parts = [term for term in operands if self._ops[term] is dual and self._uses[term] <= 1]
            if len(parts) < 2:
                break
            counts = Counter(inner for part in parts for inner in self._operands[part])
            if not counts or (commonest := counts.most_common(1)[0])[1] < 2:
                break
            parts = [part for part in parts if commonest[0] in self._operands[part]]
            common = set.intersection(*(set(self._operands[part]) for part in parts))
            rests = [
                self._gate(dual, [term for term in self._operands[part] if term not in common])
                for part in parts
            ]
            rest = self._gate(op, self._joined(op, rests))
            factors = [term for term in self._operands[parts[0]] if term in common]
            product, gone = self._gate(dual, self._joined(dual, [*factors, rest])), set(parts)
            operands = self._joined(op, [*(term for term in operands if term not in gone), product])
        return self._gate(op, operands)
