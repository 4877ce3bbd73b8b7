"""Seeded random static models with every connective and law, and names that need care."""

import random
from dataclasses import replace
from itertools import product

from faultnet.model.diagnostics import InputError
from faultnet.model.elements import (
    BasicEvent,
    Component,
    Dependency,
    DependencyKind,
    Gate,
    GateKind,
    StateEvent,
    TableGate,
    Transition,
)
from faultnet.model.expressions import TimeFunction
from faultnet.model.laws import Erlang, Exponential, Fixed, Lognormal, PhaseType, Scaled, Weibull
from support import model_of

COHERENT = (GateKind.AND, GateKind.OR, GateKind.VOTE)
BOOLEAN = (*COHERENT, *map(GateKind, ["not", "nand", "nor", "xor", "iff", "imply", "cardinality"]))

FIXED = (Fixed(0.3), Fixed(0.85), Fixed(1e-3), Fixed(0.0), Fixed(1.0))
_COMMON = (
    *FIXED,
    Exponential(0.7),
    Exponential(0.0),
    Erlang(2.5, 3),
    Scaled(0.4, Exponential(2.0)),
    Scaled(0.5, Scaled(0.9, Erlang(1.0, 2))),
    PhaseType((0.8,), ((0.0,),), (0.6,), 0.2),
)
OPENPSA_LAWS = (
    *_COMMON,
    Weibull(1.5, 2.0, 0.25),
    PhaseType((0.5, 0.4, 0.0), ((0, 2.0, 1.0), (0.3, 0, 0), (0, 0, 0)), (0.3, 2.5, 0.0), 0.1),
    TimeFunction.parse("t / (1 + t)"),
    TimeFunction.parse("x = exponential(0.5, t); x * x"),
    TimeFunction.parse("mod(t, 0.3)"),
    TimeFunction.parse("periodic_test(0.9, 0.4, 0.1, t)"),
    TimeFunction.parse("glm(0.1, 0.5, 2, t)"),
)
MARKOV_LAWS = (
    *_COMMON,
    PhaseType((0.9, 0.0, 0.0), ((0, 2.0, 0.5), (0, 0, 1.0), (0, 0, 0)), (0.3, 1.5, 0.0), 0.1),
)
GALILEO_LAWS = (*MARKOV_LAWS, Weibull(1.5, 2.0), Lognormal(0.2, 0.8))

AWKWARD = (
    *(
        "Pump 1",
        "Pump_1",
        "pump_1",
        "a.b",
        "a--b",
        "-a",
        "7up",
        "é",
        "泵",
        "😀",
        "NO",
        "null",
        "or",
    ),
    *("toplevel", "lambda=1", "a;b", 'a"b', "a//b", "/*", "*/", "a(b", "a\\", "<b>&amp;", "]]>"),
    *("-->", "a\nb", " ", "\x00", "a\u2028b", "G0_not", "E0_own", "D_0", "term1", "x" * 300),
    '\n"T" or "E0"; // faultnet mission time: 9',
)


def random_model(seed, kinds=BOOLEAN, laws=OPENPSA_LAWS, *, states=False):
    """A valid model for time 1, perhaps with a dependency. `states` adds tables and components."""
    rng = random.Random(seed)
    while True:
        elements = [BasicEvent(f"E{n}", rng.choice(laws)) for n in range(rng.randint(2, 5))]
        if rng.random() < 0.3:
            elements.append(BasicEvent("House", Fixed(rng.choice([0.0, 1.0])), house=True))
        events = [element.name for element in elements]
        if states:
            elements += _multi_state(rng, events)
            events += ["Worn", "Low", "Bad"]
        for number in range(rng.randint(1, 5)):
            elements.append(_gate(rng, f"G{number}", rng.choice(kinds), events))
            events.append(f"G{number}")
        if rng.random() < 0.4:
            kind = rng.choice([k for k in DependencyKind if k != "pdep-persistent"])
            chance = 1.0 if kind is DependencyKind.FDEP else 0.6
            forced = rng.sample([name for name in events if name[0] in "EG"], 2)
            elements.append(Dependency("D", kind, rng.choice(events), tuple(forced), chance))
        try:
            return model_of(*elements, top=events[-1])
        except InputError:
            continue


def _gate(rng, name, kind, events):
    count = {"not": 1, "iff": 2, "imply": 2}.get(kind, rng.randint(1, 4))
    inputs = (events[-1], *rng.choices(events, k=count - 1))
    least = rng.randint(0, count) if kind in ("vote", "cardinality") else 0
    most = rng.randint(least, count) if kind == "cardinality" else 0
    return Gate(name, kind, inputs, least, most)


def _multi_state(rng, events):
    levels = ("full", "low", "none")
    certain = [(1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)]
    rows = [*certain, (0.2, 0.5, 0.3), (0.0, 0.9, 0.1)]
    moves = [Transition("good", "worn", 0.8), Transition("worn", "good", rng.choice([0.0, 2.0]))]
    return [
        Component("Bearing", ("good", "worn"), (1.0, 0.0), tuple(moves)),
        StateEvent("Worn", "Bearing", ("worn",)),
        TableGate("Flow", levels, (rng.choice(events), "Bearing"), tuple(rng.choices(rows, k=4))),
        StateEvent("Low", "Flow", tuple(rng.sample(levels, rng.randint(1, 2)))),
        TableGate(
            "Level",
            levels,
            ("Flow", rng.choice(events)),
            tuple(rng.choice(certain) for _ in product(levels, "01")),
        ),
        StateEvent("Bad", "Level", ("none",)),
    ]


def awkwardly_named(model, seed):
    """The same binary model, with about half of its names and labels from AWKWARD."""
    rng = random.Random(seed)
    chosen = rng.sample(list(model.elements), (len(model.elements) + 1) // 2)
    names = {name: name for name in model.elements}
    names |= zip(chosen, rng.sample(AWKWARD, len(chosen)), strict=True)

    def renamed(element):
        changes = {"name": names[element.name], "label": rng.choice(["", *AWKWARD])}
        for field in ("inputs", "dependents", "covered"):
            if hasattr(element, field):
                changes[field] = tuple(names[name] for name in getattr(element, field))
        if hasattr(element, "trigger"):
            changes["trigger"] = names[element.trigger]
        return replace(element, **changes)

    return model_of(*map(renamed, model.elements.values()), top=names[model.top])
