"""Seeded random dynamic fault trees, small enough for every solver. Solve them at time 1.

random_tree(seed)                                  everything but repair
random_tree(seed, features={"order", "fdep"})      only these, beside AND, OR and vote
random_tree(seed, features=DYNAMIC | REPAIR)       with repair
"""

import random
from dataclasses import replace

from faultnet.model.diagnostics import InputError
from faultnet.model.elements import (
    BasicEvent,
    Dependency,
    DependencyKind,
    Gate,
    GateKind,
    RepairBox,
    RepairPolicy,
    Restriction,
    RestrictionKind,
)
from faultnet.model.influence import bearing_on
from faultnet.model.laws import Erlang, Exponential, Fixed
from support import model_of

ORDER = frozenset({"order", "exclusive", "sand"})
SPARES = frozenset({"spares", "shared_spares", "modules", "nested_spares"})
DEPENDENCIES = frozenset({"fdep", "pdep", "persistent", "gate_triggers", "forced_gates", "loops"})
RESTRICTIONS = frozenset({"seq", "mutex", "restricted_gates"})
LAWS = frozenset({"fixed", "erlang"})
DYNAMIC = ORDER | SPARES | DEPENDENCIES | RESTRICTIONS | LAWS | {"shared_events"}
REPAIR = frozenset({"repair", "repair_boxes"})


def random_tree(seed, features=DYNAMIC, events=4):
    """A valid model of about `events` basic events, and up to as many again in spares.

    All of it bears on the top. The same arguments always give the same model.
    """
    assert set(features) <= DYNAMIC | REPAIR, set(features) - DYNAMIC - REPAIR
    rng = random.Random(seed)
    while True:
        try:
            model = _Draft(rng, features, events).model()
        except InputError:
            continue
        return bearing_on(model, [model.top])


def describe(model):
    """The model, an element a line, for the message of a failed assertion."""
    noise = "label='', path=(), helper=False, position=None, "
    lines = [repr(element).replace(noise, "") for element in model.elements.values()]
    return "\n".join([f"top {model.top}", *lines])


