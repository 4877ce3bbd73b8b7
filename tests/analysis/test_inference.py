"""Expected values are sums over the whole joint distribution, or closed forms."""

import numpy as np
import pytest

from faultnet.analysis.inference import exact_marginals, solve_net
from faultnet.model.diagnostics import LimitError
from faultnet.model.network import Node


def random_net(count, width, seed=0):
    rng = np.random.default_rng(seed)
    nodes = {}
    for number in range(count):
        parents = [f"N{n}" for n in rng.permutation(number)[:width]]
        size = rng.integers(2, 5)
        table = rng.dirichlet(np.ones(size), [len(nodes[name].states) for name in parents])
        if number % 3 == 2:
            table = np.eye(size)[table.argmax(axis=-1)]
        nodes[f"N{number}"] = Node(f"N{number}", tuple("abcd"[:size]), tuple(parents), table)
    return nodes


def by_enumeration(nodes, name):
    axes = list(nodes)
    factors = [(n.table, [axes.index(m) for m in (*n.parents, n.name)]) for n in nodes.values()]
    return np.einsum(*(part for factor in factors for part in factor), [axes.index(name)])


def test_a_small_net_is_solved_exactly():
    nodes = random_net(8, 3)
    solved, exact = solve_net(nodes, "N7"), exact_marginals(nodes)
    assert not solved.runs
    for name in nodes:
        assert solved.distributions[name] == pytest.approx(by_enumeration(nodes, name), rel=1e-12)
        assert exact[name] == pytest.approx(by_enumeration(nodes, name), rel=1e-12)


def test_without_the_memory_it_is_sampled(monkeypatch):
    monkeypatch.setattr("faultnet.analysis.inference.junction_tree.available_memory", lambda: 2000)
    nodes = random_net(8, 3)
    solved = solve_net(nodes, "N7")
    assert "samples" in solved.method
    assert solved.failure("N7").error > 0
    for name in nodes:
        assert solved.distributions[name] == pytest.approx(by_enumeration(nodes, name), abs=2e-3)


def test_a_dense_net_is_estimated_and_never_attempted(monkeypatch):
    monkeypatch.setattr("faultnet.analysis.inference.sampling.MAX_SAMPLES", 1000)
    nodes = random_net(400, 4)
    solved = solve_net(nodes, "N399")
    assert solved.junction_tree_entries > 2**35
    assert solved.runs["N399"] == 1000
    with pytest.raises(LimitError, match="too large"):
        exact_marginals(nodes)


def test_a_chain_longer_than_pyagrum_can_take():
    step = np.array([[1 - 1e-15, 1e-15], [0, 1]])
    nodes = {"N0": Node("N0", ("ok", "failed"), (), np.array([1.0, 0]))}
    for n in range(1, 20_001):
        nodes[f"N{n}"] = Node(f"N{n}", ("ok", "failed"), (f"N{n - 1}",), step)
    top = solve_net(nodes, "N20000").failure("N20000")
    assert (top.probability, top.error) == (pytest.approx(2e-11, rel=1e-9, abs=0), 0)
