"""SysML v2 with the FailureLogic library. Expected values are closed forms."""

import re

import pytest

from faultnet.importers import import_model
from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError, LimitError
from faultnet.model.laws import Exponential, Fixed, Weibull
from solving import top_probability
from support import EXAMPLES, messages, read_files, read_text
from sysml_models import LIBRARY, close, deviation, plant, read

PAIR = "part s : Tank; part p : Pump; "
SERIES = 1 - 0.9 * 0.8
TWO_INLETS = f"part p {{ port i : ~Pipe[2]; port o : Pipe {{ {deviation('2 of (Om-i)')} }} }}"
CHOICE = "variation part p : Tank { variant part old : Worn; variant part new : Tank; }"


@pytest.mark.parametrize("language", ["aadl", "sysml", "yaml"])
def test_one_system_in_three_languages(language):
    model = read_files(EXAMPLES / f"redundant_pumps.{language}")
    assert top_probability(model) == close(1 - 0.999 * 0.9995 * (1 - 0.01**2))
    assert not [diagnostic for diagnostic in model.log if diagnostic.severity == "warning"]


@pytest.mark.parametrize(
    "link",
    [
        "connect s.o to p.i;",
        "connect p.i to s.o;",
        "connect (s.o, p.i);",
        "connect s::o to P::plant::p.i;",
        "flow s.o.water to p.i.water;",
        "flow f of Water from s.o to p.i;",
        "bind s.o = p.i;",
        "interface : Hose connect a ::> s.o to b ::> p.i { flow a.water to b.water; }",
        "connection c { end ::> s.o; end ::> p.i; }",
        "connection c : Hose { :>> a = s.o; :>> b = p.i; }",
        "ref part r = s; connect r.o to p.i;",
        "alias z for s; connect z.o to p.i;",
        "part harness { connect s.o to p.i; }",
    ],
)
def test_every_spelling_of_a_connection_carries_failure(link):
    assert top_probability(read(plant(PAIR + link))) == close(SERIES)


@pytest.mark.parametrize(
    ("body", "definitions"),
    [
        ("part x { part p : Worn; }", ""),
        ("part x { part p : Tank { attribute :>> q = 0.5; } }", ""),
        ("part x { part p : Tank { attribute z redefines Tank::q = 0.5; } }", ""),
        ("part x { part p : Tank { :>> f { :>> probability = 0.5; } } }", ""),
        ('part x { part p : Tank { @FailureMode { name = "f"; probability = 0.5; } } }', ""),
        ("part x { part p : Both; }", "part def Same :> Tank; part def Both :> Same, Worn;"),
        ("part x : Box { part :>> p : Worn; }", ""),
        ("part x : Box { part :>> p { :>> q = 0.5; } }", ""),
        ("part x : Box { :>> p.q = 0.5; }", ""),
        ("part x : Box { attribute q = 0.25; :>> p.q = 2 * q; }", ""),
        ("part x : Box; :>> x.p.f.probability = 0.5;", ""),
        ("part w : Worn; part x : Box { :>> p.q = w::q; }", ""),
        ("part x : Shop { part :>> p = p::old; }", f"part def Shop {{ {CHOICE} }}"),
    ],
)
def test_the_most_specific_value_holds(body, definitions):
    assert top_probability(read(plant(body, "Om-x.p.o", definitions))) == close(0.5)


