import math
import re
import subprocess
from itertools import product

import pytest

from faultnet.importers.openpsa import documents
from faultnet.model.diagnostics import InputError, LimitError
from faultnet.model.elements import BasicEvent, Gate
from faultnet.model.influence import below
from faultnet.model.laws import Exponential, Fixed, Scaled
from openpsa_text import define, ref, tag
from support import EXAMPLES, corpus_rows, messages, needs_scram, read_files, read_text

TIME = "<system-mission-time/>"
XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'


def document(*parts):
    return tag("opsa-mef", define("fault-tree", "FT", *parts))


def read(*parts, **request):
    return read_text(document(*parts), "model.xml", **request)


def single(expression):
    return define("gate", "Top", ref("X")) + define("basic-event", "X", expression)


A, B, C = map(ref, "ABC")
DATA = "".join(define("basic-event", n, p) for n, p in zip("ABC", (0.1, 0.2, 0.3), strict=True))
TRUTH = {
    "and": lambda g, x: all(x),
    "or": lambda g, x: any(x),
    "vote": lambda g, x: sum(x) >= g.minimum,
    "cardinality": lambda g, x: g.minimum <= sum(x) <= g.maximum,
    "not": lambda g, x: not x[0],
    "nand": lambda g, x: not all(x),
    "nor": lambda g, x: not any(x),
    "xor": lambda g, x: sum(x) % 2 == 1,
    "iff": lambda g, x: x[0] == x[1],
    "imply": lambda g, x: x[1] or not x[0],
}


def enumerated(model, time=8760):
    """The top's probability, by summing over every combination of the events."""
    elements = [model[name] for name in below(model, [model.top])]
    chance = {e.name: e.law.probability(time) for e in elements if isinstance(e, BasicEvent)}
    gates = [e for e in elements if isinstance(e, Gate)]
    total = 0.0
    for states in product((False, True), repeat=len(chance)):
        holds = dict(zip(chance, states, strict=True))
        for gate in gates:
            holds[gate.name] = TRUTH[gate.kind](gate, [holds[name] for name in gate.inputs])
        if holds[model.top]:
            total += math.prod(p if holds[name] else 1 - p for name, p in chance.items())
    return total


def scram(path, time):
    command = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "--mission-time"]
    report = subprocess.run([*command, str(time), path], capture_output=True, text=True, check=True)
    return float(re.search(r'<sum-of-products[^>]* probability="([^"]+)"', report.stdout)[1])


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (A, 0.1),
        (tag("and", A, B, A), 0.1 * 0.2),
        (tag("or", A, tag("and", B, tag("not", C))), 1 - 0.9 * (1 - 0.2 * 0.7)),
        (tag("nand", A, B), 1 - 0.1 * 0.2),
        (tag("nor", A, B), 0.9 * 0.8),
        (tag("xor", A, B, C), (1 - 0.8 * 0.6 * 0.4) / 2),
        (tag("iff", A, B), 0.1 * 0.2 + 0.9 * 0.8),
        (tag("imply", A, B), 1 - 0.1 * 0.8),
        (tag("atleast", A, B, C, min=2), 0.02 + 0.03 + 0.06 - 2 * 0.006),
        (tag("cardinality", A, B, C, min=1, max=2), 1 - 0.9 * 0.8 * 0.7 - 0.006),
        (tag("and", ref(" A ", "event"), tag("constant", value="true")), 0.1),
        (tag("constant", value="false"), 0),
    ],
)
def test_formulas_match_closed_forms(formula, expected):
    assert enumerated(read(define("gate", "Top", formula), DATA)) == pytest.approx(expected)


def test_helpers_take_no_name_of_the_user():
    formula = tag("or", tag("and", A, B), tag("and", B, C), ref("Top_and"))
    label = tag("label", " No\n flow ") + tag("attributes", '<attribute name="a" value="b"/>')
    model = read(define("gate", "Top", label, formula), DATA, default_probability=0.5)
    assert model["Top"].inputs == ("Top_and_2", "Top_and_3", "Top_and")
    assert [model[name].helper for name in model["Top"].inputs] == [True, True, False]
    assert model["Top"].label == "No flow"


