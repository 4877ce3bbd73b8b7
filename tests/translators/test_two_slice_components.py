"""Each kind of multi-state component and each law, against closed forms and scipy."""

from math import exp

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.linalg import expm
from scipy.stats import lognorm, weibull_min

from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.laws import Erlang, Exponential, Fixed, Lognormal, Scaled, Weibull
from stepping import by_element, extrapolated, stepped, two_slice
from support import EXAMPLES, messages, model_of, read_files, read_text


def generator(rates):
    rates = np.array(rates, float)
    return rates - np.diag(rates.sum(axis=1))


def after(rates, time):
    return expm(generator(rates) * time)[0]


def example(name):
    return read_files(EXAMPLES / f"{name}.yaml")


def state_of(network, states):
    """The distribution of the component or table that has these states."""
    (node,) = (node for node in network.nodes.values() if node.states == states)
    return by_element(network)[node.element]


def test_a_markov_chain_is_exact_at_any_step():
    rates = [[0, 0.1, 0, 0.002], [0.5, 0, 0.2, 0], [0, 0, 0, 0.15], [0, 0, 0, 0]]
    network = two_slice(example("transformer_states"), step=10)
    found = state_of(network, ("ok", "moist", "degraded", "broken"))
    assert found == pytest.approx(after(rates, 30), rel=1e-12)
    assert not network.discretised


def test_a_rate_that_depends_on_time():
    def change(time, state):
        return state @ generator([[0, 3 * time**2 / 50**3, 0], [0.3, 0, 0.1], [0, 0, 0]])

    expected = solve_ivp(change, (0, 40), [1, 0, 0], rtol=1e-11, atol=1e-13).y[2, -1]
    assert stepped(example("pipe_ageing")) == pytest.approx(expected, rel=1e-5)
    assert stepped(example("pipe_ageing"), step=10, exact=True) == pytest.approx(expected, rel=1e-6)


def test_given_and_fitted_phases():
    duty = generator([[0, 1e-4, 0, 5e-6], [0, 0, 3e-4, 2e-5], [0, 0, 0, 1e-3], [0, 0, 0, 0]])
    spare = weibull_min(1.8, scale=15000)
    expected = quad(lambda t: (expm(duty * t) @ duty)[0, 3] * spare.cdf(20000 - t), 0, 20000)[0]
    model = example("fan_phases")
    assert extrapolated(model, 20000, 1000) == pytest.approx(expected, abs=2e-4)


def test_memory_of_earlier_states():
    new, weeping, tightened = [0, 1e-4, 0, 0], [0, 0, 5e-3, 5e-4], [0, 5e-4, 0, 0]
    expected = after([new, weeping, tightened, [0] * 4], 10000)[3]
    assert stepped(example("seal_memory"), step=100) == pytest.approx(expected, rel=1e-12)


def test_memory_two_states_back():
    model = read_text(
        """
        top: {C: [lost]}
        components:
          C:
            states: [ok, left, right, joined, lost]
            transitions:
              - {from: ok, to: left, rate: 1}
              - {from: ok, to: right, rate: 2}
              - {from: right, to: left, rate: 3}
              - {from: left, to: joined, rate: 4}
              - {from: joined, to: lost, rate: 5, earlier: [left, right]}
        """,
        "model.yaml",
    )
    # Only the way through `right` is lost: ok, right, left, joined, lost, and a sink for the rest.
    rates = np.diag([2.0, 3, 4, 5, 0], 1)
    rates[0, 5] = 1
    assert stepped(model, time=1, step=0.5) == pytest.approx(after(rates, 1)[4], rel=1e-12)


def test_a_hidden_state_and_its_emission():
    hidden = after([[0, 2e-4, 0], [0, 0, 5e-4], [0, 0, 0]], 5000)
    emission = [[0.95, 0.04, 0.01], [0.3, 0.6, 0.1], [0.02, 0.18, 0.8]]
    found = by_element(two_slice(example("gearbox_hidden")))["Vibration"]
    assert found == pytest.approx(hidden @ emission, rel=1e-12)


