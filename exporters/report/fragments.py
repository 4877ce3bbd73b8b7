"""Pieces of HTML for a notebook's cell: no script, no link, and styles that stay inside."""

from __future__ import annotations

from faultnet.exporters.report.definitions import census_of
from faultnet.exporters.report.rendering import template
from faultnet.exporters.report.tree import TreeDrawing
from faultnet.model.answers import Analysis
from faultnet.model.graph import FailureModel
from faultnet.model.influence import bearing_on
from faultnet.model.network import Network
from faultnet.model.results import CheckResult

_MAX_SHEETS = 4


def of_model(model: FailureModel) -> str:
    tree = None
    if model.top in model:
        model = bearing_on(model, model.tops)
        tree = TreeDrawing(model, strips=0, most_sheets=_MAX_SHEETS)
    return _fragment(model=model, census=census_of(model), tree=tree)


def of_network(network: Network) -> str:
    return _fragment(network=network)


def of_analysis(analysis: Analysis) -> str:
    return _fragment(analysis=analysis)


def of_check(check: CheckResult) -> str:
    return _fragment(check=check)


def _fragment(**subject: object) -> str:
    page = template("fragment.html.j2")
    return page.render(subject, anchors={}, probabilities={}, posteriors={}, sources=())
