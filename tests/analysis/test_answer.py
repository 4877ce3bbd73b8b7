"""The top probability by each method, and whether its error holds."""

import math

import pytest
from scipy import integrate, stats

from faultnet import analyze, check
from faultnet.analysis.answer import approximate
from faultnet.analysis.references.markov import groups, markov_distributions
from faultnet.analysis.references.simulation import simulate
from faultnet.model.answers import METHODS, no_progress
from faultnet.model.diagnostics import InputError, LimitError
from faultnet.model.elements import BasicEvent, Dependency, DependencyKind, Gate, GateKind
from faultnet.model.laws import Fixed, Lognormal, Weibull
from faultnet.model.markov import truncation
from random_trees import DYNAMIC, REPAIR, describe, random_tree
from support import EXAMPLES, corpus_rows, messages, model_of, read_text

COLD_SPARE = "toplevel T; T or S C; S csp A B; A lambda=1; B lambda=1 dorm=0; C lambda=0.5;"


@pytest.fixture(autouse=True)
def short_simulations(monkeypatch):
    monkeypatch.setattr(approximate, "_RUNS", 50_000)


def holds(found, expected, rounding=1e-11):
    return abs(found.probability - expected) <= found.error + rounding * expected


def by_chain(model, time):
    return markov_distributions(model, time, [model.top])[model.top][1]


def spare(name, primary, standby, dormancy=0.0):
    return (
        Gate(name, GateKind.SPARE, (f"{name}1", f"{name}2")),
        BasicEvent(f"{name}1", primary),
        BasicEvent(f"{name}2", standby, dormancy),
    )


def by_quadrature(primary, standby, dormancy=0.0, time=1.0):
    """The spare's chance of failing in what time is left, over the primary's quantiles."""

    def chance(share):
        hazard = -math.log1p(-share * primary.probability(time))
        moment = primary.shift + primary.scale * hazard ** (1 / primary.shape)
        return standby.probability(max(dormancy * moment + time - moment, 0))

    mean = integrate.quad(chance, 0, 1, epsabs=0, epsrel=1e-9, limit=200)[0]
    return primary.probability(time) * mean


def test_fuel_system():
    """The value is the continuous-time one, from the Markov chain of Kabir's model."""
    found = analyze(EXAMPLES / "fuel_system.yaml")
    assert found.probability == pytest.approx(0.129542128, abs=1e-9)
    assert found.error == 0


