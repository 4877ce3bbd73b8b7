"""The native format: what each construct becomes, and what each mistake is told."""

import math
import re

import pytest

from faultnet.importers import import_model
from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError, LimitError
from faultnet.model.elements import (
    BasicEvent,
    Component,
    Dependency,
    DependencyKind,
    Gate,
    GateKind,
    RepairBox,
    RepairPolicy,
    Restriction,
    RestrictionKind,
    StateEvent,
    Transition,
)
from faultnet.model.laws import Erlang, Exponential, Fixed, Lognormal, PhaseType, Scaled, Weibull
from solving import top_probability
from support import ROOT, messages, read_files, read_text

EVENTS = "events: {A: {rate: 1}, B: {rate: 2}, C: {rate: 3}}\n"
PUMP = "components: {P: {states: [good, worn, dead]}}\n"


def read(text, **request):
    return read_text(text, "m.yaml", **request)


def refusal(text, **request):
    with pytest.raises(InputError) as error:
        read(text, **request)
    return error.value


def event(definition):
    return read(f"top: A\nevents:\n  A: {definition}")["A"]


def gate(definition):
    return read(f"top: G\n{EVENTS}gates:\n  G: {definition}")["G"]


@pytest.fixture(scope="module")
def everything():
    return read_files(ROOT / "tests/data/everything.yaml")


def test_the_core_is_told_by_its_content():
    model = read_text(
        "top: NoFuel\nmission_time: 10000\nevents:\n  A: {rate: 3.2e-5}\n"
        "  B: {rate: 1e-5, repair_rate: 0.1}\n  C: {probability: 0.01}\n"
        "gates:\n  NoFuel: A < B + A . C  # a comment\n",
        "model.txt",
    )
    assert (model.top, model.mission_time) == ("NoFuel", 10000)
    assert model["B"] == BasicEvent("B", Exponential(1e-5), repair_rate=0.1)
    ordered, both = (model[name] for name in model["NoFuel"].inputs)
    assert (ordered.kind, ordered.inputs, ordered.inclusive) == (GateKind.PAND, ("A", "B"), False)
    assert (both.kind, both.inputs, both.helper) == (GateKind.AND, ("A", "C"), True)


@pytest.mark.parametrize(
    ("definition", "law"),
    [
        ("{Lambda: 1e-3}", Exponential(1e-3)),
        ("{mttf: 500}", Exponential(2e-3)),
        ("{rate: 3 * 2^-2}", Exponential(0.75)),
        ("{prob: 0.5}", Fixed(0.5)),
        ("{weibull: {scale: 9, shape: 2, shift: 1}}", Weibull(9, 2, 1)),
        ("{lognormal: {mu: -1, sigma: 2}}", Lognormal(-1, 2)),
        ("{erlang: {rate: 2, phases: 3}}", Erlang(2, 3)),
        ("{scaled: {factor: 0.3, law: {rate: 2}}}", Scaled(0.3, Exponential(2))),
        ("{function: 1 - exp(-2 * t)}", Exponential(2)),
        (
            "{phase-type: {rates: [[0, 2], [0, 0]], exits: [1, 3], failed_at_start: 0.25}}",
            PhaseType((0.75, 0), ((0, 2), (0, 0)), (1, 3), 0.25),
        ),
    ],
)
def test_laws(definition, law):
    assert event(definition).law == law


def test_a_function_of_time_uses_parameters(everything):
    assert everything["F"].law.probability(500) == pytest.approx(-math.expm1(-0.75), rel=1e-14)


def test_a_fit_reports_its_error():
    model = read(
        "top: A\nmission_time: 1000\nevents:\n"
        "  A: {phase_type: {fit: {weibull: {scale: 1000, shape: 2}}, phases: 4}}"
    )
    [warning] = model.log
    reported = float(re.search(r"at most (\S+),", warning.message)[1])
    times = range(0, 1001, 10)
    gap = abs(model["A"].law.cdf(times) - Weibull(1000, 2).cdf(times)).max()
    assert (warning.position.line, len(model["A"].law.exits)) == (4, 4)
    assert gap == pytest.approx(reported, rel=0.06)


