"""RAAML in Gaphor files and in XMI, with side files. Expected values are closed forms."""

import math
import re

import pytest

from faultnet.importers import import_model
from faultnet.importers.request import Overrides, Request
from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError
from faultnet.model.laws import Exponential, Fixed
from solving import top_probability
from support import messages
from sysml_models import close

NUMBERS = "name,probability\na,0.1\nb,0.2\nc,0.3\n"
LEAVES = "t:TopEvent a:BasicEvent b:BasicEvent c:BasicEvent "
NESTED = LEAVES + "g:OR m:IntermediateEvent h:AND"
NESTED_LINKS = "g>t a>g m>g h>m b>h c>h"
FLAT_LINKS = "g>t a>g b>g c>g"


def split(text, sign):
    return [word.split(sign) for word in text.split()]


def gaphor_3(symbols, links, more=""):
    """A symbol is `id:Tag`. Its name is its id without any digits at the end."""
    text = "".join(
        f'<{tag} id="{key}"><name><val>{key.rstrip("12")}</val></name></{tag}>\n'
        for key, tag in split(symbols, ":")
    )
    text += "".join(
        f'<Dependency id="{a}-{b}"><client><ref refid="{a}"/></client>'
        f'<supplier><reflist><ref refid="{b}"/></reflist></supplier></Dependency>\n'
        for a, b in split(links, ">")
    )
    return f'<gaphor xmlns="http://gaphor.sourceforge.net/model">{text}{more}</gaphor>'


def gaphor_4(symbols, links):
    inner = gaphor_3(symbols, links).partition(">")[2].removesuffix("</gaphor>")
    inner = re.sub(r"<(/?)([A-Z])", r"<\1R:\2", inner)
    return (
        f'<gaphor xmlns="https://gaphor.org/model" xmlns:R="urn:r"><model>{inner}</model></gaphor>'
    )


def xmi(body, applied=""):
    return f"""<xmi:XMI xmlns:xmi="http://www.omg.org/spec/XMI/20131001" xmlns:uml="urn:uml"
        xmlns:FTA="urn:fta"><uml:Model xmi:id="model">{body}</uml:Model>{applied}</xmi:XMI>"""


def uml_class(key, body=""):
    head = f'xmi:type="uml:Class" xmi:id="{key}" name="{key}"'
    return f"<packagedElement {head}>{body}</packagedElement>"


def uml_classes(symbols, links):
    body = "".join(uml_class(key) for key, _ in split(symbols, ":"))
    body += "".join(
        f'<packagedElement xmi:type="uml:Dependency" client="{a}" supplier="{b}"/>'
        for a, b in split(links, ">")
    )
    return xmi(body, "".join(f'<FTA:{t} base_Class="{k}"/>' for k, t in split(symbols, ":")))


def uml_parts(symbols, links, bodies=None):
    """Each symbol is a part of the tree, typed by a class with its stereotype."""
    pairs = split(symbols, ":")
    tree = "".join(f'<ownedAttribute xmi:id="{k}" name="{k}" type="{k}Type"/>' for k, _ in pairs)
    tree += "".join(
        f'<ownedConnector><end role="{a}"/><end role="{b}"/></ownedConnector>'
        for a, b in split(links, ">")
    )
    types = "".join(uml_class(f"{key}Type", (bodies or {}).get(key, "")) for key, _ in pairs)
    applied = "".join(f'<FTA:{tag} base_Class="{key}Type"/>' for key, tag in pairs)
    return xmi(uml_class("tree", tree) + types, applied)


def read(text, side=NUMBERS, side_name="side.csv", set=None, **request):
    sources = [Source(side_name, side.encode())] if side else []
    sources.append(Source("model", text.encode()))
    return import_model(sources, Request(overrides=Overrides(set), **request))


@pytest.mark.parametrize("spelling", [gaphor_3, gaphor_4, uml_classes, uml_parts])
@pytest.mark.parametrize(
    "links", [NESTED_LINKS, "t>g g>a g>m m>h h>b h>c", "g>t g>a m>g m>h b>h c>h"]
)
def test_links_may_point_either_way(spelling, links):
    assert top_probability(read(spelling(NESTED, links))) == close(1 - 0.9 * 0.94)