def test_nesting_is_not_limited_by_the_stack():
    formula = "<not>" * 3000 + ref("X") + "</not>" * 3000
    expression = "<abs>" * 3000 + tag("float", value=0.1) + "</abs>" * 3000
    model = read(define("gate", "Top", formula), define("basic-event", "X", expression))
    assert enumerated(model) == 0.1


PRIVATE = 'role="private"'
SCOPED = (
    define("gate", "Top", tag("and", A, ref("Unit.G", "gate"))),
    define(
        "component",
        "Unit",
        define("gate", "G", tag("or", A, B, ref("On", "house-event"))),
        define("basic-event", "A", ref("p", "parameter")),
        define("parameter", "p", 0.5),
        define("house-event", "On", tag("constant", value="false"), attributes='role="public"'),
        attributes=PRIVATE,
    ),
    DATA,
)


def test_a_private_name_hides_a_public_one_only_in_its_container():
    model = read(*SCOPED)
    assert model["Top"].inputs == ("A", "FT.Unit.G")
    assert model["FT.Unit.G"].inputs == ("FT.Unit.A", "B", "On")
    assert model["FT.Unit.G"].path == ("Unit",)


@pytest.mark.parametrize(
    ("request_", "expected"),
    [
        ({"top": "G"}, 0.6),
        ({"top": "FT.Unit.G", "set": {"p": 0}}, 0.2),
        ({"top": "G", "set": {"FT.Unit.p": 0, "FT.B": 0.7}}, 0.7),
        ({"top": "FT", "set": {"On": "true"}}, 0.1),
        ({"top": "FT.Top", "set": {"A": 1}}, 0.6),
    ],
)
def test_options_take_paths_and_short_names(request_, expected):
    assert enumerated(read(*SCOPED, **request_)) == pytest.approx(expected)


def test_events_without_data_are_listed_together():
    parts = define("gate", "Top", tag("or", A, ref("B", "event"))), define("basic-event", "A")
    with pytest.raises(InputError, match="no probability is given for 'A', 'B'"):
        read(*parts)
    assert enumerated(read(*parts, default_probability=0.5)) == 0.75


def test_a_file_of_data_alone_asks_for_its_tree():
    with pytest.raises(InputError, match=r"defines no gate\n.*give that file too"):
        read(DATA)


