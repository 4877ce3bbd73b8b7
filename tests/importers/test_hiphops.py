"""HiP-HOPS files of our own making. The formulas are those of the tool's manual."""

import io
import math
import zipfile

import pytest

from faultnet.importers import import_model
from faultnet.importers.hiphops import archive
from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError, LimitError
from faultnet.model.laws import Exponential, Fixed
from gate_times import NEVER, failure_time
from support import messages, read_text


def xml(tag, *inner, **fields):
    texts = "".join(f"<{name}>{text}</{name}>\n" for name, text in fields.items())
    return f"<{tag}>{texts}{''.join(inner)}</{tag}>\n"


def causes(*texts):
    return xml("Causes", *(xml("Cause", FailureLogic=f"<![CDATA[{text}]]>") for text in texts))


RATE = xml("Constant", FailureRate="1e-3", RepairRate=0)


def component(name, logic, formula=RATE, inner="", block="Both", data="", **fields):
    """With the ports In and Out, and the events a and b."""
    ports = xml("Port", Name="In", Type="Inport") + xml("Port", Name="Out", Type="Outport")
    events = (xml("BasicEvent", Name=n, UnavailabilityFormula=formula) for n in "ab")
    output = xml("OutputDeviation", logic if "</" in logic else causes(logic), Name="O-Out")
    failure = xml("FailureData", xml("BasicEvents", *events), data, OutputDeviations=output)
    current = xml("Current", failure, inner, HBlockType=block)
    return xml("Component", Name=name, Ports=ports, Implementations=current, **fields)


def system(*components, wires=(), line="Directed"):
    ends = (wire.split(">") for wire in wires)
    connections = (xml("Connection", Port=to, PortExpression=source) for source, to in ends)
    lines = xml("Line", xml("Connections", *connections), Type=line, Default="OR")
    return xml("System", xml("Components", *components), Lines=lines)


def model_xml(*systems, **hazards):
    listed = (xml("Hazard", causes(t), Name=n) for n, t in (hazards or {"H": "O-A.Out"}).items())
    views = (xml("Perspective", s, Name=f"View{n}") for n, s in enumerate(systems))
    return xml("Model", xml("Hazards", *listed), xml("Perspectives", *views), RiskTime=100)


def alone(logic="a", **more):
    return model_xml(system(component("A", logic, **more)))


def read(text, **request):
    return read_text(text, "m.xml", **request)


def causes_of(model):
    """The events that are enough on their own."""
    events = [name for name in model.elements if name.endswith((".a", ".b"))]
    return [name for name in events if failure_time(model, {name: 1}) < NEVER]


@pytest.mark.parametrize(
    "logic",
    [
        "a AND NOT b",
        "a * ~b",
        "!b and a",
        xml("FailureExpression", "a And not(b)"),
        xml("Logic", "a\n*!b"),
    ],
)
def test_every_dialect_and_place_of_an_expression(logic):
    model = read(alone(logic))
    assert causes_of(model) == ["A.a"]
    assert failure_time(model, {"A.a": 1, "A.b": 1}) == NEVER


@pytest.mark.parametrize(
    ("logic", "times"),
    [
        ("a < b", [2, NEVER, NEVER]),
        ("a PAND b", [2, NEVER, NEVER]),
        ("a | b", [1, NEVER, NEVER]),
        ("a & b", [NEVER, 2, NEVER]),
    ],
)
def test_temporal_operators(logic, times):
    model = read(alone(logic))
    assert [failure_time(model, {"A.a": a, "A.b": 2}) for a in (1, 2, 3)] == times


@pytest.mark.parametrize(
    ("block", "expected"),
    [("Both", ["A.a", "A.Sub.b"]), ("NotRefined", ["A.a"]), ("Refined", ["A.Sub.b"])],
)
def test_the_block_type_chooses_between_own_logic_and_the_sub_system(block, expected):
    inner = system(component("Sub", "b"), wires=["Sub.Out>Out"])
    assert causes_of(read(alone(inner=inner, block=block))) == expected


def test_a_component_may_put_its_own_name_before_its_ports():
    parts = component("A", "a + O-A.In").replace("O-Out", "O-A.Out"), component("B", "b")
    assert causes_of(read(model_xml(system(*parts, wires=["B.Out>A.In"])))) == ["A.a", "B.b"]


