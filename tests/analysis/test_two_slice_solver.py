"""Stepping, sampling and reading back two-slice nets."""

import re
from dataclasses import replace

import numpy as np
import pytest

from faultnet.analysis.two_slice import (
    fold_slices,
    marginals_after,
    part,
    read_two_slice,
    sample_after,
    sampling,
)
from faultnet.analysis.two_slice.rules import Rules
from faultnet.analysis.two_slice.splitting import split
from faultnet.exporters.formats import format_named
from faultnet.model.diagnostics import InputError, LimitError
from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.laws import Exponential, Weibull
from faultnet.model.network import Node, Step
from faultnet.model.network.slices import slice_name, unrolled
from random_trees import DYNAMIC, REPAIR, random_tree
from solving import distributions
from stepping import two_slice
from support import EXAMPLES, model_of, read_files

FORMATS = ["bif", "bif-javabayes", "xmlbif", "xdsl", "net", "oobn"]


def example(name, **options):
    return two_slice(read_files(EXAMPLES / f"{name}.yaml"), **options)


def written(network, format, folder):
    path = folder / "net"
    path.write_text("".join(format_named(format).write(network)), encoding="utf-8")
    return path


def parts_of(network):
    rules = Rules.of(network.nodes)
    return [part.Part(rules, members) for members in split(rules)[0]]


@pytest.mark.parametrize("seed", range(12))
def test_stepping_agrees_with_pyagrum_on_the_unrolled_net(seed):
    steps = seed % 4
    model = random_tree(seed, (DYNAMIC | REPAIR) - {"restricted_gates"}, events=3)
    network = two_slice(model, time=steps / 4, step=1 / 4)
    names = {name: slice_name(name, steps) for name in network.nodes}
    expected = distributions(unrolled(network).to_pyagrum(), names.values())
    for name, found in marginals_after(network.nodes, steps).items():
        assert found == pytest.approx(expected[names[name]], abs=1e-12)


def test_independent_parts_are_not_multiplied_together():
    parts = parts_of(example("cardiac_assist_repair"))
    assert len(parts) == 3
    assert max(each.chain.size for each in parts) < 16


def test_a_shared_clock_does_not_tie_events_together():
    names = tuple(f"E{number}" for number in range(25))
    leaves = (BasicEvent(name, Weibull(5, 2)) for name in names)
    network = two_slice(model_of(Gate("Top", GateKind.OR, names), *leaves), time=1, step=0.05)
    assert len(parts_of(network)) == 25
    assert marginals_after(network.nodes, 20)["Top"][0] == pytest.approx(np.exp(-1))


def test_a_billion_steps_take_matrix_powers():
    model = model_of(BasicEvent("A", Exponential(1.0), repair_rate=3.0))
    network = two_slice(model, time=1, step=1e-9)
    expected = (1 - np.exp(-4)) / 4
    assert marginals_after(network.nodes, network.steps)["A"][1] == pytest.approx(expected)


@pytest.mark.parametrize("dense_states", [0, 100])
def test_backward_is_the_transpose_of_forward(dense_states, monkeypatch):
    monkeypatch.setattr(part, "MAX_DENSE_STATES", dense_states)
    (chain,) = (each.chain for each in parts_of(example("motor_covariate")))
    likelihood = np.random.default_rng(0).random(chain.size)
    ahead = chain.forward(chain.start, 37) @ likelihood
    assert chain.start @ chain.backward(likelihood, 37) == pytest.approx(ahead, rel=1e-12)


def test_a_part_too_large_is_refused_before_memory_is_spent():
    names = tuple(f"E{number}" for number in range(40))
    leaves = (BasicEvent(name, Exponential(1.0), 0.5) for name in names)
    network = two_slice(model_of(Gate("Top", GateKind.SPARE, names), *leaves), time=1)
    with pytest.raises(LimitError, match="joint states"):
        marginals_after(network.nodes, network.steps)


@pytest.mark.parametrize(
    ("name", "step"),
    [
        ("cardiac_assist_repair", 1),
        ("repair_box", 876),
        ("pipe_ageing", 1),
        ("motor_covariate", 40),
    ],
)
def test_sampling_agrees_with_stepping(name, step, monkeypatch):
    monkeypatch.setattr(sampling, "MAX_RUNS", 30_000)
    network = example(name, step=step)
    shares, runs = sample_after(network.nodes, network.steps)
    for node, expected in marginals_after(network.nodes, network.steps).items():
        spread = np.sqrt(np.abs(expected * (1 - expected)) / runs)
        assert (np.abs(shares[node] - expected) <= 4.5 * spread + 1 / runs).all(), node


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("name", ["cardiac_assist_repair", "pipe_ageing", "motor_covariate"])
def test_every_format_reads_back_to_the_same_answer(name, format, tmp_path):
    network = example(name, time=200, step=1)
    net_file = read_two_slice(written(network, format, tmp_path), network)
    assert net_file.steps == 200
    found = marginals_after(net_file.nodes, 200)
    for node, expected in marginals_after(network.nodes, 200).items():
        assert found[node] == pytest.approx(
            expected, rel=1e-5 if net_file.single_precision else 1e-13
        )


def test_single_precision_does_not_add_up_over_the_steps(tmp_path):
    network = two_slice(model_of(BasicEvent("A", Exponential(1.0))), time=1, step=1e-8)
    nodes = read_two_slice(written(network, "bif", tmp_path), network).nodes
    assert nodes["A"].step.table[0, 0] == 1
    assert marginals_after(nodes, 10**8)["A"][0] == pytest.approx(np.exp(-1), rel=1e-7)


def test_a_corrupted_row_is_not_renormalised_away():
    step = Step((), ("A",), np.array([[0.9, 0.1], [0.0, 0.999]]))
    nodes = {"A": Node("A", ("ok", "failed"), (), np.array([1.0, 0.0]), step=step)}
    with pytest.raises(InputError, match=r"row 2 of a table of 'A'.*0\.999"):
        marginals_after(nodes, 5)


def test_an_unrolled_net_folds_only_if_its_slices_are_alike():
    network = example("repair_box", step=8760 / 3)
    flat = dict(unrolled(network).nodes)
    nodes, steps = fold_slices(flat)
    expected = marginals_after(network.nodes, 3)[network.top]
    assert marginals_after(nodes, steps)[network.top] == pytest.approx(expected)
    flat["Battery_3"] = replace(flat["Battery_3"], table=flat["Battery_3"].table[..., ::-1])
    with pytest.raises(InputError, match="'Battery' is not the same in slice 3"):
        fold_slices(flat)


@pytest.mark.parametrize(
    ("format", "pattern", "flaw", "message"),
    [
        ("bif", "Battery_1", "Battery", "'Battery' is in no slice"),
        ("bif", "Battery_1", "Cell_1", "not in every slice"),
        ("oobn", ": Battery", ": Cell", "clone of 'Cell', which is no node"),
    ],
)
def test_a_file_that_is_no_two_slice_net_is_refused(format, pattern, flaw, message, tmp_path):
    network = example("repair_box")
    path = written(network, format, tmp_path)
    path.write_text(re.sub(pattern, flaw, path.read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_two_slice(path, network)
