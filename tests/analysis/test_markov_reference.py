import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, linalg, stats

from faultnet import analyze
from faultnet.analysis.references.markov import markov_distributions
from faultnet.analysis.references.simulation import simulate
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import (
    BasicEvent,
    Component,
    Gate,
    GateKind,
    RepairBox,
    RepairPolicy,
    StateEvent,
    TableGate,
    Transition,
    states_of,
)
from faultnet.model.laws import Exponential, Lognormal, PhaseType, Weibull
from ftpp import processors
from random_trees import DYNAMIC, REPAIR, describe, random_tree
from support import EXAMPLES, corpus_rows, model_of, read_text

F = -math.expm1(-1)


def top(model, time=1.0):
    return markov_distributions(model, time, [model.top])[model.top][1]


def variables(model):
    return [name for name, element in model.elements.items() if states_of(element)]


def chain_at(rates, size, time=1.0):
    """From state 0 of a chain that is written out by hand, by scipy's matrix exponential."""
    generator = np.zeros((size, size))
    for cell, rate in rates.items():
        generator[cell] = rate
    return linalg.expm((generator - np.diag(generator.sum(axis=1))) * time)[0]


CLOSED_FORMS = {
    "pand": ("T pand A B;", F**2 / 2),
    "por": ("T por A B;", -math.expm1(-2) / 2),
    "cold spare": ("T csp A S;", 1 - 2 / math.e),
    "seq": ("T and A B; Q seq A B;", 1 - 2 / math.e),
    "mutex": ("T or A; M mutex A B;", -math.expm1(-2) / 2),
    "a tie is in order": ("T pand Z A; D fdep A Z;", F),
    "a tie is not in strict order": ("T pand-ex Z A; D fdep A Z;", 0),
    "a forced failure waits": ("T or Z; Q seq A Z; D fdep B Z;", F**2),
    "a failure from the start waits": ("T or H; Q seq A H;", F / 2),
    "the first in the file wins a mutex": ("T or Y; M mutex Y Z; D fdep A Y Z;", 0),
    "one draw for all": ("T and Y Z; D pdep=0.3 A Y Z;", 0.3 * F),
    "one draw under an order gate": ("T pand Y Z; D pdep=0.3 A Y Z;", 0.3 * F),
    "a loop of dependencies": ("T and A B; D fdep A B; E fdep B A;", -math.expm1(-2)),
    "the first gate gets the spare": ("G csp Y N; T csp Z N; D fdep A Y Z;", F),
    "repair": ("T or R;", -math.expm1(-3) / 3),
}


@pytest.mark.parametrize(("gates", "expected"), CLOSED_FORMS.values(), ids=CLOSED_FORMS)
def test_closed_forms(gates, expected):
    events = "A lambda=1; B lambda=1; S lambda=1 dorm=0; H prob=0.5; R lambda=1 repair=2;"
    model = read_text(f"toplevel T; {gates} {events} Z lambda=0; Y lambda=0; N lambda=0 dorm=0;")
    assert top(model) == pytest.approx(expected, 1e-13, 0)


@pytest.mark.parametrize(
    ("file", "expected", "tolerance"),
    [
        ("cardiac_assist.dft", (0.657900296969, 0.0460314), (1e-11, 1e-7)),  # Storm; Galileo
        ("cardiac_assist_cpu_repair.yaml", (0.608973, 0.0443301), (1e-6, 1e-7)),  # Recomputed
        ("cardiac_assist_repair.yaml", (0.420148, 0.0112820), (1e-6, 1e-7)),  # DRPFTproc
    ],
)
def test_the_cardiac_assist_system_at_two_times(file, expected, tolerance):
    estimates = analyze(EXAMPLES / file, at=[100, 1000], method="markov").curve[::-1]
    for estimate, value, within in zip(estimates, expected, tolerance, strict=True):
        assert estimate.probability == pytest.approx(value, abs=within)
        assert estimate.error == 0


