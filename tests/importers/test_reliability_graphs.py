"""Reliability graphs, against Shin and Seong's tables, closed forms and enumeration."""

import json
import math
import random
from itertools import product

import pyagrum
import pytest
from scipy.integrate import quad

from faultnet.model.diagnostics import InputError
from faultnet.model.options import Options
from faultnet.translators import translate
from solving import failed, top_probability
from support import EXAMPLES, messages, read_files, read_text


def graph(arcs, nodes="", rest="", source="S"):
    lines = "".join(f"\n    {arc}" for arc in arcs)
    text = f"reliability_graph:\n  source: {source}\n  target: T\n  nodes: {{{nodes}}}\n  arcs:"
    return read_text(f"{text}{lines}\n{rest}", "m.yaml")


def two_inputs(node, first, second, upstream=("rate: 0.4", "rate: 0.9")):
    """The papers' figure: nodes n1 and n2, which can be cut off, feed T."""
    return graph(
        [
            f"b1: {{from: S, to: n1, {upstream[0]}}}",
            f"b2: {{from: S, to: n2, {upstream[1]}}}",
            f"a1: {{from: n1, to: T, {first}}}",
            f"a2: {{from: n2, to: T, {second}}}",
        ],
        f"T: {node}",
    )


def node_table(model, **options):
    """P(T | n1, n2) in the generated net, with the arcs summed out."""
    net = translate(model, Options(**options)).to_pyagrum()
    engine = pyagrum.LazyPropagation(net)
    table = {}
    for states in product(net.variable("n1").labels(), net.variable("n2").labels()):
        engine.setEvidence(dict(zip(("n1", "n2"), states, strict=True)))
        table[states] = engine.posterior("T").tolist()
    return table


def test_table_1_the_or_node():
    r1, r2 = 0.9, 0.7
    table = node_table(two_inputs("or", "probability: 0.1", "probability: 0.3"), time=1)
    assert {states: row[0] for states, row in table.items()} == pytest.approx(
        {
            ("ok", "ok"): r1 + r2 - r1 * r2,
            ("ok", "failed"): r1,
            ("failed", "ok"): r2,
            ("failed", "failed"): 0,
        },
        abs=1e-14,
    )


def test_table_2_the_pand_node():
    model = two_inputs("pand", "rate: 0.2", "rate: 0.5")
    table = node_table(model, time=3, intervals=3, ties="whole", timed=True)
    (a1, a2, _), (b1, b2, b3) = (
        [math.exp(-rate * k) - math.exp(-rate * (k + 1)) for k in range(3)] for rate in (0.2, 0.5)
    )
    # For each state of n1: the chance that its input is lost by the end of intervals 1 and 2.
    first_lost = {"t1": (1, 1), "t2": (a1, 1), "t3": (a1, a1 + a2), "ok": (a1, a1 + a2)}
    assert len(table) == 16
    for n1, (by_1, by_2) in first_lost.items():
        rows = {
            "t1": [0, 0, 0],
            "t2": [0, by_1 * (1 - b1), 0],
            "t3": [0, by_1 * b2, by_2 * (1 - b1 - b2)],
            "ok": [0, by_1 * b2, by_2 * b3],
        }
        for n2, row in rows.items():
            assert table[n1, n2] == pytest.approx([1 - sum(row), *row], abs=1e-14), (n1, n2)


def test_the_bridge_has_its_closed_form():
    r = math.exp(-0.1)
    expected = 1 - (2 * r**2 + 2 * r**3 - 5 * r**4 + 2 * r**5)
    assert top_probability(read_files(EXAMPLES / "bridge.yaml")) == pytest.approx(
        expected, rel=1e-12
    )


def test_the_standby_example_has_its_closed_form():
    model = read_files(EXAMPLES / "standby_cooling.yaml")
    pumps, sensor = math.exp(-0.4) * 1.4, math.exp(-0.1)
    works = pumps * math.exp(-0.004) * math.exp(-0.002) * (3 * sensor**2 - 2 * sensor**3)
    assert top_probability(model, intervals=20) == pytest.approx(1 - works, rel=2e-4)
    assert not list(model.log)


def test_a_spare_arc_sleeps_but_what_feeds_it_does_not():
    model = two_inputs("spare", "rate: 0.3", "rate: 1.1, dormancy: 0.25")
    primary = 0.4 + 0.3

    def spare_takes_over(s):
        return primary * math.exp(-primary * s) * math.exp(-0.9 - 1.1 * (0.25 * s + 1 - s))

    works = math.exp(-primary) + quad(spare_takes_over, 0, 1)[0]
    assert top_probability(model, time=1, intervals=20) == pytest.approx(1 - works, rel=5e-4)