TRUE, FALSE = tag("bool", value="true"), tag("bool", value="false")
EXPRESSIONS = [
    (tag("sub", 1, 0.25, tag("div", 1, 2, 4)), 0.625),
    (tag("mul", tag("neg", -0.5), tag("abs", -0.5), tag("add", 0.25, 0.25)), 0.125),
    (tag("div", tag("mod", tag("int", value=7), tag("int", value=4)), "<pi/>"), 3 / math.pi),
    (tag("mean", tag("min", 0.1, 0.2), tag("max", 0.1, 0.2), tag("pow", 0.5, 2)), 0.55 / 3),
    (tag("div", tag("floor", 1.5), tag("ceil", 3.5)), 0.25),
    *[
        (tag(name, 0.6), getattr(math, name)(0.6))
        for name in ("sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "tanh")
    ],
    *[(tag(name, 2), getattr(math, name)(2)) for name in ("log", "log10")],
    (tag("div", tag("exp", -1), tag("cosh", 1)), math.exp(-1) / math.cosh(1)),
    *[
        (tag("ite", tag(name, 1, 2), 0.1, 0.2), 0.1 if name in ("df", "lt", "leq") else 0.2)
        for name in ("eq", "df", "lt", "gt", "leq", "geq")
    ],
    (tag("ite", tag("and", TRUE, tag("or", FALSE, tag("not", FALSE))), 0.1, 0.2), 0.1),
    (
        tag("switch", tag("case", FALSE, 0.1), tag("case", TRUE, 0.2), tag("case", TRUE, 0.3), 1),
        0.2,
    ),
    (tag("switch", tag("case", tag("lt", TIME, 5), 0.1), 0.4), 0.4),
    (tag("uniform-deviate", 0.1, 0.3), 0.2),
    (tag("normal-deviate", 0.3, 0.01), 0.3),
    (tag("lognormal-deviate", 0.001, 3, 0.95), 0.001),
    (tag("lognormal-deviate", -5, 0.5), math.exp(-5 + 0.125)),
    (tag("gamma-deviate", 2, 0.001), 0.002),
    (tag("exponential", tag("beta-deviate", 2, 6), 1), 1 - math.exp(-0.25)),
    (tag("histogram", 0, tag("bin", 0.1, 3), tag("bin", 0.5, 1)), (0.05 * 3 + 0.3) / 4),
    (tag("exponential", 1e-3, TIME), 1 - math.exp(-1)),
    (tag("Weibull", 1000, 2, 500, TIME), 1 - math.exp(-0.25)),
    (tag("GLM", 0.1, 1e-3, 1e-3, TIME), 0.5 - 0.4 * math.exp(-2)),
    (tag("periodic-test", 1e-3, 300, 50, TIME), 1 - math.exp(-0.05)),
]


@pytest.mark.parametrize(("expression", "expected"), EXPRESSIONS, ids=range(len(EXPRESSIONS)))
def test_expressions_match_closed_forms(expression, expected):
    assert enumerated(read(single(expression)), 1000) == pytest.approx(expected, rel=1e-12)


def group(model, members, *factors, distribution=0.1):
    listed = tag("members", *map(ref, members))
    levels = tag("factors", *(f if isinstance(f, str) else tag("factor", f) for f in factors))
    parts = listed, tag("distribution", distribution), levels
    return define("CCF-group", "G", *parts, attributes=f'model="{model}"')


VOTE = define("gate", "Top", tag("atleast", A, B, C, min=2))
RATE = tag("exponential", 1e-4, TIME)


def full_test(available):
    return tag("periodic-test", 1e-3, 5e-3, 0.02, 120, 40, 0.05, 10, available, 0.9, 0.1, TIME)


AGAINST_SCRAM = {
    "histogram": (single(tag("histogram", 0, tag("bin", 0.1, 3), tag("bin", 0.5, 1))), [1]),
    "test": (single(tag("periodic-test", 1e-3, 120, 40, TIME)), [30, 40, 160, 1234]),
    "repair": (single(tag("periodic-test", 1e-3, 0.02, 120, 40, TIME)), [30, 160, 1234]),
    "available": (single(full_test(TRUE)), [40, 45, 160, 1005, 1010, 1234]),
    "unavailable": (single(full_test(FALSE)), [40, 45, 160, 1005, 1010, 1234]),
    "beta": (VOTE + group("beta-factor", "ABC", 0.2, distribution=RATE), [1000]),
    "MGL": (VOTE + group("MGL", "ABC", 0.2, 0.3), [1]),
    "short MGL": (VOTE + group("MGL", "ABCD", 0.2), [1]),
    "alpha": (VOTE + group("alpha-factor", "ABC", 0.7, 0.2, 0.1, distribution=RATE), [1000]),
    "short alpha": (VOTE + group("alpha-factor", "ABCD", 0.8, 0.2), [1]),
    "phi": (VOTE + group("phi-factor", "ABC", 0.7, 0.2, 0.1), [1]),
}


@needs_scram
@pytest.mark.parametrize(("text", "times"), AGAINST_SCRAM.values(), ids=AGAINST_SCRAM)
def test_against_scram(text, times, tmp_path):
    path = tmp_path / "model.xml"
    path.write_text(document(text))
    ours = [enumerated(read_files(path), time) for time in times]
    assert ours == pytest.approx([scram(path, time) for time in times], rel=1e-5)


def test_a_member_is_the_or_of_its_causes():
    model = read(VOTE, group("MGL", "ABCD", 0.25, 0, 0, distribution=RATE))
    assert model.top == "Top"
    assert model["A"].inputs == ("A_alone", "G_A_B", "G_A_C", "G_A_D")
    assert model["G_A_B"].law == Scaled(0.25 / 3, Exponential(1e-4))
    assert (model["A"].helper, model["G_A_B"].helper) == (False, True)


def test_only_groups_with_many_subsets_are_limited():
    members = [*"ABC", *(f"M{i}" for i in range(37))]
    assert read(VOTE, group("beta-factor", members, 0.5))["G_all"].law == Fixed(0.05)
    with pytest.raises(LimitError, match="over 4095 common-cause events"):
        read(VOTE, group("MGL", members, *[0.5] * 39))


def gate(*parts):
    return define("gate", "X", *parts)


def event(*parts):
    return define("basic-event", "X", *parts)


BAD = {
    "unknown definition": (define("gates", "X"), "did you mean 'define-gate'?"),
    "unknown formula": (gate(tag("or", A, tag("pand", A, B))), "<pand> is not a formula"),
    "unknown expression": (event(tag("weibul", 1, 1, 0, TIME)), "did you mean 'Weibull'?"),
    "no name": (tag("define-gate", A), "needs the attribute 'name'"),
    "two formulas": (gate(A, B), "exactly one formula, but has 2"),
    "empty connective": (gate(tag("and")), "<and> has no inputs"),
    "vote without min": (gate(tag("atleast", A, B)), "needs the attribute 'min'"),
    "vote with max": (gate(tag("atleast", A, B, min=1, max=1)), "takes no max"),
    "not of two": (gate(tag("not", A, B)), "takes exactly 1"),
    "reference with content": (gate(f'<event name="A">{B}</event>'), "cannot hold <basic-event>"),
    "stray text": (gate(tag("or", A, "B")), "cannot hold the text 'B'"),
    "undefined gate": (gate(ref("Tpo", "gate")), "the gate 'Tpo' is not defined"),
    "undefined house event": (gate(ref("H", "house-event")), "house-event 'H' is not defined"),
    "private elsewhere": (
        gate(ref("P"))
        + define("component", "U", define("basic-event", "P", 1), attributes=PRIVATE),
        "'FT.U.P'",
    ),
    "defined twice": (define("gate", "A", B), "'A' is defined twice"),
    "bad role": (define("gate", "X", A, attributes='role="hidden"'), "public or private"),
    "house event of a half": (define("house-event", "X", 0.5), "true or false"),
    "probability above one": (event(1.5), "the probability is 1.5"),
    "decimal comma": (event(tag("float", value="0,5")), "write decimals with a point"),
    "not a number": (event(tag("float", value="NaN")), "'NaN' is not a number"),
    "negative rate": (event(tag("exponential", -1, TIME)), "the failure rate is -1"),
    "missing argument": (event(tag("exponential", 1)), "takes 2 argument(s), not 1"),
    "undefined parameter": (event(ref("p", "parameter")), "parameter 'p' is not defined"),
    "parameter cycle": (define("parameter", "p", ref("p", "parameter")), "cycle: p -> p"),
    "switch without default": (event(tag("switch", tag("case", TRUE, 1))), "then a default"),
    "reversed bounds": (event(tag("uniform-deviate", 0.3, 0.1)), "wrong way round"),
    "extern function": (event('<extern-function name="f"/>'), "may not run code"),
    "extern library": (define("extern-library", "L"), "may not run code"),
    "unknown model": (group("gamma", "XY", 0.1), "'gamma' is not a model"),
    "one member": (group("MGL", "X", 0.1), "at least two members"),
    "member twice": (group("MGL", "XYX", 0.1), "'X' is listed twice"),
    "member defined elsewhere": (group("MGL", "XYA", 0.1), "'A' is defined twice"),
    "negative factor": (group("MGL", "XY", -0.1), "the factor is -0.1"),
    "too many factors": (group("MGL", "XY", 0.1, 0.1), "the level is 3"),
    "missing level": (group("MGL", "XYZ", tag("factor", 0.1, level=3)), "level 2 has no factor"),
    "phi sum": (group("phi-factor", "XY", 0.5, 0.4), "add up to 0.9"),
    "total above one": (group("MGL", "XY", 0.5, distribution=1.5), "the probability is 1.5"),
}


@pytest.mark.parametrize(("text", "message"), BAD.values(), ids=BAD)
def test_bad_input(text, message):
    with pytest.raises(InputError) as refusal:
        read(VOTE, DATA, "\n", text, top="Top")
    (error,) = refusal.value.diagnostics
    assert message in str(error)
    assert error.position.line == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (define("consequence", "S"), "notice: the consequences 'S' are not read"),
        (gate(ref("Top")), "referred to as a basic-event, but is a gate"),
        (gate(tag("atleast", A, A, B, min=2)), "lists 'A' twice"),
        (gate('<event name="A" negated="true"/>'), "the attribute 'negated' of <event>"),
        (define("house-event", "H"), "has no value, so it is false"),
        (define("parameter", "p", 1, attributes='unit="fit"'), "units convert nothing"),
        (define("parameter", "p", 1, attributes='unit="days"'), "'p' is in days"),
        (define("parameter", "p", 1) + event('<parameter name="p" unit="fit"/>'), "'p' is in fit"),
        (event(tag("float", value=1, unit="fit")), "the attribute 'unit' of <float>"),
        (gate('<event name="A" state="false"/>'), "the attribute 'state' of <event>"),
        (event(tag("mod", 0.75, 0.5)), "SCRAM cuts its arguments"),
        (event(tag("exponential", 1, tag("system-mission-time", unit="years"))), "is in years"),
        (define("component", "K") * 2, "'FT.K' is defined twice"),
    ],
)
def test_warnings(text, message):
    assert message in messages(read(VOTE, DATA, text, top="Top").log)


