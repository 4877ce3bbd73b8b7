"""AADL with the Error Model Annex (EMV2). docs/formats/aadl.md says what a model means."""

from __future__ import annotations

from collections.abc import Sequence

from faultnet.importers.aadl.instances import Instantiator
from faultnet.importers.aadl.selection import choose_root, choose_tops
from faultnet.importers.aadl.tracer import Tracer
from faultnet.importers.aadl.tree import lower
from faultnet.importers.aadl.workspace import Workspace
from faultnet.importers.request import Request
from faultnet.importers.source import Source
from faultnet.model.graph import FailureModel


def read(sources: Sequence[Source], request: Request) -> FailureModel:
    model = FailureModel()
    workspace = Workspace(sources, request.overrides, model.log)
    instantiator = Instantiator(workspace)
    root = choose_root(workspace, instantiator, request.root, request.top, sources[0].at(1))
    instances = instantiator.instantiate(root)
    tops = choose_tops(instances[0], request)
    if request.root is None:
        model.log.notice(f"the root is '{root}'; choose another with --root", root.name.position)
    tracer = Tracer(instances, workspace, instantiator, request.as_rates, model.log)
    names = lower(tracer.trace(tops), model)
    model.aliases.update(zip(request.tops, names, strict=False))
    model.log.raise_errors()
    tracer.remarks.report(model.log)
    _add_aliases(model, request)
    return model


def _add_aliases(model: FailureModel, request: Request) -> None:
    """In options, as in AADL, neither case nor spaces matter."""
    names = {name.lower(): name for name in model.elements}
    for given in request.overrides.values:
        if name := names.get("".join(given.split()).lower()):
            model.aliases[given] = name
