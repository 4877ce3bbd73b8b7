"""Flat nets of dynamic trees, solved by stock pyAgrum, against Storm and against each other."""

import statistics

import pytest

from faultnet.analysis.references.markov import markov_distributions
from faultnet.analysis.references.simulation import simulate
from faultnet.model.diagnostics import InputError
from faultnet.model.options import Options
from faultnet.translators import translate
from random_trees import DEPENDENCIES, DYNAMIC, LAWS, ORDER, SPARES, describe, random_tree
from solving import distributions, failed, junction_tree_entries
from support import corpus_rows, needs_corpus

FEATURES = {
    "common-causes": ORDER | LAWS | {"shared_events", "fdep", "pdep"},
    "spares": SPARES | {"order", "shared_events"},
    "dependencies": (DEPENDENCIES - {"loops"}) | {"order", "seq", "mutex"},
    "everything": DYNAMIC,
}
SOLVED_AT_ONCE = 3e6


def failures(model, **options):
    """The chance of every element, or None where the net would take long to solve."""
    network = translate(model, Options(time=1, effort=0, **options))
    net = network.to_pyagrum()
    if junction_tree_entries(net) > SOLVED_AT_ONCE:
        return None
    nodes = {node.name: node.element for node in network.nodes.values() if node.element}
    return {nodes[name]: sum(values[1:]) for name, values in distributions(net, nodes).items()}


def worst_gap(values, expected):
    return max(abs(value - expected[name][1]) for name, value in values.items())


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("features", FEATURES)
def test_four_methods_agree_on_random_trees(features, seed):
    model = random_tree(seed, FEATURES[features], events=3)
    exact = failures(model, exact=True)
    expected = markov_distributions(model, 1.0, list(exact))
    assert worst_gap(exact, expected) < 1e-12, describe(model)

    simulated = simulate(model, 1.0, [model.top], runs=20_000).estimate(model.top)
    assert abs(simulated.probability - expected[model.top][1]) <= simulated.error, describe(model)

    for ties in ("split", "whole"):
        coarse = max(worst_gap(failures(model, intervals=n, ties=ties), expected) for n in (2, 4))
        # The finest net that is quick to solve: a coin on a common cause stalls at any size.
        fine = next(filter(None, (failures(model, intervals=n, ties=ties) for n in (32, 16, 10))))
        assert worst_gap(fine, expected) <= max(coarse / 2, 1e-9), describe(model)


def without_repair():
    rows = [parameter.values[0] for parameter in corpus_rows("galileo")]
    return [row for row in rows if not row.id.startswith("repair/")]


@needs_corpus
def test_the_corpus_meets_storm():
    errors = {}
    for row in without_repair():
        if row.refused:
            with pytest.raises(InputError):
                row.model()
        else:
            network = translate(row.model(), Options(time=row.time, effort=0))
            if row.probability is not None:
                value = failed(network.to_pyagrum(), network.top)
                errors[row.id] = abs(value - row.probability) / (row.probability or 1)
    assert {name: error for name, error in errors.items() if error > 1e-2} == {}
    assert statistics.median(errors.values()) < 1e-3