def write(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.xml").write_text(text)
    return folder / "main.xml"


@pytest.mark.parametrize(
    ("include", "included"),
    [
        (f'<xi:include {XI} href="data.xml"/>', tag("model-data", DATA)),
        (f'<xi:include {XI} href="data.xml" xpointer="xpointer(/opsa-mef/*)"/>', document(DATA)),
        ('<include file="data.xml"/>', document(DATA)),
    ],
)
def test_inclusion_equals_giving_both_files(include, included, tmp_path):
    main = write(tmp_path, main=document(VOTE, include), data=included)
    write(tmp_path, tree=document(VOTE), events=document(DATA))
    model = read_files(main)
    assert enumerated(model) == enumerated(
        read_files(tmp_path / "tree.xml", tmp_path / "events.xml")
    )
    assert [source.name for source in model.sources] == [str(main), str(tmp_path / "data.xml")]
    assert model["A"].position.file == str(tmp_path / "data.xml")


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ('href="../outside.xml"', "outside the model's folder"),
        ('href="%2E%2E/outside.xml"', "outside the model's folder"),
        ('href="file:data.xml"', "not an address"),
        ('href="absent.xml"', "no such file"),
        ('href="main.xml"', "include each other"),
        ('href="data.xml" parse="text"', "only XML"),
        ('href="data.xml" xpointer="xpointer(//*[1])"', "is not supported"),
        ('href="data.xml" xpointer="xpointer(/other/*)"', "selects nothing"),
    ],
)
def test_bad_inclusion(attributes, message, tmp_path):
    (folder := tmp_path / "model").mkdir()
    write(tmp_path, outside=document(DATA))
    text = document(VOTE, f"\n<xi:include {XI} {attributes}/>")
    with pytest.raises(InputError, match=f"main.xml:2: .*{message}"):
        read_files(write(folder, main=text, data=document(DATA)))