def test_spare_nodes_can_share_a_spare():
    model = graph(
        [
            "a: {from: S, to: A, rate: 1}",
            "b: {from: S, to: B, rate: 1}",
            "sa: {from: S, to: A, event: Spare}",
            "sb: {from: S, to: B, event: Spare}",
            "ta: {from: A, to: T, perfect: true}",
            "tb: {from: B, to: T, perfect: true}",
        ],
        "A: spare, B: spare, T: and",
        "events: {Spare: {rate: 1, dormancy: 0}}",
    )
    # Two units are in use until the second failure: an Erlang law of two phases at rate 2.
    expected = 1 - 3 * math.exp(-2)
    assert top_probability(model, time=1, exact=True) == pytest.approx(expected, rel=1e-9)


def test_a_seq_node_loses_its_inputs_in_turn():
    model = two_inputs("seq", "rate: 0.6", "rate: 1", upstream=("rate: 0.4", "perfect: true"))
    expected = 1 - 2 * math.exp(-1)  # Erlang, two phases at rate 1.
    assert top_probability(model, time=1, intervals=20) == pytest.approx(expected, rel=1e-3)


def test_a_table_node_follows_its_rows_in_the_order_of_its_inputs():
    rows = '{"ok, any": ok, "failed, ok": [0.6, 0.4], default: failed}'
    node = f"{{type: table, inputs: [a2, a1], rows: {rows}}}"
    model = two_inputs(node, "probability: 0.1", "probability: 0.3", ("perfect: true",) * 2)
    assert top_probability(model, time=1) == pytest.approx(0.3 * (0.9 * 0.4 + 0.1), rel=1e-12)


def test_a_gate_over_the_target_is_the_top():
    model = graph(
        ["a: {from: S, to: T, rate: 1}"], rest="gates: {G: T . X}\nevents: {X: {rate: 1}}"
    )
    assert model.top == "G"


def random_graph(rng):
    names = ["S", "A", "B", "C", "D", "T"]
    arcs = {}
    for number in range(rng.randint(6, 9)):
        start, end = rng.sample(names, 2)
        directed = end != "S" and rng.random() < 0.6
        ends = {"from": start, "to": end} if directed else {"between": [start, end]}
        law = {"perfect": True} if rng.random() < 0.15 else {"probability": rng.uniform(0.1, 0.6)}
        arcs[f"a{number}"] = ends | law
    kinds = [{}] * 6 + [{"type": "and"}, {"type": "vote", "k": 2}, {"type": "vote", "k": 2}]
    nodes = {name: {} if name == "S" else dict(rng.choice(kinds)) for name in names}
    for name in rng.sample(names, 2):
        nodes[name]["probability"] = rng.uniform(0.1, 0.4)
    return {"source": "S", "target": "T", "nodes": nodes, "arcs": arcs}


def by_enumeration(description):
    """Each node's chance of having no signal, spreading it for each set of failures."""
    nodes, arcs = description["nodes"], description["arcs"]
    inputs = {name: [] for name in nodes}
    for name, arc in arcs.items():
        start, end = arc.get("between") or (arc["from"], arc["to"])
        inputs[end].append((name, start))
        if "between" in arc:
            inputs[start].append((name, end))
    chances = {
        n: part["probability"] for n, part in (nodes | arcs).items() if "probability" in part
    }
    cut_off = dict.fromkeys(nodes, 0.0)
    for outcome in product((False, True), repeat=len(chances)):
        down = {name for name, is_down in zip(chances, outcome, strict=True) if is_down}
        live = {"S"} - down
        for name in list(nodes)[1:] * len(nodes):
            needed = (
                len(inputs[name]) if nodes[name].get("type") == "and" else nodes[name].get("k", 1)
            )
            arriving = sum(arc not in down and start in live for arc, start in inputs[name])
            if name not in down and arriving >= needed:
                live.add(name)
        weight = math.prod(p if name in down else 1 - p for name, p in chances.items())
        for name in nodes.keys() - live:
            cut_off[name] += weight
    return cut_off


