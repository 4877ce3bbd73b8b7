"""Expected values are closed forms, or SCRAM's."""

import math

import pytest

import faultnet
from faultnet.analysis.references.bdd import solve_logic
from faultnet.importers.openpsa import paths
from faultnet.model.diagnostics import InputError, LimitError
from faultnet.model.elements import Gate, GateKind
from openpsa_text import define, ref, tag
from other_tools import scram_results
from random_event_trees import random_event_trees
from support import EXAMPLES, corpus_rows, messages, needs_scram, read_files, read_text

A, B, C = map(ref, "ABC")
TRUE, FALSE = tag("constant", value="true"), tag("constant", value="false")
TIME = "<system-mission-time/>"
TREES = define(
    "fault-tree",
    "FT",
    define("gate", "Top", tag("or", A, tag("and", B, ref("H", "house-event")))),
    *(define("basic-event", name, p) for name, p in zip("ABC", (0.1, 0.2, 0.3), strict=True)),
    define("house-event", "H", FALSE),
)
TOP = tag("collect-formula", ref("Top", "gate"))


def formula(text):
    return tag("collect-formula", text)


def factor(value):
    return tag("collect-expression", value)


def end(name="S"):
    return ref(name, "sequence")


def fork(function, *ways):
    inner = "".join(tag("path", way, state=f"s{n}") for n, way in enumerate(ways))
    return f'<fork functional-event="{function}">{inner}</fork>'


def set_house(value, direction="forward"):
    return f'<set-house-event name="H" direction="{direction}">{value}</set-house-event>'


def tree(*body, name="E", defines="", sequences="STU"):
    functions = (define("functional-event", function) for function in "FG")
    ends = (define("sequence", sequence) for sequence in sequences)
    return define("event-tree", name, *functions, *ends, defines, tag("initial-state", *body))


def start(name="I", tree="E", item=""):
    return define("initiating-event", name, item, attributes=f'event-tree="{tree}"')


def read(*parts, **request):
    return read_text(tag("opsa-mef", *parts, TREES), "model.xml", **request)


def chances(model, time=8760):
    return {top: both[1] for top, both in solve_logic(model, time, model.tops).items()}


def test_the_example_shares_the_bus():
    model = read_files(EXAMPLES / "tank_leak.xml", all_tops=True)
    release = 0.001 + 0.999 * 0.02 * 0.05
    assert chances(model) == pytest.approx({"Contained": 1 - release, "Release": release})
    assert not list(model.log)


@needs_scram
@pytest.mark.parametrize("seed", range(24))
def test_random_trees_agree_with_scram(seed, tmp_path):
    (path := tmp_path / "model.xml").write_text(random_event_trees(seed))
    expected = {
        f"{initiator.get('name')}.{sequence.get('name')}": float(sequence.get("value"))
        for initiator in scram_results(path, "--limit-order", "1").findall("initiating-event")
        for sequence in initiator
    }
    expected = {name: value for name, value in expected.items() if value <= 1}
    first, *others = expected
    model = read_files(path, top=first, other_tops=tuple(others))
    assert list(chances(model).values()) == pytest.approx(list(expected.values()), rel=1e-5)


@pytest.mark.parametrize("row", corpus_rows("openpsa", lambda row: "event-tree" in row.note))
def test_corpus_sequences_agree_with_scram(row):
    result = faultnet.check(row.model(), time=row.time)
    assert result.verdict == "agrees"
    assert result.probability == pytest.approx(row.probability, rel=1e-5)


DECAY = tag("exponential", 1e-4, TIME)
FAILED = 1 - math.exp(-0.876)
ON_S0 = '<test-functional-event name="F" state="s0"/>'


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (fork("F", formula(A) + end(), formula(B) + end()), 1 - 0.9 * 0.8),
        (fork("F", factor(0.25) + end(), factor(0.5) + end(), factor(0.25) + end("T")), 0.75),
        (fork("F", factor(1 - 1e-14) + end("T"), factor(1e-14) + end()), 1e-14),
        (fork("F", end("T"), factor(0.1) + fork("G", end(), factor(0.5) + end())), 0.15),
        (factor(3) + fork("F", factor(0.9) + end("T"), factor(0.1) + end()), 0.3),
        (fork("F", factor(tag("sub", 1, DECAY)) + end("T"), factor(DECAY) + end()), FAILED),
        (fork("F", end("T"), factor(DECAY) + end()), FAILED),
        (factor(0.5) + fork("F", end("T"), formula(A) + end()), 0.05),
        (fork("F", factor(0.3) + formula(A) + end(), factor(0.7) + formula(B) + end()), 0.17),
        (
            fork(
                "F", formula(tag("not", A)) + factor(0.9) + end(), formula(A) + factor(0.8) + end()
            ),
            0.89,
        ),
        (set_house(TRUE) + TOP + end(), 0.28),
        (TOP + set_house(TRUE) + end(), 0.1),
        (TOP + set_house(TRUE, "backward") + end(), 0.28),
        (set_house(TRUE, "backward") + TOP + end(), 0.1),
        (
            set_house(TRUE)
            + TOP
            + set_house(FALSE)
            + formula(tag("not", ref("Top", "gate")))
            + end(),
            0.18,
        ),
        (fork("F", factor(tag("ite", ON_S0, 0.1, 0.2)) + end(), factor(0.3) + end("T")), 0.1),
        (fork("F", *[factor(ref("p", "parameter")) + end()] * 2), 0.1 + 0.2),
    ],
)
def test_sequence_probability(body, expected):
    varying = tag("model-data", define("parameter", "p", tag("ite", ON_S0, 0.1, 0.2)))
    found = chances(read(start(), tree(body), varying, top="S"))
    assert found["S"] == pytest.approx(expected, rel=1e-9, abs=0)


