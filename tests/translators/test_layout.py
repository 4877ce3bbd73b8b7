import random
from itertools import combinations

import numpy as np
import pytest

from faultnet.model.network import Step
from faultnet.model.network.layering import layered
from faultnet.model.network.page import NODE_HEIGHT, NODE_WIDTH
from faultnet.translators.layout import laid_out
from sample_networks import node


def random_graph(seed, shared):
    draw = random.Random(seed)
    below = {vertex: [] for vertex in range(60)}
    for vertex in range(1, 60):
        for user in {draw.randrange(vertex) for _ in range(2 if shared else 1)}:
            below[user].append(vertex)
    return below


@pytest.mark.parametrize("seed", range(5))
def test_a_tree_has_no_crossings(seed):
    below = random_graph(seed, shared=False)
    places = layered([0], below.__getitem__)
    edges = [(places[user], places[vertex]) for user in below for vertex in below[user]]
    for (start, end), (other_start, other_end) in combinations(edges, 2):
        if start[1] == other_start[1]:
            assert (start[0] - other_start[0]) * (end[0] - other_end[0]) >= 0


@pytest.mark.parametrize("seed", range(5))
def test_causes_lie_below_and_nothing_overlaps(seed):
    below = random_graph(seed, shared=True)
    nodes = laid_out({str(v): node(str(v), map(str, below[v])) for v in below}, "0")
    for each in nodes.values():
        assert min(each.position) > 0
        assert all(nodes[parent].position[1] > each.position[1] for parent in each.parents)
    for (x, y), (other_x, other_y) in combinations([n.position for n in nodes.values()], 2):
        assert abs(x - other_x) > NODE_WIDTH or abs(y - other_y) > NODE_HEIGHT


def test_a_gate_is_centred_over_its_inputs():
    places = layered(["gate"], lambda vertex: "abc" if vertex == "gate" else "")
    assert places == {"gate": (1, 0), "a": (0, 1), "b": (1, 1), "c": (2, 1)}


def test_a_cause_in_the_slice_before_hangs_below_its_effect():
    def looking_back(name, other):
        return node(name, step=Step((), (name, other), np.full((2, 2, 2), 0.5)))

    nodes = laid_out({"A": looking_back("A", "B"), "B": looking_back("B", "A")}, "A")
    assert nodes["B"].position[1] > nodes["A"].position[1]


def test_a_deep_chain_needs_no_recursion():
    places = layered([0], lambda vertex: [vertex + 1] if vertex < 5000 else [])
    assert places[5000] == (0, 5000)