def test_triads_on_shared_network_elements():
    # Storm with its symmetry reduction off. With it on, Storm gives 0.0091834.
    assert top(processors(2)) == pytest.approx(0.009814274591025, 1e-10)


def test_triads_are_solved_without_multiplying_their_chains():
    # With network elements that never fail, a triad is lost after three stages.
    lost = chain_at({(0, 1): 0.33, (1, 2): 0.33, (2, 3): 0.22}, 4)[3]
    assert top(processors(10, "lambda=0")) == pytest.approx(1 - (1 - lost) ** 10, 1e-10)


@pytest.mark.parametrize("row", corpus_rows("galileo", lambda row: not row.refused))
def test_the_corpus(row):
    model = row.model()
    probability = top(model, row.time)
    if row.probability is not None:
        assert probability == pytest.approx(row.probability, 1e-6, 0)
    else:
        simulated = simulate(model, row.time, [model.top], runs=30_000).estimate(model.top)
        assert probability == pytest.approx(simulated.probability, abs=simulated.error)


@pytest.mark.parametrize(
    ("policy", "rates", "failed"),
    [
        # Two like events under an AND. The states count failures; 3 is one left under repair.
        (RepairPolicy.SGR, {(0, 1): 2, (1, 2): 1, (2, 0): 3}, 2),
        (RepairPolicy.SLR, {(0, 1): 2, (1, 2): 1, (2, 3): 6, (3, 0): 3, (3, 2): 1}, 2),
        (RepairPolicy.SLR_MIN, {(0, 1): 2, (1, 2): 1, (2, 1): 6}, 2),
    ],
)
def test_repair_boxes(policy, rates, failed):
    box_rate, own_rate = (3.0, 0.0) if policy is RepairPolicy.SGR else (0.0, 3.0)
    model = model_of(
        Gate("T", GateKind.AND, ("A", "B")),
        RepairBox("Box", policy, "T", ("A", "B"), box_rate),
        *(BasicEvent(name, Exponential(1.0), repair_rate=own_rate) for name in "AB"),
    )
    assert top(model) == pytest.approx(chain_at(rates, 4)[failed], 1e-12)


def test_a_repaired_event_draws_its_first_phase_again():
    law = PhaseType((0.25, 0.75), ((0.0, 0.0), (0.0, 0.0)), (1.0, 5.0))
    mean_life = 0.25 / 1 + 0.75 / 5
    model = model_of(BasicEvent("A", law, repair_rate=2.0))
    assert top(model, 100.0) == pytest.approx(0.5 / (mean_life + 0.5), 1e-12)


def component(*transitions):
    return Component("C", ("ok", "worn", "broken"), (1.0, 0.0, 0.0), transitions)


BROKEN = StateEvent("Broken", "C", ("broken",))


def test_a_component_remembers_earlier_states():
    moves = component(
        Transition("ok", "worn", 1.0),
        Transition("worn", "ok", 2.0),
        Transition("ok", "broken", 3.0, earlier=("worn",)),
    )
    expected = chain_at({(0, 1): 1, (1, 2): 2, (2, 1): 1, (2, 3): 3}, 4)[3]
    assert top(model_of(BROKEN, moves)) == pytest.approx(expected, 1e-12)


def test_a_covariate_switches_a_rate():
    moves = component(Transition("ok", "broken", 1.0, when=(("Heat", "failed"),)))
    model = model_of(BROKEN, moves, BasicEvent("Heat", Exponential(1.0)))
    assert top(model) == pytest.approx(1 - 2 / math.e, 1e-12)


def test_a_rate_that_depends_on_time_is_integrated_and_says_so():
    moves = component(Transition("ok", "worn", 1.0), Transition("worn", "broken", Weibull(1, 2)))
    expected, _ = integrate.quad(lambda t: math.exp(-t) * -math.expm1(t * t - 1), 0, 1)
    estimate = analyze(model_of(BROKEN, moves), time=1, method="markov")
    assert abs(estimate.probability - expected) < estimate.error < 1e-7


