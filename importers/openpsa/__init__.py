"""The Open-PSA Model Exchange Format."""

from __future__ import annotations

from collections.abc import Sequence

from faultnet.importers.mission_time import read_mission_time
from faultnet.importers.openpsa.alignments import chosen_phase, enter_phase
from faultnet.importers.openpsa.definitions import Definitions
from faultnet.importers.openpsa.documents import Documents
from faultnet.importers.openpsa.fault_trees import add_fault_trees
from faultnet.importers.openpsa.formulas import Formulas
from faultnet.importers.openpsa.house_events import HouseEvents
from faultnet.importers.openpsa.other_layers import report_left_out
from faultnet.importers.openpsa.sequences import add_sequences
from faultnet.importers.openpsa.substitutions import apply_substitutions
from faultnet.importers.openpsa.values import Values
from faultnet.importers.request import Request
from faultnet.importers.source import Source
from faultnet.importers.xml import Node
from faultnet.model.diagnostics import InputError
from faultnet.model.graph import FailureModel


def read(sources: Sequence[Source], request: Request) -> FailureModel:
    model = FailureModel()
    documents = Documents(model.log, request.allow_outside)
    definitions = Definitions(model.log)
    for source in sources:
        root = documents.load(source)
        _read_mission_time(root, model)
        definitions.collect(root)
    model.sources = tuple(documents.included)
    phase = chosen_phase(definitions, request.overrides, model.log)
    values = Values(definitions, request.overrides, model.log, phase.fraction if phase else 1)
    formulas = Formulas(model, definitions)
    houses = HouseEvents(model, definitions, formulas)
    add_fault_trees(model, definitions, values, formulas)
    if phase:
        enter_phase(model, phase, houses)
    if _may_want_sequence(model, definitions, request):
        add_sequences(model, definitions, values, formulas, houses, request)
    tops = [name if name in model else model.aliases.get(name, name) for name in request.tops]
    tops += model.candidates if request.all_tops or not tops else []
    apply_substitutions(model, definitions, formulas, tops)
    report_left_out(definitions.other_layers, model.log)
    has_gate = any(event.kind == "gate" for event in definitions.events.by_name.values())
    if not has_gate and not tops and not model.log.errors:
        hint = "if the tree is in another file, give that file too"
        raise InputError("the model defines no gate", sources[0].at(1), hint)
    return model


def _may_want_sequence(model: FailureModel, definitions: Definitions, request: Request) -> bool:
    """A fault tree can be the top even where the event trees beside it cannot be read."""
    if request.all_tops or not request.tops:
        return bool(definitions.other_layers)
    names = {
        part.value("name")
        for node in definitions.other_layers
        for part in node.children
        if part.name == "define-sequence"
    }
    return any(
        top in names or (top not in model and top not in model.aliases) for top in request.tops
    )


def _read_mission_time(root: Node, model: FailureModel) -> None:
    """The format has no place for it, so our writer makes it an attribute of the model."""
    for node in (a for part in root.children if part.name == "attributes" for a in part.children):
        if node.value("name") == "mission-time":
            read_mission_time(model, node.value("value"), node.position)
