"""The HTML report, and the same parts as a notebook shows them. docs/report.md describes both."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterator
from hashlib import sha256
from importlib.metadata import PackageNotFoundError, version

from faultnet.exporters.report.assumptions import assumptions_of
from faultnet.exporters.report.contents import Missing, Report
from faultnet.exporters.report.definitions import census_of
from faultnet.exporters.report.rendering import asset, template
from faultnet.exporters.report.tree import TreeDrawing

__all__ = ["Missing", "Report", "write"]

_MAX_ELEMENTS = 20_000
"""In the table of elements; a browser is slow with more rows."""


def write(report: Report) -> Iterator[str]:
    model = report.model
    belief = report.informed.belief if report.informed else None
    listed = list(model.elements.values())[:_MAX_ELEMENTS]
    script = asset("find.js")
    return template("page.html.j2").generate(
        report=report,
        model=model,
        sources=report.sources,
        assumptions=list(assumptions_of(report)),
        census=census_of(model),
        tree=TreeDrawing(model, strips=2 if belief else 1),
        probabilities=report.probabilities,
        posteriors={posterior.name: posterior for posterior in belief.posteriors} if belief else {},
        listed=listed,
        anchors={element.name: number for number, element in enumerate(listed, 1)},
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        version=_version(),
    )


def _version() -> str:
    try:
        return version("faultnet")
    except PackageNotFoundError:  # Run from its sources.
        return "(version unknown)"