def test_names_with_spaces_loops_and_perspectives():
    parts = component("A", "a + O-In"), component("Main  voter", "b + O-In")
    ring = system(*parts, wires=["A.Out>Main voter.In", "Main voter.Out>A.In"])
    assert causes_of(read(model_xml(ring, H="O-View0::A.Out"))) == ["A.a", "Main voter.b"]
    other = system(component("A", "b"), component("B", "a"))
    model = read(model_xml(ring, other, H="O-View1::A.Out OR O-B.Out"))
    assert causes_of(model) == ["View1::A.b", "View1::B.a"]


REPAIRED = 1e-3 / 0.101 * (1 - math.exp(-0.101 * 100))
HIDDEN = 1 - math.exp(-0.5)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (xml("Constant", FailureRate=1e-3, RepairRate=""), 1 - math.exp(-0.1)),
        (xml("Constant", FailureRate=0, RepairRate=0), 0),
        (xml("Constant", FailureRate=1e-3, RepairRate=0.1), REPAIRED),
        (xml("MTTF", MTTF=1000, RepairRate=0.1), REPAIRED),
        (xml("MTTR", FailureRate=1e-3, MTTR=10), REPAIRED),
        (xml("MTTFMTTR", MTTF=1000, MTTR=10), REPAIRED),
        (xml("Fixed", Unavailability=0.25), 0.25),
        (
            xml("Dormant", FailureRate=1e-3, MTTR=10, T=500),
            (0.5 - HIDDEN + 0.01 * HIDDEN) / (0.5 + 0.01 * HIDDEN),
        ),
        (xml("Dormant", FailureRate=1e-15, MTTR=0, T=100), 1e-15 * 100 / 2),
    ],
)
def test_formulas(formula, expected):
    law = read(alone(formula=formula))["A.a"].law
    assert law.probability(100) == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_rate_stays_a_law_of_time_unless_its_component_has_its_own_risk_time():
    assert read(alone(RiskTime=0))["A.a"].law == Exponential(1e-3)
    model = read(alone(RiskTime=50))
    assert model["A.a"].law == Fixed(-math.expm1(-0.05))
    assert "own <RiskTime>" in messages(model.log)


def test_an_unsupported_formula_is_refused_only_where_it_matters():
    parts = component("A", "a"), component("B", "a", xml("Poisson", FailureRate=1))
    text = model_xml(system(*parts), H="O-A.Out", Other="O-B.Out", Broken="O-A.Out AND")
    assert read(text, top="H").candidates == ["H"]
    assert read(text, top="Other", set={"B.a": 0.5})["B.a"].law == Fixed(0.5)
    with pytest.raises(InputError, match="<Poisson>, which is not supported"):
        read(text, top="Other", default_probability=0.1)


CCF = xml("PotentialCCFs", xml("PotentialCCF", Name="fire"))
PAIR = component("A", "O-In"), component("B", "a")


@pytest.mark.parametrize(
    ("text", "culprit", "message"),
    [
        (alone("a OR O-Inn"), "O-Inn", "'A' has no port 'Inn'\n  hint: did you mean 'In'?"),
        (alone("a OR bb"), "bb", "'A' has no event 'bb'\n  hint: did you mean 'b'?"),
        (alone().replace("O-Out", "O-Outt"), "O-Outt", "did you mean 'Out'?"),
        (alone("a OR OR b"), "OR OR", "a OR OR b\n         ^"),
        (model_xml(system(*PAIR, wires=["B.Ot>A.In"])), "B.Ot", "did you mean 'Out'?"),
        (model_xml(system(*PAIR, wires=["A.In>B.Out"])), "A.In", "'A.In' is an input"),
        (model_xml(system(*PAIR, wires=["B.Out OR B.Out>A.In"])), "<Connection>", "an operator"),
        (model_xml(system(*PAIR, line="Undirected")), "Undirected", "not supported"),
        (alone("a OR fire", data=CCF), "<Name>fire", "the common cause 'A.fire' is not supported"),
        (alone(formula=RATE.replace("1e-3", "1,5")), "1,5", "write decimals with a point"),
        (alone(formula=RATE.replace("1e-3", "-1")), "-1", "must be 0 or more"),
        (alone(formula=RATE.replace("Repair", "Repar")), "Repar", "did you mean 'RepairRate'?"),
        (alone(formula=xml("MTTR", FailureRate=1, MTTR=0)), "<MTTR><", "must be above 0"),
        (alone(formula=xml("Constant", xml("FailureRate", "77"), FailureRate=1)), "77", "twice"),
        (alone(formula="<None/>"), "<Name>a", "no probability is given for 'A.a'"),
        (alone("a < b", RiskTime=5), "<Name>a", "where order matters"),
        ("<ModelInformation/>", "Model", "Simulink's own XML"),
    ],
    ids=lambda value: value[:24],
)
def test_mistakes_are_located(text, culprit, message):
    with pytest.raises(InputError) as refusal:
        read(text)
    line = text[: text.index(culprit)].count("\n") + 1
    assert message in messages(d for d in refusal.value.diagnostics if d.position.line == line)


