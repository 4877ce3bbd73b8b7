"""A Network as a pyAgrum net, without a file in between."""

from __future__ import annotations

from typing import Any

from faultnet.model.network import Network
from faultnet.model.network.slices import two_slices


def to_pyagrum(network: Network) -> Any:
    """A two-slice net becomes its two plain slices, which `pyagrum.ktbn.KTBN.fromBN` takes."""
    import pyagrum

    network = two_slices(network)
    net = pyagrum.BayesNet(network.name)
    # Left to choose the numbers itself, pyAgrum takes time that is quadratic in the nodes.
    for number, node in enumerate(network.nodes.values()):
        net.add(pyagrum.LabelizedVariable(node.name, node.label, list(node.states)), number)
    for node in network.nodes.values():
        # pyAgrum varies the parent that was added first fastest.
        for parent in reversed(node.parents):
            net.addArc(parent, node.name)
        net.cpt(node.name).fillWith(node.table.ravel().tolist())
    return net
