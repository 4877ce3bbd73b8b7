"""Filtering, prediction and smoothing: closed forms, matrix exponentials, pyAgrum, brute force."""

import math
from dataclasses import replace

import numpy as np
import pyagrum
import pytest
from scipy.linalg import expm

import faultnet
from faultnet.analysis.diagnosis import chains, continuous, solver
from faultnet.model.diagnosis import Observation
from faultnet.model.network.slices import slice_name
from random_trees import DYNAMIC, REPAIR, describe, random_tree
from support import EXAMPLES, read_text
from whole_chain import WholeChain, random_observations

CARDIAC = EXAMPLES / "cardiac_assist_repair.yaml"
STREAM = EXAMPLES / "cardiac_assist_observations.csv"
UNITS = ["CPU_unit", "Motor_unit", "Pump_unit"]


def yaml(text):
    return read_text("top: Top\n" + text, "model.yaml")


def suspicions(belief):
    return {posterior.name: posterior.suspicion for posterior in belief.posteriors}


def states(belief, name):
    return next(list(each.states.values()) for each in belief.posteriors if each.name == name)


def cardiac(**keywords):
    keywords = {"observe": STREAM, "at": [200, 400, 700], "joint": UNITS} | keywords
    return faultnet.analyze(CARDIAC, **keywords).diagnosis


def assert_close(found, exact, tolerance=None):
    """Within the stated error, if there is no tolerance."""
    for ours, theirs in zip(found.history, exact.history, strict=True):
        expected = suspicions(theirs)
        for each in ours.posteriors:
            allowed = tolerance or each.error + 1e-12
            assert each.suspicion == pytest.approx(expected[each.name], abs=allowed)
        for cell, true in zip(ours.joint, theirs.joint, strict=True):
            allowed = tolerance or cell.error + 1e-12
            assert cell.probability == pytest.approx(true.probability, abs=allowed)


def test_a_repaired_event_in_closed_form():
    model = yaml("gates: {Top: A + A}\nevents: {A: {rate: 1, repair_rate: 3}}")

    def failed(time, from_failed):
        return 0.25 + ((1 if from_failed else 0) - 0.25) * math.exp(-4 * time)

    keywords = {"observe": ["A=failed@1", "A=ok@2"], "at": [0.5, 1.5, 2, 2.5]}
    filtered = faultnet.analyze(model, **keywords).diagnosis.history
    assert [belief.kind for belief in filtered] == ["filtered"] * 3 + ["predicted"]
    expected = [failed(0.5, False), failed(0.5, True), 0, failed(0.5, False)]
    assert [belief.probability for belief in filtered] == pytest.approx(expected)
    smoothed = faultnet.analyze(model, smooth=True, **keywords).diagnosis.history[1]
    bridge = failed(0.5, True) * (1 - failed(0.5, True)) / (1 - failed(1, True))
    assert (smoothed.kind, smoothed.probability) == ("smoothed", pytest.approx(bridge))


@pytest.mark.parametrize("step", [None, 0.5])
def test_survival_so_far_ages_a_weibull_event(step):
    model = yaml(
        "gates: {Top: A . B}\n"
        "events: {A: {weibull: {scale: 10, shape: 2}}, B: {rate: 1, repair_rate: 1}}"
    )
    found = faultnet.analyze(model, time=12, step=step, observe=["A=ok@8", "B=failed"])
    assert found.probability == pytest.approx(1 - math.exp(0.8**2 - 1.2**2))


def test_a_span_says_more_than_its_ends():
    model = yaml("gates: {Top: A + A}\nevents: {A: {rate: 1, repair_rate: 3}}")
    found = faultnet.analyze(model, time=2, observe="A=ok@0..2").diagnosis
    assert found.log_likelihood == pytest.approx(-2)


def test_a_failure_seen_as_it_happens_blames_each_cause_by_its_rate():
    model = yaml("gates: {Top: A + B}\nevents: {A: {rate: 1}, B: {rate: 3}}")
    found = faultnet.analyze(model, time=2, observe=["Top=ok@0..2", "Top=failed@2"]).diagnosis
    assert suspicions(found.belief) == pytest.approx({"A": 0.25, "B": 0.75, "Top": 1})
    assert found.log_likelihood == pytest.approx(math.log(4) - 8)


