"""The Open-PSA Model Exchange Format."""

from __future__ import annotations

from collections.abc import Sequence

from faultnet.importers.openpsa.definitions import Definitions
from faultnet.importers.openpsa.documents import Documents
from faultnet.importers.openpsa.fault_trees import add_fault_trees
from faultnet.importers.openpsa.formulas import Formulas
from faultnet.importers.openpsa.other_layers import report_left_out
from faultnet.importers.openpsa.values import Values
from faultnet.importers.request import Request
from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError
from faultnet.model.graph import FailureModel


def read(sources: Sequence[Source], request: Request) -> FailureModel:
    model = FailureModel()
    documents = Documents(model.log)
    definitions = Definitions(model.log)
    for source in sources:
        definitions.collect(documents.load(source))
    model.sources = tuple(documents.included)
    values = Values(definitions, request.overrides, model.log)
    add_fault_trees(model, definitions, values, Formulas(model, definitions))
    report_left_out(definitions.other_layers, model.log)
    has_gate = any(event.kind == "gate" for event in definitions.events.by_name.values())
    if not has_gate and request.top is None and not model.log.errors:
        hint = "only fault trees are read; if the tree is in another file, give that file too"
        raise InputError("the model defines no gate", sources[0].at(1), hint)
    return model
