"""What the AADL grammar passes over, how the root and top are chosen, and what is refused."""

import re

import pytest

from aadl_models import (
    SINK,
    SOURCE,
    UNIT,
    annex,
    component,
    composite,
    machine,
    package,
    probability,
    read,
    system,
)
from faultnet.importers import import_model
from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError, LimitError
from faultnet.model.elements import BasicEvent
from support import read_text

CLUTTER = """
with Base_Types, SEI; -- a comment with " and {**
annex agree {** node f(x: real) returns (y: real); let y = x ** 2; -- it's " odd tel; **};
subprogram work features x: in parameter Base_Types::Integer; end work;
thread group crew end crew;
thread busy
  prototypes kind: data;
  features
    error: in event data port Missing::Type.i {Queue_Size => 16#FF#;};
    state: provides subprogram access work;
  flows f: flow sink error {Latency => 1 ms .. 2_000 us delta 1 us;};
  requires modes up: initial mode; down: mode;
  properties
    Period => 10 ms in modes (up), 20 ms in modes (down);
    Source_Text +=> ("a;b.c", "say ""end"" \\" ");
    SEI::Weight => constant -1.5e+3 kg;
    Data_Model::Base_Type => (classifier (Base_Types::Float));
    X::Y => [a => not true; b => compute (f); c => (1, (2, 3));] in binding (p::cpu);
  annex behavior_specification {** states s: initial state; **} in modes (up);
  annex EMV2 none;
end busy;
thread implementation busy.i
  subcomponents d: data Base_Types::Integer; e: data;
  internal features tick: event;
  calls main: { c1: subprogram work; };
  connections p1: parameter error -> c1.x; port self.tick -> error;
  flows none;
  modes t: up -[ error ]-> down;
end busy.i;
private
virtual bus lane end lane;
"""


def test_what_does_not_bear_on_failure_is_passed_over():
    units = """property set U is with SEI; Len: type units (m, km => m * 1000);
        W: aadlreal => 1.0 applies to (all); end U;"""
    body = "subcomponents k: system unit; b: thread busy.i; lost: system Absent::thing;"
    top = system("top", body, "", composite("[k.Dead]-> Dead;"))
    assert probability(CLUTTER, UNIT, top, before=units) == pytest.approx(0.1)


def test_files_come_in_any_order_and_case():
    body = system("top", "SUBCOMPONENTS k: System P::UNIT;", "", composite("[K.dead]-> DEAD;"))
    top = f"PACKAGE q PUBLIC {body} END Q;"
    model = import_model([Source("a.aadl", top.encode()), Source("b", package(UNIT).encode())])
    assert model["k.e"].position.file == "b"
    assert model.top == "Dead"


@pytest.mark.parametrize(
    "top",
    ["outgoing propagation on o{A}", " Outgoing  PROPAGATION on O { p::a } ", "o{A}", "o", None],
)
def test_spellings_of_the_top(top):
    assert read(SOURCE, top=top).top == "o{A}"


def test_the_top_may_be_in_a_subcomponent():
    top = system("top", "subcomponents k: system unit;")
    assert read(UNIT, top, top="STATE k.dead").top == "k.Dead"


def top_of(body, condition="k.Dead"):
    return system("top", f"subcomponents {body}", "", composite(f"[{condition}]-> Dead;"))


TWO_STATES = machine("e", "Ok -[e]-> Weak; Ok -[e]-> Dead;", e=0.1)
PAIR = "s: system source; k: system sink; connections"


@pytest.mark.parametrize(
    ("declarations", "request_", "message"),
    [
        (["system s end s;"], {}, "no failure logic found\n  hint: looked for an EMV2"),
        (["system s annex Error_Model {** x **}; end s;"], {}, "version 1, is not read"),
        ([UNIT, SOURCE], {}, "2 possible roots: 'p::unit', 'p::source'"),
        ([UNIT], {"root": "p::unti"}, "no component is named 'p::unti'"),
        ([TWO_STATES], {}, "2 top events: 'state Weak', 'state Dead'"),
        ([TWO_STATES], {"top": "state Daed"}, "there are 'state Weak', 'state Dead'"),
        ([SOURCE], {"top": "o{B}"}, "there are 'outgoing propagation on o{A}'"),
        ([SOURCE], {"top": "o{"}, "is not a top event"),
        ([UNIT, top_of("k: system unit;", "k.Daed")], {}, "did you mean 'Dead'"),
        ([UNIT, top_of("k: system unit;", "j.Dead")], {}, "subcomponent 'j'"),
        ([UNIT, top_of("k: system unti;")], {}, "no classifier 'unti'"),
        ([top_of("k: system far::unit;")], {}, "the package 'far' is in none of the files"),
        ([top_of("k: system top.i;")], {}, "'top.i' contains itself"),
        (["system a extends a end a;"], {}, "'p::a' extends itself"),
        ([UNIT, UNIT], {}, "'unit' is declared twice"),
        ([UNIT, top_of("k: system unit[2];")], {}, "'k.Dead' names several operands"),
        ([UNIT, top_of("k: system unit;", "2 ormore (k.Dead)")], {}, "only 1 operands"),
        ([SOURCE, SINK, top_of(f"{PAIR} port s.oo -> k.i;")], {}, "'s' has no feature"),
        ([SOURCE, SINK, top_of(f"{PAIR} port s.o -> k.i")], {}, "expected ';'"),
        ([SOURCE.replace("{A}", "{Z}")], {}, "the error type 'Z' is not declared"),
        ([SOURCE.replace("0.1", "1.5")], {}, "must be from 0 to 1"),
        ([SOURCE.replace("0.1", "K::x")], {}, "the constant 'K::x' is not declared"),
        ([SOURCE.replace("0.1", "0,1")], {}, "expected ';'"),
        ([SOURCE.replace("] applies", "] in modes (m) applies")], {}, "depends on modes"),
        ([SOURCE.replace("source o;", "source x;")], {}, "no out propagation 'x'"),
        ([SOURCE.replace("types p;", "types p; use type equivalence p::Swap;")], {}, "equivalence"),
        ([machine("e", "Ok -[e]-> (Dead with 0.7, Ok with 0.7);", e=0.1)], {}, "add up to 1.4"),
        ([SOURCE.replace("Occurrence", "Occurence")], {}, "did you mean 'OccurrenceDistribution'"),
        ([SOURCE.replace("Fixed", "Poison")], {}, "the distribution 'Poison' is not known"),
        ([SOURCE.replace("Fixed", '"Poisson"')], {}, "Distribution must be a name"),
        ([SOURCE.replace(" Distribution", " Distrbution")], {}, "did you mean 'Distribution'"),
        ([SOURCE.replace("Fixed", "Fixed; OcurrenceRate => 1.0")], {}, "mean 'OccurrenceRate'"),
        ([SOURCE.replace("Fixed", "Fixed; ProbabilityValue => 1.0")], {}, "is given twice"),
        ([machine("e", "Ok -[e]-> Dead;")], {}, "no probability is given for 'e'"),
        ([component("m", "", annex("", machine="p::Nope"))], {}, "no error behavior 'Nope'"),
    ],
)
def test_bad_input_gets_a_located_message(declarations, request_, message):
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        read(*declarations, **request_)
    assert all(
        d.position.file == "model.aadl" and d.position.line for d in caught.value.diagnostics
    )


