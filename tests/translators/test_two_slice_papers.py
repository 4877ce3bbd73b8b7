"""The tables of Portinale, Codetta-Raiteri and Montani (RADYBAN), and of Montani et al."""

from math import exp

import numpy as np
import pytest
from scipy.linalg import expm

from faultnet.model.elements import (
    BasicEvent,
    Dependency,
    DependencyKind,
    Gate,
    GateKind,
    RepairBox,
    RepairPolicy,
)
from faultnet.model.laws import Exponential
from stepping import by_element, stepped, two_slice
from support import EXAMPLES, model_of, read_files

# fmt: off
TABLE_6 = [.045978, .103124, .169204, .241328, .316482, .391893, .465241, .534745, .599169, .657763]
TABLE_6_FINE = [
    .046026, .103214, .169327, .241474, .316645, .392060, .465408, .534908, .599322, .657908,
]
TABLE_7_CPU = [
    .0442838, .0969169, .1566599, .2215506, .2893822, .3580236, .4256068, .4906249, .5519530,
    .6088294,
]
TABLE_7_TRIGGER = [
    .0112430, .0275663, .0548369, .0919572, .1372522, .1887788, .2445575, .3027293, .3616499,
    .4199389,
]
MONTANI_TABLE_2 = [
    .0341310, .0671454, .0990774, .1299600, .1598256, .1887056, .2166305, .2436301, .2697332,
    .2949679,
]
# fmt: on


@pytest.mark.parametrize(
    ("file", "step", "column", "tolerance"),
    [
        ("cardiac_assist.dft", 1, TABLE_6, 3e-5),
        ("cardiac_assist.dft", 0.1, TABLE_6_FINE, 3e-5),
        ("cardiac_assist_cpu_repair.yaml", 1, TABLE_7_CPU, 3e-5),
        ("cardiac_assist_repair.yaml", 1, TABLE_7_TRIGGER, 3e-5),
        ("cardiac_device.dft", 1, MONTANI_TABLE_2, 5e-5),
    ],
)
def test_the_papers_results_at_all_ten_times(file, step, column, tolerance):
    model = read_files(EXAMPLES / file)
    found = [stepped(model, time=time, step=step) for time in range(100, 1001, 100)]
    assert found == pytest.approx(column, abs=tolerance)


@pytest.mark.parametrize(
    ("file", "at_100", "at_1000"),
    [
        ("cardiac_assist.dft", 0.0460314, 0.6579003),  # Galileo, in Table 6, and Storm
        ("cardiac_assist_cpu_repair.yaml", 0.0443301, 0.608973),  # The Markov chain
        ("cardiac_assist_repair.yaml", 0.0112820, 0.420148),  # DRPFTproc, in Table 7
    ],
)
def test_an_exact_net_has_the_continuous_values_at_a_coarse_step(file, at_100, at_1000):
    network = two_slice(read_files(EXAMPLES / file), time=1000, step=100, exact=True)
    assert by_element(network, 1)["System"][1] == pytest.approx(at_100, abs=1e-6)
    assert by_element(network)["System"][1] == pytest.approx(at_1000, abs=1e-6)
    assert not network.discretised
    assert not any("coarse" in warning.message for warning in network.warnings)


LAMBDA, MU = 2e-4, 0.1
FAILS, STAYS = 1 - exp(-LAMBDA), exp(-MU)


def cpu_unit(policy=None, repair_rate=0.0, **dependency):
    box_rate = MU if policy is RepairPolicy.SGR else 0.0
    covered = ("P", "B", "CS", "SS")
    dependency = {"kind": DependencyKind.FDEP, **dependency}
    model = model_of(
        Gate("CPU_unit", GateKind.SPARE, ("P", "B")),
        Gate("Trigger", GateKind.OR, ("CS", "SS")),
        Dependency("F", trigger="Trigger", dependents=("P", "B"), **dependency),
        *(BasicEvent(name, Exponential(LAMBDA), 0.5, repair_rate) for name in covered),
        *([RepairBox("RB", policy, "CPU_unit", covered, box_rate)] if policy else []),
    )
    return two_slice(model, time=1000, step=1)


def column(network, name, *parents):
    """P(failed) in the order of the paper's rows. `X#` is in the node's own slice."""
    step = network.nodes[name].step
    axes = [*(f"{parent}#" for parent in step.parents), *step.previous]
    assert sorted(axes) == sorted(parents)
    table = step.table[..., 1].transpose([axes.index(parent) for parent in parents])
    return pytest.approx(table.ravel().tolist(), rel=1e-11)


