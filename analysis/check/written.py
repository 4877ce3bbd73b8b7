"""The net that is on disk: read, looked over and solved."""

from __future__ import annotations

from dataclasses import dataclass, replace

from faultnet.analysis.check import tables
from faultnet.analysis.check.comparison import FAILED, Bands, Precision, Probe, bands_of
from faultnet.analysis.check.probes import net_probes, working_state
from faultnet.analysis.marginals import Marginals
from faultnet.analysis.readers import NetFile, network_text, read_network
from faultnet.analysis.solving import solve, solve_for_top
from faultnet.model.diagnostics import InputError, Log, Position, did_you_mean
from faultnet.model.graph import FailureModel
from faultnet.model.network import Network
from faultnet.model.results import Mismatch


@dataclass(frozen=True)
class WrittenNet:
    net: Network
    """The file's nodes, with rows that add up to 1."""
    precision: Precision
    probes: list[Probe]
    marginals: Marginals
    bands: Bands
    flaws: tuple[Mismatch, ...]
    """What is wrong with the tables themselves."""
    has_our_structure: bool
    is_foreign: bool

    def for_top(self, top: str, file: str, log: Log) -> WrittenNet:
        """The net with the node `top` first, and solved as well as it can be for that node."""
        net, marginals = self.net.led_by(top), self.marginals
        if top != self.net.top and marginals.runs:
            marginals = solve_for_top(net, marginals)
        _tell_of_sampling(file, marginals, top, log)
        bands = bands_of(marginals, self.probes, self.precision)
        return replace(self, net=net, marginals=marginals, bands=bands)


def solve_written(
    file: str, data: bytes | None, model: FailureModel, network: Network, log: Log
) -> WrittenNet:
    """`network` is what the model translates to."""
    net_file = _read(file, network_text(file, data), network)
    net_file = replace(net_file, nodes=tables.in_our_order(net_file.nodes, network.nodes))
    probes = net_probes(model, network, net_file.nodes)
    top, *others = (_top_node(file, net_file, name, probes, log) for name in model.tops)
    precision = tables.precision_of(net_file)
    labels = {name: node.label for name, node in network.nodes.items()}
    flaws = list(tables.improper_rows(net_file.nodes, precision, labels))
    if flaws:
        log.warn("to solve the net, rows that are not distributions were rescaled", Position(file))
    has_our_structure = tables.same_structure(net_file.nodes, network.nodes)
    if has_our_structure:
        flaws += tables.changed_tables(net_file.nodes, network.nodes, precision)
    steps = network.steps if net_file.steps is None else net_file.steps
    if steps != network.steps:
        problem = f"the net has {steps:,} steps, but the mission takes {network.steps:,}"
        flaws.insert(0, Mismatch(model.top, problem))
    nodes = tables.normalised(net_file.nodes)
    net = replace(network, nodes=nodes, top=top, other_tops=tuple(others), steps=steps)
    marginals = solve(net)
    return WrittenNet(
        net,
        precision,
        probes,
        marginals,
        bands_of(marginals, probes, precision),
        tuple(flaws),
        has_our_structure,
        is_foreign=net_file.header is None,
    )


def _read(file: str, text: str, network: Network) -> NetFile:
    if network.kind == "2tbn":
        from faultnet.analysis.two_slice import read_two_slice

        return read_two_slice(file, network, text)
    net_file = read_network(file, text)
    if net_file.steps is not None:
        message = "this is a temporal net, but the model was translated to a flat one"
        raise InputError(message, Position(file), "check it with --net 2tbn and its --step")
    return net_file


def _top_node(file: str, net_file: NetFile, event: str, probes: list[Probe], log: Log) -> str:
    top = next((probe.variable for probe in probes if probe.key == (event, FAILED)), None)
    if top is None:
        hint = did_you_mean(event, net_file.nodes)
        if net_file.header and net_file.header.top_event != event:
            hint = f"it was written for the top event '{net_file.header.top_event}'"
        message = f"the net has no node for the top event '{event}'"
        raise InputError(message, Position(file), hint)
    if working_state(node := net_file.nodes[top]) is None:
        message = f"'{node.states[0]}' is taken to be the state in which '{top}' has not occurred"
        log.warn(message, Position(file), "name that state 'ok'")
    return top


def _tell_of_sampling(file: str, marginals: Marginals, top: str, log: Log) -> None:
    if top in marginals.runs:
        entries = marginals.junction_tree_entries
        size = f" (its junction tree has 2^{entries.bit_length() - 1} entries)" if entries else ""
        log.warn(
            f"the net is too large for exact inference{size}, so it was sampled for '{top}'",
            Position(file),
            "use a sampling algorithm in your tool too",
        )