@pytest.mark.parametrize(
    ("definition", "expected"),
    [
        ("A", Gate("G", GateKind.OR, ("A",))),
        ("{expression: A . B, label: Both}", Gate("G", GateKind.AND, ("A", "B"), label="Both")),
        ("{type: OR, inputs: []}", Gate("G", GateKind.OR, ())),
        ("{type: not, inputs: A}", Gate("G", GateKind.NOT, ("A",))),
        ("{type: 2of3, inputs: [A, B, C]}", Gate("G", GateKind.VOTE, ("A", "B", "C"), 2)),
        ("{type: atleast, min: 1, inputs: [A, B]}", Gate("G", GateKind.VOTE, ("A", "B"), 1)),
        ("{type: por, inputs: [B, A]}", Gate("G", GateKind.POR, ("B", "A"), inclusive=False)),
        ("{type: pand, inputs: [A, B], inclusive: yes}", Gate("G", GateKind.PAND, ("A", "B"))),
        ("{type: seq, inputs: [A, B]}", Gate("G", GateKind.AND, ("A", "B"))),
        (
            "{type: cardinality, min: 1, max: 2, inputs: [A, B, C]}",
            Gate("G", GateKind.CARDINALITY, ("A", "B", "C"), 1, 2),
        ),
    ],
)
def test_gates(definition, expected):
    assert gate(definition) == expected


def test_the_other_elements(everything):
    expected = [
        BasicEvent("P2", Exponential(2e-3), 0.5, path=("Plant", "Pumps")),
        BasicEvent("NO", Exponential(1e-3), repair_rate=0.1),
        BasicEvent("H", Fixed(1), house=True),
        Dependency("Blackout", DependencyKind.FDEP, "Power", ("P1", "P2")),
        Dependency("Shock", DependencyKind.PDEP_EACH, "Power", ("W", "L"), probability=0.2),
        Dependency("Strain", DependencyKind.PDEP_PERSISTENT, "P1", ("E",), factor=2),
        Restriction("InTurn", RestrictionKind.SEQ, ("W", "Ph")),
        RepairBox("Crew", RepairPolicy.SGR, "Pumps", ("P1", "P2"), 0.1),
        StateEvent("Down", "Flow", ("none",)),
        StateEvent(everything["Wear"].inputs[0], "Bearing", ("failed",), helper=True),
        StateEvent(everything["Vote"].inputs[2], "Bearing", ("worn", "failed"), helper=True),
        Component("Load", ("low", "high"), (0.7, 0.3), (Transition("low", "high", 0.01),)),
    ]
    assert [everything[element.name] for element in expected] == expected
    assert everything["Bearing"].transitions == (
        Transition("good", "worn", 1e-3, when=(("Load", "low"),)),
        Transition("good", "worn", 1e-3, when=(("Load", "high"),)),
        Transition("worn", "failed", Weibull(900, 2), earlier=("good",)),
    )


def test_rows_match_in_order_with_the_first_input_slowest(everything):
    flow = everything["Flow"]
    outcomes = [flow.states[row.index(1)] for row in flow.rows]
    assert outcomes == ["full", "full", "full", "reduced", "none", "none"]
    assert everything["Noise"].rows == ((0.95, 0.05), (0.2, 0.8), (0.2, 0.8))


def test_set_reaches_all_that_uses_a_parameter():
    model = read_files(ROOT / "tests/data/everything.yaml", set={"lam": 0.25, "open": "false"})
    assert [model[name].law for name in ("P1", "P2", "H")] == [
        Exponential(0.25),
        Exponential(0.5),
        Fixed(0),
    ]


def test_set_refuses_a_name_that_means_two_things():
    text = "top: A\nparameters: {A: 1}\nevents: {A: {rate: A}}"
    assert "both a parameter and an element" in str(refusal(text, set={"A": 0.5}))


def test_helpers_leave_the_users_names_alone():
    model = read(f"top: G\ngates:\n  G: A . B + G_and\n  G_and: C\n{EVENTS}")
    expected = 1 - (1 - math.expm1(-1) * math.expm1(-2)) * math.exp(-3)
    assert top_probability(model, time=1) == pytest.approx(expected, rel=1e-12)


def test_files_and_documents_make_one_model_in_their_order():
    first = b"gates: {Z: Y + B}\nevents: {B: {rate: r}}\n---\ngates: {Y: A}"
    second = b"parameters: {r: 2}\nmission_time: r\nevents: {A: {rate: 1}}"
    model = import_model([Source("a.yaml", first), Source("b.yaml", second)])
    assert (list(model.elements), model.top, model.mission_time) == (list("ZBYA"), "Z", 2)


def test_a_spare_gates_type_gives_the_dormancy():
    model = read(f"gates: {{G: {{type: csp, inputs: [A, M]}}, M: B . C}}\n{EVENTS}")
    assert [model[name].dormancy for name in "ABC"] == [1, 0, 0]
    assert not list(model.log)
    model = read(f"gates: {{G: {{type: spare, inputs: [A, B]}}}}\n{EVENTS}")
    assert "no dormancy is given for 'B'" in messages(model.log)