def test_a_table_gate_over_a_component_under_an_order_gate():
    model = model_of(
        Gate("T", GateKind.PAND, ("A", "Low")),
        BasicEvent("A", Exponential(1.0)),
        StateEvent("Low", "Flow", ("low",)),
        TableGate("Flow", ("ok", "low"), ("C",), ((1, 0), (0, 1), (0, 1))),
        component(Transition("ok", "worn", 1.0), Transition("worn", "broken", 4.0)),
    )
    assert top(model) == pytest.approx(F**2 / 2, 1e-12)


def wide_order_gate(count):
    events = [BasicEvent(f"E{i}", Exponential(1.0)) for i in range(count)]
    wide = Gate("All", GateKind.AND, tuple(event.name for event in events[1:]))
    return Gate("P", GateKind.PAND, ("All", "E0")), wide, *events


def test_optional_names_are_left_out_where_their_group_is_large():
    small = Gate("Q", GateKind.PAND, ("A", "B")), *(BasicEvent(n, Exponential(1)) for n in "AB")
    model = model_of(Gate("T", GateKind.AND, ("P", "Q")), *wide_order_gate(20), *small)
    found = markov_distributions(model, 1.0, ["T"], optional=variables(model))
    assert set(found) == {"T", "Q", "A", "B"}
    assert found["T"][1] == pytest.approx(F**20 / 20 * F**2 / 2, 1e-12)


def test_a_refusal_names_the_group_and_the_event():
    model = read_text("toplevel T; T csp A B; A lambda=1;\nB rate=1 shape=2 dorm=0;")
    with pytest.raises(LimitError, match=r"model.dft:2.*group of 'T'.*'B' has no Markov chain"):
        top(model)


@pytest.mark.parametrize("features", [DYNAMIC, DYNAMIC | REPAIR], ids=["no repair", "repair"])
# In the last four, an outer spare gate shares a spare with an inner one.
@pytest.mark.parametrize("seed", [*range(60), 80, 221, 249, 289])
def test_every_element_agrees_with_the_simulator(seed, features):
    model, runs = random_tree(seed, features), 10_000
    names = variables(model)
    exact, counts = markov_distributions(model, 1.0, names), simulate(model, 1.0, runs=runs).counts
    chances = np.array([exact[name][1] for name in names]).clip(0, 1)
    least, most = stats.binom.interval(1 - 1e-6, runs, chances)
    hits = np.array([counts[name][0, 1] for name in names])
    assert ((least <= hits) & (hits <= most)).all(), describe(model)


@pytest.mark.parametrize("features", [DYNAMIC, DYNAMIC | REPAIR], ids=["no repair", "repair"])
@pytest.mark.parametrize("seed", range(100, 160))
def test_the_reductions_for_the_top_change_nothing(seed, features):
    model = random_tree(seed, features)
    if seed % 2:  # Like events make twin subtrees.
        for event in model.all_of(BasicEvent):
            model.put(replace(event, law=Exponential(1.0), dormancy=0.5))
    whole = markov_distributions(model, 1.0, variables(model))[model.top][1]
    assert top(model) == pytest.approx(whole, 1e-11, 0), describe(model)


@pytest.mark.parametrize(
    ("first", "second", "time", "expected"),
    [
        # The difference of the two logarithms is normal.
        (Lognormal(0, 0.05), Lognormal(0.05, 0.05), 100, stats.norm.cdf(math.sqrt(0.5))),
        # The Laplace transform of the Weibull law.
        (Weibull(1, 30), Exponential(1), 100, stats.weibull_min(30).expect(lambda t: np.exp(-t))),
        (Exponential(1), Weibull(1, 8), 1e5, 1 - stats.weibull_min(8).expect(lambda t: np.exp(-t))),
    ],
)
def test_a_hazard_that_soars_early_in_the_mission_keeps_its_order(first, second, time, expected):
    gate = Gate("T", GateKind.PAND, ("A", "B"))
    model = model_of(gate, BasicEvent("A", first), BasicEvent("B", second))
    assert top(model, time) == pytest.approx(expected, rel=1e-7)
