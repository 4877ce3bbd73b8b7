"""The joint distribution of each event with the top, where no decision diagram gives it.

A joint has a row for the event ok and failed, and a column for the top ok and failed.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from faultnet import translators
from faultnet.analysis.answer.dynamic import with_joint_top
from faultnet.analysis.inference.junction_tree import fitting_tree
from faultnet.model.answers import Progress
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import BINARY_STATES, Gate, GateKind
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats
from faultnet.model.network import Node
from faultnet.model.options import Options

_MAX_ENTRIES = 2**27


def joints_of(
    model: FailureModel, time: float, names: Sequence[str], progress: Progress
) -> dict[str, Floats]:
    """Exactly if that can be done, and else by simulation, with a warning in the model's log."""
    if not model.is_static:
        with suppress(LimitError):
            progress("Solving the exact net", None)
            return _by_exact_net(model, time, names)
        with suppress(LimitError):
            return _by_chains(model, time, names, progress)
    progress("Simulating", None)
    return _by_simulation(model, time, names)


def joints_in_net(nodes: Mapping[str, Node], top: str, names: Sequence[str]) -> dict[str, Floats]:
    """From one propagation for each state of the top. Raises LimitError."""
    # Evidence on the top itself would take it out of the graph, and so change the tree.
    witness = Node(max(nodes, key=len) + "_seen", BINARY_STATES, (top,), np.eye(2))
    witnessed = {**nodes, witness.name: witness}
    joints = {name: np.zeros((len(nodes[name].states), 2)) for name in names}
    with fitting_tree(witnessed, witnessed, _MAX_ENTRIES) as tree:
        chances = tree.solve()[top]
        for state in np.flatnonzero(chances).tolist():
            tree.observe(witness.name, state)
            posteriors = tree.solve()
            for name, joint in joints.items():
                joint[:, state] = chances[state] * posteriors[name]
    return joints


def _by_exact_net(model: FailureModel, time: float, names: Sequence[str]) -> dict[str, Floats]:
    network = translators.translate(model, Options(time=time, net="interval", exact=True))
    node_of = {node.element: name for name, node in network.nodes.items()}
    if network.discretised:
        raise LimitError("a group is too large for an exact node")
    joints = joints_in_net(network.nodes, network.top, [node_of[name] for name in names])
    # An event may have kept interval states.
    return {name: np.add.reduceat(joints[node_of[name]], [0, 1]) for name in names}


def _by_chains(
    model: FailureModel, time: float, names: Sequence[str], progress: Progress
) -> dict[str, Floats]:
    """A chain that watches one event can forget far more than one that watches them all."""
    from faultnet.analysis.references.markov import markov_distributions

    joints: dict[str, Floats] = {}
    for name in names:
        progress("Solving a chain for each event", len(joints) / len(names))
        pair = with_joint_top(model, [name, model.top])
        joints[name] = markov_distributions(pair, time, [pair.top])[pair.top].reshape(2, 2)
    return joints


def _by_simulation(model: FailureModel, time: float, names: Sequence[str]) -> dict[str, Floats]:
    from faultnet.analysis.references.simulation import simulate

    watched = model.copy()
    both = {
        name: watched.add(Gate(watched.unused_name("both"), GateKind.AND, (name, model.top)))
        for name in names
    }
    simulation = simulate(watched, time, dict.fromkeys([model.top, *names, *both.values()]))
    counts = {name: count[0] for name, count in simulation.counts.items()}
    model.log.warn(
        f"importance is estimated from {simulation.runs:,} runs, of which "
        f"{counts[model.top][1]:,} had the top event; it is rough for rare events"
    )
    joints = {}
    for name in names:
        together = counts[both[name]][1]
        failed = np.array([counts[name][1] - together, together])
        joints[name] = np.array([counts[model.top] - failed, failed]) / simulation.runs
    return joints
