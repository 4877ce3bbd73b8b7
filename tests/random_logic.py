"""Seeded random static trees, with their truth tables: the oracle for answers from diagrams."""

import itertools
import math
import random

from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.influence import bearing_on
from faultnet.model.laws import Fixed
from gate_times import NEVER, failure_time
from support import model_of

COHERENT = ["and", "or"] * 3 + ["vote"]
ANY = COHERENT * 2 + ["not", "not", "nand", "nor", "xor", "iff", "imply", "cardinality"]


def random_logic(seed, events=7, gates=10):
    """Coherent for an even seed. Some inputs are shared, repeated, switches or very rare."""
    rng = random.Random(seed)
    chances = [rng.choice([rng.random(), rng.random(), 1e-9 * rng.random()]) for _ in range(events)]
    elements = [BasicEvent(f"E{n}", Fixed(chance)) for n, chance in enumerate(chances)]
    if rng.random() < 0.3:
        elements.append(BasicEvent("Switch", Fixed(rng.choice([0, 1])), house=True))
    unused = [element.name for element in elements]
    for number in range(gates):
        kind = rng.choice(ANY if seed % 2 else COHERENT)
        width = {"not": 1, "iff": 2, "imply": 2}.get(kind, rng.choice([2, 2, 3, 4]))
        rng.shuffle(unused)
        inputs = [
            unused.pop() if unused and rng.random() < 0.6 else rng.choice(elements).name
            for _ in range(width)
        ]
        fewest, most = sorted(rng.choices(range(kind == "vote", width + 1), k=2))
        elements.append(Gate(f"G{number}", GateKind(kind), tuple(inputs), fewest, most))
        unused.append(f"G{number}")
    top = Gate("Top", GateKind(rng.choice(["and", "or", "or"])), tuple(unused))
    return bearing_on(model_of(top, *elements), ["Top"])


class TruthTable:
    def __init__(self, model):
        events = model.all_of(BasicEvent)
        self.chances = {event.name: event.law.probability(1) for event in events if not event.house}
        on = [event.name for event in events if event.house and event.law.value]
        self.failing = [
            set(failed)
            for size in range(len(self.chances) + 1)
            for failed in itertools.combinations(self.chances, size)
            if failure_time(model, dict.fromkeys([*failed, *on], 0)) < NEVER
        ]

    def probability(self, **chances):
        """Of the top, with other chances for some events."""
        chances = self.chances | chances
        return math.fsum(self._weight(failed, chances) for failed in self.failing)

    def birnbaum(self, event):
        """Summed over the states in which the event is critical, so that nothing cancels."""
        others = {name: chance for name, chance in self.chances.items() if name != event}
        return math.fsum(
            self._weight(failed, others) * (1 if event in failed else -1)
            for failed in self.failing
            if failed ^ {event} not in self.failing
        )

    def minimal_sets(self):
        return {frozenset(s) for s in self.failing if not any(other < s for other in self.failing)}

    @staticmethod
    def _weight(failed, chances):
        return math.prod(p if name in failed else 1 - p for name, p in chances.items())
