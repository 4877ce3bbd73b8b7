"""Shaping keeps the value of every element. Expected values come from the gates' definitions."""

import subprocess
import sys
from dataclasses import dataclass
from itertools import product
from random import Random

import numpy as np
import pytest

from faultnet.model.elements import BasicEvent, Element, Gate, GateKind, TableGate
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Fixed
from faultnet.model.options import Options
from faultnet.translators import translate
from faultnet.translators.builder import NetBuilder
from faultnet.translators.shape import best_shape, counting, shape
from faultnet.translators.shape.circuit import read_circuit
from faultnet.translators.shape.diagram import diagram_chain
from faultnet.translators.shape.search import rewritten
from faultnet.translators.shape.write import write_circuit
from faultnet.translators.static import add_static
from solving import junction_tree_entries

AND, OR, VOTE = GateKind.AND, GateKind.OR, GateKind.VOTE

DEFINITIONS = {
    AND: lambda gate, count, rows: count == len(rows),
    OR: lambda gate, count, rows: count > 0,
    VOTE: lambda gate, count, rows: count >= gate.minimum,
    GateKind.NAND: lambda gate, count, rows: count < len(rows),
    GateKind.NOR: lambda gate, count, rows: count == 0,
    GateKind.XOR: lambda gate, count, rows: count % 2,
    GateKind.CARDINALITY: lambda gate, count, rows: (
        (gate.minimum <= count) & (count <= gate.maximum)
    ),
    GateKind.NOT: lambda gate, count, rows: rows[0] == 0,
    GateKind.IFF: lambda gate, count, rows: rows[0] == rows[1],
    GateKind.IMPLY: lambda gate, count, rows: rows[0] <= rows[1],
}
ARITY = {GateKind.NOT: 1, GateKind.IFF: 2, GateKind.IMPLY: 2}


def events(count):
    return [f"e{index}" for index in range(count)]


def tree(names, *gates):
    """The last gate is the top."""
    elements = [*(BasicEvent(name, Fixed(0.1)) for name in names), *gates]
    return FailureModel({element.name: element for element in elements}, top=gates[-1].name)


def random_tree(seed, kinds, event_count=7, gate_count=14):
    random, names, gates = Random(seed), events(event_count), []
    for index in range(gate_count):
        kind = random.choice(kinds)
        width = ARITY.get(kind) or random.choice([1, 2, 2, 3, 3, 4, 5, 7, 9])
        if kind in (AND, OR) and len(kinds) > 2 and random.random() < 0.08:
            width = 0
        chosen = tuple(random.choices(names, k=width))
        if gates and kind not in ARITY and random.random() < 0.2:
            chosen = random.choice(gates).inputs or chosen
        fewest = random.randint(0, len(chosen))
        gates.append(Gate(f"g{index}", kind, chosen, fewest, random.randint(fewest, len(chosen))))
        names.append(gates[-1].name)
    return tree(events(event_count), *gates)


def all_cases(names, states=2):
    return dict(
        zip(names, np.array(list(product(range(states), repeat=len(names)))).T, strict=True)
    )


def evaluate(model, cases, timed=()):
    """Every element's state in each case. In a timed gate a higher state is an earlier failure."""
    values = dict(cases)
    zero = np.zeros_like(next(iter(cases.values())))
    for element in model.elements.values():
        if element.name in timed and isinstance(element, Gate):
            join = {AND: np.min, OR: np.max}[element.kind]
            values[element.name] = join([values[name] for name in element.inputs], axis=0)
        elif isinstance(element, Gate):
            rows = [np.minimum(values[name], 1) for name in element.inputs]
            values[element.name] = zero + DEFINITIONS[element.kind](element, sum(rows, zero), rows)
        elif isinstance(element, TableGate):
            row = zero
            for name in element.inputs:
                size = len(getattr(model[name], "states", "01"))
                row = row * size + np.minimum(values[name], size - 1)
            values[element.name] = np.argmax(element.rows, axis=1)[row]
    return values


def net_of(model, **options):
    builder = NetBuilder(model)
    add_static(builder, model, 1.0, **options)
    return builder.nodes


def evaluate_net(nodes, cases):
    values = dict(cases)
    for node in nodes.values():
        if node.name not in cases:
            row = node.table[tuple(values[parent] for parent in node.parents)]
            assert (row.max(axis=-1) == 1).all()
            values[node.name] = row.argmax(axis=-1)
    return values


def assert_same(model, expected, actual):
    for name in model.elements:
        assert (expected[name] == actual[name]).all(), name


def rewrite(model, recipe, sizes=None):
    source = read_circuit(model, sizes or {}, model.elements)
    return write_circuit(rewritten(source, recipe), source, model)


