"""Two-slice nets of dynamic gates: closed forms, the Markov reference and the corpus."""

from math import exp

import pytest

from faultnet.analysis.references.markov import markov_distributions
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import (
    BasicEvent,
    Dependency,
    DependencyKind,
    Gate,
    GateKind,
    Restriction,
    RestrictionKind,
)
from faultnet.model.laws import Exponential, Fixed, Weibull
from random_trees import DYNAMIC, REPAIR, describe, random_tree
from stepping import by_element, extrapolated, stepped, two_slice
from support import corpus_rows, messages, model_of


def events(*names, **options):
    return [BasicEvent(name, Exponential(1.0), **options) for name in names]


def fdep(trigger, *dependents):
    return Dependency(f"by_{trigger}", DependencyKind.FDEP, trigger, dependents)


@pytest.mark.parametrize("seed", range(60))
def test_random_trees_converge_to_the_markov_reference(seed):
    model = random_tree(seed, DYNAMIC | REPAIR if seed % 2 else DYNAMIC)
    ties = "whole" if seed % 4 > 1 else "split"
    found = by_element(two_slice(model, time=1, step=2**-13, ties=ties))
    for name, expected in markov_distributions(model, 1.0, list(found)).items():
        # No rate is above 10 for long, and the error is below the rate times half the step.
        assert found[name][1] == pytest.approx(expected[1], abs=6e-4), (name, describe(model))


@pytest.mark.parametrize(
    "row", corpus_rows("galileo", lambda r: r.probability is not None and "ftpp" not in r.id)
)
def test_the_corpus_converges_to_storm(row):
    model = row.model()
    coarse, fine = (stepped(model, time=row.time, step=row.time / n) for n in (400, 800))
    # The error is of first order in the step, or of second where only split ties cause it.
    limits = [2 * fine - coarse, (4 * fine - coarse) / 3]
    assert pytest.approx(row.probability, rel=1e-4, abs=0) in limits


@pytest.mark.parametrize("ties", ["split", "whole"])
def test_a_common_cause_is_simultaneous_in_both_modes(ties):
    model = model_of(
        Gate("Top", GateKind.OR, ("Strict", "Loose", "Same")),
        Gate("Strict", GateKind.PAND, ("A", "B"), inclusive=False),
        Gate("Loose", GateKind.PAND, ("A", "B")),
        Gate("Same", GateKind.SAND, ("A", "B")),
        fdep("C", "A", "B"),
        *events("A", "B", "C"),
    )
    found = by_element(two_slice(model, time=1, step=1e-6, ties=ties))
    together = (1 - exp(-3)) / 3
    in_order = together - exp(-2) * (1 - exp(-1))
    expected = [in_order, in_order + together, together]
    assert [found[n][1] for n in ("Strict", "Loose", "Same")] == pytest.approx(expected, abs=2e-6)


@pytest.mark.parametrize("ties", ["split", "whole"])
def test_pandoras_laws_hold_at_a_coarse_step(ties):
    gates = {
        "AB": (GateKind.PAND, "AB"),
        "BA": (GateKind.PAND, "BA"),
        "Same": (GateKind.SAND, "AB"),
        "A_first": (GateKind.POR, "AB"),
        "B_first": (GateKind.POR, "BA"),
    }
    model = model_of(
        Gate("Top", GateKind.OR, tuple(gates)),
        *(Gate(name, kind, tuple(of), inclusive=False) for name, (kind, of) in gates.items()),
        *events("A", "B"),
    )
    p = {n: d[1] for n, d in by_element(two_slice(model, time=1, step=0.5, ties=ties)).items()}
    assert p["AB"] + p["Same"] + p["BA"] == pytest.approx(p["A"] * p["B"])
    assert p["A_first"] + p["Same"] + p["B_first"] == pytest.approx(1 - exp(-2))
    assert p["BA"] + p["Same"] + p["A_first"] == pytest.approx(p["A"])
    assert (p["Same"] > 0) == (ties == "whole")


def test_gates_may_list_shared_spares_in_opposite_orders():
    model = model_of(
        Gate("Top", GateKind.OR, ("G", "H")),
        Gate("G", GateKind.SPARE, ("A", "S", "T")),
        Gate("H", GateKind.SPARE, ("B", "T", "S")),
        *events("A", "B", "S", "T", dormancy=0),
    )
    # Two units run until the third failure, so the time is Erlang with rate 2.
    assert extrapolated(model, 1, 1000) == pytest.approx(1 - 5 * exp(-2), rel=1e-6)
    assert not two_slice(model, time=1).warnings


