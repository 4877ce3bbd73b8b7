"""A plugin for faultnet: it reads trees like `pumps.outline`, and writes a net's arcs."""

from collections.abc import Iterator, Sequence

from faultnet import FailureModel, Network
from faultnet.plugins import (
    BasicEvent,
    Fixed,
    Gate,
    GateKind,
    InputFormat,
    OutputFormat,
    Request,
    Source,
)

OUTLINE = InputFormat("outline", "One gate or event on each line", (".outline",), __name__)
ARCS = OutputFormat("arcs", "One arc of the net on each line", ".arcs", __name__)


def read(sources: Sequence[Source], request: Request) -> FailureModel:
    """faultnet then validates the model, finds its top, and applies --top and --set."""
    model = FailureModel()
    for source in sources:
        for number, line in enumerate(source.text(model.log).split("\n"), 1):
            place = source.at(number)
            match line.split():
                case []:
                    pass
                case [name, "and" | "or" as kind, *inputs] if inputs:
                    model.add(Gate(name, GateKind(kind), tuple(inputs), position=place))
                case [name, value] if value.replace(".", "", 1).isdecimal():
                    model.add(BasicEvent(name, Fixed(float(value)), position=place))
                case _:
                    model.log.error("expected NAME and|or INPUT... or NAME PROBABILITY", place)
    return model


def write(network: Network) -> Iterator[str]:
    for node in network.nodes.values():
        for parent in node.parents:
            yield f"{parent} -> {node.name}\n"
