"""HiP-HOPS: annotated models, `.hipx` archives of them, and the tool's results files."""

from __future__ import annotations

from collections.abc import Sequence

from faultnet.importers.hiphops.archive import unpack
from faultnet.importers.hiphops.models import read_model
from faultnet.importers.hiphops.results import read_results
from faultnet.importers.hiphops.tags import Tag, spelling
from faultnet.importers.request import Request
from faultnet.importers.source import Source
from faultnet.importers.xml import parse_xml
from faultnet.model.diagnostics import InputError
from faultnet.model.graph import FailureModel

_MODEL, _RESULTS = "Model", "HiP-HOPS_Results"


def read(sources: Sequence[Source], request: Request) -> FailureModel:
    model = FailureModel()
    roots = [_checked(Tag(parse_xml(unpack(source), model.log, spelling))) for source in sources]
    if all(root.kind == _RESULTS for root in roots):
        read_results(roots, model, request)
    elif len(roots) == 1:
        read_model(roots[0], model, request)
    else:
        hint = "give either one model, or the results files of one run"
        raise InputError("a HiP-HOPS model is a single file", roots[1].position, hint)
    return model


def _checked(root: Tag) -> Tag:
    if root.kind == "ModelInformation":
        hint = "give the XML or .hipx file that HiP-HOPS wrote from it"
        raise InputError("this is Simulink's own XML, with no failure logic", root.position, hint)
    if root.kind not in (_MODEL, _RESULTS):
        message = f"the root is <{root.kind}>, but HiP-HOPS writes <{_MODEL}> or <{_RESULTS}>"
        raise InputError(message, root.position)
    return root
