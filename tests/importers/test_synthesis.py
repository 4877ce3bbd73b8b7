"""Synthesis from the architecture model, against a direct evaluation of the same logic."""

import itertools
import math
import random

import pytest

from faultnet.importers.architecture import (
    FALSE,
    TRUE,
    Architecture,
    CommonCause,
    Component,
    Connection,
    Definition,
    Deviation,
    Direction,
    Reference,
    Unsupported,
    synthesise,
)
from faultnet.importers.architecture.notation import end_named, parse_logic
from faultnet.importers.completion import complete
from faultnet.importers.pandora import Operation, fold
from faultnet.importers.request import Request
from faultnet.model.diagnostics import InputError, LimitError
from faultnet.model.elements import NEGATING_KINDS, BasicEvent, Gate, GateKind
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Exponential
from gate_times import NEVER, failure_time, gate_time
from support import messages


def logic(text):
    return Definition(parse_logic(text, None) if isinstance(text, str) else text)


def component(ins="", outs="", both="", events="", outputs=(), wires=(), **more):
    sides = ((ins, Direction.IN), (outs, Direction.OUT), (both, Direction.IN_OUT))
    return Component(
        ports={name: side for names, side in sides for name in names.split()},
        events={name: BasicEvent(name, Exponential(1.0)) for name in events.split()},
        outputs={tuple(key.split("-")): logic(text) for key, text in dict(outputs).items()},
        connections=[Connection(*(end_named(e, None) for e in wire.split(">"))) for wire in wires],
        **more,
    )


def built(root, top=None, **hazards):
    model = FailureModel()
    synthesise(
        Architecture(root=root, hazards={n: logic(h) for n, h in hazards.items()}),
        model,
        Request(top=top),
    )
    complete(model, Request(top=top))
    return model


def occurs(model, *failed):
    return failure_time(model, dict.fromkeys(failed, 1)) < NEVER


SOURCE = component(outs="out", events="fails", outputs={"O-out": "fails"})
STAGE = component("in", "out", events="fails", outputs={"O-out": "fails + O-in"})


def test_what_is_shared_is_one_node_and_keeps_its_path():
    pair = component(
        "in", "a b", children={"x": STAGE, "y": STAGE},
        wires=["in>x.in", "in>y.in", "x.out>a", "y.out>b"],
    )  # fmt: skip
    root = component(children={"s": SOURCE, "pair": pair}, wires=["s.out>pair.in"])
    model = built(root, H="O-pair.a . O-pair.b")
    assert {gate.name: gate.inputs for gate in model.all_of(Gate)} == {
        "H": ("O-pair.x.out", "O-pair.y.out"),
        "O-pair.x.out": ("pair.x.fails", "O-s.out"),
        "O-pair.y.out": ("pair.y.fails", "O-s.out"),
        "O-s.out": ("s.fails",),
    }
    assert model["pair.x.fails"].path == model["O-pair.x.out"].path == ("pair", "x")


def test_in_out_ports_carry_failures_both_ways_and_do_not_echo():
    peer = component(both="p", events="fails", outputs={"O-p": "fails + O-p"})
    root = component(children={"a": peer, "b": peer}, wires=["a.p>b.p", "b.p>a.p"])
    model = built(root, H=Deviation("O", "p", ("a",), side=Direction.IN))
    assert [occurs(model, *f) for f in ([], ["a.fails"], ["b.fails"])] == [False, True, True]


def test_open_inputs_and_faults_of_connections():
    sink = component("in", events="lost", open_inputs={("O", "in"): logic("lost")})
    root = component(events="cut", children={"s": SOURCE, "fed": sink, "open": sink})
    ends = end_named("s.out", None), end_named("fed.in", None)
    root.connections.append(Connection(*ends, {"O": logic("cut")}))
    model = built(root, H="O-fed.in . O-open.in")
    assert occurs(model, "cut", "open.lost")
    assert not occurs(model, "fed.lost", "open.lost")
    assert not list(model.log)


def test_a_common_cause_fails_what_it_affects_at_one_instant():
    affects = (Reference("fails", ("a",)), Deviation("O", "out", ("b",)))
    fire = CommonCause(BasicEvent("fire", Exponential(1.0)), affects)
    root = component(children={"a": SOURCE, "b": SOURCE}, common_causes={"fire": fire})
    model = built(root, H="a.fails & O-b.out")
    assert failure_time(model, {"fire": 3}) == 3
    assert failure_time(model, {"fire": 3, "a.fails.independent": 2}) == NEVER


