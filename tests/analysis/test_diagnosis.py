"""Diagnosis at one time: closed forms, enumeration, and pyAgrum on the written net."""

import math
import random
from itertools import product

import numpy as np
import pyagrum
import pytest

import faultnet
from faultnet.analysis.diagnosis import diagrams, junction_tree
from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.laws import Fixed
from random_trees import random_tree
from support import CORPUS, EXAMPLES, model_of, needs_corpus, read_text
from whole_chain import WholeChain, random_observations

TWO_WAYS = """
top: Top
mission_time: 1
gates: {Top: A + Both, Both: B . C}
events: {A: {probability: 0.01}, B: {probability: 0.2}, C: {probability: 0.3}}
"""
TOP = 1 - 0.99 * 0.94


def diagnose(model, **keywords):
    model = read_text(model, "model.yaml") if isinstance(model, str) else model
    return faultnet.analyze(model, **keywords).diagnosis


def suspicions(belief):
    return {posterior.name: posterior.suspicion for posterior in belief.posteriors}


def test_posteriors_follow_bayes_rule_and_are_ranked():
    found = diagnose(TWO_WAYS, observe="Top=failed")
    expected = {
        "C": 0.3 * (1 - 0.99 * 0.8) / TOP,
        "B": 0.2 * (1 - 0.99 * 0.7) / TOP,
        "A": 0.01 / TOP,
        "Top": 1,
        "Both": 0.06 / TOP,
    }
    assert suspicions(found.belief) == pytest.approx(expected, rel=1e-12)
    assert list(suspicions(found.belief)) == list(expected)
    assert [each.prior for each in found.belief.posteriors[:3]] == pytest.approx([0.3, 0.2, 0.01])
    assert found.log_likelihood == pytest.approx(math.log(TOP))


def test_the_top_probability_is_given_the_evidence():
    analysis = faultnet.analyze(read_text(TWO_WAYS, "model.yaml"), observe={"B": True})
    assert (analysis.probability, analysis.error) == (pytest.approx(1 - 0.99 * 0.7), 0)


def test_soft_evidence_multiplies_the_odds_each_time():
    found = diagnose(TWO_WAYS, observe=["B=ok:0.1,failed:0.9"] * 2)
    assert suspicions(found.belief)["B"] == pytest.approx(0.2 * 0.81 / (0.2 * 0.81 + 0.8 * 0.01))


def test_the_explanation_is_the_best_whole_state_and_not_the_best_of_each():
    model = """
    top: Top
    mission_time: 1
    gates: {Top: A + B + C}
    events: {A: {probability: 0.01}, B: {probability: 0.012}, C: {probability: 0.011}}
    """
    found = diagnose(model, observe="Top=failed", explain=True)
    assert max(list(suspicions(found.belief).values())[:3]) < 0.5
    assert found.explanation.states == {"B": "failed"}
    expected = 0.99 * 0.012 * 0.989 / (1 - 0.99 * 0.988 * 0.989)
    assert found.explanation.probability == pytest.approx(expected)


def test_an_observed_element_that_is_not_below_the_top_still_counts():
    model = read_text(TWO_WAYS, "model.yaml", top="Both")
    expected = 0.06 / TOP
    assert faultnet.analyze(model, observe="Top=failed").probability == pytest.approx(expected)


