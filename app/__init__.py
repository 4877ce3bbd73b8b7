"""Translate fault trees into Bayesian networks, and check the result.

    model = faultnet.load("examples/cooling.xml")
    network = faultnet.translate(model, time=1000)
    faultnet.save(network, "cooling.bif")
    faultnet.check(model, "cooling.bif").verdict
    faultnet.analyze(model, time=1000, importance=True).probability

This module and `faultnet.plugins` are the whole public library. The rest may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

# The names load on first use, so that a command pays only for what it needs.
if TYPE_CHECKING:
    from faultnet.analyzer import analyze
    from faultnet.api import check, load, save, translate
    from faultnet.model.answers import Analysis
    from faultnet.model.diagnostics import Diagnostic, FaultnetError, InputError, LimitError
    from faultnet.model.graph import FailureModel
    from faultnet.model.network import Network
    from faultnet.model.results import CheckResult
    from faultnet.reporter import report
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'faultnet' has no attribute '{name}'")
        import_module("faultnet.notebook").add_displays()
        modules = (import_module(f"faultnet.{home}") for home in _HOMES)
        globals()[name] = next(getattr(m, name) for m in modules if hasattr(m, name))
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__


_HOMES = ("model.diagnostics", "api", "analyzer", "reporter")

__all__ = [
    "Analysis",
    "CheckResult",
    "Diagnostic",
    "FailureModel",
    "FaultnetError",
    "InputError",
    "LimitError",
    "Network",
    "analyze",
    "check",
    "load",
    "report",
    "save",
    "translate",
]