@pytest.mark.parametrize("method", [method for method in METHODS if method != "bdd"])
def test_every_method_follows_the_closed_form_curve(method):
    found = analyze(read_text(COLD_SPARE), at=[2, 0, 0.5], method=method)
    assert [point.time for point in found.curve] == [0, 0.5, 2]
    assert found.probability == found.curve[-1].probability
    for point in found.curve:
        assert holds(point, 1 - (1 + point.time) * math.exp(-1.5 * point.time))
        assert point.error < (0.01 if method == "simulation" else 1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_answers_a_static_tree(method):
    model = read_text("toplevel T; T 2of3 A B C; A lambda=1; B lambda=1; C lambda=1;")
    for point in analyze(model, at=[0.5, 1], method=method).curve:
        failed = -math.expm1(-point.time)
        assert holds(point, 3 * failed**2 - 2 * failed**3)


def test_a_bdd_refuses_a_history_by_name():
    with pytest.raises(InputError, match="cannot follow 'S'"):
        analyze(read_text(COLD_SPARE), time=1, method="bdd")


def test_chains_alone_refuse_a_spare_that_ages_by_name():
    model = model_of(*spare("S", Weibull(1, 2), Weibull(1, 2)))
    with pytest.raises(LimitError, match=r"group of 'S'.*'S2' has no Markov chain"):
        analyze(model, time=1, method="markov")


@pytest.mark.parametrize(
    ("primary", "standby", "dormancy"),
    [
        (Weibull(1, 2), Weibull(1, 3), 0.0),
        (Weibull(2, 0.5), Weibull(3, 0.7), 0.3),
        (Weibull(1, 1.5), Lognormal(0, 1), 0.0),
        # Extrapolations from 3 to 12 intervals agree here, and all are 9e-6 off.
        (Weibull(23.843, 2), Weibull(8.852, 1, 0.4741), 0.3),
        # The error is below the rounding of the chance that it works.
        (Weibull(15, 12), Weibull(1.5, 0.5), 0.0),
    ],
    ids=["wear", "infant", "lognormal", "late onset", "rare"],
)
def test_spares_that_age_match_quadrature(primary, standby, dormancy):
    found = analyze(model_of(*spare("S", primary, standby, dormancy)), time=1)
    assert "interval nets" in found.method
    assert holds(found, by_quadrature(primary, standby, dormancy))
    assert found.error < 1e-3 * found.probability


def test_errors_of_groups_reach_the_top_through_negation():
    laws = Weibull(2, 0.5), Weibull(3, 0.7)
    model = model_of(
        Gate("T", GateKind.AND, ("N", "B", "C")),
        Gate("N", GateKind.NOT, ("A",)),
        BasicEvent("C", Fixed(0.1)),
        *spare("A", *laws),
        *spare("B", *laws),
    )
    for point in analyze(model, at=[0.5, 1]).curve:
        failed = by_quadrature(*laws, time=point.time)
        assert holds(point, 0.1 * failed * (1 - failed))
        assert 0 < point.error < 1e-4


def test_the_error_of_a_rare_group_survives_the_logic():
    laws = Weibull(15, 12), Weibull(1.5, 0.5)
    gate = Gate("T", GateKind.OR, ("A", "B"))
    found = analyze(model_of(gate, *spare("A", *laws), *spare("B", *laws)), time=1)
    assert holds(found, 2 * by_quadrature(*laws))


def test_a_group_with_many_outputs_and_no_chain_is_solved_with_the_rest():
    """The spare never fails, so just one of the gates whose primary has failed works."""
    gates = [Gate(f"G{n}", GateKind.SPARE, (f"P{n}", "S")) for n in range(7)]
    model = model_of(
        Gate("T", GateKind.VOTE, ("X", *(gate.name for gate in gates)), 2),
        *gates,
        *(BasicEvent(f"P{n}", Weibull(2, 2)) for n in range(7)),
        BasicEvent("S", Weibull(1, 2, shift=5), 0.0),
        BasicEvent("X", Fixed(0)),
    )
    failed = Weibull(2, 2).probability(1)
    expected = sum(math.comb(7, k) * failed**k * (1 - failed) ** (7 - k) for k in range(3, 8))
    assert holds(analyze(model, time=1), expected)


def test_a_rough_answer_is_warned_of():
    model = read_text("toplevel T; T por A B; A lambda=1; B lambda=1000;")
    found = analyze(model, time=1, method="simulation")
    assert "known only to within" in messages(found.warnings)


def test_a_forced_method_whose_error_is_as_large_as_its_answer_refuses(monkeypatch):
    rare = read_text("toplevel T; T por A B; A lambda=1; B lambda=1e9;")
    with pytest.raises(
        LimitError, match="simulation can tell only that the probability is at most"
    ):
        analyze(rare, time=1, method="simulation")

    monkeypatch.setattr(groups, "_BRIEF_STATES", 100)
    monkeypatch.setattr(truncation, "_TRIAL_STATES", 100)
    spares = "".join(f"S{n} lambda={1 + n / 10} dorm=0.9;" for n in range(25))
    names = " ".join(f"S{n}" for n in range(25))
    with pytest.raises(LimitError, match="limit of 1,000,000 Markov states"):
        analyze(read_text(f"toplevel T; T wsp {names}; {spares}"), time=1, method="markov")


@pytest.mark.parametrize(
    ("method", "features"), [("interval", DYNAMIC), ("2tbn", DYNAMIC | REPAIR)]
)
@pytest.mark.parametrize("seed", range(8))
def test_the_error_of_nets_covers_the_markov_chain(method, features, seed):
    model = random_tree(seed, features, events=2)
    (found,) = approximate.estimates_by(method, model, [1.0], no_progress)
    assert holds(found, by_chain(model, 1.0)), describe(model)


@pytest.mark.parametrize("row", corpus_rows("galileo", lambda row: row.probability is not None))
def test_storm_values_are_within_the_error(row):
    found = analyze(row.model(), time=row.time)
    assert holds(found, row.probability, rounding=1e-9)
    assert found.error <= 1e-6 * row.probability


@pytest.mark.parametrize(
    "row", corpus_rows("galileo", lambda row: row.probability is None and not row.refused)
)
def test_simulation_confirms_what_storm_could_not_answer(row):
    model = row.model()
    found = analyze(model, time=row.time)
    assert found.error <= 1e-6 * found.probability
    assert holds(simulate(model, row.time, runs=100_000).estimate(model.top), found.probability)


@pytest.mark.parametrize("seed", range(15))
def test_simulation_of_a_rare_top_covers_the_markov_chain(seed):
    model = random_tree(seed, DYNAMIC | {"repair"} if seed % 3 == 0 else DYNAMIC)
    times = [0.02, 0.01]
    estimates = approximate.estimates_by("simulation", model, times, no_progress)
    for time, found in zip(times, estimates, strict=True):
        assert holds(found, by_chain(model, time)), describe(model)


def test_simulation_finds_a_top_of_one_in_a_trillion():
    found = analyze(read_text(COLD_SPARE.replace("0.5", "0")), time=1e-6, method="simulation")
    assert holds(found, stats.gamma.cdf(1e-6, 2))
    assert found.error < 0.02 * found.probability


@pytest.mark.parametrize("order", ["or", "pand"])
def test_one_draw_may_force_a_negation(order):
    model = model_of(
        Gate("T", GateKind.AND, ("N", "G")),
        Gate("N", GateKind.NOT, ("H",)),
        Gate("G", GateKind(order), ("Z",) if order == "or" else ("H2", "Z")),
        Dependency("D", DependencyKind.PDEP_SHARED, "A", ("N", "Z"), 0.3),
        *(BasicEvent(name, Fixed(value)) for name, value in {"H": 1, "H2": 1, "Z": 0}.items()),
        BasicEvent("A", Weibull(1, 2)),
    )
    assert holds(analyze(model, time=1), 0.3 * -math.expm1(-1))


def test_nets_too_coarse_for_a_law_early_in_the_mission_give_no_answer():
    """Every net has all failures in its first step."""
    lives = BasicEvent("A", Weibull(1, 2)), BasicEvent("B", Weibull(2, 2))
    model = model_of(Gate("T", GateKind.PAND, ("A", "B")), *lives)
    with pytest.raises(LimitError, match="too coarse"):
        analyze(model, time=1e5, method="2tbn")
    assert check(model, time=1e5, step=1e3).verdict == "agrees"


def test_a_group_with_no_chain_keeps_its_answer_long_after_all_has_failed():
    first = BasicEvent("A", Weibull(1, 2))
    model = model_of(Gate("T", GateKind.PAND, ("A", "S")), first, *spare("S", *[Weibull(1, 2)] * 2))
    assert holds(analyze(model, time=1e4), analyze(model, time=10).probability)