class _Draft:
    def __init__(self, rng, features, size):
        self.rng, self.features, self.size = rng, features, size
        self.events, self.gates, self.constraints, self.spares = [], [], [], []

    def use(self, feature, chance):
        return feature in self.features and self.rng.random() < chance

    def model(self):
        unused = [self.leaf() for _ in range(self.size)]
        used = []
        while len(unused) > 1 or not self.gates:
            self.rng.shuffle(unused)
            count = self.rng.choice([2, 2, 2, 3])
            inputs, unused = unused[:count], unused[count:]
            if used and self.use("shared_events", 0.4):
                inputs.insert(self.rng.randrange(len(inputs) + 1), self.rng.choice(used))
            used += inputs
            unused.append(self.joint(inputs))
        for _ in range(self.rng.choice([0, 1, 1, 2])):
            self.dependency()
        for kind, chance in ((RestrictionKind.SEQ, 0.25), (RestrictionKind.MUTEX, 0.15)):
            if self.use(kind.value, chance):
                inputs = self.some(self.rng.choice([2, 2, 3]), self.use("restricted_gates", 0.4))
                self.constraints.append(Restriction(kind.name, kind, inputs))
        self.repair(unused[0])
        self.rng.shuffle(self.gates)
        self.rng.shuffle(self.events)
        return model_of(*self.gates, *self.constraints, *self.events, top=unused[0])

    def event(self):
        rate = self.rng.choice([0.4, 0.7, 1.0, 1.5, 2.0])
        law = Exponential(rate)
        if self.use("fixed", 0.12):
            law = Fixed(self.rng.choice([0.2, 0.5]))
        elif self.use("erlang", 0.1):
            law = Erlang(2 * rate, 2)
        dormancy = self.rng.choice([0.0, 0.0, 0.3, 0.6, 1.0])
        self.events.append(BasicEvent(f"E{len(self.events)}", law, dormancy))
        return self.events[-1].name

    def gate(self, kind, inputs, **options):
        self.gates.append(Gate(f"G{len(self.gates)}", kind, tuple(inputs), **options))
        return self.gates[-1].name

    def has_room(self, events):
        return len(self.events) + events <= 2 * self.size - 1

    def leaf(self):
        sharing = self.spares and "shared_spares" in self.features
        if self.has_room(2) and self.use("spares", 0.5 if sharing else 0.3):
            return self.spare_gate()
        return self.event()

    def spare_gate(self):
        units = [self.unit()]
        for _ in range(self.rng.choice([1, 1, 2])):
            others = [name for name in self.spares if name not in units]
            if others and self.use("shared_spares", 0.7):
                units.append(self.rng.choice(others))
            elif len(units) == 1 or self.has_room(1):
                units.append(self.unit())
                self.spares.append(units[-1])
        return self.gate(GateKind.SPARE, units)

    def unit(self):
        if self.has_room(3) and self.use("nested_spares", 0.12):
            return self.spare_gate()
        if self.has_room(3) and self.use("modules", 0.2):
            return self.joint([self.event(), self.event()])
        return self.event()

    def joint(self, inputs):
        if self.use("sand", 0.04):
            return self.gate(GateKind.SAND, inputs)
        if self.use("order", 0.4):
            kind = self.rng.choice([GateKind.PAND, GateKind.PAND, GateKind.POR])
            return self.gate(kind, inputs, inclusive=not self.use("exclusive", 0.4))
        if len(inputs) > 2 and self.rng.random() < 0.4:
            return self.gate(GateKind.VOTE, inputs, minimum=2)
        return self.gate(self.rng.choice([GateKind.AND, GateKind.OR]), inputs)

    def some(self, count, with_gates, but=()):
        pool = self.events + (self.gates if with_gates else [])
        names = [element.name for element in pool if element.name not in but]
        return tuple(self.rng.sample(names, min(count, len(names))))

    def dependency(self):
        options = {
            "fdep": [DependencyKind.FDEP] * 3,
            "pdep": [DependencyKind.PDEP_SHARED, DependencyKind.PDEP_EACH],
            "persistent": [DependencyKind.PDEP_PERSISTENT],
        }
        kinds = [kind for name in options if name in self.features for kind in options[name]]
        if not kinds:
            return
        kind = self.rng.choice(kinds)
        persistent = kind is DependencyKind.PDEP_PERSISTENT
        forces_gates = not persistent and self.use("forced_gates", 0.3)
        dependents = self.some(self.rng.choice([1, 2, 2]), forces_gates)
        inside = self.some(1, self.use("gate_triggers", 0.5), but=dependents)
        loops = "loops" in self.features
        if inside and self.rng.random() < 0.6 and (loops or self.is_apart(inside[0], dependents)):
            trigger = inside[0]
        else:
            trigger = self.event()
        self.depend(kind, trigger, dependents)
        if self.use("loops", 0.15) and trigger.startswith("E"):
            self.depend(kind, dependents[0], (trigger,))

    def is_apart(self, trigger, dependents):
        """Whether no dependent acts on the trigger through gates or earlier dependencies."""
        causes = [trigger]
        for name in causes:
            found = [i for gate in self.gates if gate.name == name for i in gate.inputs]
            found += [d.trigger for d in self.constraints if name in d.dependents]
            causes += [other for other in dict.fromkeys(found) if other not in causes]
        return not set(causes) & set(dependents)

    def depend(self, kind, trigger, dependents):
        options = {}
        if kind is DependencyKind.PDEP_PERSISTENT:
            options["factor"] = self.rng.choice([2.0, 5.0])
        elif kind is not DependencyKind.FDEP:
            options["probability"] = self.rng.choice([0.3, 0.6])
        name = f"D{len(self.constraints)}"
        self.constraints.append(Dependency(name, kind, trigger, dependents, **options))

    def repair(self, top):
        covered = ()
        if self.use("repair_boxes", 0.5):
            policy = self.rng.choice(list(RepairPolicy))
            covered = self.some(self.rng.choice([2, 3]), with_gates=False)
            trigger = self.rng.choice([top, self.rng.choice(self.gates).name])
            rate = 3.0 if policy is RepairPolicy.SGR else 0.0
            self.constraints.append(RepairBox("Box", policy, trigger, covered, rate))
            covered = () if rate else covered
        for index, event in enumerate(self.events):
            if event.name in covered or self.use("repair", 0.6):
                self.events[index] = replace(event, repair_rate=self.rng.choice([1.0, 2.0, 4.0]))
