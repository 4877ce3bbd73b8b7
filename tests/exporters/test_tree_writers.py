"""What `--to openpsa` and `--to galileo` write, warn of and refuse."""

from dataclasses import replace
from math import exp

import pytest
from lxml import etree

from faultnet.analysis.references import exact_reference
from faultnet.exporters import galileo, openpsa
from faultnet.model.diagnostics import InputError
from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.expressions import TimeFunction
from faultnet.model.laws import Erlang, Fixed, PhaseType
from other_tools import scram_probabilities, storm_range
from random_models import AWKWARD
from support import ROOT, messages, model_of, needs_scram, needs_storm, read_files, read_text

RATES = "events: {A: {rate: 1}, B: {rate: 2}, C: {rate: 0.5}, Cold: {rate: 1, dormancy: 0}}\n"
both_writers = pytest.mark.parametrize("writer", [openpsa, galileo], ids=["openpsa", "galileo"])


def yaml_model(text):
    return read_text(text if "events:" in text else RATES + text, "m.yaml", top="T")


def text_of(writer, model):
    return "".join(writer.write(model))


def round_trip(writer, model, **request):
    return read_text(text_of(writer, model), "m.xml" if writer is openpsa else "m.dft", **request)


def probability(model, time=1.0):
    return exact_reference(model, time).distributions[model.top][1]


def test_a_plain_tree_is_written_as_it_is():
    lines = [
        'toplevel "T";',
        '"T" 2of3 "G" "S" "C"; // label: No flow',
        '"G" pand "A" "C";',
        '"S" wsp "P" "B";',
        '"D" pdep=0.3 "C" "P" "B";',
        '"A" lambda=1e-05 phases=2 dorm=1;',
        '"P" lambda=1 dorm=1;',
        '"B" lambda=2 dorm=0.5;',
        '"C" lambda=0.25 dorm=1;',
    ]
    model = read_text("\n".join(lines))
    assert text_of(galileo, model).splitlines() == lines
    assert not messages(model.log)


@both_writers
def test_the_source_is_left_alone(writer):
    model = yaml_model("gates: {T: A . B}\ndependencies: {D: {trigger: C, dependents: [T]}}")
    before = dict(model.elements)
    assert text_of(writer, model) == text_of(writer, model)
    assert model.elements == before
    assert "left out, as the top does not depend on them: 'Cold'" in messages(model.log)


@both_writers
def test_the_mission_time_is_carried_and_its_limits_are_told(writer):
    model = yaml_model("mission_time: 12.5\ngates: {T: A . B}")
    assert round_trip(writer, model).mission_time == 12.5
    assert "has no mission time: only faultnet reads the 12.5" in messages(model.log)


def test_the_default_time_of_the_source_format_is_carried():
    assert round_trip(openpsa, read_text("toplevel A; A lambda=1;")).mission_time == 1
    assert round_trip(galileo, yaml_model("gates: {T: A}")).mission_time == 8760


@pytest.mark.parametrize(
    ("times", "problem"), [(["soon"], "m.dft:1: the mission time"), (["1", "2"], "2 here, but 1")]
)
def test_a_bad_mission_time_in_galileo(times, problem):
    comments = "".join(f"// faultnet mission time: {time}\n" for time in times)
    with pytest.raises(InputError, match=problem):
        read_text(comments + "toplevel A; A lambda=1;", "m.dft")


@both_writers
def test_names_and_labels_stay_text(writer):
    events = [BasicEvent(name, Fixed(0.01), label=name) for name in AWKWARD]
    again = round_trip(writer, model_of(Gate("T", GateKind.OR, AWKWARD), *events))
    assert len(again.elements) == len(AWKWARD) + 1
    assert probability(again) == pytest.approx(1 - 0.99 ** len(AWKWARD), rel=1e-12)
    assert again.mission_time in (None, 8760)
    labels = dict(zip(AWKWARD, (again[name].label for name in again["T"].inputs), strict=True))
    assert labels["Pump 1"] == "Pump 1: Pump 1"
    assert labels["<b>&amp;"] == "<b>&amp;: <b>&amp;"
    assert again["Pump_1"].label == "Pump_1", "a legal name is never taken from its owner"


def refusals(writer):
    with pytest.raises(InputError) as refusal:
        writer.write(read_files(ROOT / "tests/data/everything.yaml"))
    assert all(error.position.line for error in refusal.value.diagnostics)
    named = (error.message.partition(" cannot be ")[0] for error in refusal.value.diagnostics)
    return {name.strip("'") for names in named for name in names.split(", ")}


def test_openpsa_refuses_by_name_all_at_once():
    assert refusals(openpsa) == {
        *("Pumps", "Order", "Wear_pand", "InTurn", "Strain", "Crew", "L", "Bearing", "Load")
    }


