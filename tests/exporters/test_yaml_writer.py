"""What `--to yaml` writes reads back as the same model."""

import math

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from faultnet.exporters.native import write
from faultnet.model.decoding import composed
from faultnet.model.elements import (
    BasicEvent,
    Component,
    Dependency,
    DependencyKind,
    Gate,
    GateKind,
    Restriction,
    RestrictionKind,
    StateEvent,
    TableGate,
    Transition,
)
from faultnet.model.laws import Exponential, Fixed
from faultnet.model.options import mission_time
from random_trees import DYNAMIC, REPAIR, random_tree
from solving import top_probability
from support import EXAMPLES, ROOT, corpus_rows, model_of, read_files, read_text

SMALL_FILE = 20_000  # Bytes.


def round_trip(model):
    """Asserts that the model is read back as it was."""
    text = "".join(write(model))
    again = read_text(text, "again.yaml")
    assert again.elements == model.elements
    assert (again.top, again.name) == (model.top, model.name)
    assert mission_time(again, None, again.log) == mission_time(model, None, model.log)
    for kind in (Gate, BasicEvent):
        assert again.all_of(kind) == model.all_of(kind), "the order settles ties"
    assert "".join(write(again)).splitlines()[4:] == text.splitlines()[4:]
    return again


def test_a_small_tree_reads_as_a_person_would_write_it():
    model = read_text("toplevel T; T or G C; G pand A B; A lambda=1e-5; B lambda=2; C prob=0.5;")
    assert "".join(write(model)).splitlines() == [
        "version: 1",
        "name: model",
        "top: T",
        "mission_time: 1  # The source gave none; this is its format's default.",
        "",
        "gates:",
        "  T: G + C",
        "  G: {type: pand, inputs: [A, B], inclusive: true}",
        "",
        "events:",
        "  A: {rate: 1e-5}",
        "  B: {rate: 2}",
        "  C: {probability: 0.5}",
    ]


def test_a_galileo_model_keeps_its_default_time():
    again = round_trip(read_text("toplevel T; T or A; A lambda=0.5;"))
    assert top_probability(again) == pytest.approx(-math.expm1(-0.5), rel=1e-12)


@pytest.mark.parametrize(
    "path",
    [ROOT / "tests/data/everything.yaml", *sorted(EXAMPLES.glob("*.yaml"))],
    ids=lambda path: path.name,
)
def test_examples(path):
    round_trip(read_files(path))


def is_a_small_tree(row):
    is_a_tree = not row.refused and "event-tree" not in row.note
    return is_a_tree and sum(path.stat().st_size for path in row.files) < SMALL_FILE


@pytest.mark.parametrize(
    "row", [*corpus_rows("galileo", is_a_small_tree), *corpus_rows("openpsa", is_a_small_tree)]
)
def test_the_corpus(row):
    round_trip(row.model())


@pytest.mark.parametrize("seed", range(100))
def test_random_trees(seed):
    round_trip(random_tree(seed, DYNAMIC | REPAIR, events=6))


AWKWARD = ["NO", "null", "~", "007", "1e3", "or", "NOT", "xor", "<<", "any", "*", "default", "a.b"]
AWKWARD += ["a, b", "a | b", " a", 'a"b', "a: b", "a #b", "a\nb", "\ufeff", "\x85", "é" * 1500]
NAMES = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=6)


@settings(max_examples=80, derandomize=True, database=None, deadline=None)
@given(
    st.lists(NAMES.map(composed), min_size=7, max_size=7, unique=True),
    st.text().map(composed),
    st.floats(0, 1),
)
def test_any_names_and_numbers(names, label, number):
    top, first, second, held, table, chain, inner = names
    states = (top, first)
    move = Transition(top, first, number, when=((second, "ok"),))
    model = model_of(
        Gate(top, GateKind.AND, (first, inner), label=label, path=(second, held)),
        Gate(inner, GateKind.OR, (held,)),
        BasicEvent(first, Fixed(number), label=second),
        BasicEvent(second, Exponential(number)),
        StateEvent(held, table, (top,)),
        TableGate(table, states, (chain,), ((number, 1 - number), (0, 1))),
        Component(chain, states, (1 - number, number), (move,)),
    )
    round_trip(model)
    written = yaml.safe_load("".join(write(model)))
    assert list(written["events"]) == [first, second], "other readers see the same names"


def test_a_wide_gate_is_wrapped():
    events = [BasicEvent(f"Event{number}", Fixed(0.5)) for number in range(200)]
    names = tuple(event.name for event in events)
    gates = [Gate("T", GateKind.OR, ("V", *names)), Gate("V", GateKind.VOTE, names, 3)]
    model = model_of(*gates, *events)
    round_trip(model)
    assert max(map(len, "".join(write(model)).splitlines())) <= 100


def test_a_forced_gate_keeps_its_place_among_the_events_of_a_mutex():
    model = model_of(
        Gate("T", GateKind.OR, ("G",)),
        *(BasicEvent(name, Exponential(1)) for name in "ABX"),
        Gate("G", GateKind.OR, ("B",)),
        Dependency("D", DependencyKind.FDEP, "X", ("A", "G")),
        Restriction("M", RestrictionKind.MUTEX, ("A", "G")),
    )
    assert [name for name in round_trip(model).elements if name in "AG"] == ["A", "G"]


def test_several_tops_are_kept_in_their_order():
    text = "top: [B, {C: worn}, A]\nevents: {A: {rate: 1}, B: {rate: 2}}\n"
    model = read_text(text + "components: {C: {states: [good, worn]}}", "m.yaml")
    assert round_trip(model).tops == ("B", "C_worn", "A")
    assert read_text("".join(write(model)), "m.yaml", top="A").tops == ("A",)
