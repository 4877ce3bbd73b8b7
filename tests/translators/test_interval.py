"""Interval nets against closed forms and numerical integrals. The mission time is 1."""

import math
import sys

import numpy as np
import pytest
from scipy import integrate, stats

from faultnet.model.diagnostics import InputError, LimitError
from faultnet.model.elements import BasicEvent, Dependency, DependencyKind, Gate, GateKind
from faultnet.model.laws import Erlang, Exponential, Lognormal, Weibull
from faultnet.model.options import Options
from faultnet.translators import translate
from solving import distributions, failed, top_probability
from support import EXAMPLES, messages, model_of, read_files, read_text

E = math.exp


def cdf(rate, time=1.0):
    return -math.expm1(-rate * time)


def first(rate, rival):
    """That an exponential event occurs, and before an independent rival."""
    return rate / (rate + rival) * cdf(rate + rival)


def in_order(a, b):
    return cdf(b) - first(b, a)


def stages(*rates):
    """The hypoexponential distribution, for distinct rates."""
    return sum(cdf(a) * math.prod(b / (b - a) for b in rates if b != a) for a in rates)


def by_then(rate, chance):
    """That an exponential event occurs, at a time t when something has `chance(t)`."""
    return integrate.quad(lambda t: rate * E(-rate * t) * chance(t), 0, 1)[0]


def two_of_three(p):
    return p * p * (3 - 2 * p)


def tree(text):
    """Galileo, with top T. A, B, C and D have the rates 1, 2, 3 and 0.5 unless `text` says."""
    rates = {"A": 1, "B": 2, "C": 3, "D": 0.5}
    events = "".join(
        f"{name} lambda={rate};"
        for name, rate in rates.items()
        if f"{name} lambda" not in text and f"{name} prob" not in text
    )
    return read_text(f"toplevel T; {text}; {events}")


CLOSED_FORMS = [
    ("T pand A B", in_order(1, 2)),
    ("T por A B", first(1, 2)),
    ("T por A B C", first(1, 5)),
    ("T pand A B C; B lambda=1; C lambda=1", cdf(1) ** 3 / 6),
    ("T sand A B", 0),
    ("T csp A B", stages(1, 2)),
    ("T csp A B C", stages(1, 2, 3)),
    ("T hsp A B", cdf(1) * cdf(2)),
    ("T wsp A B; B lambda=2 dorm=0.25", stages(1.5, 2) / 1.5 + stages(1.5, 1) * 0.5 / 1.5),
    ("T and A B; S seq A B", stages(1, 2)),
    ("T and A G; G or B C; S seq A G", stages(1, 5)),
    ("T or A; M mutex A B C", first(1, 5)),
    ("T and A B; M mutex A B", 0),
    # One shared cold spare: both gates are failed after stages at the rates 2, 2 and 1.
    ("T and G H; G csp A B; H csp C B; C lambda=1; B lambda=1", 1 - 4 * E(-1) + 5 * E(-2)),
    ("T csp A M; M or B C; B lambda=2 dorm=0; C lambda=3 dorm=0", stages(1, 5)),
    ("T csp A M; M csp B C; B lambda=2 dorm=0", stages(1, 2, 3)),
    (
        "T pand V D; V vot2 A B C; B lambda=1; C lambda=1",
        by_then(0.5, lambda t: two_of_three(cdf(1, t))),
    ),
    # B is in order only after A, so it is never first against A.
    ("T por G H; G pand A B; H or A C", 0),
    # What is truly simultaneous, or truly in order, must get no coin.
    ("T pand A A", cdf(1)),
    ("T pand-excl A A", 0),
    ("T sand A B; F fdep C A B", first(3, 3)),
    ("T pand G H; G or A C; H or B C", cdf(5) - first(2, 4)),
    ("T pand-excl G H; G or A C; H or B C", cdf(5) - first(5, 1)),
    ("T pand-excl A G; G and A B", in_order(1, 2)),
    ("T pand-excl A B; G csp A B", stages(1, 2)),
    ("T pand B A; G csp A B", 0),
    ("T pand-excl A C; S seq A B C", stages(1, 2, 3)),
    ("T pand A B; G wsp A B; B lambda=2 dorm=0.25", stages(1.5, 2) / 1.5),
    ("T pand A B; B prob=0.3", 0),
    ("T pand-excl B A; B prob=0.3", 0.3 * cdf(1)),
    ("T pand A B; A prob=0.5; B prob=0.3", 0.15),
    ("T pand-excl A B; A prob=0.5; B prob=0.3", 0),
    ("T and A B; S seq A B; B prob=0.3", 0.3 * cdf(1)),
    ("T sand A B; F fdep A B; G fdep B A", cdf(3)),
    ("T pand G D; G and A B; F fdep C G; A lambda=0", in_order(3, 0.5)),
]


@pytest.mark.parametrize(("text", "expected"), CLOSED_FORMS)
def test_closed_forms(text, expected):
    model = tree(text)
    assert top_probability(model, time=1) == pytest.approx(expected, rel=3e-3, abs=1e-15)
    finer = top_probability(model, time=1, intervals=30)
    assert finer == pytest.approx(expected, rel=4e-4, abs=1e-15)