def test_galileo_refuses_by_name_all_at_once():
    assert refusals(galileo) == {"Cut", "Odd", "W", "F", "Ph", "Crew", "Bearing", "Load"}


def test_events_without_data():
    model = read_text("top: T\ngates: {T: A . B}\nevents: {A: , B: }", "m.yaml", needs_data=False)
    assert round_trip(openpsa, model, needs_data=False)["A"].law is None
    with pytest.raises(InputError, match="'A', 'B' cannot be written as Galileo"):
        galileo.write(model)


@needs_scram
def test_several_tops(tmp_path):
    model = read_text(RATES + "top: [T, G, C]\ngates: {T: G . B, G: A + C}", "m.yaml")
    (tmp_path / "m.xml").write_text(text_of(openpsa, model), encoding="utf-8")
    expected = {
        "T": (1 - exp(-1.5)) * (1 - exp(-2)),
        "G_top": 1 - exp(-1.5),
        "C_top": 1 - exp(-0.5),
    }
    assert scram_probabilities(tmp_path / "m.xml", 1) == pytest.approx(expected, rel=1e-5)
    with pytest.raises(InputError, match="'C', 'T', 'G' cannot be written as Galileo"):
        galileo.write(model)


@needs_scram
def test_a_vote_that_scram_would_get_wrong(tmp_path):
    model = yaml_model('gates: {T: "2 of (A, G, B)", G: A}')
    (tmp_path / "m.xml").write_text(text_of(openpsa, model), encoding="utf-8")
    assert scram_probabilities(tmp_path / "m.xml", 1)["T"] == pytest.approx(1 - exp(-1), rel=1e-5)


@pytest.mark.parametrize("stages", [1, 3, 1000])
@pytest.mark.parametrize("age", [1e-9, 0.8, 1.0, 1.1, 1e6])
def test_an_erlang_law_keeps_its_digits_in_openpsa(stages, age):
    """Against SciPy's incomplete gamma function."""
    law = Erlang(float(stages), stages)
    again = round_trip(openpsa, model_of(BasicEvent("A", law)))
    assert again["A_event"].law.probability(age) == pytest.approx(law.probability(age), 1e-9, 0)


def test_a_phase_type_law_keeps_its_digits_in_openpsa():
    """Against the matrix exponential."""
    law = PhaseType((1.0, 0.0), ((0.0, 1.0), (0.0, 0.0)), (0.0, 19.0))
    again = round_trip(openpsa, model_of(BasicEvent("A", law)))["A_event"].law
    ages = [1e-7, 0.1, 3, 35, 1e4]
    assert again.cdf(ages) == pytest.approx(law.cdf(ages), 1e-9, 0)
    with pytest.raises(InputError, match="rates so far apart"):
        openpsa.write(model_of(BasicEvent("A", replace(law, exits=(0.0, 1e3)))))


def test_a_deep_function_stays_shallow_xml():
    law = TimeFunction.parse("0.5" + " * exp(-t / 400)" * 400)
    text = text_of(openpsa, model_of(BasicEvent("A", law)))
    assert etree.fromstring(text.encode()).tag == "opsa-mef"
    assert probability(read_text(text, "m.xml")) == pytest.approx(0.5 * exp(-1), rel=1e-9)


def test_a_function_that_outgrows_1_is_not_clamped():
    again = round_trip(openpsa, model_of(BasicEvent("A", TimeFunction.parse("0.1 * t"))))
    with pytest.raises(InputError, match="must be from 0 to 1"):
        probability(again, 20)


def test_a_hot_spare_is_an_and_in_openpsa():
    again = round_trip(openpsa, yaml_model("gates: {T: {type: hsp, inputs: [A, B]}}"))
    assert again["T"].kind is GateKind.AND