def test_component_repair_and_the_warm_spare_have_the_tables_of_section_5():
    network = cpu_unit(repair_rate=MU)
    dormant = 1 - exp(-LAMBDA / 2)
    assert column(network, "P", "Trigger#", "P") == [FAILS, STAYS, 1, 1]
    expected = [dormant, FAILS, STAYS, STAYS, 1, 1, 1, 1]
    assert column(network, "B", "Trigger#", "B", "P") == expected


def test_a_persistent_pdep_multiplies_the_rate():
    network = cpu_unit(kind=DependencyKind.PDEP_PERSISTENT, factor=2.0)
    assert column(network, "P", "P", "Trigger") == [FAILS, 1 - exp(-2 * LAMBDA), 1, 1]


def test_a_one_shot_pdep_acts_only_as_the_trigger_fails():
    network = cpu_unit(kind=DependencyKind.PDEP_EACH, probability=0.5)
    struck = 0.5 + 0.5 * FAILS
    expected = [FAILS, struck, FAILS, FAILS, 1, 1, 1, 1]
    assert column(network, "P", "P", "Trigger", "Trigger#") == expected


def test_global_repair_has_tables_1_and_2():
    network = cpu_unit(RepairPolicy.SGR)
    # Table 1 prints the exponential for one minus it, and does not depend on the box's own past.
    assert column(network, "RB_done", "CPU_unit") == [0, 1 - STAYS]
    assert column(network, "CS", "RB_done#", "CS") == [FAILS, 1, 0, 0]


def test_local_repair_has_tables_3_and_4():
    network = cpu_unit(RepairPolicy.SLR, MU)
    assert column(network, "CS", "CS", "RB_CS") == [FAILS, FAILS, 1, STAYS]
    assert column(network, "RB_CS", "RB_CS", "CS", "CPU_unit#") == [0, 1, 0, 1, 0, 1, 1, 1]


def test_minimal_local_repair_has_table_5():
    network = cpu_unit(RepairPolicy.SLR_MIN, MU)
    assert column(network, "CS", "CS", "CPU_unit") == [FAILS, FAILS, 1, STAYS]


A, B, MU_A, MU_B, MU_BOX = 1.0, 1.5, 2.0, 3.0, 2.5
FAILURES = {("", "A"): A, ("", "B"): B, ("A", "AB"): B, ("B", "AB"): A}
# The chains of A AND B, drawn from the policies' definitions. Lower case is under repair.
CHAINS = {
    None: {("A", ""): MU_A, ("B", ""): MU_B, ("AB", "B"): MU_A, ("AB", "A"): MU_B},
    RepairPolicy.SGR: {("AB", ""): MU_BOX},
    RepairPolicy.SLR_MIN: {("AB", "B"): MU_A, ("AB", "A"): MU_B},
    RepairPolicy.SLR: {
        ("AB", "b"): MU_A,
        ("AB", "a"): MU_B,
        ("a", ""): MU_A,
        ("b", ""): MU_B,
        ("a", "AB"): B,
        ("b", "AB"): A,
    },
}


@pytest.mark.parametrize("policy", CHAINS)
def test_each_policy_converges_to_its_markov_chain(policy):
    states = ["", "A", "B", "a", "b", "AB"]
    rates = np.zeros((6, 6))
    for (source, target), rate in (FAILURES | CHAINS[policy]).items():
        rates[states.index(source), states.index(target)] = rate
    expected = expm(2 * (rates - np.diag(rates.sum(axis=1))))[0, -1]

    is_global = policy is RepairPolicy.SGR
    model = model_of(
        Gate("Down", GateKind.AND, ("A", "B")),
        BasicEvent("A", Exponential(A), repair_rate=0 if is_global else MU_A),
        BasicEvent("B", Exponential(B), repair_rate=0 if is_global else MU_B),
        *([RepairBox("Box", policy, "Down", ("A", "B"), MU_BOX * is_global)] if policy else []),
    )
    errors = [abs(stepped(model, time=2, step=step) - expected) for step in (1e-2, 1e-3, 1e-4)]
    assert errors[0] > 8 * errors[1] > 64 * errors[2]
    assert errors[2] < 5e-5
    assert stepped(model, time=2, step=1, exact=True) == pytest.approx(expected, rel=1e-12)