@pytest.mark.parametrize(
    ("symbols", "links", "expected"),
    [
        ("g:AND", FLAT_LINKS, 0.006),
        ("g:XOR", FLAT_LINKS, 0.398),
        ("g:AND n:NOT", "g>t a>g b>g n>g c>n", 0.014),
        ("g:INHIBIT h:OR", "g>t a>g h>g b>h c>h", 0.044),
        ("g:OR z:ZeroEvent", FLAT_LINKS + " z>g", 0.496),
        ("g:AND h:OR i:OR", "g>t h>g i>g a>h b>h a>i c>i", 0.1 + 0.9 * 0.06),
        ("g:OR x1:TransferIn x2:TransferOut h:AND", "g>t a>g x1>g h>x2 b>h c>h", 0.154),
    ],
)
def test_gates(symbols, links, expected):
    assert top_probability(read(gaphor_3(LEAVES + symbols, links))) == close(expected)


VOTE = gaphor_3(LEAVES + "g:MAJORITY_VOTE", FLAT_LINKS)
YAML_NUMBERS = "events: {a: {probability: 0.1}, b: {probability: 0.2}, c: {probability: 0.3}}\n"


@pytest.mark.parametrize(
    "given",
    [
        {"set": {"g.k": 2}},
        {"set": {"t.k": 2, "a": 0.1, "b.probability": 0.2, "c": 0.3}, "side": ""},
        {"side": "Event;Prob;k;Note\na;0,1;;x\nb;0,2;;\nc;0,3;;\ng;;2;\n"},
        {"side": YAML_NUMBERS + "gates: {g: {k: 2}}", "side_name": "side.yaml"},
        {"side": "name,p,k\na,0.9,\nb,0.2,\nc,0.3,\ng,,3\n", "set": {"a": 0.1, "g.k": 2}},
    ],
)
def test_numbers_come_from_set_and_then_from_a_side_file(given):
    assert top_probability(read(VOTE, **given)) == close(0.098)


def test_a_side_file_gives_rates_and_the_order_of_a_sequence():
    tree = gaphor_3("t:TopEvent a:BasicEvent b:BasicEvent g:SEQ", "g>t a>g b>g")
    model = read(tree, "name,rate,order\na,0.3,\nb,0.7,\ng,,b < a\n")
    expected = 1 - math.exp(-0.3) - 0.3 * (1 - math.exp(-1))
    assert top_probability(model, time=1, exact=True) == close(expected)


def test_a_yaml_side_file_gives_the_mission_time_and_repair():
    side = "mission_time: 50\nevents: {a: {rate: 0.1, repair_rate: 2}}"
    model = read(gaphor_3(NESTED, NESTED_LINKS), side, "side.yml", default_probability=0)
    assert (model.mission_time, model["a"].law, model["a"].repair_rate) == (50, Exponential(0.1), 2)


def default(name, value):
    literal = f'<defaultValue xmi:type="uml:LiteralReal" value="{value}"/>'
    return f'<ownedAttribute name="{name}">{literal}</ownedAttribute>'


def test_uml_defaults_are_read_unless_a_side_file_replaces_them():
    bodies = {key: default("probability", 0.1) for key in "abc"} | {"g": default("m", 2)}
    text = uml_parts(LEAVES + "g:MAJORITY_VOTE", FLAT_LINKS, bodies)
    assert top_probability(read(text, "")) == close(0.028)
    assert top_probability(read(text)) == close(0.098)


def test_emf_gates_list_their_events():
    text = """<m:Model xmlns:xmi="http://www.omg.org/XMI" xmlns:m="urn:m" xmlns:xsi="urn:xsi">
        <events xsi:type="m:TopEvent" id="t" probability="0.9"/>
        <events xsi:type="m:BasicEvent" id="a" probability="0.1"/>
        <gates xsi:type="m:AND" targetEvent="t" sourceEvent="//@events.1">
        <sourceEvent xsi:type="m:BasicEvent" id="b" probability="0.2"/></gates></m:Model>"""
    model = read(text, "")
    assert top_probability(model) == close(0.02)
    assert "not from the stored probability: 't'" in messages(model.log)
    with pytest.raises(InputError, match="unknown kind NAND"):
        read(text.replace("m:AND", "m:NAND"), "")


