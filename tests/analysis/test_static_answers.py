"""Expected values are sums over truth tables, closed forms, or SCRAM's."""

import math
from dataclasses import replace

import pytest

from faultnet import analyze
from faultnet.analysis.answer import module_net, module_sample
from faultnet.analysis.references.bdd.formula import Op, formula_of
from faultnet.analysis.references.bdd.modules import modules_of
from faultnet.analysis.references.bdd.rewriting import simplified
from faultnet.analysis.references.bdd.solver import Solver
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import BasicEvent, Gate, GateKind, StateEvent, TableGate
from faultnet.model.laws import Exponential, Fixed
from random_logic import TruthTable, random_logic
from support import corpus_rows, messages, model_of, read_text


def tree(gates, events="ABCDE", law=None):
    events = ", ".join(f"{name}: {{{law or 'probability: 0.1'}}}" for name in events)
    return read_text(f"top: Top\nevents: {{{events}}}\ngates: {{{gates}}}", "tree.yaml")


def refuse(*arguments):
    raise LimitError("too large")


@pytest.fixture
def without_diagrams(monkeypatch):
    monkeypatch.setattr(Solver, "_search", refuse)


@pytest.fixture
def without_nets(without_diagrams, monkeypatch):
    monkeypatch.setattr(module_net, "exact_marginal", refuse)
    monkeypatch.setattr(module_sample, "_MOST_RUNS", 1)
    monkeypatch.setattr(module_sample, "_WORK", 1)


@pytest.mark.parametrize("seed", range(100))
def test_random_logic(seed):
    model = random_logic(seed, events=6, gates=4 + seed % 16)
    found = analyze(model, time=1)
    assert found.probability == pytest.approx(TruthTable(model).probability(), rel=1e-12, abs=0)
    assert (found.method, found.error) == ("BDD", 0)


@pytest.mark.parametrize(
    ("logic", "widest"),
    [
        ("Top: A . B + A . C", 0),
        ("Top: (A + B) . (A + C) . D", 0),
        ("Top: A . (B + C . (A + D))", 0),
        ("Top: A + A . B", 0),
        ("Top: (A . B + B . C + C . A) . (D . E + E . F + F . D)", 3),
        ("Top: (A + B) . (~A + C) . (D + E) . (~D + F)", 3),
    ],
)
def test_rewriting_leaves_little_for_a_diagram(logic, widest):
    formula = formula_of(tree(logic, "ABCDEF"), 1, ["Top"])
    modules = modules_of(formula, simplified(formula, formula.terms["Top"][0]))
    assert max((len(m.variables) for m in modules if len(m.gates) > 1), default=0) == widest


def test_a_switch_takes_its_branch_out():
    model = model_of(
        Gate("Top", GateKind.OR, ("Branch", "A")),
        Gate("Branch", GateKind.AND, ("Off", "B")),
        BasicEvent("Off", Fixed(0), house=True),
        *(BasicEvent(name, Fixed(0.1)) for name in "AB"),
    )
    formula = formula_of(model, 1, ["Top"])
    top = simplified(formula, formula.terms["Top"][0])
    assert (top, formula.ops[top]) == (formula.terms["A"][0], Op.EVENT)


def test_a_curve_over_fixed_and_ageing_modules():
    model = tree("Top: (A . B + B . C + C . A) . (D . E + E . F + F . D)", "ABCDEF")
    for name in "ABC":
        model.put(replace(model[name], law=Exponential(1)))
    for point in analyze(model, at=[0, 0.1, 1, 3]).curve:
        p = -math.expm1(-point.time)
        assert point.probability == pytest.approx((3 * p**2 - 2 * p**3) * 0.028, rel=1e-12, abs=0)


def test_a_deep_chain():
    depth = 3000
    kinds = GateKind.OR, GateKind.AND
    gates = [Gate(f"G{n}", kinds[n % 2], (f"G{n + 1}", f"E{n}")) for n in range(depth)]
    events = [BasicEvent(f"E{n}", Fixed(0.5)) for n in range(depth)]
    model = model_of(*gates, *events, BasicEvent(f"G{depth}", Fixed(0.5)))
    found = analyze(model, importance=True, cut_sets=True, max_cut_sets=3)
    assert found.probability == pytest.approx(2 / 3)  # p = 1/2 + p/4
    assert found.importance[0].birnbaum == pytest.approx(2 / 3)
    assert found.cut_sets.count == depth // 2 + 1


@pytest.mark.parametrize("seed", range(16))
def test_a_module_without_a_diagram_gets_a_net(seed, without_diagrams):
    model = random_logic(seed)
    table, found = TruthTable(model), analyze(model, time=1, importance=True)
    assert found.probability == pytest.approx(table.probability(), rel=1e-9, abs=0)
    assert found.error == 0
    for row in found.importance:
        assert row.birnbaum == pytest.approx(table.birnbaum(row.event), abs=1e-12)


@pytest.mark.parametrize("seed", range(16))
def test_the_error_of_a_simulated_module_holds(seed, without_nets):
    model = random_logic(seed)
    table, found = TruthTable(model), analyze(model, time=1, importance=True)
    assert abs(found.probability - table.probability()) <= found.error + 1e-15
    assert found.error < 0.01
    for row in found.importance:
        assert row.birnbaum == pytest.approx(table.birnbaum(row.event), abs=0.01)


def test_only_the_hard_module_is_simulated(without_nets):
    model = tree("Top: D . E . (A . B + B . C + C . A)")
    model.put(BasicEvent("D", Fixed(1e-12)))
    found = analyze(model, importance=True)
    assert found.method == "simulation and BDD"
    assert abs(found.probability - 0.028e-13) < found.error < 0.1 * found.probability
    assert "importance is an estimate" in messages(found.warnings)


def test_a_simulation_without_a_hit_still_bounds_the_answer(without_nets):
    found = analyze(tree("Top: A . B + B . C + C . A", "ABC", "probability: 1e-6"))
    assert found.probability == 0
    assert 3e-12 < found.error < 1e-3
    assert "known only to within" in messages(found.warnings)


@pytest.mark.parametrize("fixture", ["without_diagrams", "without_nets"])
def test_a_random_table_without_a_diagram(fixture, request):
    request.getfixturevalue(fixture)
    model = model_of(
        Gate("Top", GateKind.AND, ("Loud", "A")),
        StateEvent("Loud", "Noise", ("low", "high")),
        TableGate("Noise", ("none", "low", "high"), ("A",), ((0.9, 0.1, 0), (0.2, 0.5, 0.3))),
        BasicEvent("A", Fixed(0.25)),
    )
    found = analyze(model)
    assert found.probability == pytest.approx(0.25 * 0.8, abs=found.error + 1e-15)


def test_what_needs_a_diagram_is_refused_without_one(without_diagrams):
    model = tree("Top: A . B + B . C + C . A", "ABC")
    with pytest.raises(LimitError, match="too large"):
        analyze(model, method="bdd")


def is_quick(row):
    return row.probability is not None and not row.id.startswith(("aralia/cea", "plant/"))


@pytest.mark.parametrize("row", corpus_rows("openpsa", is_quick))
def test_the_corpus(row):
    found = analyze(row.model(), time=row.time)
    assert found.probability == pytest.approx(row.probability, rel=5e-6, abs=0)