@pytest.mark.parametrize("seed", range(40))
def test_random_graphs_agree_with_enumeration(seed):
    rng = random.Random(seed)
    for _ in range(200):  # Most graphs that are drawn at random have a node that nothing feeds.
        description = random_graph(rng)
        try:
            model = read_text(json.dumps({"reliability_graph": description}), "m.yaml")
            break
        except InputError as error:
            never_works = "even when nothing has failed" in str(error)
        if never_works:
            assert max(by_enumeration(description).values()) == pytest.approx(1)
    else:
        pytest.fail("every graph was refused")
    net = translate(model, Options(time=1)).to_pyagrum()
    for name, expected in by_enumeration(description).items():
        if name == "T" or name in net.names():
            assert failed(net, name) == pytest.approx(expected, abs=1e-12), name


def test_a_dormancy_that_does_nothing_gets_a_warning():
    model = two_inputs("spare", "rate: 1", "rate: 1", ("rate: 1", "rate: 1, dormancy: 0"))
    assert "never makes 'b2' dormant" in messages(model.log)


def test_a_dependency_forces_a_nodes_own_event_but_not_the_node():
    arcs = ["a: {from: S, to: N, perfect: true}", "b: {from: N, to: T, perfect: true}"]
    rest = "events: {X: {rate: 2}}\ndependencies: {D: {trigger: X, dependents: %s}}"
    model = graph(arcs, "N: {rate: 1}", rest % "N_failure")
    assert top_probability(model, time=1) == pytest.approx(-math.expm1(-3), rel=1e-12)
    for name in ("S", "N", "a"):
        with pytest.raises(InputError, match=f"'D' cannot force '{name}'"):
            graph(arcs, "N: {rate: 1}", rest % name)


def test_a_table_node_can_feed_an_order_node():
    node = "pand, n1: {type: table, rows: {ok: ok, failed: failed}}"
    table = two_inputs(node, "rate: 0.2", "rate: 0.5")
    plain = two_inputs("pand", "rate: 0.2", "rate: 0.5")
    expected = top_probability(plain, time=1, exact=True)
    assert top_probability(table, time=1, exact=True) == pytest.approx(expected, rel=1e-9)


IN, OUT = "a: {from: S, to: Pump, rate: 1}", "b: {from: Pump, to: T, rate: 1}"


@pytest.mark.parametrize(
    ("arcs", "nodes", "line", "message"),
    [
        ([IN, OUT, "c: {from: S, to: Pmup, rate: 1}"], "", 8, "did you mean 'Pump'?"),
        ([IN, OUT, "c: {between: [T, Pmup], rate: 1}"], "", 8, "no arc leads on from 'Pmup'"),
        ([IN, OUT, "c: {from: X, to: T, rate: 1}"], "", 8, "no arc leads to 'X'"),
        ([IN, OUT, "c: {from: T, to: S, rate: 1}"], "", 8, "leads into the source"),
        ([IN, OUT, "c: {from: T, to: T, rate: 1}"], "", 8, "to itself"),
        ([IN, OUT, "c: {from: S, to: T}"], "", 8, "no probability is given for 'c'"),
        ([IN, OUT, "c: {from: S, rate: 1}"], "", 8, "needs 'to'"),
        ([IN, OUT, "c: {from: S, to: T, perfect: true, rate: 1}"], "", 8, "it is perfect"),
        ([IN, "Pump: {from: Pump, to: T, rate: 1}"], "", 6, "both an arc and a node"),
        (["- {from: S, to: T, rate: 1}"], "", 6, "must be a mapping"),
        ([IN], "", 3, "the target 'T' is not a node"),
        ([IN, OUT], "T: {type: vote, k: 2}", 4, "needs 2 of its 1 inputs"),
        ([IN, OUT], "T: {type: pand, inputs: [a]}", 4, "they are 'b'"),
        ([IN, OUT], "T: {k: 1}", 4, "only a vote node has it"),
        ([IN, "b: {between: [Pump, T], rate: 1}"], "Pump: and", 4, "a loop cannot feed itself"),
        ([IN, "b: {between: [Pump, T], rate: 1}"], "Pump: pand", 4, "Pump -> T -> Pump"),
        (["c: {from: S, to: T, rate: 1}", IN, OUT], "T: seq", 4, "cannot hold back"),
    ],
)
def test_a_mistake_gets_one_error_at_its_line(arcs, nodes, line, message):
    with pytest.raises(InputError) as refusal:
        graph(arcs, nodes)
    [error] = refusal.value.diagnostics
    assert message in str(error)
    assert error.position.line == line
