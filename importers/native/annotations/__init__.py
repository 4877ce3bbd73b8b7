"""The `architecture` of a YAML model: components annotated with their local failure logic."""

from __future__ import annotations

from collections.abc import Sequence

from faultnet.importers.architecture import synthesise
from faultnet.importers.native.annotations.components import ArchitectureReader
from faultnet.importers.native.nodes import Node
from faultnet.importers.native.parameters import Parameters
from faultnet.importers.request import Request
from faultnet.model.graph import FailureModel


def read_architecture(
    nodes: Sequence[Node],
    model: FailureModel,
    request: Request,
    parameters: Parameters,
    forced: Sequence[str],
) -> None:
    """Add the events and the hazards' trees to `model`. `nodes` has one value for each file.

    `forced` are the dependents of the dependencies beside the architecture.
    """
    architecture = ArchitectureReader(parameters, request.overrides).read(nodes)
    synthesise(architecture, model, request, forced)