def paired(source=SOURCE, sink=SINK, modes=""):
    return [source, sink, top_of(f"{PAIR} port s.o -> k.i {modes};")]


@pytest.mark.parametrize(
    ("declarations", "message"),
    [
        (paired(SOURCE.replace("{A}", "{AB}")), "does not declare 's.o{B}'"),
        (paired(sink=SINK.replace("[i]", "[i {B}]")), "'k.i{B}' never holds"),
        (paired(sink=SINK.replace("i: in prop", "j: in propagation {A}; i: in prop")), "sink.j"),
        (paired(SOURCE.replace("source o;", 'source o if "x";')), "'s.fails' is taken to hold"),
        (paired(modes="in modes (day)"), "modes are not modelled"),
        ([machine("e", "Ok -[e]-> (Dead with 0.2, Ok with 0.7);", e=0.1)], "less than 1"),
        ([component("m", "", annex("", machine="ErrorLibrary::DegradedFailStop"))], "in a row"),
    ],
)
def test_what_may_not_be_meant_gets_a_warning(declarations, message):
    top = "FailStop" if message == "in a row" else "Dead"
    log = read(*declarations, top=top, default_probability=0.1).log
    assert any(d.severity == "warning" and message in d.message for d in log)


PORTS = "i: in data port; o: out data port;"
POINTS = "error propagations i: in propagation {A}; o: out propagation {A}; "


@pytest.mark.parametrize(
    ("subclause", "link", "message"),
    [
        ("", "s.o -> m.i", "'m.i' and stop there, as no in propagation"),
        (annex(POINTS + "end propagations;"), "s.o -> m.i", "'m.i' and stop there, as no flow"),
        ("", "m.i -> s.o", "runs against the 'in' of 'i'"),
        ("annex EVM2 {** x **};", "s.o -> m.i", "the annex 'EVM2' is not read"),
        ("annex Error_Model {** x **};", "s.o -> m.i", "the annex 'Error_Model' is not read"),
        (
            annex(POINTS + "flows f: error path i {B} -> o; end propagations;"),
            "s.o -> m.i",
            "'m.i{B}' never holds",
        ),
    ],
)
def test_a_gap_that_no_trace_meets_gets_a_warning(subclause, link, message):
    body = f"m: system middle; {PAIR} port s.o -> k.i; port {link};"
    log = read(SOURCE, SINK, component("middle", PORTS, subclause), top_of(body)).log
    assert any(d.severity == "warning" and message in d.message for d in log)


def test_several_tops_share_their_events():
    unit = machine("e f", "Ok -[e]-> Weak; Weak -[f]-> Dead;", e=0.1, f=0.2)
    named = read(unit, top="state Dead", other_tops=("STATE weak",))
    assert named.tops == ("Dead", "Weak")
    assert read(unit, all_tops=True).tops == ("Weak", "Dead")
    assert sorted(event.name for event in named.all_of(BasicEvent)) == ["e", "f"]


def test_a_top_keeps_its_name_when_a_flow_has_the_same():
    flows = POINTS + "flows o: error source o; p: error path i -> o; end propagations;"
    unit = component("m", PORTS, annex(flows))
    assert probability(unit, top="o{A}", default_probability=0.1) == pytest.approx(0.19)


def test_a_syntax_error_has_its_line_and_column():
    text = "package p public\nsystem implementation s.i subcomponents -- parts\n  a: sistem;"
    with pytest.raises(InputError, match=r"model\.aadl:3:6: expected a category"):
        read_text(text, "model.aadl")


@pytest.mark.parametrize(
    "body", ["k: system unit[100000][100000];", f"k: system unit {{X => {'(' * 999}"]
)
def test_limits(body):
    with pytest.raises(LimitError):
        read(UNIT, top_of(body))
