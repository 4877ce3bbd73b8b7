import json
import math

import pytest

from faultnet.model.diagnostics import InputError
from faultnet.model.elements import DependencyKind, GateKind, RestrictionKind
from faultnet.model.laws import Erlang, Exponential, Fixed, Lognormal, Scaled, Weibull
from support import (
    CORPUS,
    EXAMPLES,
    corpus_rows,
    messages,
    needs_corpus,
    needs_storm,
    read_files,
    read_text,
)

EVENTS = "A lambda=1 dorm=1;\nB lambda=2 dorm=1;\nC lambda=3 dorm=1;\n"


def event(attributes, **request):
    return read_text(f"toplevel A;\nA {attributes};\nparam x;\nparam y;", **request)["A"]


@pytest.mark.parametrize(
    ("keyword", "kind", "minimum", "inclusive"),
    [
        ("and", GateKind.AND, 0, True),
        ("OR", GateKind.OR, 0, True),
        ("vot2", GateKind.VOTE, 2, True),
        ("2of3", GateKind.VOTE, 2, True),
        ("sand", GateKind.SAND, 0, True),
        *[(word, GateKind.SPARE, 0, True) for word in ("wsp", "csp", "hsp", "spare")],
        *[
            (kind + suffix, GateKind(kind), 0, suffix in ("", "-incl", "-inc", "<=", "_i"))
            for kind in ("pand", "por")
            for suffix in ("", "-incl", "-inc", "<=", "_i", "-excl", "-ex", "<")
        ],
    ],
)
def test_gate_spellings(keyword, kind, minimum, inclusive):
    gate = read_text(f"toplevel T; T {keyword} A B C;{EVENTS}")["T"]
    assert (gate.kind, gate.minimum, gate.inclusive) == (kind, minimum, inclusive)
    assert gate.inputs == ("A", "B", "C")


@pytest.mark.parametrize(
    ("keyword", "kind", "probability", "factor"),
    [
        ("fdep", DependencyKind.FDEP, 1, 1),
        ("pdep=0.3", DependencyKind.PDEP_SHARED, 0.3, 1),
        ("pdep = (1 - x) / 3", DependencyKind.PDEP_SHARED, 0.25, 1),
        ("rdep=2", DependencyKind.PDEP_PERSISTENT, 1, 2),
    ],
)
def test_dependencies(keyword, kind, probability, factor):
    text = f"param x; toplevel T; T and B C; D {keyword} A B C;{EVENTS}"
    found = read_text(text, set={"x": 0.25})["D"]
    assert (found.kind, found.probability, found.factor) == (kind, probability, factor)
    assert (found.trigger, found.dependents) == ("A", ("B", "C"))


@pytest.mark.parametrize("kind", RestrictionKind)
def test_restrictions(kind):
    assert read_text(f"toplevel T; T or A B; R {kind} A B;{EVENTS}")["R"].kind is kind


@pytest.mark.parametrize(
    ("attributes", "law"),
    [
        ("lambda = 3.03e-005", Exponential(3.03e-5)),
        ("prob=.25", Fixed(0.25)),
        ("lambda=2 prob=0.5", Scaled(0.5, Exponential(2))),
        ("lambda=2 phases=3", Erlang(2, 3)),
        ("lambda=2 phases=1 cov=1 repl=1 interval=0", Exponential(2)),
        ("lambda=2 res=0.25", Exponential(1.5)),
        ("shape=2 rate=50", Weibull(50, 2)),
        ("mean=-1 stddev=0.5", Lognormal(-1, 0.5)),
        ("lambda=100*x dorm=0", Exponential(50)),
        ("lambda = (1 - x) * y^2 dorm = x", Exponential(8)),
    ],
)
def test_laws(attributes, law):
    assert event(attributes, set={"x": 0.5, "y": 4}).law == law


def test_a_rate_that_prob_switches_off_is_warned_of():
    assert "'A' never fails" in messages(read_text("toplevel A; A lambda=2 prob=0;").log)


def test_names_comments_and_order():
    model = read_text(
        '/* a; "b"\n */ "a; //b.c" prob=0.1; // "\n'
        'toplevel "or";\n"or" or "a; //b.c" toplevel "param";;\n'
        "toplevel lambda=1 repair=2; param prob=1;"
    )
    assert list(model.elements) == ["a; //b.c", "or", "toplevel", "param"]
    assert [e.position.line for e in model.elements.values()] == [2, 4, 5, 5]
    assert (model.top, model.default_time, model["toplevel"].repair_rate) == ("or", 1, 2)


