"""Expected values are sums over every assignment, closed forms, or SCRAM's."""

import itertools
import math
import random
import subprocess
import sys

import numpy as np
import pytest

from faultnet.analysis.references.bdd import JointLeaf, solve_logic
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import BasicEvent, Component, Gate, GateKind, StateEvent, TableGate
from faultnet.model.laws import Exponential, Fixed
from support import ROOT, corpus_rows, model_of

TRUTH = {
    "and": lambda gate, x: all(x),
    "or": lambda gate, x: any(x),
    "nand": lambda gate, x: not all(x),
    "nor": lambda gate, x: not any(x),
    "not": lambda gate, x: not x[0],
    "xor": lambda gate, x: sum(x) % 2 == 1,
    "iff": lambda gate, x: x[0] == x[1],
    "imply": lambda gate, x: not x[0] or x[1],
    "vote": lambda gate, x: sum(x) >= gate.minimum,
    "cardinality": lambda gate, x: gate.minimum <= sum(x) <= gate.maximum,
}


def top_of(model, **options):
    return solve_logic(model, 1, [model.top], **options)[model.top]


def random_logic(seed):
    rng = random.Random(seed)
    events = [BasicEvent(f"E{n}", Fixed(rng.random())) for n in range(7)]
    gates = []
    for number in range(8):
        kind = rng.choice([*TRUTH, "and", "or", "and", "or"])
        width = {"not": 1, "iff": 2, "imply": 2}.get(kind, rng.randint(1, 4))
        inputs = tuple(e.name for e in rng.choices(events + gates, k=width))
        fewest, most = sorted(rng.choices(range(width + 1), k=2))
        gates.append(Gate(f"G{number}", GateKind(kind), inputs, fewest, most))
    return events, gates


@pytest.mark.parametrize("seed", range(60))
def test_every_gate_of_random_logic(seed):
    events, gates = random_logic(seed)
    expected = {gate.name: np.zeros(2) for gate in gates}
    for states in itertools.product([False, True], repeat=len(events)):
        pairs = list(zip(events, states, strict=True))
        values = {event.name: state for event, state in pairs}
        weight = math.prod(e.law.value if state else 1 - e.law.value for e, state in pairs)
        for gate in gates:
            values[gate.name] = TRUTH[gate.kind](gate, [values[name] for name in gate.inputs])
            expected[gate.name][int(values[gate.name])] += weight
    model = model_of(*reversed(gates), *events)
    found = solve_logic(model, 1, [model.top], optional=expected)
    for name, distribution in expected.items():
        assert found[name] == pytest.approx(distribution, rel=1e-12, abs=0)


def test_tiny_values_survive_on_both_sides():
    model = model_of(
        Gate("Top", GateKind.NOT, ("Safe",)),
        Gate("Safe", GateKind.NAND, ("Any", "Two")),
        Gate("Any", GateKind.OR, ("A", "B")),
        Gate("Two", GateKind.VOTE, ("A", "B", "C"), 2),
        *(BasicEvent(name, Exponential(1e-20)) for name in "ABC"),
        BasicEvent("Worn", Exponential(100)),
    )
    found = solve_logic(model, 1, ["Top", "Safe", "Worn"])
    assert found["Top"][1] == found["Safe"][0] == pytest.approx(3e-40, rel=1e-12, abs=0)
    assert found["Worn"][0] == pytest.approx(math.exp(-100), rel=1e-12, abs=0)


def test_a_joint_leaf_keeps_its_dependence():
    model = model_of(
        Gate("Top", GateKind.OR, ("Both", "C")),
        Gate("Both", GateKind.AND, ("A", "B")),
        *(BasicEvent(name, Fixed(0.5)) for name in "ABC"),
    )
    outcomes = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [1, 1]])
    leaf = JointLeaf(("A", "B"), outcomes, np.array([0.7, 0.2, 1e-15, 0.1, 2e-15]))
    found = solve_logic(model, 1, ["Top"], [leaf], optional=["Both", "A"])
    assert found["Both"][1] == pytest.approx(3e-15, rel=1e-12, abs=0)
    assert found["A"][1] == pytest.approx(0.2)
    assert found["Top"][1] == pytest.approx(0.5)


def test_an_emission_is_one_draw_for_all_its_users():
    rows = ((0.9, 0.1, 0.0), (0.2, 0.5, 0.3), (0.0, 0.0, 1.0))
    model = model_of(
        Gate("Top", GateKind.AND, ("Loud", "Heard", "Sound")),
        StateEvent("Loud", "Noise", ("high",)),
        StateEvent("Heard", "Noise", ("low", "high")),
        StateEvent("Sound", "Pump", ("new", "worn")),
        TableGate("Noise", ("none", "low", "high"), ("Pump",), rows),
        Component("Pump", ("new", "worn", "broken"), (1, 0, 0)),
    )
    pump = np.array([0.5, 0.4, 0.1])
    leaf = JointLeaf(("Pump",), np.arange(3)[:, None], pump)
    found = solve_logic(model, 1, ["Top", "Noise"], [leaf])
    assert found["Noise"] == pytest.approx(pump @ rows)
    assert found["Top"][1] == pytest.approx(0.4 * 0.3)


def test_a_deep_chain_that_is_one_module():
    depth = 12_000
    gates = [Gate(f"G{n}", GateKind.OR, (f"G{n + 1}", f"E{n}", "X")) for n in range(depth)]
    events = [BasicEvent(f"E{n}", Fixed(1e-5)) for n in range(depth)]
    ends = [BasicEvent(f"G{depth}", Fixed(0)), BasicEvent("X", Fixed(0.1))]
    model = model_of(Gate("Top", GateKind.XOR, ("G0", "X")), *gates, *events, *ends)
    assert top_of(model)[1] == pytest.approx(0.9 * (1 - (1 - 1e-5) ** depth), rel=1e-9)


def tangle(size):
    rng = random.Random(1)
    names = [f"E{n}" for n in range(size)]
    cuts = [Gate(f"C{n}", GateKind.AND, tuple(rng.sample(names, 3))) for n in range(3 * size)]
    top = Gate("Top", GateKind.OR, tuple(cut.name for cut in cuts))
    return model_of(top, *cuts, *(BasicEvent(name, Fixed(0.1)) for name in names))


def test_the_node_budget():
    with pytest.raises(LimitError, match="2,000 nodes"):
        top_of(tangle(60), max_nodes=2000)


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on the address space")
def test_it_answers_or_declines_under_a_memory_limit():
    script = """
import resource
from test_bdd import LimitError, tangle, top_of
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 410 * 2**20,) * 2)
print(0 < top_of(tangle(15))[1] < 1)
try:
    top_of(tangle(200))
except LimitError:
    print("declined")
"""
    paths = f"import sys; sys.path[:0] = {[str(ROOT / 'tests'), str(ROOT / 'tests/analysis')]}"
    run = subprocess.run([sys.executable, "-c", paths + script], capture_output=True, text=True)
    assert run.stdout.split() == ["True", "declined"], run.stderr


SLOW = ("cea9601", "edf9204", "edfpa14b", "200_event")


@pytest.mark.parametrize(
    "row",
    corpus_rows(
        "openpsa",
        lambda row: "aralia" in row.id and row.probability and not any(s in row.id for s in SLOW),
    ),
)
def test_industrial_trees(row):
    assert top_of(row.model())[1] == pytest.approx(row.probability, rel=6e-6, abs=0)