def test_a_spare_gates_type_reaches_the_primary_of_an_inner_one():
    gates = "gates: {G: {type: csp, inputs: [A, H]}, H: {type: csp, inputs: [B, C]}}"
    assert [read(f"{gates}\n{EVENTS}")[name].dormancy for name in "ABC"] == [1, 0, 0]
    model = read(f"{gates.replace('csp', 'spare', 1)}\n{EVENTS}")
    assert "no dormancy is given for 'B':" in messages(model.log)


@pytest.mark.parametrize(("word", "warns"), [("1oo3", True), ("2oo3", False), ("1of3", False)])
def test_a_vote_that_may_count_working_channels_is_warned_of(word, warns):
    model = read(f"gates: {{G: {{type: {word}, inputs: [A, B, C]}}}}\n{EVENTS}")
    assert model["G"].minimum == int(word[0])
    assert ("3of3 if 1 must work" in messages(model.log)) == warns


def test_a_later_version_gets_only_that_error():
    [error] = refusal("novelty: 1\nversion: 2\ntop: A").diagnostics
    assert str(error).startswith("m.yaml:2:10: the file is in version 2 of the format")


def test_all_errors_come_together_and_cause_no_others():
    error = refusal(
        "top: Tpo\nevents:\n  Pump: {rtae: 1}\n  B: {probability: 2}\n"
        "gates:\n  Top: B + Pmup\n  H: {type: vote, k: 2, inputs: [B, X]}\n  I: B +"
    )
    assert [str(d.position) for d in error.diagnostics] == [
        f"m.yaml:{place}" for place in ("1:6", "3:10", "4:3", "6:12", "7:37", "8:9")
    ]
    assert re.findall(r"did you mean '(\w+)'", str(error)) == ["Top", "rate", "Pump"]


def table(rows):
    return f"{PUMP}{EVENTS}tables:\n  T:\n    inputs: [P, A]\n    states: [x, y]\n    rows:\n{rows}"


