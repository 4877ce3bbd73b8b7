"""AADL's hierarchy, connections, arrays and bindings. Expected values are closed forms."""

import pytest

from aadl_models import (
    SINK,
    SOURCE,
    UNIT,
    annex,
    component,
    composite,
    dies_of,
    probability,
    read,
    sends,
    system,
)
from faultnet.model.elements import BasicEvent
from support import messages

P, Q = 0.1, 0.9


def top(body, condition="k.Dead", more=""):
    rules = f"composite error behavior states [{condition}]-> Dead; end composite;"
    return system("top", body, "", annex(rules + more))


def causes(*declarations, **request):
    model = read(*declarations, needs_data=False, **request)
    return sorted(event.name for event in model.all_of(BasicEvent))


def test_connections_are_joined_through_the_hierarchy():
    out = system(
        "out1", "subcomponents s: system source; connections port s.o -> o;", "o: out data port;"
    )
    into = system(
        "in1", "subcomponents k: system sink; connections port i -> k.i;", "i: in data port;"
    )
    body = "subcomponents a: system out1.i; b: system in1.i; connections port a.o -> b.i;"
    assert causes(SOURCE, SINK, out, into, top(body, "b.k.Dead")) == ["a.s.fails{A}"]


def test_a_rule_over_subcomponents_is_not_bypassed():
    rule = annex(
        """error propagations o: out propagation {A}; end propagations;
        component error behavior propagations all -[a.o and b.o]-> o {A}; end component;"""
    )
    inner = """subcomponents a: system source; b: system source;
        connections port a.o -> o; port b.o -> o;"""
    body = "subcomponents s: system pair.i; k: system sink; connections port s.o -> k.i;"
    pair = system("pair", inner, "o: out data port;", rule)
    assert probability(SOURCE, SINK, pair, top(body)) == pytest.approx(P * P)


def test_an_unconnected_input_is_an_event_with_a_warning():
    model = read(SINK, top("subcomponents k: system sink;"), default_probability=0)
    assert "no modelled failure is connected to 'k.i{A}'" in messages(model.log)


RELAY = component(
    "relay",
    "l: in out data port; r: in out data port;",
    annex(
        """error propagations l: in propagation {A}; l: out propagation {A};
        r: in propagation {A}; r: out propagation {A};
        flows fails: error source all; east: error path l -> r; west: error path r -> l;
        end propagations;""",
        fails=P,
    ),
)


def test_errors_pass_both_ways_through_in_out_ports_and_around_a_ring():
    body = """subcomponents a: system relay; b: system relay; c: system relay; k: system sink;
        connections port a.r <-> b.l; port b.r <-> c.l; port c.r <-> a.l; port a.l -> k.i;"""
    assert probability(RELAY, SINK, top(body)) == pytest.approx(1 - Q**3)


def test_a_long_chain_needs_no_recursion():
    body = """subcomponents r: system relay[1500]; s: system source; k: system sink; connections
        port r.r -> r.l {Connection_Pattern => ((Next));};
        port s.o -> r[1].l; port r[1500].r -> k.i;"""
    assert len(causes(SOURCE, RELAY, SINK, top(body))) == 1501


@pytest.mark.parametrize(
    ("wiring", "senders"),
    [
        ("", [2]),
        ("{Connection_Pattern => ((One_To_One));}", [2]),
        ("{Connection_Pattern => ((All_To_All));}", [1, 2, 3]),
        ("{Connection_Pattern => ((Next), (Cyclic_Previous));}", [1, 3]),
        ("{Connection_Set => ([src => (3); dst => (2);], [src => (1); dst => (1);]);}", [3]),
    ],
)
def test_arrays_are_wired_by_pattern(wiring, senders):
    body = f"""subcomponents s: system source[N::Three]; k: system sink[3];
        connections port s.o -> k.i {wiring};"""
    sizes = "property set N is Three: constant aadlinteger => 3; end N;"
    found = causes(SOURCE, SINK, top(body, "k[2].Dead"), before=sizes)
    assert found == [f"s[{index}].fails{{A}}" for index in senders]


def test_a_vote_counts_the_elements_of_an_array():
    voted = top("subcomponents u: system unit[3];", "2 ormore (u.Dead)")
    assert probability(UNIT, voted) == pytest.approx(0.028)


