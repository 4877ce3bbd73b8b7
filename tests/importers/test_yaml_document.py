"""YAML text to located nodes, with libyaml and without it."""

import pytest
import yaml

from faultnet.importers.native.document import MAX_DEPTH, load
from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError, LimitError, Log
from support import messages


@pytest.fixture(autouse=True, params=["libyaml", "python"])
def _parser(request, monkeypatch):
    if request.param == "python":
        monkeypatch.delattr(yaml, "CBaseLoader", raising=False)


def root_of(text):
    [root] = load(Source("m.yaml", text.encode()), Log())
    return root


def values(node):
    return {name: value for name, _, value in node.entries("it")}


@pytest.mark.parametrize(
    ("text", "number"),
    [("1e-5", 1e-5), ("1E+3", 1e3), (".5", 0.5), ("010", 10), ("10_000", 1e4), ("'2.5'", 2.5)],
)
def test_numbers_are_decimal_whatever_yaml_thinks(text, number):
    assert root_of(text).number("it") == number


@pytest.mark.parametrize("text", [".inf", "nan", "1e999", "0x10", "1:30", "0,5", "[1]", "''"])
def test_what_is_no_finite_decimal_is_an_error(text):
    root = root_of(text)
    assert root.number("the rate") is None
    assert messages(root.log).startswith("m.yaml:1:1: the rate must be a number")


def test_names_keep_their_spelling():
    names = ("NO", "ON", "007", "1.10", "null", "2024-01-01")
    assert root_of(f"[{', '.join(names)}]").names("it") == names


def test_a_key_given_twice_is_an_error():
    log = root_of("a: 1\nb: 2\n'a': 3").log
    assert messages(log) == "m.yaml:3:1: 'a' is given twice\n  hint: the first is at line 1"


def test_own_keys_win_over_merged_ones_and_earlier_merges_over_later():
    root = root_of("a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2, w: 2}\nc: {w: 3, <<: [*a, *b], x: 3}")
    merged = {name: node.value for name, node in values(values(root)["c"]).items()}
    assert merged == {"x": "3", "y": "1", "z": "2", "w": "3"}
    assert not list(root.log)


@pytest.mark.parametrize(
    ("text", "line", "column"),
    [
        ("g: A + Z", 1, 8),
        ("é: 'A + ''é'' + Z'", 1, 17),
        ('g: "A + Z"', 1, 9),
        ("g: &anchor A + Z", 1, 16),
        ("g: A +\n  B +\n    Z", 3, 5),
        ("g: >- # Z\n  A +\n\n  B + Z\n", 4, 7),
    ],
)
def test_places_inside_a_scalar(text, line, column):
    [node] = values(root_of(text)).values()
    place = node.locator()(node.value.index("Z"))
    assert (place.line, place.column) == (line, column)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("a: 1\nb: !!python/object:os.PathLike {}", "m.yaml:2:4: '!!python/object:os.PathLike' is"),
        ("g: ! A", "m.yaml:1:4: '!' is a YAML tag"),
        ("g: !A . B", "write NOT"),
        ("a: &pump 1\nb: *pmup", "did you mean 'pump'?"),
        ("a: &a [1, *a]", "m.yaml:1:11: the alias *a is inside what it stands for"),
        ("a:\n    b:\n\tc: 1", "indent with spaces"),
        ("a:\xa01\nb: 2", "no-break space"),
        ("a: {b: 1\nc: 2", "is the bracket or quote at line 1 closed?"),
        ('g: "A.x" + B', "put the whole value in single quotes"),
        ("é: é\nb: \x07", "m.yaml:2: YAML does not allow the character '\\x07'"),
    ],
)
def test_what_is_not_plain_yaml_is_refused(text, error):
    with pytest.raises(InputError) as refusal:
        root_of(text)
    assert error in str(refusal.value)


def test_aliases_cannot_blow_up():
    levels = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]" for n in range(1, 12)]
    with pytest.raises(LimitError, match="aliases stand for over"):
        root_of("\n".join(["a0: &a0 x", *levels]))


def test_nesting_is_limited_also_through_aliases():
    assert root_of("[" * MAX_DEPTH + "]" * MAX_DEPTH).is_list
    with pytest.raises(LimitError, match="nested over"):
        root_of("[" * (MAX_DEPTH + 1) + "]" * (MAX_DEPTH + 1))
    chain = [f"a{n}: &a{n} [*a{n - 1}]" for n in range(1, MAX_DEPTH + 1)]
    with pytest.raises(LimitError, match="nested over"):
        root_of("\n".join(["a0: &a0 x", *chain]))