def transition(keys):
    return (
        f"components:\n  P:\n    states: [a, b]\n    transitions:\n    - {{{keys}}}\n{EVENTS}top: A"
    )


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("# nothing\n", 1, "holds no model"),
        ("- top: A", 1, "must be a mapping"),
        ("top: A\nevents: {A: {}}\ngate: {}", 3, "did you mean 'gates'?"),
        ("mission_time: -1", 1, "must be a finite number, 0 or more"),
        ("mission_time: 1\n---\nmission_time: 2", 3, "is 2 here, but 1 before"),
        (f"top: A\n{EVENTS}---\ntop: B", 4, "is 'B' here, but 'A' before"),
        ("parameters:\n  a: b\n  b: 1", 2, "'b' is neither a number nor a parameter"),
        ("parameters:\n  t: 1", 2, "cannot be the name of a parameter"),
        ("events:\n  A: 0.1", 2, "{rate: 0.1}, {probability: 0.1}"),
        ("events:\n  A: {rate:0.1}", 2, "with a space after the colon"),
        ("events:\n  A: {rate: 0,5}", 2, "use a decimal point"),
        ("events:\n  A:\n    rate: 0,5", 3, "the decimal sign is a point"),
        ("events:\n  A:\n    rate:", 3, "must be a number, but is empty"),
        ("events:\n  A: {rate: 1 / 0}", 2, "must be a finite number"),
        ("events:\n  A: {rate: 2 * t}", 2, "cannot depend on the time"),
        ("events:\n  A: {rate: 1, lambda: 2}", 2, "has 'rate' twice"),
        ("events:\n  A: {rate: 1, probability: 0.5}", 2, "both 'rate' and 'probability'"),
        ("events:\n  A: {rate: 1, mttr: 0}", 2, "must be above 0"),
        ("events:\n  A: {house: true, probability: 0}", 2, "it is a house event"),
        ("events:\n  A: {house: 0.5}", 2, "not true or false"),
        ("events:\n  A: {weibull: {scale: 1}}", 2, "needs 'shape'"),
        ("events:\n  A: {erlang: {rate: 1, phases: 1.5}}", 2, "must be a whole number"),
        ("events:\n  A: {phase_type: {fit: {rate: 1}, phases: 2}}", 2, "needs a 'horizon'"),
        ("events:\n  A: {phase_type: {fit: {rate: 1}, phases: 0, horizon: 1}}", 2, "from 1 to"),
        ("events:\n  A: {reliability: 0.9}", 2, "1 minus this value"),
        ("events:\n  A: {unreliability: 0.1}", 2, "did you mean 'probability'?"),
        ("events:\n  A: {rate: 1, Repair-Time: 24}", 2, "is 'mttr'"),
        ("events:\n  A: {rate: 1, repair_probability: 0.5}", 2, "repair is given as"),
        ("events:\n  A: {rate: 1, dormancy_rate: 0.1}", 2, "is a factor"),
        ("events:\n  A: {rate_fit: 100}", 2, "convert this value"),
        (f"{EVENTS}gates:\n  A: B", 3, "'A' is defined twice"),
        ('events: {a.b: {}}\ngates:\n  G: "a.b"', 3, """write the name as '"a.b"'"""),
        (f"{EVENTS}gates:\n  G: [A, B]", 3, "must be an expression"),
        (f"{EVENTS}gates:\n  G: {{type: pnad, inputs: [A]}}", 3, "did you mean 'pand'?"),
        (f"{EVENTS}gates:\n  G: {{type: vote, inputs: [A]}}", 3, "needs 'k'"),
        (f"{EVENTS}gates:\n  G: {{type: or, k: 2, inputs: [A]}}", 3, "cannot have 'k'"),
        (f"{EVENTS}gates:\n  G: {{type: 2of3, inputs: [A, B]}}", 3, "but has 2 inputs"),
        (f"{EVENTS}gates:\n  G:\n    type: and\n    inputs:", 5, "has no inputs"),
        (f"{EVENTS}gates:\n  G: {{expression: A < B, inclusive: true}}", 3, "goes with 'type'"),
        (f"{EVENTS}gates:\n  G: {{type: or, inputs: [{{A: ok}}]}}", 3, "under a NOT gate"),
        (
            "events: {A: {}, B: {rate: 1, dorm: 1}}\ngates: {G: {type: csp, inputs: [A, B]}}",
            2,
            "must have the dormancy 0",
        ),
        (
            f"{EVENTS}dependencies:\n  D: {{type: pdep, p: 0.5, trigger: A, dependents: B}}",
            3,
            "which kind of pdep",
        ),
        (f"{EVENTS}dependencies:\n  D: {{p: 0.5, trigger: A, dependents: B}}", 3, "is certain"),
        (
            f"{EVENTS}gates:\n  D: {{type: pdep-persistent, p: 1, trigger: A, dependents: B}}",
            3,
            "below 1",
        ),
        (f"{EVENTS}repair_boxes:\n  R: {{policy: sgr, trigger: A, covers: B}}", 3, "a 'rate'"),
        (f"{EVENTS}repair_boxes:\n  R: {{policy: CR, covers: B}}", 3, "needs no repair box"),
        (f"{PUMP}gates:\n  G: P", 3, "none of its states is said to be failed"),
        (f"{PUMP}top: {{P: daed}}", 2, "did you mean 'dead'?"),
        ("components:\n  P: {states: [a, b], initial: [0.5, 0.4]}", 2, "adds up to 0.9, not 1"),
        (transition("from: a, to: c, rate: 1"), 5, "'P' has no state 'c'"),
        (transition("from: a, to: b, rate: -1"), 5, "the rate is -1"),
        (transition("from: a, to: b, rate: 1, when: {A: broken}"), 5, "it has 'ok', 'failed'"),
        (table("      good, ok: x\n      default: [0.5, 0.6]"), 9, "adds up to 1.1, not 1"),
        (table("      default: x\n      any, ok: {x: 2, y: -1}"), 9, "holds 2"),
        (table("      default: x\n      good: y"), 9, "must name the states of 2 input(s)"),
        (table("      any, any: x\n      good, ok: y"), 9, "never applies"),
        (table("      any, ok: x\n      good | dead, failed: y"), 8, "1 row(s): 'worn, failed'"),
    ],
)
def test_a_mistake_gets_one_error_at_its_line(text, line, message):
    [error] = refusal(text).diagnostics
    assert message in str(error)
    assert error.position.line == line


def test_a_huge_table_is_refused_before_it_is_made():
    names = [f"E{n}" for n in range(60)]
    events = ", ".join(f"{name}: {{rate: 1}}" for name in names)
    definition = f"{{inputs: [{', '.join(names)}], states: [x, y], rows: {{default: x}}}}"
    with pytest.raises(LimitError, match="entries"):
        read(f"events: {{{events}}}\ntables: {{T: {definition}}}")


@pytest.mark.parametrize("given", ["Pump", "Pump_failed"])
def test_a_component_can_be_chosen_as_the_top(given):
    text = "components: {Pump: {states: [good, bad], failed: bad}}"
    model = read_text(text, "m.yaml", top=given)
    assert (model[model.top].variable, model[model.top].failed_states) == ("Pump", ("bad",))