def test_two_events_of_one_name_are_independent_with_a_warning():
    tree = gaphor_3("t:TopEvent a1:BasicEvent a2:BasicEvent g:AND", "g>t a1>g a2>g")
    model = read(tree, "", default_probability=0.1)
    assert model["a"].law == model["a_2"].law == Fixed(0.1)
    assert "another element is also called 'a'" in messages(model.log)


LOOSE_LINE = """<BasicEventItem id="i"><subject><ref refid="a"/></subject></BasicEventItem>
    <DependencyItem id="l"><tail-connection><ref refid="i"/></tail-connection></DependencyItem>"""
PLAIN = gaphor_3(NESTED, NESTED_LINKS)


@pytest.mark.parametrize(
    ("text", "side", "message"),
    [
        (PLAIN, "", "no probability is given for 'a', 'b', 'c'"),
        (PLAIN, NUMBERS + "aa,0.1\n", "side.csv:5: the model has no basic event 'aa'"),
        (PLAIN, NUMBERS + "m,0.1\n", "the model has no basic event 'm'"),
        (PLAIN, NUMBERS + "a,0.1\n", "'a' is given twice"),
        (PLAIN, NUMBERS.replace("0.2", "two"), "side.csv:3"),
        (PLAIN, NUMBERS.replace("0.2", "2"), "side.csv:3"),
        (PLAIN, "name,p,beta\na,0.1,1\n", "the column 'beta' is not known"),
        (PLAIN, "name,p,rate\na,0.1,1\n", "both a probability and a rate"),
        (VOTE, NUMBERS, "the vote 'g' has no threshold"),
        (gaphor_3(LEAVES + "g:SEQ", FLAT_LINKS), NUMBERS, "in which order"),
        (gaphor_3(LEAVES + "g:NOT", FLAT_LINKS), NUMBERS, "has 3 inputs"),
        (gaphor_3(LEAVES + "g:OR x:Class", FLAT_LINKS + " x>g"), NUMBERS, "not a fault tree event"),
        (gaphor_3(NESTED, NESTED_LINKS, LOOSE_LINE), NUMBERS, "not attached at its other end"),
        (gaphor_3("x:Class", ""), "", "no failure logic found"),
        (uml_parts(NESTED, NESTED_LINKS + " gone>g"), NUMBERS, "also joins '(missing)'"),
        (uml_parts(NESTED, NESTED_LINKS, {"a": default("probability", "x")}), "", "not a number"),
    ],
)
def test_bad_input_gets_a_located_message(text, side, message):
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        read(text, side)
    assert all(diagnostic.position.line for diagnostic in caught.value.diagnostics)


def before_end(text, more):
    return text.replace("</uml:Model>", f"{more}</uml:Model>")


def valued(**bodies):
    """An OR of three parts, of which `a` may inherit from the class `base`."""
    bodies = {"b": default("probability", 0), "c": default("probability", 0)} | bodies
    bodies["a"] += '<generalization general="base"/>'
    text = uml_parts(LEAVES + "g:OR", FLAT_LINKS, bodies)
    return before_end(text, uml_class("base", default("probability", 0.5)))


def tagged(tags):
    return valued(a="").replace('base_Class="aType"/>', f'base_Class="aType"{tags}')


@pytest.mark.parametrize(
    ("text", "law"),
    [
        (valued(a=""), Fixed(0.5)),
        (valued(a=default("failureRate", 0.1)), Exponential(0.1)),
        (valued(a=default("failure_rate", 0.1)), Exponential(0.1)),
        (valued(a=default("Probability", 0.1)), Fixed(0.1)),
        (tagged(' probability="0.1"/>'), Fixed(0.1)),
        (tagged("><probability>0.1</probability></FTA:BasicEvent>"), Fixed(0.1)),
    ],
    ids=range(6),
)
def test_the_most_specific_number_gives_the_law(text, law):
    assert read(text, "")["a"].law == law


