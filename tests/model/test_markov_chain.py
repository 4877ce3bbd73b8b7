import math

import numpy as np
import pytest
from scipy import integrate, stats

from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.groups import find_groups
from faultnet.model.laws import Exponential, Fixed, Lognormal, Weibull
from faultnet.model.markov.chain import explore
from faultnet.model.markov.joint import joint_of
from faultnet.model.markov.likeness import likeness
from faultnet.model.markov.mixture import Scenarios
from faultnet.model.markov.split import split_of
from ftpp import processors
from support import model_of, read_text


def under(kind, events):
    return model_of(Gate("T", kind, tuple(event.name for event in events)), *events)


def top_chance(model, time):
    joint = joint_of(explore(model, ["T"]), [time])
    return joint.weights[0] @ joint.outcomes[:, 0]


def unlike_events(count, rate=1.0, repair=0.0):
    return [
        BasicEvent(f"E{i}", Exponential(rate * (1 + i / 10)), repair_rate=repair * (1 + i / 7))
        for i in range(count)
    ]


@pytest.mark.parametrize("count", [3, 13])
def test_tiny_probabilities_keep_their_digits(count):
    events = unlike_events(count, 1e-6)
    expected = math.prod(-math.expm1(-event.law.rate) for event in events)
    assert top_chance(under(GateKind.AND, events), 1.0) == pytest.approx(expected, 1e-12, 0)


@pytest.mark.parametrize(("count", "tolerance"), [(3, 1e-12), (11, 1e-8)])
def test_stiff_chains_reach_the_steady_state(count, tolerance):
    events = unlike_events(count, 1e-2, 1e3)
    expected = math.prod(e.law.rate / (e.law.rate + e.repair_rate) for e in events)
    assert top_chance(under(GateKind.AND, events), 1e3) == pytest.approx(expected, tolerance, 0)


def test_a_large_stiff_chain_follows_its_slow_events_too():
    repaired, slow = unlike_events(10, 1e2, 1e3), BasicEvent("Slow", Exponential(2e-3))
    expected = -math.expm1(-2) * math.prod(
        e.law.rate / (e.law.rate + e.repair_rate) for e in repaired
    )
    model = under(GateKind.AND, [*repaired, slow])
    assert top_chance(model, 1e3) == pytest.approx(expected, 1e-8, 0)


def scipy_law(law):
    if isinstance(law, Lognormal):
        return stats.lognorm(law.sigma, scale=math.exp(law.mu))
    return stats.weibull_min(law.shape, law.shift, law.scale)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (Exponential(1.0), Weibull(2.0, 2.0)),
        (Weibull(2.0, 0.5), Weibull(1.0, 0.7)),
        (Weibull(1e5, 1.3, 0.3), Lognormal(0.0, 0.3)),
        (Weibull(0.01, 3.0), Weibull(0.012, 5.0)),
        (Weibull(0.05, 1.0, 0.95), Weibull(0.05, 3.0, 0.93)),
    ],
    ids=["smooth", "singular", "shifted", "both early", "both late"],
)
def test_rates_that_depend_on_time_match_the_integral(first, second):
    later = scipy_law(second)
    expected, _ = integrate.quad(
        lambda u: first.probability(later.ppf(u)),
        0,
        later.cdf(1),
        epsabs=0,
        epsrel=1e-10,
        limit=200,
    )
    model = under(GateKind.PAND, [BasicEvent("A", first), BasicEvent("B", second)])
    assert top_chance(model, 1.0) == pytest.approx(expected, 1e-8, 0)


def test_what_can_no_longer_matter_is_forgotten():
    # None failed, 1 to 19 failed in order, all failed, and out of order.
    assert len(explore(under(GateKind.PAND, unlike_events(20)), ["T"])) == 22


def test_nothing_is_followed_past_a_stop():
    model = under(GateKind.OR, unlike_events(5))
    assert len(explore(model, ["E0", "E1", "E2"])) == 8
    assert len(explore(model, ["E0", "E1", "E2"], stops=["E0", "E1"])) == 3


def test_like_gates_on_one_pool_count_only_by_their_number():
    gates = [f"G{i}" for i in range(30)]
    text = f"toplevel T; T and {' '.join(gates)}; S lambda=1 dorm=0;"
    text += "".join(f"{gate} csp {gate}p S; {gate}p lambda=1;" for gate in gates)
    model = read_text(text)
    assert len(explore(model, ["T"])) < 100
    # After the first failure, 30 new units must all fail.
    expected, _ = integrate.quad(
        lambda t: 30 * math.exp(-30 * t) * (-math.expm1(t - 3)) ** 30, 0, 3, epsabs=0, epsrel=1e-12
    )
    assert top_chance(model, 3.0) == pytest.approx(expected, 1e-10)


def test_a_chain_past_the_limit_is_refused():
    with pytest.raises(LimitError, match="more than 1,000 states"):
        explore(under(GateKind.AND, unlike_events(40)), ["T"], limit=1000)


def test_a_law_with_memory_has_no_chain_if_its_clock_can_stop():
    events = [BasicEvent("A", Exponential(1.0)), BasicEvent("B", Weibull(1.0, 2.0), 0.0)]
    with pytest.raises(LimitError, match=r"'B' has no Markov chain.*dormant"):
        explore(under(GateKind.SPARE, events), ["T"])


def test_groups_are_alike_only_with_the_same_laws_in_the_same_places():
    model = read_text(
        "toplevel T; T or P Q R; P pand A B; Q pand C D; R pand F E;"
        "A lambda=1; B lambda=2; D lambda=2; C lambda=1; E lambda=1; F lambda=2;"
    )
    p, q, r = (likeness(group.model, [group.name]) for group in find_groups(model))
    assert p == q != r


@pytest.mark.parametrize(
    "law", ["lambda=0.3", "lambda=1e-6", "lambda=1 phases=2", "rate=2 shape=2"]
)
def test_a_mixture_over_the_triggers_is_the_joint_of_the_whole_chain(law):
    model = processors(2, law)
    split = split_of(find_groups(model)[0].model)
    assert split.shared == ("N0", "N1", "N2", "N3")

    def joint(mixture):
        return np.einsum("k,ka,kb->ab", mixture.weights, *mixture.tables).ravel()

    mixture = Scenarios(model, split.shared, [["T0"], ["T1"]]).converged(1.0, joint, 10**6)
    whole = joint_of(explore(model, ["T0", "T1"]), [1.0]).weights[0]
    assert joint(mixture) == pytest.approx(whole, 1e-8, 0)


def test_too_many_initial_states_are_refused_before_they_are_made():
    events = [BasicEvent(f"E{i}", Fixed(0.5)) for i in range(60)]
    with pytest.raises(LimitError, match="can start in more than 2,000 ways"):
        explore(under(GateKind.PAND, events), ["T"], limit=1000)