@pytest.mark.parametrize(
    ("body", "logic", "expected"),
    [
        ("part a : Tank; part b : Tank;", "a.f . b.f", 0.01),
        ("part a : Tank; ref part b = a;", "a.f . b.f", 0.1),
        ("part p : Tank[3];", "2 of (Om-p.o)", 0.028),
        ("attribute n = 2; part p[n + 1] : Tank;", "2 of (p.f)", 0.028),
        ("part p : Tank[3];", "p_1.f . p_3.f", 0.01),
        ("part p : Tank[2]; part a :> p; part b : Worn :> p;", "2 of (p.f)", 0.05),
        ("part s : Tank[2]; part p : Pump; connect s.o to p.i;", "Om-p.o", 1 - 0.81 * 0.8),
        ("part s : Tank; part p : Pump[2]; connect s.o to p.i;", "2 of (Om-p.o)", 0.136),
        (
            "part s : Tank[2]; part p : Pump[2]; connect [1] s.o to [1] p.i;",
            "2 of (Om-p.o)",
            SERIES**2,
        ),
        (f"part s : Tank[2]; {TWO_INLETS} connect [1] s.o to [1] p.i;", "Om-p.o", 0.01),
        ("part p : Pump; part q : Pump; connect p.o to q.i; connect q.o to p.i;", "Om-p.o", 0.36),
        (
            "part s : Tank; connect s.o to p.i;"
            "part p { port i : ~Pipe; port o : Pipe; part q : Pump; bind i = q.i; bind q.o = o; }",
            "Om-p.o",
            SERIES,
        ),
        ("part s : Tank; part p { port i { inout item x; } } connect s.o to p.i;", "Om-p.i", 0.1),
        (f"part p : Worn {{ port :>> o {{ {deviation('~f')} }} :>> q = 0.3; }}", "Om-p.o", 0.7),
        (
            'part p : Tank[2]; @c : CommonCause { probability = 0.5; affects = "p.f"; }',
            "2 of (Om-p.o)",
            0.505,
        ),
        (
            "part p; part q; metadata g : FailureMode about p, q { probability = 0.5; }",
            "p.g . q.g",
            0.25,
        ),
        ("part <p> 'main tank' : Tank;", "Om-p.o", 0.1),
        ('part p : Tank; @k : Condition { logic = "p.f"; }', "k", 0.1),
    ],
)
def test_usages_decide_what_is_instantiated(body, logic, expected):
    assert top_probability(read(plant(body, logic))) == close(expected)


def test_ports_within_ports_join_by_name_and_conjugation_turns_each():
    body = f"""part s {{ @f : FailureMode {{ probability = 0.1; }}
            port o : Duct {{ port :>> a {{ {deviation("f")} }} }} }}
        part p {{ port i : ~Duct; }} connect s.o to p.i;"""
    duct = "port def Duct { port a : Pipe; port b : ~Pipe; }"
    assert top_probability(read(plant(body, "Om-p.i.a", duct))) == close(0.1)


def test_behaviour_and_requirements_are_passed_over():
    clutter = """connect s.o to p.i; doc /* a { */ //* } */ // }
        state def Modes { entry; then a; state a; transition first a accept Go if x > 1 then a; }
        assert constraint { a < b and c } calc def C { in x : Real; x + 1 }
        action fill { in part t : Tank; first start; then done; }
        requirement r { subject t : Tank; require constraint { t.q <= 1 } } satisfy r by p;
        attribute xs = (1, 2)->collect { in x; x + 1 }; attribute m : MassValue = 3 [kg];"""
    assert top_probability(read(plant(PAIR + clutter))) == close(SERIES)


def test_a_definition_that_is_only_spoken_of_is_still_the_root():
    text = 'part def Rig { part p : Tank; @H : Hazard { logic = "p.f"; } }'
    model = read(f"{LIBRARY} {text} requirement def Safe {{ subject rig : Rig; }}")
    assert top_probability(model) == close(0.1)


def test_files_come_in_any_order_and_the_root_is_chosen():
    uses = """package Uses { import Parts2::*; import FailureLogic::Hazard;
        part one { part p : Tank; @H : Hazard { logic = "p.f"; } }
        part two { part p : Worn; @H : Hazard { logic = "p.f"; } } }"""
    sources = [Source("a.sysml", uses.encode())]
    sources.append(Source("b.sysml", f"package Parts2 {{ {LIBRARY} }}".encode()))
    with pytest.raises(InputError, match="2 elements can be the system: 'Uses::one', 'Uses::two'"):
        import_model(sources)
    model = read_text(b"".join(source.data for source in sources), "m.sysml", root="two")
    assert model["p.f"].law == Fixed(0.5)