def test_gates_that_compare_one_pair_through_other_gates_see_one_coin():
    """With two coins for A against C, the error would fall only as 1/N, not as 1/N^2."""
    model = tree("T and G H; G por X C; X or A B; H por-excl C A")
    expected = by_then(3, lambda t: E(-t) * cdf(2, t))
    coarse, fine = (top_probability(model, time=1, intervals=n) - expected for n in (10, 30))
    assert abs(fine) < abs(coarse) / 8


def test_whole_ties_count_one_interval_as_simultaneous():
    edges = np.linspace(0, 1, 5)
    a, b = (np.diff([cdf(rate, edge) for edge in edges]) for rate in (1, 2))
    pairs = np.outer(a, b)
    for gate, expected in [
        ("pand", np.triu(pairs).sum()),
        ("pand-excl", np.triu(pairs, 1).sum()),
        ("sand", np.trace(pairs)),
    ]:
        value = top_probability(tree(f"T {gate} A B"), time=1, intervals=4, ties="whole")
        assert value == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        (DependencyKind.PDEP_SHARED, 0.4 * cdf(3)),
        (DependencyKind.PDEP_EACH, 0.16 * cdf(3)),
    ],
)
def test_one_shot_pdeps_draw_once_or_for_each(kind, expected):
    model = model_of(
        Gate("T", GateKind.SAND, ("A", "B")),
        Dependency("F", kind, "C", ("A", "B"), probability=0.4),
        BasicEvent("A", Exponential(0)),
        BasicEvent("B", Exponential(0)),
        BasicEvent("C", Exponential(3)),
    )
    assert top_probability(model, time=1) == pytest.approx(expected, rel=1e-12)


def test_a_persistent_pdep_multiplies_the_rate():
    expected = first(1, 3) + 0.75 * stages(4, 5)
    assert top_probability(tree("T or A; F rdep=5 C A"), time=1) == pytest.approx(expected, 1e-5)


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (Weibull(0.7, 2.5), stats.weibull_min(2.5, scale=0.7)),
        (Lognormal(-0.5, 0.6), stats.lognorm(0.6, scale=E(-0.5))),
        (Erlang(4, 3), stats.gamma(3, scale=1 / 4)),
        (Erlang(4, 3).phases(), stats.gamma(3, scale=1 / 4)),
    ],
)
def test_dormancy_slows_the_clock_of_any_law(law, peer):
    """The expected value integrates scipy's distribution over the time of the claim."""
    model = model_of(
        Gate("T", GateKind.SPARE, ("A", "B")),
        BasicEvent("A", Exponential(2)),
        BasicEvent("B", law, dormancy=0.3),
    )
    expected = by_then(2, lambda claim: peer.cdf(0.3 * claim + 1 - claim))
    assert top_probability(model, time=1) == pytest.approx(expected, rel=1e-5)


def test_a_module_that_failed_asleep_never_wakes():
    model = tree("T wsp A M; M or B C; B lambda=2 dorm=0.5; C lambda=3 dorm=0")
    net = translate(model, Options(time=1, intervals=30)).to_pyagrum()
    # C wakes only if A fails before the dormant B.
    assert failed(net, "C") == pytest.approx(0.5 * stages(2, 3), rel=3e-4)


def test_tiny_probabilities_keep_their_digits():
    model = tree("T pand G C; G csp A B; A lambda=1e-6; B lambda=2e-6; C lambda=3e-6")
    assert top_probability(model, time=1) == pytest.approx(6e-18 / 6, rel=1e-3, abs=0)


def test_only_nodes_whose_timing_matters_have_intervals():
    model = tree("T or G C; G pand A H; H or B D; D prob=0.1")
    nodes = translate(model, Options(time=1, intervals=2)).nodes
    assert nodes["A"].states == ("ok", "t1", "t2")
    assert nodes["H"].states == ("ok", "t0", "t1", "t2")
    assert {nodes[name].states for name in "TGCD"} == {("ok", "failed")}


def test_timed_gives_the_whole_curve_in_one_propagation():
    model = tree("T or G D; G vot2 A B C; B lambda=1; C lambda=1; D prob=0.1")
    network = translate(model, Options(time=1, intervals=4, timed=True))
    assert all(node.states[-1] == "t4" for node in network.nodes.values() if not node.helper)
    curve = np.cumsum(distributions(network.to_pyagrum(), ["T"])["T"][1:])
    expected = [0.1 + 0.9 * two_of_three(cdf(1, t)) for t in np.linspace(0, 1, 5)]
    assert curve == pytest.approx(expected, rel=1e-12)
    assert not network.discretised


@pytest.mark.parametrize(("slow", "quick"), [(10, 1000), (1, 3000), (100, 1000)])
def test_a_law_much_quicker_than_an_interval_is_still_ordered(slow, quick):
    model = tree(f"T pand A B; A lambda={slow}; B lambda={quick}")
    assert top_probability(model, time=1) == pytest.approx(in_order(slow, quick), rel=1e-2)


