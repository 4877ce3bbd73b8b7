"""Which node and states of a net stand for each event and state of the model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from faultnet.analysis.check.comparison import FAILED, Bands, Probe, bands_of
from faultnet.analysis.marginals import Marginals
from faultnet.model.elements import is_event, states_of
from faultnet.model.graph import FailureModel
from faultnet.model.network import Network, Node
from faultnet.model.network.slices import slice_name, split_slice_name

_WORKING = {"ok", "false", "f", "no", "0", "working", "works", "up", "good", "success", "absent"}
_FAILED = {"failed", "true", "t", "yes", "1", "fail", "failure", "faulty", "fault", "down", "ko"}


def model_probes(model: FailureModel) -> list[Probe]:
    """For marginals by element, as the references give them."""
    probes = []
    for name, element in model.elements.items():
        if is_event(element):
            probes.append(Probe((name, FAILED), name, (1,)))
        else:
            probes += [Probe((name, s), name, (i,)) for i, s in enumerate(states_of(element))]
    return probes


def net_probes(model: FailureModel, network: Network, nodes: Mapping[str, Node]) -> list[Probe]:
    """For the marginals of `nodes`, those of `network` or of a file that should be like it.

    A node is known by our name for it, or else by the element's own.
    """
    probes = []
    for name, ours in _element_nodes(model, network):
        unnamed = name not in network.nodes
        node = nodes.get(ours.name) or (nodes.get(name) if unnamed else None)
        if node is None:
            continue
        if is_event(model[name]):
            ok = working_state(node) or 0
            failed = tuple(index for index in range(len(node.states)) if index != ok)
            probes.append(Probe((name, FAILED), node.name, failed))
        elif len(states := states_of(model[name])) == len(node.states):
            names = next((n for n in (ours.states, states) if set(n) == set(node.states)), None)
            for index, state in enumerate(states):
                place = node.states.index(names[index]) if names else index
                probes.append(Probe((name, state), node.name, (place,)))
    return probes


def translation_bands(model: FailureModel, network: Network, marginals: Marginals) -> Bands:
    return bands_of(marginals, net_probes(model, network, network.nodes))


def _element_nodes(model: FailureModel, network: Network) -> Iterator[tuple[str, Node]]:
    for node in network.nodes.values():
        name = node.element
        if name is None or name not in model:
            continue
        if network.kind == "unrolled" and (parts := split_slice_name(node.name)):
            if node.name == slice_name(parts[0], network.steps or 0):
                yield name, node
        else:
            yield name, node


def working_state(node: Node) -> int | None:
    """The state in which an event has not occurred, by the words that other tools' users choose."""
    words = [state.casefold() for state in node.states]
    if working := [index for index, word in enumerate(words) if word in _WORKING]:
        return working[0]
    others = [index for index, word in enumerate(words) if word not in _FAILED]
    return others[0] if len(others) == 1 else None