def test_evidence_that_is_too_rare_for_a_float_is_not_called_impossible():
    events = [BasicEvent(f"E{n}", Fixed(1e-20)) for n in range(20)]
    other = BasicEvent("Other", Fixed(0.25))
    top = Gate("Top", GateKind.AND, (*(event.name for event in events), "Other"))
    found = diagnose(model_of(top, other, *events), observe={e.name: "failed" for e in events})
    assert found.belief.probability == pytest.approx(0.25)
    assert found.log_likelihood == pytest.approx(-400 * math.log(10))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"observe": ["A=ok", "Top=failed", "B=ok", "C=ok"]}, "B=ok@1 is impossible after A=ok@1"),
        ({"observe": ["A=failed", "Top=ok"], "particles": 1000}, "Top=ok@1 is impossible after"),
        ({"observe": "Bth=ok"}, "did you mean 'Both'"),
        ({"observe": "A=half"}, "'A' has no state 'half'"),
        ({"observe": "A=0.8"}, "soft evidence reads A=ok:0.5,failed:0.5"),
        ({"observe": "A=0.2,0.8"}, "soft evidence reads A=ok:0.5,failed:0.5"),
        ({"observe": "A=ok@-1"}, "0 or more"),
        ({"observe": "A=ok@2..1"}, "ends before it starts"),
        ({"observe": "A=failed:0.9"}, "one likelihood for each"),
        ({"observe": "A=ok:0,failed:0"}, "not all 0"),
        ({"observe": "A=ok:0.1,failed:0.9@0..1"}, "not about a span"),
        ({"hold": "A=ok"}, "only a multi-state component"),
        ({"joint": ["A", "Z"]}, "the model has no 'Z'"),
        ({"particles": 0}, "1000 or more"),
        ({"inference": "guess"}, "--inference is 'guess'"),
        ({"inference": "exact", "clusters": [["A"]]}, "--cluster is for"),
        ({"step": 0.1, "intervals": 3}, "use one"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(faultnet.InputError, match=message):
        diagnose(TWO_WAYS, **keywords)


def test_zero_and_one_may_have_a_decimal_point():
    found = diagnose(TWO_WAYS, observe=["A=0.0", "B=1.0"])
    assert found.belief.probability == pytest.approx(0.3)


def test_repair_is_no_hint_for_a_contradiction_at_one_time():
    with pytest.raises(faultnet.InputError, match="impossible after") as refusal:
        diagnose(TWO_WAYS, observe=["A=failed", "Top=ok"])
    assert not refusal.value.diagnostics[0].hint


def test_a_misspelt_keyword_is_not_ignored():
    with pytest.raises(TypeError, match="'evidence'"):
        diagnose(TWO_WAYS, evidence="A=ok")


_LOGIC = {
    GateKind.AND: all,
    GateKind.OR: any,
    GateKind.NOR: lambda inputs: not any(inputs),
    GateKind.XOR: lambda inputs: sum(inputs) % 2 == 1,
    GateKind.VOTE: lambda inputs: sum(inputs) >= 2,
}


def random_case(seed):
    """A tree with shared inputs, soft and hard evidence, and every state with its weight."""
    rng = random.Random(seed)
    chances = {f"E{n}": rng.random() for n in range(6)}
    names, gates = list(chances), []
    for number in range(5):
        kind = rng.choice(list(_LOGIC))
        inputs = (names[-1], names[number], rng.choice(names[number + 1 : -1] or ["E0"]))
        gates.append(Gate(f"G{number}", kind, inputs, minimum=2 * (kind is GateKind.VOTE)))
        names.append(gates[-1].name)
    choices = [(1, 0), (0, 1), (2 * rng.random(), rng.random())]
    seen = {name: rng.choice(choices) for name in rng.sample(names, 2)}
    states = []
    for values in product([False, True], repeat=len(chances)):
        state = dict(zip(chances, values, strict=True))
        weight = math.prod(chances[n] if state[n] else 1 - chances[n] for n in chances)
        for gate in gates:
            state[gate.name] = _LOGIC[gate.kind]([state[name] for name in gate.inputs])
        states.append((weight * math.prod(seen[n][state[n]] for n in seen), state))
    model = model_of(*gates[::-1], *(BasicEvent(n, Fixed(p)) for n, p in chances.items()))
    return model, {n: {"ok": ok, "failed": failed} for n, (ok, failed) in seen.items()}, states


@pytest.fixture
def no_junction_trees(monkeypatch):
    """As if every model were too large for one."""
    monkeypatch.setattr(junction_tree, "_SMALL", -1)
    monkeypatch.setattr(junction_tree, "MAX_ENTRIES", -1)
    monkeypatch.setattr(diagrams, "_BATCH", 200)


@pytest.mark.parametrize("method", ["exact", "pruned", "BDD"])
@pytest.mark.parametrize("seed", range(15))
def test_against_enumeration(seed, method, request, monkeypatch):
    if method == "BDD":
        request.getfixturevalue("no_junction_trees")
    elif method == "pruned":
        monkeypatch.setattr(junction_tree, "_SMALL", -1)
    model, seen, states = random_case(seed)
    keywords = {"time": 1, "observe": seen, "explain": True, "joint": ["G2", "E0"]}
    total = sum(weight for weight, _ in states)
    if total == 0:
        with pytest.raises(faultnet.InputError, match="impossible"):
            diagnose(model, **keywords)
        return
    found = diagnose(model, **keywords)
    assert ("BDD" in found.method) == (method == "BDD")
    assert found.log_likelihood == pytest.approx(math.log(total))
    for each in found.belief.posteriors:
        expected = sum(weight for weight, state in states if state[each.name]) / total
        assert each.suspicion == pytest.approx(expected, abs=each.error + 1e-12)
        assert each.error <= (0 if each.is_cause or each.name == model.top else 0.05)
    cell = found.belief.joint[2]
    assert cell.states == {"G2": "failed", "E0": "ok"}
    expected = sum(weight for weight, state in states if state["G2"] and not state["E0"]) / total
    assert cell.probability == pytest.approx(expected, abs=cell.error + 1e-12)
    weight, best = max(states, key=lambda pair: pair[0])
    assert found.explanation.probability == pytest.approx(weight / total)
    assert set(found.explanation.states) == {n for n in best if n[0] == "E" and best[n]}


@pytest.mark.parametrize("seed", range(12))
def test_diagrams_over_several_times(seed, no_junction_trees):
    model = random_tree(seed, {"shared_events", "fixed", "erlang"}, events=4)
    whole = WholeChain(model)
    seen = random_observations(seed, whole.names)
    keywords = {"time": 1, "at": [0, 0.6], "smooth": True, "observe": list(map(str, seen))}
    if (likelihood := whole.weights(seen, 1).sum()) == 0:
        with pytest.raises(faultnet.InputError, match="impossible"):
            diagnose(model, **keywords)
        return
    found = diagnose(model, **keywords)
    assert found.method.startswith("BDD")
    assert found.log_likelihood == pytest.approx(math.log(likelihood))
    for belief in (found.belief, *found.history):
        expected = whole.failed(seen, belief.time)
        for each in belief.posteriors:
            assert each.suspicion == pytest.approx(expected[each.name], abs=each.error + 1e-12)
            assert each.error <= (0 if each.is_cause or each.name == model.top else 0.05)


def test_diagrams_take_evidence_that_no_sample_would_meet(no_junction_trees):
    model = TWO_WAYS.replace("0.01", "1e-13").replace("0.2", "1e-6").replace("0.3", "3e-7")
    found = suspicions(diagnose(model, observe="Top=failed").belief)
    assert (found["A"], found["B"]) == pytest.approx((0.25, 0.75), rel=1e-5)
    assert found["Both"] == pytest.approx(0.75, abs=0.03)


def test_a_sampled_explanation_warns_of_a_close_rival():
    def warnings(chance_of_a):
        model = TWO_WAYS.replace("0.01", chance_of_a)
        found = diagnose(model, observe="Top=failed", particles=4000, explain=True)
        return [warning.message for warning in found.warnings]

    # A alone is as probable as B with C where its odds are 0.06 / 0.56.
    assert "another may be more probable" in warnings("0.0968")[0]
    assert not warnings("0.5")


def test_samples_give_no_explanation_that_they_hardly_met():
    events = [BasicEvent(f"E{n}", Fixed(0.45)) for n in range(30)]
    model = model_of(Gate("Top", GateKind.OR, tuple(event.name for event in events)), *events)
    with pytest.raises(faultnet.LimitError, match="explanation is out of reach"):
        diagnose(model, particles=1000, explain=True)


@pytest.mark.parametrize(
    ("file", "options", "seen"),
    [
        ("cooling.xml", {}, {"NoCooling": [0, 1], "Bypass": [0.9, 0.2]}),
        ("cardiac_assist.dft", {"intervals": 4}, {"System": [0, 1], "MA": [1, 0]}),
        ("cardiac_assist.dft", {"exact": True}, {"System": [0, 1], "PS": [0.3, 0.6]}),
    ],
)
def test_against_pyagrum_on_the_written_net(file, options, seen, tmp_path):
    model = faultnet.load(EXAMPLES / file)
    network = faultnet.translate(model, time=1000, **options)
    net = pyagrum.loadBN(str(faultnet.save(network, tmp_path / "net.bifxml", "xmlbif")))
    engine = pyagrum.LazyPropagation(net)
    for name, (ok, failed) in seen.items():
        engine.addEvidence(name, [ok] + [failed] * (net.variable(name).domainSize() - 1))
    observe = {name: {"ok": ok, "failed": failed} for name, (ok, failed) in seen.items()}
    found = diagnose(model, time=1000, observe=observe, intervals=options.get("intervals"))
    ours = suspicions(found.belief)
    nodes = [node for node in network.nodes.values() if node.element in ours]
    assert len(nodes) >= 8
    theirs = [np.sum(engine.posterior(node.name).tolist()[1:]) for node in nodes]
    assert [ours[node.element] for node in nodes] == pytest.approx(theirs, abs=1e-10)


@needs_corpus
@pytest.mark.parametrize(
    ("file", "by_scram", "method"),
    [("aralia/das9601.xml", 0.0042344, "junction tree"), ("models/200_event.xml", 0.559854, "BDD")],
)
def test_large_trees(file, by_scram, method):
    """Given the top, an event's posterior is its probability times the top's given it."""
    path = CORPUS / "openpsa" / file
    model = faultnet.load(path)
    found = diagnose(model, observe={model.top: "failed"}, explain=True)
    assert method in found.method
    assert math.exp(found.log_likelihood) == pytest.approx(by_scram, rel=1e-5)
    first = found.belief.posteriors[0]
    if_failed = faultnet.analyze(faultnet.load(path, values={first.name: 1.0})).probability
    assert first.suspicion == pytest.approx(first.prior * if_failed / by_scram, rel=1e-5)
