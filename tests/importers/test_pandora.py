"""Pandora expressions. Precedence and meaning are those of Kabir, Walker and Papadopoulos."""

import pytest

from faultnet.importers.pandora import (
    DefinedNames,
    Dialect,
    define_gate,
    fold,
    leaves,
    parse,
    spell,
)
from faultnet.model.diagnostics import InputError, Log, Position
from faultnet.model.elements import BasicEvent, Element, Gate
from faultnet.model.graph import FailureModel
from gate_times import failure_time
from support import messages


def shape(text, dialect=Dialect.PANDORA):
    def nested(operation, operands):
        return f"{operation.kind}{operation.minimum or ''}({', '.join(operands)})"

    return fold(parse(text, dialect=dialect), lambda name: name.text, nested)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("P+Q&R<S|T", "or(P, por(pand(sand(Q, R), S), T))"),  # The paper's own example.
        ("A + B . C | D < E & F", "or(A, and(B, por(C, pand(D, sand(E, F)))))"),
        ("A OR B AND C POR D PAND E SAND F", "or(A, and(B, por(C, pand(D, sand(E, F)))))"),
        ("A SAND B PAND C POR D AND E OR F", "or(and(por(pand(sand(A, B), C), D), E), F)"),
        ("A < B < C", "pand(A, B, C)"),
        ("A < (B < C)", "pand(A, pand(B, C))"),
        ("(P1|P2).(P3+V1)", "and(por(P1, P2), or(P3, V1))"),
        ("X.Y", "and(X, Y)"),
        ("NOT A . ~B * !C", "and(not(A), not(B), not(C))"),
        ("a and not(b) Or c", "or(and(a, not(b)), c)"),
        ("ORDER + NOTE + sand + OR-gate", "or(ORDER, NOTE, sand, OR-gate)"),
        ("2 of (A, B + C, xor(D, E))", "vote2(A, or(B, C), xor(D, E))"),
        ("\"a.b\" + 'it''s OR' + 007 + défaut", "or(a.b, it's OR, 007, défaut)"),
    ],
)
def test_precedence_and_names(text, expected):
    assert shape(text) == expected


def test_in_paths_only_a_dot_between_two_words_joins_them():
    text = "O-Hw::a.b . c.(d).e .f"
    assert shape(text, Dialect.PATHS) == "and(O-Hw::a.b, c, d, e, f)"


@pytest.mark.parametrize(
    "name", ["A", "a.b", "OR", "Not", "a b", '"', "it's", "1e-5", "-", "2 of ("]
)
def test_any_name_can_be_spelt(name):
    assert [leaf.text for leaf in leaves(parse(f"x + {spell(name)}"))] == ["x", name]


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        ("A +", "3:13", "ends where a name was expected"),
        ("A B", "3:12", "an operator was expected, but there is 'B'"),
        ("A + OR B", "3:14", "a name was expected, but there is 'OR'"),
        ("(A + B", "3:16", "never closed"),
        ("A + B)", "3:15", "closes nothing"),
        ("A && B", "3:13", "'&&' is not an operator"),
        ("A XOR B", "3:12", "write XOR(A, B)"),
        ('A + "B', "3:14", "never closed"),
        ("A +\n  3 of (B, C)", "4:3", "asks for 3 of 2"),
        ("", "3:10", "empty"),
    ],
)
def test_errors_point_at_the_column(text, place, message):
    with pytest.raises(InputError) as refusal:
        parse(text, Position("f", 3, 10))
    assert str(refusal.value).startswith(f"f:{place}: ")
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("defined", "message"),
    [
        (["A.B"], "f:1:1: 'A' is not defined\n  hint: a dot is AND; for the name, write \"A.B\""),
        (["A", "B", "A.B"], "warning: A.B is read as an AND, but it is also a name"),
        (["A", "b"], "f:1:3: 'B' is not defined\n  hint: did you mean 'b'?"),
    ],
)
def test_a_dot_is_never_guessed_at(defined, message):
    log = Log()
    for name in leaves(parse("A.B", Position("f", 1, 1))):
        DefinedNames(defined, log).check(name)
    assert message in messages(log)


def lowered(text, *names):
    model = FailureModel(top="T")
    for name in names:
        model.add(BasicEvent(name))
    define_gate(model, Element("T"), parse(text), lambda name: name.text)
    return model


def test_helpers_leave_the_users_names_alone_and_order_gates_are_exclusive():
    model = lowered("A < B + T_pand", "A", "B", "T_pand")
    assert model["T"].inputs == ("T_pand_2", "T_pand")
    assert model["T_pand_2"] == Gate("T_pand_2", "pand", ("A", "B"), inclusive=False, helper=True)


def test_depth_needs_no_recursion():
    model = lowered("(" * 5000 + "A" + " . B)" * 5000, "A", "B")
    assert failure_time(model, {"A": 2, "B": 1}) == 2
