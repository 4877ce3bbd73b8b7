"""Translate fault trees into Bayesian networks, and check the result.

    model = faultnet.load("examples/cooling.xml")
    network = faultnet.translate(model, time=1000)
    faultnet.save(network, "cooling.bif")
    faultnet.check(model, "cooling.bif").verdict
    faultnet.analyze(model, time=1000, importance=True).probability

What this module exports is the whole public library. The subpackages may change.
"""

from faultnet.analyzer import analyze
from faultnet.api import check, load, save, translate
from faultnet.model.answers import Analysis
from faultnet.model.diagnostics import Diagnostic, FaultnetError, InputError, LimitError
from faultnet.model.graph import FailureModel
from faultnet.model.network import Network
from faultnet.model.results import CheckResult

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
    "save",
    "translate",
]