def test_the_paths_of_a_choice_exclude_each_other():
    ways = (factor(p) + end(name) for p, name in zip((0.5, 0.2, 0.3), "STU", strict=True))
    model = read(start(), tree(fork("F", *ways)), top="S", other_tops=("T", "U"))
    model.add(Gate("Two", GateKind.VOTE, model.tops, minimum=2))
    found = chances(model.with_tops([*model.tops, "Two"]))
    assert found == pytest.approx({"S": 0.5, "T": 0.2, "U": 0.3, "Two": 0})


def test_a_path_keeps_its_house_event_whatever_the_user_sets():
    body = fork("F", set_house(FALSE) + TOP + end(), TOP + end("T"))
    model = read(start(), tree(body), all_tops=True, set={"H": True})
    assert chances(model) == pytest.approx({"S": 0.1, "T": 0.28})


@pytest.mark.parametrize(("item", "expected"), [(C, 0.03), (ref("p", "parameter"), 0.05)])
def test_an_initiating_event_may_have_a_probability(item, expected):
    data = tag("model-data", define("parameter", "p", 0.5))
    model = read(start(item=item), tree(TOP, end()), data)
    assert chances(model) == pytest.approx({"S": expected})


def test_sequences_are_named_for_their_start_where_there_are_several():
    body = tag("if", ref("I", "test-initiating-event"), formula(A), formula(B)), end()
    parts = start(), start("J"), tree(*body)
    assert chances(read(*parts, all_tops=True)) == pytest.approx(
        {"I.S": 0.1, "J.S": 0.2, "Top": 0.1}
    )
    with pytest.raises(InputError, match=r"'S' stands for 2 sequences: 'I\.S', 'J\.S'"):
        read(*parts, top="S")
    with pytest.raises(InputError, match=r"3 top events: 'I\.S', 'J\.S', 'Top'"):
        read(*parts)


def test_an_event_keeps_a_name_that_a_sequence_has_too():
    parts = start(), tree(formula(B), end("A"), sequences="A")
    assert "not the sequence 'I.A'" in messages(read(*parts, top="A").log)
    assert chances(read(*parts, top="I.A")) == pytest.approx({"I.A": 0.2})


def test_a_path_that_collects_nothing_is_certain():
    model = read(tree(fork("F", end(), formula(A) + end())), top="S")
    assert chances(model) == {"S": 1}
    assert "warning: 'S' is certain" in messages(model.log)


def test_a_test_that_names_nothing_is_pointed_out():
    body = tag("if", ref("Typo", "test-initiating-event"), formula(A)), TOP, end()
    assert "'Typo' matches no path" in messages(read(start(), tree(*body)).log)