@pytest.mark.parametrize(
    ("keyword", "attribute", "dormancy", "warning"),
    [
        ("csp", "", 0, "makes it cold"),
        ("csp", "dorm=0", 0, ""),
        ("csp", "dorm=0.5", 0.5, "overrides the csp"),
        ("hsp", "", 1, ""),
        ("hsp", "dorm=0.5", 0.5, "overrides the hsp"),
        ("wsp", "", 1, "full rate"),
        ("wsp", "dorm=0.5", 0.5, ""),
    ],
)
def test_dormancy_reaches_into_a_module(keyword, attribute, dormancy, warning):
    model = read_text(f"toplevel T; T {keyword} P M; M or S; P lambda=1; S lambda=1 {attribute};")
    assert (model["P"].dormancy, model["S"].dormancy) == (1, dormancy)
    assert warning in messages(model.log) if warning else not list(model.log)


def test_a_miscounted_vote_keeps_its_threshold():
    model = read_text(f"toplevel T; T 2of4 A B C;{EVENTS}")
    assert model["T"].minimum == 2
    assert "is 2of4, but has 3 inputs" in messages(model.log)


BAD = {
    "unknown gate": ("X nand A B;", "'nand' is not a gate type"),
    "inspection": ("X 2insp4 A B;", "inspection modules (2insp4) are not supported"),
    "no inputs": ("X and;", "needs at least one input"),
    "vote of none": ("X vot0 A B;", "at least one failed input"),
    "vote too high": ("X vot3 A B;", "asks for 3 failed inputs"),
    "pdep without value": ("X pdep A B;", "pdep needs a value"),
    "pdep above one": ("X pdep=1.5 A B;", "must be from 0 to 1"),
    "unknown attribute": ("X lamda=1;", "did you mean 'lambda'?"),
    "attribute twice": ("X lambda=1 lambda=2;", "lambda is given twice"),
    "empty value": ("X lambda= dorm=1;", "lambda has no value"),
    "negative rate": ("X lambda=-1;", "lambda is -1"),
    "negative rate hidden by res": ("X lambda=-1 res=1;", "lambda is -1"),
    "decimal comma": ("X lambda=0,5;", "write decimals with a point"),
    "two numbers": ("X lambda=1 5;", "'5' is out of place"),
    "not a number": ("X lambda=nan;", "neither a number nor a parameter"),
    "division by zero": ("X lambda=1/0;", "not a finite number"),
    "code": ("X lambda=__import__(1);", "not a function"),
    "fractional phases": ("X lambda=1 phases=1.5;", "whole number"),
    "two laws": ("X lambda=1 rate=1 shape=2;", "different laws"),
    "half a law": ("X rate=1;", "rate and shape must be given together"),
    "coverage": ("X lambda=1 cov=0.9;", "cov=0.9 is not supported"),
    "replication": ("X lambda=1 repl=2;", "repl=2 is not supported"),
    "phase-type file": ('X aph="x.aph";', "(aph) is not supported"),
    "unset parameter": ("param x; X lambda=x;", "--set x=VALUE"),
    "no semicolon after gate": ("X or A B\nY and A B;", "is a ';' missing?"),
    "no semicolon after event": ('X lambda=1\n"Y" prob=0.5;', "is a ';' missing?"),
    "cut short": ("X lambda=1.5", "no ';' at its end"),
    "open quote": ('"X lambda=1;', "never closed"),
    "open comment": ("/* X lambda=1;", "never closed"),
    "negative time": ("// faultnet mission time: -5", "the mission time is -5"),
    "defined twice": ("A lambda=1;", "'A' is defined twice"),
    "undefined input": ("X or A Z;", "'Z' is not defined"),
    "undefined top": ("toplevel Z;", "top event 'Z' is not defined"),
}


@pytest.mark.parametrize(("statement", "message"), BAD.values(), ids=BAD)
def test_bad_input(statement, message):
    with pytest.raises(InputError) as refusal:
        read_text(f"toplevel A;\n{EVENTS}{statement}")
    (error,) = refusal.value.diagnostics
    assert message in str(error)
    assert error.position.line == 5


def test_all_errors_are_reported_together():
    with pytest.raises(InputError) as refusal:
        read_text("toplevel T;\nT or A B C D;\nA prob=2;\nB xor A;\nC lambda=x;")
    assert [error.position.line for error in refusal.value.diagnostics] == [2, 3, 4, 5]


def test_a_spare_of_both_csp_and_wsp_needs_a_dormancy():
    with pytest.raises(InputError, match="only some are csp"):
        read_text(f"toplevel T; T and G H; G csp A S; H wsp B S; S lambda=1;{EVENTS}")