def emf(a='probability="0.1"', g="", h=""):
    """t = a AND (b OR c), where more attributes may be given to a and the gates."""
    return f"""<m:Model xmlns:xmi="http://www.omg.org/XMI" xmlns:m="urn:m" xmlns:xsi="urn:xsi">
        <events xsi:type="m:TopEvent" id="t"/><events xsi:type="m:BasicEvent" id="a" {a}/>
        <events xsi:type="m:BasicEvent" id="b" probability="0.2"/>
        <events xsi:type="m:BasicEvent" id="c" probability="0.3"/>
        <gates xsi:type="m:AND" id="g" targetEvent="t" sourceEvent="a h" {g}/>
        <gates xsi:type="m:OR" id="h" sourceEvent="b" {h}><sourceEvent xmi:idref="c"/></gates>
        </m:Model>"""


def test_emf_gives_rates_and_may_state_a_link_at_both_ends():
    model = read(emf('failureRate="0.5" sourceGate="g"'), "")
    assert top_probability(model, time=1) == close((1 - math.exp(-0.5)) * 0.44)


ASSOCIATION = """<packagedElement xmi:type="uml:Association" memberEnd="e1 e2">
    <ownedEnd xmi:id="e1" type="a"/><ownedEnd xmi:id="e2" type="h"/></packagedElement>"""
FLOW = """<packagedElement xmi:type="uml:InformationFlow" informationSource="a"
    informationTarget="h"/>"""
VARIANT = uml_class(
    "variant",
    '<generalization general="tree"/>'
    '<ownedConnector><end role="a"/><end role="h"/></ownedConnector>',
)
REDEFINITION = uml_class(
    "variant", '<generalization general="tree"/><ownedAttribute name="a" redefinedProperty="a"/>'
)
TWO_CHANNELS = uml_parts("t:TopEvent g:AND a:BasicEvent", "g>t").replace(
    "<ownedConnector>",
    """<ownedAttribute xmi:id="left" name="left"/><ownedAttribute xmi:id="right" name="right"/>
    <ownedConnector><end xmi:id="e1" role="a"/><end role="g"/></ownedConnector>
    <ownedConnector><end xmi:id="e2" role="a"/><end role="g"/></ownedConnector><ownedConnector>""",
)
PATHS = """<FTA:NestedConnectorEnd base_ConnectorEnd="e1" propertyPath="left"/>
    <FTA:NestedConnectorEnd base_ConnectorEnd="e2" propertyPath="right"/></xmi:XMI>"""
VOTE_INSTANCE = '<packagedElement classifier="gType"><slot/></packagedElement>'
TYPED_VOTE = uml_parts(LEAVES + "g:MAJORITY_VOTE", FLAT_LINKS, {"g": default("m", 2)})
CLASSES, PARTS = uml_classes(NESTED, NESTED_LINKS), uml_parts(NESTED, NESTED_LINKS)
NESTED_END = '<FTA:NestedConnectorEnd base_ConnectorEnd="e" propertyPath="a"/></xmi:XMI>'
LIBRARY_ROLE = '<end partWithPort="a"><role href="FTALib.xmi#Event.probability"/></end>'


def bound(end, other='<end role="q"/>', text=None, owner="tree"):
    """`p` is the attribute probability, and `q` some other value."""
    head = f'xmi:id="{owner}" name="{owner}">'
    values = '<ownedAttribute xmi:id="p" name="probability"/><ownedAttribute xmi:id="q" name="m"/>'
    connector = f"<ownedConnector>{end}{other}</ownedConnector>"
    text = before_end(text or valued(a=""), uml_class("values", values))
    return text.replace(head, head + connector)


@pytest.mark.parametrize(
    "text",
    [
        bound('<end role="p" partWithPort="a"/>'),
        bound('<end xmi:id="e" role="p"/>').replace("</xmi:XMI>", NESTED_END),
        bound(LIBRARY_ROLE),
        bound('<end role="p"/>', owner="aType"),
        bound('<end role="p" partWithPort="a"/>', '<end role="p" partWithPort="b"/>'),
    ],
    ids=range(5),
)
def test_a_bound_probability_is_not_taken_from_its_default(text):
    with pytest.raises(InputError, match="'a' gets its probability from a binding"):
        read(text, "")
    assert top_probability(read(text)) == close(0.496)


