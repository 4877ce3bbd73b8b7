"""What a package needs to add a format. docs/plugins.md says how; these names are kept for good."""

from faultnet.exporters.formats import OutputFormat
from faultnet.importers.formats import InputFormat
from faultnet.importers.request import Request
from faultnet.importers.source import Source
from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.laws import Exponential, Fixed, Weibull

__all__ = [
    "BasicEvent",
    "Exponential",
    "Fixed",
    "Gate",
    "GateKind",
    "InputFormat",
    "OutputFormat",
    "Request",
    "Source",
    "Weibull",
]
