"""A module that no exact method can solve, by simulation of 64 runs in each machine word."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from faultnet.analysis.answer.logic import Values
from faultnet.analysis.binomial import margin
from faultnet.analysis.references.bdd.formula import Formula, Op
from faultnet.analysis.references.bdd.modules import Module
from faultnet.model.answers import Progress
from faultnet.model.traversal import postorder

_WORK = 3e11
"""In operands evaluated for one run: some five seconds."""
_CURVE_WORK = _WORK / 16
"""For every evaluation after the first."""
_WORK_OF_A_DRAW = 300
_MOST_RUNS = 2**28
_BATCH_BITS = 2**29
"""Of all terms together."""
_RISK = 1e-6
"""That the true probability is further off than the stated error."""

Bits = NDArray[np.uint64]
_COMBINE = {Op.AND: np.bitwise_and, Op.OR: np.bitwise_or, Op.XOR: np.bitwise_xor}


class ModuleSample:
    def __init__(self, formula: Formula, module: Module, progress: Progress) -> None:
        self.module, self._formula, self._progress = module, formula, progress
        self.method = "simulation"
        self._work = _WORK
        terms = len(module.gates) + len(module.variables)
        self._batch = 64 * min(max(_BATCH_BITS // 64 // terms, 64), 2**12)
        self._size = sum(self._cost(gate) for gate in module.gates)

    def evaluate(self, values: Values) -> None:
        """Put the module's chance and its error into `values`."""
        variables = self.module.variables
        draws = sum(
            1 if term in values.weights else min(values.chances[term]) for term in variables
        )
        wanted = min(self._work / (self._size + _WORK_OF_A_DRAW * draws), _MOST_RUNS)
        batches, hits = math.ceil(wanted / self._batch), 0
        for done, bits in enumerate(self._batches(values, batches)):
            self._progress("Simulating logic that is too large to solve", done / batches)
            hits += _ones(bits[self.module.root])
        runs, self._work = batches * self._batch, _CURVE_WORK
        values.chances[self.module.root] = (runs - hits) / runs, hits / runs
        inherited = values.total_error(variables)
        values.errors[self.module.root] = margin(min(hits, runs - hits), runs, _RISK) + inherited

    def birnbaums(self, values: Values) -> dict[int, float]:
        """For each variable with a truth value, from the runs in which its change matters."""
        module, operands = self.module, self._formula.operands
        users: dict[int, list[int]] = {term: [] for term in (*module.variables, *module.gates)}
        for gate in module.gates:
            for term in operands[gate]:
                users[term].append(gate)
        sums = {term: 0 for term in module.variables if term not in values.weights}
        batches = math.ceil(_WORK / (self._size * len(module.variables) * self._batch))
        for done, bits in enumerate(self._batches(values, batches)):
            for number, term in enumerate(sums):
                self._progress("Ranking the events", (done + number / len(sums)) / batches)
                changed = bits | {term: ~bits[term]}
                for gate in postorder([term], users.__getitem__)[-2::-1]:
                    changed[gate] = self._gate(gate, changed)
                matters = changed[module.root] ^ bits[module.root]
                against = matters & (bits[term] ^ bits[module.root])
                sums[term] += _ones(matters) - 2 * _ones(against)
        return {term: total / (batches * self._batch) for term, total in sums.items()}

    def _cost(self, gate: int) -> int:
        counters = 2 * max(self._counts(gate)) if gate in self._formula.ranges else 1
        return 1 + len(self._formula.operands[gate]) * counters

    def _counts(self, gate: int) -> list[int]:
        """That of true operands which a COUNT needs, and that which is too many if there is one."""
        fewest, most = self._formula.ranges[gate]
        return [fewest, most + 1] if most < len(self._formula.operands[gate]) else [fewest]

    def _batches(self, values: Values, count: int) -> Iterator[dict[int, Bits]]:
        """The value of every term in each run. Those of a draw are numbers, not bits."""
        rng = np.random.default_rng(self.module.root)
        for _ in range(count):
            bits: dict[int, Bits] = {}
            for term in self.module.variables:
                if (weights := values.weights.get(term)) is not None:
                    drawn = rng.choice(len(weights), self._batch, p=weights / weights.sum())
                    bits[term] = drawn.astype(np.uint64)
                else:
                    false, true = values.chances[term]
                    rare = _coins(rng, min(false, true), self._batch)
                    bits[term] = rare if true <= false else ~rare
            for gate in self.module.gates:
                bits[gate] = self._gate(gate, bits)
            yield bits

    def _gate(self, gate: int, bits: dict[int, Bits]) -> Bits:
        op = self._formula.ops[gate]
        inputs = [bits[term] for term in self._formula.operands[gate]]
        if op is Op.NOT:
            return ~inputs[0]
        if op is Op.OUTCOME:
            return np.packbits(self._formula.masks[gate][inputs[0]]).view(np.uint64)
        if op in _COMBINE and inputs:
            return reduce(_COMBINE[op], inputs)
        never = np.zeros(self._batch // 64, np.uint64)
        if op in _COMBINE:
            return ~never if op is Op.AND else never
        enough, *too_many = counts = self._counts(gate)
        reached = [~never] + [never] * max(counts)
        for seen, operand in enumerate(inputs, 1):
            for count in range(min(seen, max(counts)), 0, -1):
                reached[count] = reached[count] | reached[count - 1] & operand
        return reached[enough] & ~reached[too_many[0]] if too_many else reached[enough]


def _coins(rng: np.random.Generator, chance: float, runs: int) -> Bits:
    """A run is true if a Poisson process hits it, so only the rare true runs cost a draw."""
    hit = np.zeros(runs, np.bool_)
    hit[rng.integers(runs, size=rng.poisson(-runs * math.log1p(-chance)))] = True
    return np.packbits(hit).view(np.uint64)


def _ones(bits: Bits) -> int:
    return int(np.bitwise_count(bits).sum())