@pytest.mark.parametrize(
    ("values", "law"),
    [
        ("rate = 2 [1/d];", Exponential(2 / 24)),
        ("rate = 1 / 500 [h];", Exponential(0.002)),
        ("probability = (1 - 0.5) ^ 2;", Fixed(0.25)),
        ("weibullScale = 9; weibullShape = 2;", Weibull(9, 2)),
    ],
)
def test_laws(values, law):
    assert read(plant(f"@g : FailureMode {{ {values} }}", "g"))["g"].law == law


@pytest.mark.parametrize(
    ("given", "expected"),
    [({"Tank.q": 0.5}, 0.25), ({"p_1.q": 0.5}, 0.05), ({"p_2.f": 1}, 0.1), ({"n": 3}, 0.028)],
)
def test_set_takes_an_attribute_by_type_or_by_instance(given, expected):
    text = plant("attribute n = 2; part p : Tank[n];", "2 of (p.f)")
    assert top_probability(read(text, set=given)) == close(expected)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("part p : Tank { :>> qq = 0.5; }", "no inherited 'qq' to redefine"),
        ("part p : Tank { :>> q = 0.5; :>> q = 0.6; }", "'q' is defined twice"),
        ("part p : Tank; part p : Pump;", "'p' is defined twice"),
        ("part s : Tank part p : Pump;", "not understood from 'part' on"),
        ("part p : Tank { :>> f { probabilty = 1; } }", "did you mean 'probability'"),
        ("part p : Tank { :>> f { rate = 1; } }", "has 'probability', 'rate'"),
        ("part p : Tank { :>> q = sin(1); }", "cannot be worked out"),
        ("part p : Tank { :>> q = 1 [kg]; }", "not a known unit of time"),
        ("part p : Tank { :>> q = 2; }", "must be from 0 to 1"),
        ("attribute k = 0.5; part p : Tank; bind p.q = k;", "from a binding"),
        ("attribute k = 0.5; part p : Tank; binding { end ::> p.q; end ::> k; }", "from a binding"),
        ("attribute k = 0.5; part p : Tank; flow k to p.q;", "from a binding"),
        ("attribute k = 0.5; part p : Tank { attribute :>> q ::> k; }", "from a binding"),
        ("part p : Tank; part z { port o { @Deviaton; } }", "did you mean 'Deviation'"),
        ("part p : Tank[1..2];", "has no fixed multiplicity"),
        ("part p : Tank[2];", "stands for 2 operands"),
        ("part p : Tank[2]; part a :> p;", "other members than its subsets"),
        (CHOICE, "is a variation"),
        ("abstract part p : Tank;", "is abstract"),
        ("part s : Tank[2]; part p : Pump[2]; connect s.o to p.i;", "not which joins which"),
        (f"part s : Tank; {TWO_INLETS} connect s.o to p.i;", "2 ports of one part"),
        ("part s : Tank; part p : Tank; connect s.o to p.o;", "do not fit"),
        ("part s : Tnak { port o; } part p : Pump; connect s.o to p.i;", "'Tnak' is not defined"),
        (PAIR + "conect s.o to p.i;", "not understood"),
        (PAIR + "connect s.oo to p.i;", "has no feature 'oo'"),
        (PAIR + "connect s to p.i;", "'s' is not a port"),
        (PAIR + "action a { flow s.o to p.i; }", "is in none of its parts"),
        (PAIR + "connect s.o to p.i { @cut : FailureMode; }", "not read on this connection"),
        (PAIR + ":>> p.i.water = s.o.water;", "from another port"),
        (f"part p {{ part s : Tank; port o = s.o {{ {deviation('true')} }} }}", "logic is lost"),
        ("part p : Tank; metadata Condition about p::o;", "is inherited"),
        ("#FailureMode part p : Tank;", "cannot be written as a #keyword"),
    ],
)
def test_what_cannot_be_read_gets_a_located_message(body, message):
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        read(plant(body))
    assert all(d.position.file == "m.sysml" and d.position.line for d in caught.value.diagnostics)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (PAIR + "connect s to p;", "joins no ports"),
        ("part w : Tank; part p : Tank = w { :>> q = 0.5; }", "this value is not used"),
        (PAIR, "unconnected input(s): 'p.i'"),
        ("part p : Tank { @g : FailureMode { probability = 0.5; } }", "no logic names 'p.g'"),
    ],
)
def test_what_may_not_be_meant_gets_a_warning(body, message):
    assert message in messages(d for d in read(plant(body)).log if d.severity == "warning")


