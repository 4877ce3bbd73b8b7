"""Expected values: the fixed point by plain iteration over failure times."""

import math
import random

import pytest

from faultnet.model.elements import BasicEvent, Gate, GateKind, operands_of
from faultnet.model.graph import FailureModel
from faultnet.model.loops import unroll_loops
from faultnet.model.traversal import cyclic_parts
from support import messages


def time_of(gate, times):
    inputs = [times[name] for name in gate.inputs]
    if gate.kind is GateKind.PAND:
        return inputs[1] if inputs[0] <= inputs[1] else math.inf
    needed = {GateKind.OR: 1, GateKind.AND: len(inputs)}.get(gate.kind, gate.minimum)
    return [0, *sorted(inputs), math.inf][needed]


def fixed_point(model, event_times, start):
    gates = model.all_of(Gate)
    times = event_times | {gate.name: start for gate in gates}
    while (updated := times | {gate.name: time_of(gate, times) for gate in gates}) != times:
        times = updated
    return times


def random_loops(rng, linear):
    events, gates = [f"e{i}" for i in range(5)], [f"g{i}" for i in range(7)]
    model = FailureModel({name: BasicEvent(name) for name in events})
    for name in gates:
        kind = rng.choice([GateKind.AND, GateKind.OR, *([] if linear else ["vote", "pand"])])
        inner = 1 if kind == "pand" or (linear and kind is not linear) else 2
        inputs = (*rng.sample(gates, inner), rng.choice(events))
        model.add(Gate(name, GateKind(kind), inputs, minimum=2 * (kind == "vote")))
    return model, events


@pytest.mark.parametrize("linear", [None, GateKind.OR, GateKind.AND])
@pytest.mark.parametrize("greatest", [False, True])
def test_unrolled_loops_give_the_fixed_point(linear, greatest):
    rng = random.Random(1)
    for _ in range(60):
        model, events = random_loops(rng, linear)
        unrolled = model.copy()
        unroll_loops(unrolled, greatest=greatest)
        assert not cyclic_parts(unrolled.elements, lambda n, m=unrolled: operands_of(m[n]))
        for _ in range(8):
            times = {name: rng.choice([0, 1, 2, 3, math.inf]) for name in events}
            expected = fixed_point(model, times, 0 if greatest else math.inf)
            assert expected.items() <= fixed_point(unrolled, times, math.inf).items()


def test_a_long_ring_grows_linearly():
    size = 2000
    model = FailureModel()
    for i in range(size):
        model.add(BasicEvent(f"e{i}"))
        model.add(Gate(f"g{i}", GateKind.OR, (f"e{i}", f"g{(i + 1) % size}", f"g{(i - 1) % size}")))
    unroll_loops(model)
    assert len(model.elements) < 6 * size


def test_a_loop_through_a_negation_is_refused_with_its_chain():
    model = FailureModel()
    model.add(Gate("A", GateKind.OR, ("B",)))
    model.add(Gate("B", GateKind.NOT, ("A",)))
    unroll_loops(model)
    assert "B -> A -> B" in messages(model.log.errors)
