"""Translate fault trees into Bayesian networks, and check the result.

    model = faultnet.load("examples/cooling.xml")
    network = faultnet.translate(model, time=1000)
    faultnet.save(network, "cooling.bif")
    faultnet.check(model, "cooling.bif").verdict

What this module exports is the whole public library. The subpackages may change.
"""

from faultnet.api import check, load, save, translate
from faultnet.model.diagnostics import Diagnostic, FaultnetError, InputError, LimitError
from faultnet.model.graph import FailureModel
from faultnet.model.network import Network
from faultnet.model.results import CheckResult

__all__ = [
    "CheckResult",
    "Diagnostic",
    "FailureModel",
    "FaultnetError",
    "InputError",
    "LimitError",
    "Network",
    "check",
    "load",
    "save",
    "translate",
]