@pytest.mark.parametrize("kinds", [(AND, OR), (AND, OR, OR, GateKind.NOT), tuple(DEFINITIONS)])
def test_every_recipe_keeps_every_truth_table(kinds):
    cases = all_cases(events(7))
    for seed in range(320):
        model = random_tree(seed, kinds)
        assert_same(model, evaluate(model, cases), evaluate(rewrite(model, seed), cases))


def test_parity_gates_that_use_one_another_keep_their_truth_tables():
    cases = all_cases(events(5))
    for seed in range(200):
        model = random_tree(seed, (GateKind.XOR, GateKind.XOR, GateKind.IFF), event_count=5)
        assert_same(model, evaluate(model, cases), evaluate(rewrite(model, seed), cases))


def test_the_tables_of_the_net_say_what_the_gates_say():
    cases = all_cases(events(7))
    for seed in range(100):
        model = random_tree(seed, tuple(DEFINITIONS))
        assert_same(model, evaluate(model, cases), evaluate_net(net_of(model), cases))


def test_gates_over_failure_times_stay_minima_and_maxima():
    cases = all_cases(events(5), states=3)
    for seed in range(64):
        lattice = random_tree(seed, (AND, OR), event_count=5, gate_count=9)
        sizes = dict.fromkeys(lattice.elements, 3)
        model = lattice.copy()
        random = Random(seed)
        for index, kind in enumerate([AND, OR, OR, GateKind.NOR, GateKind.XOR, VOTE]):
            model.add(Gate(f"b{index}", kind, tuple(random.sample(list(model.elements), 6)), 2))
        for shaped in (rewrite(model, seed, sizes), shape(model, sizes, effort=0)):
            timed = set(sizes)
            for element in reversed(shaped.elements.values()):
                if element.name in timed:
                    timed.update(element.references)
            assert timed.isdisjoint(set(model.elements) - set(sizes))
            assert_same(model, evaluate(model, cases, sizes), evaluate(shaped, cases, timed))


@pytest.mark.parametrize("adders", [False, True])
@pytest.mark.parametrize("width", [6, 7, 8, 9])
def test_counters_are_right_for_every_range(width, adders, monkeypatch):
    if adders:
        monkeypatch.setattr(counting, "_tallies", lambda thresholds, width: None)
    names, cases = events(width), all_cases(events(width))
    gates = [
        Gate(f"g{fewest}_{most}", GateKind.CARDINALITY, tuple(names), fewest, most)
        for fewest in range(width + 1)
        for most in range(fewest, width + 1)
    ]
    for model in [*(tree(names, gate) for gate in gates), tree(names, *gates)]:
        assert_same(model, evaluate(model, cases), evaluate(rewrite(model, 0), cases))


@pytest.mark.parametrize(
    ("kind", "fewest", "most"),
    [
        *((kind, 0, 0) for kind in (AND, OR, GateKind.NAND, GateKind.NOR, GateKind.XOR)),
        *((VOTE, fewest, 0) for fewest in (1, 2, 5, 100, 500, 996, 999, 1000)),
        (GateKind.CARDINALITY, 2, 4),
        (GateKind.CARDINALITY, 300, 700),
    ],
)
def test_a_gate_of_a_thousand_inputs_has_small_tables(kind, fewest, most):
    names = events(1000)
    model = tree(names, Gate("top", kind, tuple(names), fewest, most))
    nodes = net_of(model, effort=0)
    assert max(node.table.size for node in nodes.values()) <= 72
    counts = [0, 1, 1000, *(limit + step for limit in (fewest, most) for step in (-1, 0, 1))]
    ranks = np.random.default_rng(0).permuted(np.tile(np.arange(1000), (len(counts), 1)), axis=1)
    cases = dict(zip(names, (counts > ranks.T).astype(int), strict=True))
    assert_same(model, evaluate(model, cases), evaluate_net(nodes, cases))


def test_votes_over_the_same_inputs_share_a_counter():
    names = tuple(events(20))
    votes = [Gate(f"v{k}", VOTE, names, k) for k in (2, 3, 4)]
    shaped = shape(tree(names, *votes, Gate("top", GateKind.XOR, ("v2", "v3", "v4"))))
    assert sum(element.helper for element in shaped.elements.values()) == 18


def test_a_small_tree_stays_as_it_was_written():
    model = tree("abc", Gate("g", GateKind.NOT, ("a",)), Gate("top", OR, ("g", "b", "c")))
    assert shape(model).elements == model.elements