def test_a_law_too_quick_to_be_ordered_gets_a_warning():
    network = translate(tree("T pand A B; B lambda=1e6"), Options(time=1))
    assert "too coarse for 'B'" in messages(network.warnings)


def test_a_rate_that_many_events_change_is_made_exact():
    count, chance, factor = 8, 0.1, 1.5
    strains = "".join(f"D{i} rdep={factor} X{i} A; X{i} prob={chance};" for i in range(count))
    network = translate(tree(f"{strains} T pand A B"), Options(time=1))
    assert "more than 5 events change" in messages(network.warnings)
    weights = stats.binom(count, chance).pmf(range(count + 1))
    expected = sum(weight * in_order(factor**k, 2) for k, weight in enumerate(weights))
    assert failed(network.to_pyagrum(), "T") == pytest.approx(expected, rel=1e-9)


def test_a_very_wide_mutex_is_made_exact():
    names = [f"E{i}" for i in range(120)]
    events = "".join(f"{name} lambda=0.01;" for name in names)
    network = translate(tree(f"{events} M mutex {' '.join(names)}; T or E0"), Options(time=1))
    assert "more than 100 rivals" in messages(network.warnings)
    assert failed(network.to_pyagrum(), "T") == pytest.approx(first(0.01, 1.19), rel=1e-9)


def test_timed_refuses_a_negation():
    model = model_of(Gate("T", GateKind.NOT, ("A",)), BasicEvent("A", Exponential(1)))
    with pytest.raises(InputError, match="'T' has none"):
        translate(model, Options(timed=True))


def test_no_table_grows_with_the_width_of_a_dynamic_gate():
    names = [f"E{i}" for i in range(30)]
    events = "".join(f"{name} lambda=0.01;" for name in names)
    for gate in ("pand", "por", "sand", "wsp", "or", "vot2"):
        model = tree(f"T pand G A; G {gate} {' '.join(names)}; {events[:-1]}")
        nodes = translate(model, Options(time=1)).nodes.values()
        assert max(node.table.size for node in nodes) <= 3 * 11**3


def test_a_deep_chain_needs_no_recursion():
    depth = sys.getrecursionlimit() + 10
    gates = "".join(f"G{i} or G{i + 1} E{i}; E{i} lambda=1e-4;" for i in range(depth))
    model = tree(f"T pand G0 A; {gates} G{depth} or A")
    assert len(translate(model, Options(time=1, intervals=1, effort=0)).nodes) > 2 * depth


@pytest.mark.parametrize(
    ("text", "culprits", "expected"),
    [
        ("T and D G; G and A B; S seq D G; A lambda=0", "'S'", 0),
        ("T or G; G and A B; M mutex G D; D lambda=0", "'M'", cdf(1) * cdf(2)),
        # Each gate has a spare of its own first, so the third failure is the first loss.
        (
            "T or G H; G csp A B C; H csp D C B; B lambda=1; C lambda=1; D lambda=1",
            "'G', 'H'",
            stats.gamma(3, scale=1 / 2).cdf(1),
        ),
    ],
)
def test_what_intervals_cannot_hold_is_made_exact(text, culprits, expected):
    network = translate(tree(text), Options(time=1))
    assert culprits in messages(network.warnings)
    assert failed(network.to_pyagrum(), "T") == pytest.approx(expected, rel=1e-9)


def test_what_no_flat_net_can_hold_goes_to_two_slices_or_is_refused():
    model = tree("T or G H; G csp A B W; H csp D W B; W rate=2 shape=3")
    with pytest.raises(LimitError, match=r"'G', 'H'[\s\S]*--net 2tbn"):
        translate(model, Options(time=1, net="interval"))


def test_a_net_past_the_limit_is_refused_before_it_is_built():
    with pytest.raises(LimitError, match=r"limit is 50,000,000[\s\S]*--intervals"):
        translate(tree("T pand A B"), Options(time=1, intervals=10**5))


@pytest.mark.parametrize(
    ("example", "time", "expected"),
    [
        # Storm, and Galileo in Table 6 of the RADYBAN paper.
        ("cardiac_assist", 1000, 0.657900296969),
        ("cardiac_assist", 100, 0.0460314),
        # The Markov chain of the device; Montani's Table 2 is within 5e-5 of it.
        ("cardiac_device", 100, 0.0341308),
        ("cardiac_device", 1000, 0.2950103),
    ],
)
def test_case_studies(example, time, expected):
    model = read_files(EXAMPLES / f"{example}.dft")
    assert top_probability(model, time=time) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("options", "warns"),
    [({"time": 100.0}, True), ({"time": 1.0}, False), ({"time": 100.0, "exact": True}, False)],
)
def test_intervals_that_cannot_tell_two_rates_apart_are_reported(options, warns):
    model = read_text("toplevel T; T pand A B; A lambda=0.5; B lambda=0.8;")
    warnings = messages(translate(model, Options(**options)).warnings)
    assert ("too coarse for 'A', 'B'" in warnings) == warns
