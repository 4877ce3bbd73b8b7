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
    return model
