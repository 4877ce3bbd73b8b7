"""Seeded models with symmetry: copies of one random tree, which share some of its elements."""

import random
from dataclasses import replace

from faultnet.model.diagnostics import InputError
from faultnet.model.elements import (
    BasicEvent,
    Dependency,
    Gate,
    GateKind,
    RepairBox,
    Restriction,
)
from faultnet.model.influence import bearing_on
from faultnet.model.laws import Exponential
from random_trees import random_tree
from support import model_of


def replicated_tree(seed, features, events=2, copies=3):
    """Under one gate. The gates are shuffled now and then, and one event may differ."""
    rng = random.Random(seed)
    while True:
        tree = random_tree(rng.randrange(10**9), features, events)
        shared = {event.name for event in tree.all_of(BasicEvent) if rng.random() < 0.35}
        elements = [tree[name] for name in tree.elements if name in shared]
        for element in tree.elements.values():
            if element.name not in shared:
                elements += _copies(element, shared, copies)
        if rng.random() < 0.3:
            rng.shuffle(elements)
        if rng.random() < 0.2:
            places = [p for p, element in enumerate(elements) if isinstance(element, BasicEvent)]
            elements[places[-1]] = replace(elements[places[-1]], law=Exponential(0.9))
        inputs = tuple(f"{tree.top}_{copy}" for copy in range(copies))
        top = Gate("Top", GateKind.VOTE, inputs, rng.randint(1, copies))
        try:
            return bearing_on(model_of(top, *elements), ["Top"])
        except InputError:
            continue


def _copies(element, shared, count):
    def rename(names, copies):
        renamed = (n if n in shared else f"{n}_{copy}" for copy in copies for n in names)
        return tuple(dict.fromkeys(renamed))

    if isinstance(element, Dependency) and element.trigger in shared:
        return [replace(element, dependents=rename(element.dependents, range(count)))]
    copies = []
    for copy in range(count):
        fields = {"name": f"{element.name}_{copy}"}
        if isinstance(element, Gate | Restriction):
            fields["inputs"] = rename(element.inputs, [copy])
        elif isinstance(element, Dependency | RepairBox):
            trigger, *affected = element.references
            key = "dependents" if isinstance(element, Dependency) else "covered"
            fields |= {"trigger": rename([trigger], [copy])[0], key: rename(affected, [copy])}
        copies.append(replace(element, **fields))
    return copies