def test_an_ageing_cause_is_blamed_by_its_hazard_at_that_moment():
    model = yaml("gates: {Top: A + B}\nevents: {A: {weibull: {scale: 1, shape: 2}}, B: {rate: 1}}")
    found = faultnet.analyze(model, time=2, observe=["Top=ok@0..2", "Top=failed@2"]).diagnosis
    assert suspicions(found.belief)["A"] == pytest.approx(4 / 5, abs=1e-6)


def test_a_law_with_no_history_is_observed_only_at_the_time_in_question():
    model = yaml("""
gates: {Top: A . B}
events: {A: {function: "periodic_test(0.1, 10, 10, t)"}, B: {probability: 0.5}}
""")
    found = faultnet.analyze(model, time=25, observe=["A=ok:1,failed:2", "B=failed@3"])
    down = 1 - math.exp(-0.1 * 5)
    assert found.probability == pytest.approx(2 * down / (1 + down))
    with pytest.raises(faultnet.InputError, match="does not say how its states at 15 and at 25"):
        faultnet.analyze(model, time=25, observe="A=failed@15")


@pytest.mark.parametrize(
    ("fineness", "sizes"), [("step", [1 / 100, 1 / 400]), ("intervals", [4, 16])]
)
def test_discretised_nets_converge_to_continuous_time(fineness, sizes):
    model = yaml("""
gates: {Top: A < Pair + C, Pair: {type: spare, inputs: [P, S]}}
events: {A: {rate: 2}, P: {rate: 1}, S: {rate: 3, dormancy: 0.2}, C: {rate: 0.5}}
""")
    seen = [Observation("Top", "ok", 0.25), Observation("Pair", "failed", 0.75)]
    expected = WholeChain(model).failed(seen, 0.5)
    gaps = []
    for size in sizes:
        keywords = {"time": 1, "at": 0.5, "smooth": True, fineness: size}
        (belief,) = faultnet.analyze(model, observe=map(str, seen), **keywords).diagnosis.history
        gaps.append(max(abs(each.suspicion - expected[each.name]) for each in belief.posteriors))
        assert belief.error == pytest.approx(gaps[-1])
    assert gaps[1] < min(gaps[0] / 3, 3e-3)


def test_a_span_in_a_two_slice_net_holds_in_every_slice():
    model = yaml("gates: {Top: A + A}\nevents: {A: {rate: 1, repair_rate: 3}}")
    found = faultnet.analyze(model, time=2, step=0.01, observe="Top=ok@0..2").diagnosis
    assert found.log_likelihood == pytest.approx(-2)


def test_evidence_that_underflows_in_a_chain_is_a_limit_and_not_impossible():
    def cold_spares(rate):
        events = ", ".join(f"{name}: {{rate: {rate}, dormancy: 0}}" for name in "ABCD")
        return yaml(f"gates: {{Top: {{type: spare, inputs: [A, B, C, D]}}}}\nevents: {{{events}}}")

    found = faultnet.analyze(cold_spares(1e-20), time=1, observe="Top=failed").diagnosis
    assert found.log_likelihood == pytest.approx(math.log(1e-80 / 24))  # Erlang's law.
    with pytest.raises(faultnet.LimitError, match="possible, but too improbable"):
        faultnet.analyze(cold_spares(1e-100), time=1, observe="Top=failed")


def test_an_exact_net_stands_in_for_the_chains_at_one_time(monkeypatch):
    exact = cardiac(observe="System=failed", at=1000)
    monkeypatch.setattr(continuous, "MAX_STATES", 2)
    found = cardiac(observe="System=failed", at=1000)
    assert found.method.startswith("exact junction tree")
    assert_close(found, exact, 1e-10)


def random_case(seed):
    model = random_tree(seed, DYNAMIC | REPAIR if seed % 2 else DYNAMIC, events=3)
    whole = WholeChain(model)
    return model, whole, random_observations(seed, whole.names)