def test_a_library_that_is_not_imported_is_named():
    with pytest.raises(InputError, match=r"import FailureLogic::\*"):
        read("part p { @f : FailureMode; }")


@pytest.mark.parametrize(
    "body",
    ["part p : Tank[1e9];", "part p : R; part def R :> Tank { part r : R; }", "part p {" * 200],
)
def test_limits(body):
    with pytest.raises(LimitError, match=r"^m\.sysml:"):
        read(plant(body))


DOUBLING = "".join(f"part def L{n + 1} {{ part a : L{n}; part b : L{n}; }}" for n in range(40))


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        (f"part def L0 :> Tank; {DOUBLING} part def R :> L40;", "more than 200,000 components"),
        ("part def S { part t : Tank[500]; } part def R { part s : S[500]; }", "200,000 comp"),
        ("part def R :> Tank { part a : R; part b : R; }", "nested more than 200 deep"),
    ],
    ids=["doubling", "arrays", "recursive"],
)
def test_parts_are_counted_before_they_are_made(definitions, message):
    with pytest.raises(LimitError, match=message):
        read(plant("part p : Tank; part r : R;", definitions=definitions))


def test_a_type_may_hold_itself_if_that_ends():
    chain = "part def R :> Tank { attribute n default 0; part r : R[n]; }"
    text = plant("part p : R { :>> n = 1; }", "p.f . p.r.f", chain)
    assert top_probability(read(text)) == close(0.01)


@pytest.mark.parametrize(
    ("note", "expected", "warns"),
    [
        ("//* :>> q = 0.5; \n */", 0.1, False),
        ("//*****\n :>> q = 0.5;", 0.5, False),
        ("//*\n" * 20_000 + ":>> q = 0.5;", 0.5, False),
        ("//*****\n :>> q = 0.5;\n doc /* worn */", 0.1, True),
    ],
    ids=["closed", "unclosed", "many", "closed by a comment"],
)
def test_a_note_runs_to_its_close_or_else_to_the_end_of_its_line(note, expected, warns):
    model = read(plant(f"part p : Tank {{ {note} }}"))
    assert top_probability(model) == close(expected)
    assert ("hides everything down to" in messages(model.log)) == warns


def test_two_redefinitions_of_one_value_are_refused():
    text = (EXAMPLES / "redundant_pumps.sysml").read_text(encoding="utf-8")
    text = text.replace("probability = 0.01; }", "probability = q; } attribute q default 0.01;")
    once = text.replace("pump1 : Pump;", "pump1 : Pump { attribute a :>> q = 0.5; }")
    expected = 1 - 0.999 * 0.9995 * (1 - 0.5 * 0.01)
    assert top_probability(read_text(once, "pumps.sysml")) == close(expected)
    twice = once.replace("q = 0.5;", "q = 0.5; attribute b :>> q = 0.2;")
    with pytest.raises(InputError, match="two values"):
        read_text(twice, "pumps.sysml")