def zipped(**members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as file:
        for name, text in members.items():
            file.writestr(f"{name}.xml", text)
    return data.getvalue()


def test_archives(monkeypatch):
    assert causes_of(read_text(zipped(model=alone()), "m.hipx")) == ["A.a"]
    with pytest.raises(InputError, match="holds one XML file"):
        read_text(zipped(one=alone(), two=alone()), "m.hipx")
    with pytest.raises(InputError, match="cannot be unpacked"):
        read_text(zipped(model=alone())[:-30], "m.hipx")
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(LimitError, match="unpacks to over 1 MiB"):
        read_text(zipped(model=alone() + " " * 2**21), "m.hipx")


def results(*trees, ids="12"):
    events = "".join(
        f'<BasicEvent ID="{number}"><Name>A.{name}</Name><Unavailability>0.1</Unavailability>'
        "</BasicEvent>"
        for number, name in zip(ids, "ab", strict=True)
    )
    fmea = xml("FMEA", xml("Component", Events=events))
    return xml("HiP-HOPS_Results", xml("FaultTrees", fmea, *trees))


def tree(name, kind, *ids):
    gate = xml(kind, Name="OR [O-A.Out]", Children="".join(f'<Event ID="{n}"/>' for n in ids))
    return xml("FaultTree", Name=name, TopNode=xml("Or", Children=gate))


def cut_sets(name, *ids, pruned="false"):
    listed = (xml("CutSet", Events=f'<Event ID="{n}"/>') for n in ids)
    summary = f'<CutSets pruned="{pruned}">{len(ids)}</CutSets>'
    return xml("FaultTree", Name=name, CutSetsSummary=summary, AllCutSets=xml("CutSets", *listed))


def test_results_files_are_joined_by_name_not_by_id():
    texts = results(cut_sets("H", 1), ids="21"), results(tree("G", "Or", 1))
    sources = [Source(f"{n}.xml", text.encode()) for n, text in enumerate(texts)]
    with pytest.raises(InputError, match="2 top events: 'H', 'G'"):
        import_model(sources)
    assert causes_of(read(texts[0])) == ["A.b"]


def test_merged_results_may_repeat_names():
    text = results(tree("H", "Or", 1), tree("H", "Or", 2), tree("Odd", "Not", 1))
    assert causes_of(read(text, top="H")) == ["A.a"]
    assert causes_of(read(text, top="H#2")) == ["A.b"]


@pytest.mark.parametrize(
    ("report", "message"),
    [
        (tree("H", "Not", 1), "<Not> in a results tree is not supported"),
        (tree("H", "And"), "<And> with no inputs"),
        (tree("H", "Or", 7), "no event with the ID '7'"),
        (cut_sets("H", 1, pruned="true"), "not all cut sets of 'H' are listed"),
    ],
    ids=["node", "empty", "id", "pruned"],
)
def test_results_that_do_not_give_the_whole_function_are_refused(report, message):
    with pytest.raises(InputError, match=message):
        read(results(report))


def test_a_rate_that_would_overflow_is_refused():
    with pytest.raises(InputError, match=r"a rate is over 1e\+30"):
        read(alone(formula=xml("Constant", FailureRate=1, RepairRate="1e308")))
