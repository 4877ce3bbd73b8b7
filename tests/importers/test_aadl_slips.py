"""AADL that says a thing twice, or to no effect. Expected values are closed forms."""

import pytest

from aadl_models import (
    SINK,
    SOURCE,
    UNIT,
    annex,
    component,
    composite,
    probability,
    read,
    system,
    value,
)
from faultnet.model.diagnostics import InputError
from faultnet.model.laws import Exponential, Fixed
from solving import top_probability
from support import messages

PAIR = "subcomponents s: system source; k: system sink; connections c: port s.o -> k.i;"
DIES = "composite error behavior states [k.Dead]-> Dead; end composite;"


@pytest.mark.parametrize("target", ["fails", "fails.A", "fails.A1"])
def test_two_values_in_one_section_are_added_with_a_warning(target):
    text = SOURCE.replace(value(0.1, "fails"), value(0.1, target) + value(0.2, target))
    model = read(text)
    assert top_probability(model) == pytest.approx(0.3)
    assert "is given twice, and the values are added" in messages(model.log)


def test_an_exposure_period_that_is_not_read_may_be_given_twice():
    period = "EMV2::ExposurePeriod => 1.0 applies to fails;"
    assert probability(SOURCE.replace("properties", f"properties {period * 2}")) == 0.1


def test_a_point_that_is_declared_twice_has_the_types_of_both():
    text = SOURCE.replace("flows", "o: out propagation {B}; flows")
    assert probability(text, top="o") == pytest.approx(0.19)


@pytest.mark.parametrize(
    "second",
    ["error behavior Bare states Ok: state; end behavior;", "type mappings Swap end mappings;"],
)
def test_a_library_may_not_declare_one_name_twice(second):
    with pytest.raises(InputError, match=r"'\w+' is declared twice"):
        read(f"annex EMV2 {{** {second} **}};", SOURCE)


def test_a_refinement_keeps_the_implementations_of_an_array():
    declarations = (
        UNIT,
        "system implementation unit.good end unit.good;",
        f"system implementation unit.worn {annex('', e=0.5)} end unit.worn;",
        system(
            "top",
            "subcomponents k: system unit[2] (unit.good, unit.worn);",
            subclause=composite("[all (k.Dead)]-> Dead;"),
        ),
        "system implementation top.j extends top.i "
        "subcomponents k: refined to system {Period => 1 ms;}; end top.j;",
    )
    assert probability(*declarations, root="top.j") == pytest.approx(0.05)


def test_a_type_equivalence_matters_only_for_the_types_that_it_maps():
    library = "package q public annex EMV2 {** error types X: type; Y: type; end types;"
    library += "type mappings Far {X} -> {Y}; end mappings;"
    library += "type mappings Near {X} -> {p::A1}; end mappings; **}; end q;"

    def model(name):
        whole = system("top", PAIR, subclause=annex(f"use type equivalence q::{name}; {DIES}"))
        return read(SOURCE, SINK, whole, before=library)

    assert top_probability(model("Far")) == pytest.approx(0.1)
    with pytest.raises(InputError, match="'use type equivalence' is not supported"):
        model("Near")


@pytest.mark.parametrize(("end", "warns"), [("o", True), ("o {B}", False)])
def test_a_path_that_can_carry_nothing_gets_a_warning(end, warns):
    flows = f"""error propagations i: in propagation {{A}}; o: out propagation {{B}};
        flows fails: error source o; on: error path i -> {end}; end propagations;"""
    relay = component("relay", "i: in data port; o: out data port;", annex(flows, fails=0.1, i=0.5))
    model = read(relay)
    assert top_probability(model) == pytest.approx(0.1 if warns else 0.55)
    assert ("the error path 'on' carries nothing" in messages(model.log)) == warns


def connection_source(rest):
    errors = f"connection error cut: error source c {{A}} {rest}; end connection;"
    return read(SOURCE, SINK, system("top", PAIR, subclause=annex(DIES + errors, cut=0.5)))


def test_a_guard_on_a_connection_gets_a_warning_and_a_state_is_refused():
    assert "the 'if' or 'when' of 'cut'" in messages(connection_source('if "wet"').log)
    with pytest.raises(InputError, match="a connection has no states"):
        connection_source("when Weak")


def test_a_value_applies_to_a_product_of_types():
    text = SOURCE.replace("{A}", "{A * B, A}").replace(
        "properties", f"properties {value(0.5, 'fails.A * B')}"
    )
    assert read(text, top="o{A * B}")["fails{A*B}"].law == Fixed(0.5)


def test_a_rate_beside_a_probability_value_gets_a_warning():
    model = read(SOURCE.replace("Fixed", "Poisson; OccurrenceRate => 0.001"), as_rates=True)
    assert model["fails{A}"].law == Exponential(0.1)
    assert "and not its OccurrenceRate" in messages(model.log)


def test_a_rate_does_not_make_another_distribution_exponential():
    text = SOURCE.replace("ProbabilityValue", "OccurrenceRate")
    assert read(text, as_rates=True)["fails{A}"].law == Exponential(0.1)
    with pytest.raises(InputError, match="no probability is given"):
        read(text.replace("Fixed", "Weibull; ShapeParameter => 2.0"), as_rates=True)


def relay(behaviour, flows="", uses=""):
    points = "i: in propagation {A, B}; j: in propagation {A, B}; o: out propagation {A, B};"
    text = f"""{uses} error propagations {points} flows {flows} end propagations;
        component error behavior {behaviour} end component;"""
    values = {"i.A": 0.1, "i.B": 0.2, "j.A": 0.3, "j.B": 0.4}
    features = "i: in data port; j: in data port; o: out data port;"
    machine = "error behavior Typed states Ok: initial state; Dead: state {A, B}; end behavior;"
    library = f"annex EMV2 {{** {machine} **}};"
    return library, component("relay", features, annex(text, machine="p::Typed", **values))


@pytest.mark.parametrize(
    ("behaviour", "flows", "expected"),
    [
        ("propagations all -[i]-> o;", "", 0.2),
        ("propagations all -[i]-> o;", "turns: error path i {A} -> o {B};", 0.28),
        ("transitions Ok -[i]-> Dead; propagations Dead -[]-> o;", "", 0.2),
        ("transitions Ok -[i]-> Dead; propagations Dead {A} -[]-> o {B};", "", 0.1),
    ],
)
def test_an_out_rule_with_no_type_keeps_that_of_its_one_cause(behaviour, flows, expected):
    assert probability(*relay(behaviour, flows), top="o{B}") == pytest.approx(expected)


def test_an_out_rule_with_no_type_converts_one_that_its_output_lacks():
    library, text = relay("propagations all -[i]-> o;")
    text = text.replace("o: out propagation {A, B}", "o: out propagation {A1, B}")
    assert probability(library, text, top="o{B}") == pytest.approx(0.1 * 0.8 + 0.9 * 0.2)


def test_a_transformation_that_would_type_an_out_rule_is_refused():
    with pytest.raises(InputError, match="'use transformations' is not supported"):
        read(*relay("use transformations p::T; propagations all -[i]-> o;"), top="o{B}")


def test_noerror_excludes_every_type_whichever_is_asked_for():
    model = relay("transitions Ok -[i {B} and j {noerror}]-> Dead;")
    assert probability(*model, top="state Dead{B}") == pytest.approx(0.2 * 0.7 * 0.6)