def storm_json(*nodes):
    rows = ",\n".join(json.dumps({"data": {"id": str(i), **n}}) for i, n in enumerate(nodes))
    return read_text(f'{{"toplevel": 0, "nodes": [\n{rows}]}}', "model.json")


def test_json_tells_equal_names_apart_and_warns_of_transients():
    pump = {"name": "P", "type": "be", "rate": 0.5, "dorm": "1"}
    top = {"name": "T", "type": "vot", "voting": 2.0, "children": ["1", 2]}
    model = storm_json(top, pump, pump | {"transient": True})
    assert (model["T"].inputs, model["T"].minimum) == (("P_1", "P_2"), 2)
    assert model["P_1"].law == Exponential(0.5)
    assert "model.json:4: warning: the transient failures 'P_2'" in messages(model.log)


@pytest.mark.parametrize(
    ("node", "message"),
    [
        ({"type": "or", "children": ["7"]}, "no node has the id of its child 7"),
        ({"type": "vot", "children": ["0"]}, "'voting' must be given"),
        ({"type": "pand", "children": ["0"], "inclusive": "no"}, "true or false"),
        ({"type": "vot", "children": ["0"], "voting": 1.5}, "whole number"),
        ({"type": "be"}, "'rate' must be given"),
        ({"type": "be", "distribution": "gamma"}, "not a distribution"),
        ({"type": "be", "rate": 1, "repair": 2}, "repair rate is not supported"),
        ({"type": "be", "rate": 1, "id": "0"}, "used twice"),
        ({}, "needs 'type'"),
    ],
)
def test_bad_json(node, message):
    with pytest.raises(InputError, match=f"model.json:3: .*{message}"):
        storm_json({"name": "A", "type": "be", "rate": 1}, {"name": "X", **node})


@pytest.mark.parametrize(
    ("node", "key"),
    [
        ({"type": "fdep", "children": ["0", "1"], "probability": 0.3}, "probability"),
        ({"type": "or", "children": ["0", "1"], "voting": 2}, "voting"),
        ({"type": "be", "rate": 1, "shape": 2}, "shape"),
        ({"type": "be", "rate": 1, "failed": True}, "failed"),
    ],
)
def test_json_warns_of_a_number_that_it_does_not_use(node, key):
    events = [{"name": name, "type": "be", "rate": 1, "failed": False} for name in "AB"]
    [warning] = [d for d in storm_json(*events, {"name": "X", **node}).log if "ignored" in str(d)]
    assert f"so '{key}' is ignored" in str(warning)


def test_json_syntax_error_is_located():
    with pytest.raises(InputError, match=r"model\.json:2:11: this is not valid JSON"):
        read_text('{"toplevel": "0",\n"nodes": [}', "model.json")


@needs_storm
def test_json_written_by_storm_is_the_same_tree(tmp_path):
    import stormpy.dft

    path = tmp_path / "all.dft"
    path.write_text(
        "toplevel T;\nT or L W E P F G H V S;\nL mean=1.5 stddev=0.5;\nW rate=2 shape=3;\n"
        "E lambda=2 phases=3 dorm=0.5;\nP prob=0.3 dorm=1;\nF prob=1;\nG pand-excl A B;\n"
        "H por A B;\nV 2of3 A B C;\nS wsp X Y;\nX lambda=1 dorm=1;\nY lambda=1 dorm=0.5;\n"
        f"D pdep=0.3 A B;\nM mutex A C;\nQ seq B C;\n{EVENTS}"
    )
    written = stormpy.dft.export_dft_json_string(stormpy.dft.load_dft_galileo_file(str(path)))
    model = read_text(written, "all.json")
    assert model.elements == read_files(path).elements
    assert "ignored" not in messages(model.log)


def test_power_supply_example():
    model = read_files(EXAMPLES / "power_supply.dft")
    assert model.is_static
    assert model["Grid"].law.probability(1) == pytest.approx(1 - math.exp(-0.3))
    assert not list(model.log)


@pytest.mark.parametrize("row", corpus_rows("galileo"))
def test_corpus_is_read_or_refused(row):
    if row.refused:
        with pytest.raises(InputError, match=r"inspection|--set|overlap"):
            row.model()
    else:
        model = row.model()
        assert model.top in model


@needs_corpus
@pytest.mark.parametrize("name", ["vgs_3", "vgs_7"])
def test_corpus_json_matches_its_galileo_twin(name):
    stem = CORPUS / "galileo" / "vgs" / name
    assert read_files(f"{stem}.json").elements == read_files(f"{stem}.dft").elements