def test_a_covariate_switches_the_rates():
    load = np.kron([[0, 2e-3], [8e-3, 0]], np.eye(3))
    wear = np.kron(np.diag([1, 0]), np.diag([1e-4, 5e-5], 1))
    wear += np.kron(np.diag([0, 1]), np.diag([8e-4, 2e-3], 1))
    joint = after(load + wear, 4000)
    model = example("motor_covariate")
    assert extrapolated(model, 4000, 4000) == pytest.approx(joint[2] + joint[5], rel=1e-5)
    hot = joint @ [0.01, 0.3, 0, 0.2, 0.9, 0]
    found = by_element(two_slice(model, step=4000, exact=True))["Temperature"]
    assert found[1] == pytest.approx(hot, rel=1e-10)


def test_a_table_gate_over_components():
    _, worn, stopped = after([[0, 5e-4, 0], [0, 0, 1e-3], [0, 0, 0]], 2000)
    valve = exp(-2e-5 * 2000)
    reduced, none = valve * 2 * worn * stopped, 1 - valve + valve * stopped**2
    found = state_of(two_slice(example("flow_table")), ("ok", "reduced", "none"))
    assert found[1:] == pytest.approx([reduced, none], rel=1e-11)


@pytest.mark.parametrize("steps", [1, 7, 10, 123])
@pytest.mark.parametrize(
    ("law", "expected"),
    [
        (Fixed(0.25), 0.25),
        (Exponential(1e-15), 2e-15),
        (Erlang(1.5, 2), 1 - 4 * exp(-3)),
        (Weibull(3, 0.5, shift=0.5), 1 - exp(-(0.5**0.5))),
        (Weibull(0.01, 9), 1.0),
        (Lognormal(1, 0.5), lognorm(0.5, scale=exp(1)).cdf(2)),
        (Scaled(0.3, Weibull(2, 2)), 0.3 * (1 - exp(-1))),
    ],
)
def test_an_event_alone_has_its_law_at_any_step(law, expected, steps):
    found = stepped(model_of(BasicEvent("A", law)), time=2, step=2 / steps)
    assert found == pytest.approx(expected, rel=1e-11, abs=0)


def test_a_law_that_is_no_lifetime_holds_in_every_slice():
    model = read_text("top: A\nevents: {A: {function: 4 * t * (1 - t)}}", "model.yaml")
    network = two_slice(model, time=1, step=0.05)
    found = [by_element(network, steps)["A"][1] for steps in (0, 5, 10, 18)]
    assert found == pytest.approx([0, 0.75, 1, 0.36])


@pytest.mark.parametrize("dormancy", [0, 0.5])
def test_a_dormant_weibull_spare_ages_by_its_own_clock(dormancy):
    model = model_of(
        Gate("Top", GateKind.SPARE, ("A", "B")),
        BasicEvent("A", Exponential(1.0)),
        BasicEvent("B", Weibull(0.8, 2), dormancy),
    )
    spare = weibull_min(2, scale=0.8)
    expected = quad(lambda t: exp(-t) * spare.cdf(dormancy * t + 1 - t), 0, 1)[0]
    assert extrapolated(model, 1, 100) == pytest.approx(expected, rel=1e-4)


def test_a_repaired_event_is_as_good_as_new():
    # An alternating renewal process settles at MTTR / (MTTF + MTTR), whatever the law.
    model = model_of(BasicEvent("A", Weibull(1, 2), repair_rate=2))
    expected = 0.5 / (weibull_min(2).mean() + 0.5)
    assert extrapolated(model, 8, 400) == pytest.approx(expected, rel=2e-4)


def test_a_clock_for_many_steps_stays_small():
    network = two_slice(model_of(BasicEvent("A", Weibull(1, 2))), time=1, step=1e-4)
    assert network.table_entries < 30_000


def test_an_exact_net_leaves_a_clock_of_many_steps_canonical():
    network = two_slice(example("pipe_ageing"), step=0.1, exact=True)
    assert "stays in canonical form" in messages(network.warnings)
    assert network.discretised