def test_a_loop_of_dependencies_stays_canonical():
    model = model_of(
        Gate("Top", GateKind.PAND, ("A", "B")), fdep("A", "B"), fdep("B", "A"), *events("A", "B")
    )
    assert stepped(model, time=1) == pytest.approx(1 - exp(-2), rel=1e-12)
    assert "exact" not in messages(two_slice(model, time=1).warnings)


def test_a_mutex_lets_the_first_in_the_file_fail():
    model = model_of(
        Gate("Top", GateKind.OR, ("A", "B", "C")),
        Restriction("M", RestrictionKind.MUTEX, ("C", "A", "B")),
        *(BasicEvent(name, Fixed(0.5)) for name in "ABC"),
    )
    found = by_element(two_slice(model, time=1))
    assert [found[name][1] for name in "ABC"] == pytest.approx([0.5, 0.25, 0.125])


def restricted_order_gate(law):
    return model_of(
        Gate("Top", GateKind.PAND, ("A", "B")),
        Restriction("S", RestrictionKind.SEQ, ("C", "Top")),
        BasicEvent("A", law),
        *events("B", "C"),
    )


def test_what_the_canonical_form_cannot_hold_becomes_an_exact_group():
    model = restricted_order_gate(Exponential(1.0))
    network = two_slice(model, time=1)
    assert "one exact node, since 'S' blocks failures below 'Top'" in messages(network.warnings)
    expected = markov_distributions(model, 1.0, ["Top"])["Top"]
    assert by_element(network)["Top"] == pytest.approx(expected, rel=1e-10)


def test_what_no_form_can_hold_is_refused_by_name():
    with pytest.raises(LimitError, match=r"(?s)'S' blocks failures below 'Top'.*'A'"):
        two_slice(restricted_order_gate(Weibull(1, 2)), time=1)


@pytest.mark.parametrize("kind", [GateKind.PAND, GateKind.POR, GateKind.SPARE, "seq", "mutex"])
def test_tables_grow_only_in_proportion_to_a_gates_width(kind):
    def entries(width):
        names = tuple(f"E{number}" for number in range(width))
        leaves = events(*names, dormancy=0.5, repair_rate=1.0)
        if isinstance(kind, GateKind):
            return two_slice(model_of(Gate("Top", kind, names), *leaves), time=1).table_entries
        rule = Restriction("R", RestrictionKind(kind), names)
        model = model_of(Gate("Top", GateKind.OR, names), rule, *leaves)
        return two_slice(model, time=1).table_entries

    assert entries(60) < 2.4 * entries(30)


REPAIRED = BasicEvent("Pump", Exponential(1e-3), repair_rate=0.1)


@pytest.mark.parametrize(("step", "warned"), [(1, False), (2, True)])
def test_a_step_too_coarse_for_the_fastest_rate_gets_a_warning(step, warned):
    text = messages(two_slice(model_of(REPAIRED), time=100, step=step).warnings)
    assert ("too coarse for the fastest rate, 0.1 of 'Pump'" in text) == warned
    assert ("--step 1 or less" in text) == warned


def test_an_age_that_is_counted_coarsely_gets_a_warning():
    strain = Dependency("D", DependencyKind.PDEP_PERSISTENT, "B", ("A",), factor=500.0)
    model = model_of(BasicEvent("A", Weibull(1e3, 2)), strain, *events("B"))
    assert "too coarse for the age of 'A'" in messages(two_slice(model, time=1).warnings)


@pytest.mark.parametrize(
    ("time", "step", "steps", "warned"),
    [
        (1, None, 1000, False),
        (0.3, 0.1, 3, False),
        (1, 0.3, 4, True),
        (1, 5, 1, True),
        (0, 1, 0, False),
    ],
)
def test_the_last_slice_is_at_the_mission_time(time, step, steps, warned):
    network = two_slice(model_of(BasicEvent("A", Exponential(0.01))), time=time, step=step)
    assert network.steps == steps
    assert ("does not divide" in messages(network.warnings)) == warned
    assert by_element(network)["A"][1] == pytest.approx(1 - exp(-0.01 * time), rel=1e-10)


def test_absurd_numbers_of_steps_are_refused():
    with pytest.raises(LimitError, match="longer --step"):
        two_slice(model_of(REPAIRED), time=1e30, step=1e-300)
    with pytest.raises(LimitError, match="'A' depends on time"):
        two_slice(model_of(BasicEvent("A", Weibull(1, 2))), time=1, step=1e-8)