@pytest.mark.parametrize(
    ("plug", "point"),
    [("inverse of pins", "g.b"), ("features c: in feature; d: in feature; inverse of pins", "g.d")],
)
def test_feature_groups_join_their_members(plug, point):
    groups = f"""feature group pins features a: out feature; b: out feature; end pins;
        feature group plug {plug} end plug;"""
    flows = """error propagations g.a: out propagation {A}; g.b: out propagation {A};
        flows fa: error source g.a; fb: error source g.b; end propagations;"""
    source = component("source", "g: feature group pins;", annex(flows))
    sink = component("sink", "g: feature group plug;", dies_of(point))
    body = "subcomponents s: system source; k: system sink; connections feature group s.g <-> k.g;"
    assert causes(groups, source, sink, top(body)) == ["s.fb{A}"]


def test_a_connection_reaches_into_a_feature_group():
    groups = "feature group pins features a: in feature; b: in feature; end pins;"
    sink = component("sink", "g: feature group pins;", dies_of("g.b"))
    body = """subcomponents s: system source; t: system source; k: system sink;
        connections feature s.o -> k.g.a; feature t.o -> k.g.b;"""
    assert causes(groups, SOURCE, sink, top(body)) == ["t.fails{A}"]


def test_extension_refinement_and_prototypes():
    better = "system better extends unit " + annex("", e=0.01) + "end better;"
    frame = """system frame prototypes part: system unit; end frame;
        system implementation frame.i subcomponents a: system part; b: system unit;"""
    frame += composite("[a.Dead and b.Dead]-> Dead;") + "end frame.i;"
    frame += """system implementation frame.j extends frame.i
        subcomponents b: refined to system better; end frame.j;"""
    assert probability(UNIT, better, frame, root="frame.i") == pytest.approx(0.01)
    assert probability(UNIT, better, frame, root="frame.j") == pytest.approx(0.001)
    bound = top("subcomponents k: system frame.j (part => system better);")
    assert probability(UNIT, better, frame, bound, root="top.i") == pytest.approx(0.0001)


def test_aliases_lead_to_other_packages():
    other = "package far::away public system box extends p::unit end box; end far::away;"
    names = (
        "F renames package far::away; crate renames system far::away::box; renames far::away::all;"
    )
    body = "subcomponents a: system F::box; b: system crate; c: system box;"
    every = top(body, "all (a.Dead, b.Dead, c.Dead)")
    assert probability(names, UNIT, every, before=other) == pytest.approx(P**3)


CPU = component("cpu", "net: requires bus access;", sends("bindings", P), "processor")
BUS = component("wire", "", sends("bindings", P), "bus")
TASK = component("task", "", dies_of("processor"), "process")


def test_the_outermost_binding_wins_and_is_inherited():
    inner = """subcomponents k: process task; own: processor cpu;
        properties Actual_Processor_Binding => (reference (own)) applies to k;"""
    host = system("host", inner) + system("bare", "subcomponents k: process task;")
    body = """subcomponents h: system host.i; c: processor cpu;
        b: system bare.i {Actual_Processor_Binding => (reference (c));};
        properties
        Deployment_Properties::Actual_Processor_Binding => (reference (c)) applies to h.k;"""
    assert causes(CPU, TASK, host, top(body, "h.k.Dead and b.k.Dead")) == ["c.fails{A}"]


def test_a_binding_that_is_given_twice_is_reported():
    body = """subcomponents k: process task; c: processor cpu; d: processor cpu; properties
        Actual_Processor_Binding => (reference (c)) applies to k;
        Actual_Processor_Binding => (reference (d)) applies to k;"""
    assert "is given twice, and only that at" in messages(read(CPU, TASK, top(body)).log)


def test_a_connection_brings_its_own_faults_and_those_of_its_bus():
    body = """subcomponents s: system source; k: system sink; w: bus wire;
        connections c: port s.o -> k.i {Actual_Connection_Binding => (reference (w));};"""
    whole = top(body, more="connection error cut: error source c {A1}; end connection;")
    assert causes(SOURCE, SINK, BUS, whole) == ["c.cut{A1}", "s.fails{A}", "w.fails{A}"]


def test_an_unbound_connection_runs_over_the_bus_between_its_processors():
    body = """subcomponents s: system source; k: system sink; w: bus wire; idle: bus wire;
        c1: processor cpu; c2: processor cpu;
        connections port s.o -> k.i; bus access w -> c1.net; bus access w -> c2.net;
        properties Actual_Processor_Binding => (reference (c1)) applies to s;
        Actual_Processor_Binding => (reference (c2)) applies to k;"""
    assert causes(SOURCE, SINK, BUS, CPU, top(body)) == ["s.fails{A}", "w.fails{A}"]