def random_logic(rng, names, depth, kinds):
    if not depth or rng.random() < 0.2:
        return rng.choice([TRUE, FALSE, *map(Reference, names)])
    kind = rng.choice(kinds)
    count = {GateKind.NOT: 1, GateKind.IFF: 2, GateKind.IMPLY: 2}.get(kind, rng.randint(1, 4))
    if kind not in NEGATING_KINDS and kind not in (GateKind.AND, GateKind.OR, GateKind.VOTE):
        kinds = [k for k in kinds if k not in NEGATING_KINDS]
    operands = tuple(random_logic(rng, names, depth - 1, kinds) for _ in range(count))
    low, high = sorted(rng.randint(0, count) for _ in range(2))
    return Operation(kind, operands, low, high, inclusive=rng.random() < 0.5)


@pytest.mark.parametrize("negating", [False, True])
def test_taking_out_constants_changes_no_failure_time(negating):
    rng = random.Random(1)
    kinds = [k for k in GateKind if k != "spare" and (negating or k not in NEGATING_KINDS)]
    for _ in range(300):
        formula = random_logic(rng, "abc", 3, kinds)
        model = built(component(events="a b c"), H=formula)
        for values in itertools.product([0, 1, 2, NEVER], repeat=3):
            times = dict(zip("abc", values, strict=True))
            expected = fold(formula, lambda leaf, times=times: times[leaf.name], gate_time)
            found = failure_time(model, times)
            assert (found < NEVER) == (expected < NEVER) if negating else found == expected


def test_loops_are_least_fixed_points():
    rng = random.Random(2)
    for _ in range(150):
        kinds = [GateKind.AND, GateKind.OR, GateKind.OR, GateKind.VOTE]
        rules = {name: random_logic(rng, "abcwxyz", 2, kinds) for name in "wxyz"}
        root = component(events="a b c", conditions={n: logic(r) for n, r in rules.items()})
        model = built(root, H="w")
        for values in itertools.product([1, 2, NEVER], repeat=3):
            events = dict(zip("abc", values, strict=True))
            times = events | dict.fromkeys(rules, NEVER)
            for _ in range(5):
                times = times | {
                    name: fold(rule, lambda leaf, times=times: times[leaf.name], gate_time)
                    for name, rule in rules.items()
                }
            assert failure_time(model, events) == times["w"]


def test_a_tangle_of_loops_stays_polynomial():
    names = [f"n{i}" for i in range(25)]
    wires = [f"{a}.out>{b}.in" for a, b in itertools.permutations(names, 2)]
    model = built(component(children=dict.fromkeys(names, STAGE), wires=wires), H="O-n0.out")
    assert len(model.elements) < math.comb(25, 3)
    assert occurs(model, "n24.fails")
    assert not occurs(model)


def test_a_long_chain_needs_no_recursion():
    names = [f"n{i}" for i in range(3000)]
    wires = [f"{a}.out>{b}.in" for a, b in itertools.pairwise(names)]
    model = built(component(children=dict.fromkeys(names, STAGE), wires=wires), H="O-n2999.out")
    assert occurs(model, "n0.fails")


def test_nested_types_cannot_stand_for_endless_instances():
    root = SOURCE
    for _ in range(60):
        root = component(children={"a": root, "b": root})
    with pytest.raises(LimitError, match="more than 200,000 components"):
        built(root, H="a")


def test_unconnected_inputs_get_one_warning():
    names = [f"n{i}" for i in range(300)]
    root = component(children=dict.fromkeys(names, STAGE))
    (warning,) = built(root, H=" + ".join(f"O-{name}.out" for name in names)).log
    assert "300 unconnected input(s): 'n0.in', 'n1.in'" in warning.message


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ("O-s.ouy", "'s' has no port 'ouy'"),
        ("false . s.failz", "'s' has no event 'failz'"),
        (Unsupported("it cannot be read"), "it cannot be read"),
        ("flip", "has no single meaning"),
    ],
)
def test_a_faulty_hazard_blocks_only_itself(bad, message):
    root = component(children={"s": SOURCE}, conditions={"flip": logic("s.fails . NOT flip")})
    model = built(root, top="Good", Good="O-s.out", Bad=bad)
    assert model.candidates == ["Good"]
    assert "Bad" not in model
    assert message in messages(model.log)
    with pytest.raises(InputError, match=message) as refusal:
        built(root, top="Bad", Good="O-s.out", Bad=bad)
    assert len(refusal.value.diagnostics) == 1


def test_the_top_may_be_an_output_or_must_be_chosen():
    root = component(children={"s": SOURCE, "t": SOURCE})
    assert occurs(built(root, top="O-t.out", A="O-s.out"), "t.fails")
    with pytest.raises(InputError, match="2 top events: 'A', 'B'"):
        built(root, A="O-s.out", B="O-t.out")


def test_a_hazard_with_no_cause_is_warned_of():
    model = built(component(children={"s": SOURCE}), H="Value-s.out")
    assert "'H' never occurs" in messages(model.log)
    assert "have no logic, and never occur: 'Value-s.out'" in messages(model.log)