def test_a_split_gate_keeps_its_label_and_its_helpers_avoid_the_users_names():
    names = ["top_part1", *events(11)]
    shaped = shape(tree(names, Gate("top", OR, tuple(names), label="No flow", path=("pump",))))
    assert (shaped["top"].label, shaped["top"].helper) == ("No flow", False)
    assert isinstance(shaped["top_part1"], BasicEvent)
    assert shaped["top"].inputs == ("top_part2", "top_part3", "top_part4")
    assert all(shaped[name].helper and shaped[name].path for name in shaped["top"].inputs)


def test_an_unknown_element_is_left_alone_and_weighed():
    @dataclass(frozen=True, slots=True)
    class Mixer(Element):
        @property
        def references(self):
            return tuple(events(6))

    model = tree(events(6), Mixer("mixer"))
    found = best_shape(model, model.elements, {"mixer": 5, "e0": 3})
    assert found.model.elements == model.elements
    assert found.junction_tree_entries == 5 * 3 * 2**5


def test_a_probability_of_zero_or_one_is_not_folded_as_the_user_may_edit_it():
    model = random_tree(3, (AND, OR))
    model.put(BasicEvent("e0", Fixed(0.0), house=True))
    model.put(BasicEvent("e1", Fixed(1.0), house=True))
    cases = all_cases(events(7))
    assert_same(model, evaluate(model, cases), evaluate(rewrite(model, 1), cases))


def test_a_deep_chain_with_shared_events():
    names = events(4)
    gates = [Gate("g0", OR, tuple(names))]
    for depth in range(1, 3000):
        inputs = (f"g{depth - 1}", names[depth % 4], names[depth // 4 % 4])
        gates.append(Gate(f"g{depth}", (AND, GateKind.XOR, OR)[depth % 3], inputs))
    model, cases = tree(names, *gates), all_cases(names)
    assert_same(model, evaluate(model, cases), evaluate_net(net_of(model), cases))


def dense_tree(count):
    random = Random(0)
    names = events(count)
    gates = [Gate(f"g{i}", AND, tuple(random.sample(names, 6))) for i in range(2 * count)]
    return tree(names, *gates, Gate("top", OR, tuple(gate.name for gate in gates)))


def test_a_hopeless_net_is_still_right_and_the_user_is_told():
    model = dense_tree(150)
    nodes = net_of(model)
    (warning,) = model.log
    assert "too large for exact inference" in warning.message
    assert max(node.table.size for node in nodes.values()) <= 32
    failed = np.random.default_rng(0).random((150, 200)) < 0.35
    cases = dict(zip(events(150), failed.astype(int), strict=True))
    expected = evaluate(model, cases)
    assert 0 < expected["top"].mean() < 1
    assert_same(model, expected, evaluate_net(nodes, cases))


def test_the_search_is_repeatable_and_gains_from_restarts():
    quick, first, second = (translate(dense_tree(14), Options(effort=e)) for e in (0, 1, 1))
    assert [(node.name, node.parents) for node in first.nodes.values()] == [
        (node.name, node.parents) for node in second.nodes.values()
    ]
    assert junction_tree_entries(first.to_pyagrum()) < junction_tree_entries(quick.to_pyagrum())


def test_a_chain_of_layers_keeps_the_top_and_the_events():
    cases, chains = all_cases(events(7)), 0
    for seed in range(40):
        model = random_tree(seed, tuple(DEFINITIONS))
        expected = evaluate(model, cases)[model.top]
        if found := diagram_chain(model, 10**6):
            chain, _ = found
            chains += 1
            assert (evaluate(chain, cases)[model.top] == expected).all()
            assert [e.name for e in chain.elements.values() if not e.helper] == [*events(7), "g13"]
        else:
            assert expected.min() == expected.max()
    assert chains > 15


def test_keeping_only_the_top_keeps_its_truth_table():
    cases = all_cases(events(7))
    for seed in range(60):
        model = random_tree(seed, tuple(DEFINITIONS))
        nodes = net_of(model, keep="top")
        assert set(cases) <= set(nodes)
        assert (evaluate_net(nodes, cases)[model.top] == evaluate(model, cases)[model.top]).all()


def test_an_easy_model_loads_no_heavy_library(tmp_path):
    trains = [f"t{i} or p{i} v{i} power cooling signal;" for i in range(8)]
    leaves = [*(f"{part}{i}" for part in "pv" for i in range(8)), "power", "cooling", "signal"]
    top = f"toplevel top; top 3of8 {' '.join(f't{i}' for i in range(8))};"
    path = tmp_path / "trains.dft"
    path.write_text("\n".join([top, *trains, *(f"{name} prob=0.1;" for name in leaves)]))
    script = (
        "import sys, faultnet\n"
        "faultnet.translate(faultnet.load(sys.argv[1]))\n"
        "assert not {'pyagrum', 'networkx', 'oxidd'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, str(path)], check=True)