@pytest.mark.parametrize("engine", ["in turn", "unrolled", "sparse", "particles"])
@pytest.mark.parametrize("seed", range(14))
def test_against_the_chain_of_the_whole_model(seed, engine, monkeypatch):
    model, whole, seen = random_case(seed)
    if engine == "unrolled":
        monkeypatch.setattr(solver, "_FEW_JOINT_STATES", 0)
    elif engine == "sparse":
        monkeypatch.setattr(chains, "_FEW_STATES", 0)
        monkeypatch.setattr(chains, "_DENSE_SPEED", math.inf)
    smooth, is_exact = seed % 3 > 0, engine != "particles"
    keywords = {"time": 1, "at": [0.5], "observe": map(str, seen), "smooth": smooth}
    keywords |= {"explain": True} if is_exact else {"particles": 4000}
    likelihood = whole.weights(seen, 1).sum()
    if likelihood == 0:
        with pytest.raises(faultnet.InputError, match="impossible"):
            faultnet.analyze(model, **keywords)
        return
    found = faultnet.analyze(model, **keywords).diagnosis
    so_far = [replace(o, until=o.until and min(o.until, 0.5)) for o in seen if o.time <= 0.5]
    for belief, known in ((found.belief, seen), (found.history[0], seen if smooth else so_far)):
        expected = whole.failed(known, belief.time)
        for each in belief.posteriors:
            assert each.error <= (0 if is_exact else 0.2)
            allowed = each.error + 1e-9
            assert each.suspicion == pytest.approx(expected[each.name], abs=allowed), describe(
                model
            )
    if is_exact:
        assert found.log_likelihood == pytest.approx(math.log(likelihood), abs=1e-9)
        assert found.explanation.probability == pytest.approx(whole.best_outcome(seen, 1))


def test_simulation_stands_in_where_a_group_has_no_chain(monkeypatch):
    exact = cardiac(observe="System=failed@300", smooth=True)
    monkeypatch.setattr(continuous, "MAX_STATES", 2)
    found = cardiac(observe="System=failed@300", smooth=True, particles=40_000)
    assert found.method.startswith("simulation")
    assert 0 < found.history[0].error < 0.1
    assert_close(found, exact)


def test_against_pyagrum_on_the_unrolled_net():
    model = faultnet.load(EXAMPLES / "repair_box.yaml")
    network = faultnet.translate(model, time=6000, step=1000, unroll=True)
    engine = pyagrum.LazyPropagation(network.to_pyagrum())
    engine.setEvidence({slice_name(model.top, 2): "failed", slice_name(model.top, 5): "ok"})
    seen = [f"{model.top}=failed@2000", f"{model.top}=ok@5000"]
    found = faultnet.analyze(model, step=1000, at=[1000, 3000, 6000], observe=seen, smooth=True)
    for belief in found.diagnosis.history:
        for name, ours in suspicions(belief).items():
            theirs = engine.posterior(slice_name(name, round(belief.time / 1000)))[1]
            assert ours == pytest.approx(theirs, abs=1e-10)


@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize("step", [None, 1])
def test_boyen_koller_with_one_cluster_is_exact(step, smooth):
    found = cardiac(step=step, smooth=smooth, clusters=[UNITS])
    assert found.method.startswith("Boyen-Koller with 1 cluster ")
    assert_close(found, cardiac(step=step, smooth=smooth), 1e-12)


def test_boyen_koller_forgets_what_lies_between_clusters_and_says_so():
    """By hand: after Top is seen, the belief is the product of the two marginals."""
    model = yaml("gates: {Top: A + B}\nevents: {A: {rate: 1}, B: {rate: 1}}")
    found = faultnet.analyze(model, time=2, observe="Top=failed@1", clusters=["A", "B"])
    each = (1 - math.exp(-1)) / (1 - math.exp(-2))
    both_ok = ((1 - each) * math.exp(-1)) ** 2
    assert (found.probability, found.error) == pytest.approx((1 - both_ok, both_ok))


def test_automatic_clusters_are_as_large_as_is_cheap(monkeypatch):
    exact = cardiac()
    assert_close(
        cardiac(inference="boyen-koller", observe="Pump_1=ok@100"),
        cardiac(observe="Pump_1=ok@100"),
        1e-12,
    )
    monkeypatch.setattr("faultnet.analysis.diagnosis.clusters.AUTOMATIC_STATES", 20)
    found = cardiac(inference="boyen-koller")
    assert found.method.startswith("Boyen-Koller with 3 clusters")
    assert found.history[1].error > 0.01
    assert_close(found, exact)