SPARE = "S: {type: spare, inputs: [A, Cold]}"
STAGED = "events: {A: {rate: 1}, E: {erlang: {rate: 2, phases: 2}, dormancy: 0.3}}\n"
TIED = "G: A + C, H: B + C"
MISREAD_BY_STORM = {
    "exclusive pand": f"gates: {{T: G < H, {TIED}}}",
    "exclusive pand of three": f"gates: {{T: Cold < G < H, {TIED}}}",
    "exclusive por": f"gates: {{T: G | H, {TIED}}}",
    "sand": f"gates: {{T: G & H, {TIED}}}",
    "dependent before trigger": "gates: {T: {type: pand, inputs: [A, C], inclusive: true}}\n"
    "dependencies: {D: {trigger: C, dependents: [A]}}",
    "repeated vote": 'gates: {T: "2 of (A, A, B)"}',
    "exposed spare": f"gates: {{T: S . Cold, {SPARE}}}",
    "spare as the top": f"gates: {{T: Cold, {SPARE}}}",
    "spare as a trigger": f"gates: {{T: (S + B) . C, {SPARE}}}\n"
    "dependencies: {D: {trigger: Cold, dependents: C}}",
    "spare that can become safe": "gates: {T: {type: spare, inputs: [A, M, C]}, M: Cold < B}",
    "dormant erlang": STAGED + "gates: {T: {type: spare, inputs: [A, E]}}",
    "forced erlang": STAGED + "gates: {T: A . E}\ndependencies: {D: {trigger: A, dependents: E}}",
    "load sharing": "gates: {T: A . B}\ndependencies:\n"
    "  D: {type: pdep-persistent, factor: 3, trigger: A, dependents: B}\n"
    "  E: {type: pdep-persistent, factor: 2, trigger: B, dependents: A}",
    "storm's own names": "events: {A: {rate: 1}, D_0: {rate: 1}, C: {rate: 1}}\n"
    "gates: {T: A . D_0}\ndependencies: {D: {trigger: C, dependents: [A, D_0]}}",
    "monotone table": "gates: {T: {variable: F, states: none}}\ntables:\n"
    "  F: {inputs: [A, B], states: [full, none], rows: {'ok, ok': full, default: none}}",
    "component": "gates: {T: A < Pump}\ncomponents:\n  Pump:\n    states: [new, worn, dead]\n"
    "    failed: dead\n    transitions: [{from: new, to: worn, rate: 2},"
    " {from: new, to: dead, rate: 0.1}, {from: worn, to: dead, rate: 1}]",
}


@needs_storm
@pytest.mark.parametrize("case", MISREAD_BY_STORM)
def test_storm_gives_our_number_after_a_rewrite(case, tmp_path):
    model = yaml_model(MISREAD_BY_STORM[case])
    (tmp_path / "m.dft").write_text(text_of(galileo, model), encoding="utf-8")
    assert "': Storm" not in messages(model.log)
    assert storm_range(tmp_path / "m.dft", 1) == pytest.approx([probability(model)] * 2, rel=1e-7)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("T pand A B; A prob=.5; B prob=.5;", "'T': Storm's answer may differ"),
        ("T or B; M mutex A B; A prob=.5; B prob=.5;", "'M': Storm's answer may differ"),
        ("T or B; S seq A B; A lambda=1; B lambda=1 phases=2;", "'B': Storm's answer may differ"),
        ("T or A; S seq T A; A lambda=1;", "'S': Storm's answer may differ"),
        (
            "T and G H; G wsp A C; H wsp B C; D fdep X A C;"
            "A lambda=1; B lambda=1; C lambda=1; X lambda=1;",
            "'D': Storm's answer may differ, as its symmetry reduction",
        ),
        ("T lambda=1 repair=2;", "'T': Storm does not solve a file with repair"),
        ("T rate=1 shape=2;", "'T': Storm does not solve a file with a Weibull"),
        ("T or A; D rdep=.5 B A; A lambda=1; B lambda=1;", "'D': Storm does not solve"),
        ("T and G H; G wsp A B; H wsp A C; A lambda=1; B prob=.5; C prob=.5;", "'A': Storm does"),
    ],
)
def test_what_storm_still_reads_otherwise_is_warned_of(text, warning):
    model = read_text("toplevel T;" + text)
    again = round_trip(galileo, model)
    assert warning in messages(model.log)
    assert probability(again) == pytest.approx(probability(model), rel=1e-12)


def test_several_factors_on_one_rate_become_events_in_galileo():
    model = read_text(
        "toplevel A; A lambda=0.5; X prob=0.5; Y lambda=1; D rdep=2 X A A; E rdep=3 Y A;"
    )
    assert "rdep" not in text_of(galileo, model)
    assert probability(round_trip(galileo, model)) == pytest.approx(probability(model), rel=1e-12)


def test_an_event_that_waits_for_its_own_effect_stays_an_event_in_galileo():
    text = """
gates: {T: X + Y . E}
restrictions: {S: {type: seq, inputs: [T, E]}}
events: {X: {rate: 0.1}, Y: {rate: 1}, E: LAW}
"""
    strain = "dependencies: {D: {type: pdep-persistent, factor: 3, trigger: Y, dependents: [E]}}"
    strained = yaml_model(text.replace("LAW", "{rate: 1}") + strain)
    # E cannot fail before T, so only X counts.
    assert probability(round_trip(galileo, strained)) == pytest.approx(1 - exp(-0.1), rel=1e-12)
    scaled = yaml_model(text.replace("LAW", "{scaled: {factor: 0.5, law: {rate: 1}}}"))
    with pytest.raises(InputError, match="'E' cannot be written as Galileo"):
        text_of(galileo, scaled)
