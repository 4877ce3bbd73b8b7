"""RAAML fault trees in XMI."""

from __future__ import annotations

from collections.abc import Sequence

from faultnet.importers.formats import is_side_file
from faultnet.importers.request import Request
from faultnet.importers.source import Source
from faultnet.importers.sysml.side_file import SideData
from faultnet.importers.sysml.v1 import emf, uml
from faultnet.importers.sysml.v1.documents import Documents
from faultnet.importers.sysml.v1.raaml import finish
from faultnet.importers.xml import parse_xml
from faultnet.model.graph import FailureModel


def read(sources: Sequence[Source], request: Request) -> FailureModel:
    model = FailureModel()
    side = SideData(sources, request.overrides, model)
    documents = Documents([parse_xml(s, model.log) for s in sources if not is_side_file(s)])
    is_uml = any(node.name in ("packagedElement", "ownedMember") for node in documents.nodes)
    symbols = (uml if is_uml else emf).symbols_of(documents, model.log)
    return finish(symbols, model, side, request, sources[0].at(1))