def test_particles_are_within_their_error_and_repeat_with_their_seed():
    found = cardiac(particles=20_000, seed=3)
    assert 0 < found.belief.error < 0.15
    assert_close(found, cardiac())
    assert found == cardiac(particles=20_000, seed=3) != cardiac(particles=20_000, seed=4)


def test_a_hidden_state_against_the_forward_backward_algorithm():
    """The stream is so long that its likelihood is 0 as a float."""
    words, rng = ["ok", "raised", "alarm"], np.random.default_rng(1)
    seen = [*rng.choice(3, 600, p=[0.6, 0.3, 0.1]), *rng.choice(3, 600, p=[0.3, 0.4, 0.3])]
    move = expm(4 * np.array([[-2e-4, 2e-4, 0], [0, -5e-4, 5e-4], [0, 0, 0]]))
    emission = np.array([[0.95, 0.04, 0.01], [0.3, 0.6, 0.1], [0.02, 0.18, 0.8]])
    forward, backward, total = [np.eye(3)[0]], np.ones(3), 0.0
    for word in seen:
        weights = forward[-1] @ move * emission[:, word]
        forward.append(weights / weights.sum())
        total += math.log(weights.sum())
    for word in seen[:499:-1]:
        backward = move @ (emission[:, word] * backward)
        backward /= backward.sum()
    stream = [f"Vibration={words[word]}@{4 * n}" for n, word in enumerate(seen, 1)]
    model = EXAMPLES / "gearbox_hidden.yaml"
    found = faultnet.analyze(model, time=4800, at=2000, observe=stream, smooth=True).diagnosis
    assert found.log_likelihood == pytest.approx(total)
    assert total < -750
    assert states(found.belief, "Gearbox") == pytest.approx(forward[-1], rel=1e-8)
    smoothed = forward[500] * backward / (forward[500] @ backward)
    assert states(found.history[0], "Gearbox") == pytest.approx(smoothed, rel=1e-8)


@pytest.mark.parametrize("step", [None, 100])
def test_a_covariate_stream_against_a_product_of_matrix_exponentials(step):
    def move(ageing, burning, hours):
        return expm(hours * np.array([[-ageing, ageing, 0], [0, -burning, burning], [0, 0, 0]]))

    light, heavy = (1e-4, 5e-5), (8e-4, 2e-3)
    hot = (move(*light, 1000) @ move(*heavy, 500) @ move(*light, 500))[0] * [0.01, 0.3, 0]
    expected = hot / hot.sum() @ move(*light, 1000) @ move(*heavy, 1000)
    found = faultnet.analyze(
        EXAMPLES / "motor_covariate.yaml",
        hold=EXAMPLES / "motor_load.csv",
        observe="Temperature=hot@2000",
        step=step,
    ).diagnosis
    assert states(found.belief, "Winding") == pytest.approx(expected)
    assert found.log_likelihood == pytest.approx(math.log(hot.sum()))


@pytest.mark.parametrize(
    ("file", "keywords", "message"),
    [
        (CARDIAC, {"observe": "P=ok@2.5", "step": 1}, "not on the net's grid"),
        (CARDIAC, {"observe": "P=ok", "at": 2.5, "time": 10, "step": 1}, "--at: the time 2.5"),
        (CARDIAC, {"observe": "P=ok@2000", "intervals": 2}, "ends at the mission time"),
        (CARDIAC, {"observe": ["P=ok@0..9", "P=failed@5"]}, "P=failed@5 is impossible after"),
        ("motor_covariate.yaml", {"hold": "Load=heavy@5"}, "from time 0 on"),
        ("motor_covariate.yaml", {"observe": "Temperature=hot@1..2"}, "drawn afresh"),
    ],
)
def test_refusals(file, keywords, message):
    with pytest.raises(faultnet.InputError, match=message):
        faultnet.analyze(EXAMPLES / file, **keywords)