def test_a_probability_that_is_bound_to_a_gate_is_a_link():
    tree = uml_parts("t:TopEvent g:OR a:BasicEvent", "g>t", {"a": default("probability", 0.1)})
    text = bound('<end role="p" partWithPort="a"/>', '<end role="p" partWithPort="g"/>', tree)
    assert top_probability(read(text, "")) == close(0.1)


@pytest.mark.parametrize(("client", "warns"), [("a", True), ("requirement", False)])
def test_a_trace_is_no_link(client, warns):
    head = f'xmi:type="uml:Abstraction" xmi:id="x" client="{client}" supplier="h"'
    text = before_end(CLASSES, uml_class("requirement") + f"<packagedElement {head}/>")
    model = read(text.replace("</xmi:XMI>", '<FTA:Trace base_Abstraction="x"/></xmi:XMI>'))
    assert top_probability(model) == close(1 - 0.9 * 0.94)
    assert ("the Trace between 'a', 'h' is no link" in messages(model.log)) == warns


WOULD_BE_LOST = {
    "'g' has no threshold": bound('<end role="q" partWithPort="g"/>', text=TYPED_VOTE),
    "both a probability and a failureRate": tagged(' probability="0.1" failureRate="1"/>'),
    "has a repairRate": valued(a=default("failureRate", 1) + default("repairRate", 9)),
    "has a MTTR": emf('failureRate="1" MTTR="8"'),
    "'a' has both a probability": emf('probability="0.1" failureRate="1"'),
    "the sourceGate of 'a' is 'h'": emf('probability="0.1" sourceGate="h"'),
    "the inputs of 'h' is 'a'": emf(h='inputs="a"'),
    "this Association joins 'a', 'h'": before_end(CLASSES, ASSOCIATION),
    "this InformationFlow joins 'a', 'h'": before_end(CLASSES, FLOW),
    "'variant' adds a link to the tree": before_end(PARTS, VARIANT),
    "redefines the part 'a'": before_end(PARTS, REDEFINITION),
    "'a' is reached through several parts": TWO_CHANNELS.replace("</xmi:XMI>", PATHS),
    "'g' is stereotyped as": CLASSES.replace("</xmi:XMI>", '<FTA:AND base_Class="g"/></xmi:XMI>'),
    "the vote 'g' has no threshold": before_end(TYPED_VOTE, VOTE_INSTANCE),
}


@pytest.mark.parametrize("message", WOULD_BE_LOST)
def test_what_would_change_the_probability_is_not_passed_over(message):
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        read(WOULD_BE_LOST[message], "", default_probability=0.1)
    assert all(diagnostic.position.line for diagnostic in caught.value.diagnostics)


@pytest.mark.parametrize("given", [{"side": "name,p\na,0.5\n"}, {"side": "", "set": {"a": 0.5}}])
def test_the_user_settles_a_law_that_is_in_doubt(given):
    assert top_probability(read(emf('probability="0.1" failureRate="1"'), **given)) == close(0.22)


def test_a_gaphor_link_that_no_diagram_shows_gets_a_warning():
    def log_with_drawn(links):
        items = "".join(
            f'<DependencyItem id="i{a}{b}"><subject><ref refid="{a}-{b}"/></subject>'
            "</DependencyItem>"
            for a, b in split(links, ">")
        )
        return messages(read(gaphor_3(NESTED, NESTED_LINKS + " a>h", items)).log)

    assert "between 'a', 'h' is on no diagram" in log_with_drawn(NESTED_LINKS)
    assert "no diagram" not in log_with_drawn(NESTED_LINKS + " a>h")


def test_side_files_that_disagree_on_the_mission_time_are_refused():
    sources = [Source(f"{time}.yml", f"mission_time: {time}".encode()) for time in (10, 1000)]
    sources.append(Source("model", gaphor_3(NESTED, NESTED_LINKS).encode()))
    with pytest.raises(InputError, match=r"1000\.yml:1.*is 1000 here, but 10 before"):
        import_model(sources, Request(default_probability=0))