LINK = ref("E", "event-tree")


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (tree(TOP), "must end with a <fork>"),
        (tree(end("X")), "the sequence 'X' is not defined"),
        (tree(ref("b", "branch")), "the branch 'b' is not defined"),
        (tree(ref("r", "rule"), end()), "the rule 'r' is not defined"),
        (tree(fork("X", end())), "the functional event 'X' is not defined"),
        (tree(formula(ref("X", "gate")), end()), "the gate 'X' is not defined"),
        (tree(formula(ref("X")), end()), "no probability is given for 'X'"),
        (tree(fork("F", fork("F", end()))), "forks twice on 'F'"),
        (tree(fork("F", end(), end()).replace("s1", "s0")), "two paths for 's0'"),
        (tree(end(), sequences="SS"), "'S' is defined twice"),
        (tree(LINK, end()), "only a <define-sequence> can link"),
        (tree(end("L"), defines=define("sequence", "L", LINK)), "cycle: L -> L"),
        (tree(end("L"), defines=define("sequence", "L", LINK, TOP)), "comes after the link"),
        (tree(ref("b", "branch"), defines=define("branch", "b", ref("b", "branch"))), "b -> b"),
        (tree(ref("r", "rule"), end()) + define("rule", "r", ref("r", "rule")), "r -> r"),
        (tree(set_house(TRUE).replace('"H"', '"A"'), end()), "no house event 'A'"),
        (tree(tag("set-gate", A), end()), "<set-gate> is not supported"),
        (tree(tag("if", tag("gt", TIME, 1), TOP), end()), "cannot depend on the mission time"),
        (tree(factor(-0.1), end()), "must be 0 or more"),
        (tree(factor(3), TOP, end()), "beside a formula that must be a probability"),
        (tree(fork("F", factor(0.7) + end(), factor(0.7) + end())), "add up to 1.4"),
        (tree(TOP, fork("F", factor(0.7) + end(), factor(0.7) + end())), "nothing keeps them"),
        (tree(end("T")), "a sequence in which no path ends"),
        (start(tree="X"), "the event tree 'X' is not defined"),
    ],
)
def test_refusals(parts, message):
    with pytest.raises(InputError) as refusal:
        read("\n", parts, top="S")
    (error,) = refusal.value.diagnostics
    assert message in str(error)
    assert error.position.line == 2


def test_a_fault_tree_can_be_the_top_beside_an_event_tree_that_is_refused():
    assert chances(read(tree(tag("set-gate", A), end()), top="Top")) == pytest.approx({"Top": 0.1})


def test_an_initiating_event_as_the_top_lists_its_sequences():
    with pytest.raises(InputError, match=r"'Leak' leads to the sequences .*'Release'"):
        faultnet.load(EXAMPLES / "tank_leak.xml", top="Leak")


def test_evidence_on_another_sequence_asks_for_it_as_a_top():
    model = read(start(), tree(fork("F", TOP + end(), end("T"))), top="S")
    with pytest.raises(InputError, match="'T' is not among the chosen tops"):
        faultnet.analyze(model, observe="T=failed")


def test_rules_that_double_up_meet_a_limit(monkeypatch):
    monkeypatch.setattr(paths, "MAX_STEPS", 1000)
    rules = [define("rule", f"r{n}", ref(f"r{n + 1}", "rule") * 2) for n in range(40)]
    with pytest.raises(LimitError, match="over 1,000 steps"):
        read(*rules, define("rule", "r40", TOP), tree(ref("r0", "rule"), end()))


def substitution(hypothesis, target, source=""):
    parts = tag("hypothesis", hypothesis), source and tag("source", source), tag("target", target)
    return define("substitution", "Sub", *parts)


@pytest.mark.parametrize(
    ("text", "expected"),
    [(substitution(tag("and", A, B), FALSE), 0.1 * 0.8), (substitution(A, C), 0.1 * 0.3)],
)
def test_a_substitution_without_a_source_is_applied(text, expected):
    assert chances(read(text)) == pytest.approx({"Top": expected})
    assert chances(read(text, tree(TOP, end()), top="S", other_tops=("Top",))) == pytest.approx(
        {"S": expected, "Top": expected}
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (substitution(A, C, source=A), "warning: the substitution 'Sub' is NOT applied"),
        (substitution(C, FALSE), "warning: the substitution 'Sub' shares no event with 'Top'"),
    ],
)
def test_substitution_warnings(text, message):
    assert message in messages(read(text).log)


def test_a_phase_has_its_house_events_and_its_share_of_the_time():
    phases = (
        define("phase", "Run", attributes='time-fraction="0.75"'),
        define("phase", "Test", set_house(TRUE), attributes='time-fraction="0.25"'),
    )
    wear = define("gate", "Worn", tag("and", ref("W"), ref("Top", "gate")))
    parts = (
        define("alignment", "Year", *phases),
        define("fault-tree", "Wear", wear, define("basic-event", "W", DECAY)),
    )
    assert "warning: the alignments are NOT applied" in messages(read(*parts).log)
    found = chances(read(*parts, set={"Year.Test": True}))
    assert found == pytest.approx({"Worn": 0.28 * (1 - math.exp(-0.876 / 4))})
    with pytest.raises(InputError, match="one phase at most"):
        read(*parts, set={"Year.Test": True, "Year.Run": True})
    with pytest.raises(InputError, match=r"add up to 0\.75"):
        read(define("alignment", "Year", phases[0]))


def test_the_mission_time_is_read_from_an_attribute():
    def timed(value):
        return read(tag("attributes", f'<attribute name="mission-time" value="{value}"/>'))

    assert timed("1e3").mission_time == 1000
    with pytest.raises(InputError, match="the mission time: 'soon' is not a number"):
        timed("soon")