@pytest.mark.parametrize(("copies", "levels", "limit"), [(1, 20, "16 levels"), (10, 5, "50 files")])
def test_inclusion_is_limited(copies, levels, limit, tmp_path, monkeypatch):
    monkeypatch.setattr(documents, "MAX_INCLUDES", 50)
    files = {
        f"f{i}": tag("opsa-mef", f'<include file="f{i + 1}.xml"/>' * copies) for i in range(levels)
    }
    write(tmp_path, **files, **{f"f{levels}": tag("opsa-mef")})
    with pytest.raises(LimitError, match=limit):
        read_files(tmp_path / "f0.xml")


def test_cooling_example_matches_scram():
    model = read_files(EXAMPLES / "cooling.xml")
    assert enumerated(model) == pytest.approx(0.00897043, rel=1e-5)
    assert not list(model.log)


@pytest.mark.parametrize("row", corpus_rows("openpsa"))
def test_corpus_is_read_or_refused(row):
    if row.refused:
        with pytest.raises(InputError, match=r"factor is|cycle|twice|not defined"):
            row.model()
        return
    model = row.model()
    events = [name for name in below(model, [model.top]) if isinstance(model[name], BasicEvent)]
    assert all(0 <= model[name].law.probability(row.time) <= 1 for name in events)
    if len(events) <= 14 and row.probability is not None:
        assert enumerated(model, row.time) == pytest.approx(row.probability, rel=1e-5)
