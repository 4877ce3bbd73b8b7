"""Lets models and results display themselves. Their classes may not import an exporter."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module

from faultnet.model.answers import Analysis
from faultnet.model.graph import FailureModel
from faultnet.model.network import Network
from faultnet.model.results import CheckResult

_FRAGMENTS = {
    FailureModel: "of_model",
    Network: "of_network",
    Analysis: "of_analysis",
    CheckResult: "of_check",
}


def add_displays() -> None:
    """Give each class the method that Jupyter and its like look for."""
    for kind, fragment in _FRAGMENTS.items():
        setattr(kind, "_repr_html_", _display(fragment))  # noqa: B010


def _display(fragment: str) -> Callable[[object], str]:
    def as_html(subject: object) -> str:
        fragments = import_module("faultnet.exporters.report.fragments")
        return str(getattr(fragments, fragment)(subject))

    return as_html
