"""The table of output formats."""

from __future__ import annotations

import importlib
from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from pathlib import PurePath

from faultnet.model.catalogue import Catalogue
from faultnet.model.diagnostics import InputError
from faultnet.model.graph import FailureModel
from faultnet.model.network import Network
from faultnet.model.network.slices import slice_name


@dataclass(frozen=True)
class OutputFormat:
    name: str
    description: str
    extension: str
    module: str
    """Holds `write(subject) -> Iterator[str]`. It is imported only when it is used."""
    _: KW_ONLY
    writes_network: bool = True
    """If not, it writes the failure model itself."""
    temporal: bool = False
    """Whether it has a form of its own for a two-slice net. The others hold two plain slices."""

    def write(self, subject: Network | FailureModel) -> Iterator[str]:
        """The file's text in pieces, to be encoded as UTF-8.

        A tree's writer refuses and warns at once, before the first piece is asked for.
        """
        with FORMATS.blaming(self):
            return self._checked(importlib.import_module(self.module).write(subject))

    def _checked(self, pieces: Iterable[object]) -> Iterator[str]:
        with FORMATS.blaming(self):
            for piece in pieces:
                if not isinstance(piece, str):
                    raise TypeError("write did not yield text")
                yield piece

    def top_name(self, network: Network) -> str:
        """The name of the top event's node in the file."""
        plain_slices = network.kind == "2tbn" and not self.temporal
        return slice_name(network.top, 1) if plain_slices else network.top


BIF = OutputFormat(
    "bif",
    "Bayesian Interchange Format (BayesiaLab, JavaBayes, pyAgrum, pgmpy)",
    ".bif",
    "faultnet.exporters.bif",
)
BIF_JAVABAYES = OutputFormat(
    "bif-javabayes",
    "BIF 0.15 with quoted names, as JavaBayes writes it",
    ".bif",
    "faultnet.exporters.bif_javabayes",
)
# pyAgrum's loadBN knows XMLBIF by this extension only.
XMLBIF = OutputFormat(
    "xmlbif",
    "XMLBIF 0.3 (pyAgrum, JavaBayes, pgmpy, Weka)",
    ".bifxml",
    "faultnet.exporters.xmlbif",
)
XDSL = OutputFormat(
    "xdsl",
    "GeNIe and SMILE, with a temporal plate for a two-slice net",
    ".xdsl",
    "faultnet.exporters.xdsl",
    temporal=True,
)
NET = OutputFormat(
    "net",
    "Hugin NET (Hugin, BayesiaLab, GeNIe, pyAgrum, pgmpy)",
    ".net",
    "faultnet.exporters.net",
)
OOBN = OutputFormat(
    "oobn",
    "Hugin class, with temporal clones for a two-slice net",
    ".oobn",
    "faultnet.exporters.oobn",
    temporal=True,
)
YAML = OutputFormat(
    "yaml",
    "The model itself in faultnet's own format",
    ".yaml",
    "faultnet.exporters.native",
    writes_network=False,
)
OPENPSA = OutputFormat(
    "openpsa",
    "The tree in the Open-PSA Model Exchange Format (SCRAM, XFTA)",
    ".xml",
    "faultnet.exporters.openpsa",
    writes_network=False,
)
GALILEO = OutputFormat(
    "galileo",
    "The tree in the Galileo format (Storm, DFTCalc)",
    ".dft",
    "faultnet.exporters.galileo",
    writes_network=False,
)
DOT = OutputFormat(
    "dot",
    "A drawing of the model for Graphviz",
    ".dot",
    "faultnet.exporters.dot",
    writes_network=False,
)
FORMATS = Catalogue(
    "faultnet.exporters",
    "output format",
    OutputFormat,
    [BIF, BIF_JAVABAYES, XMLBIF, XDSL, NET, OOBN, YAML, OPENPSA, GALILEO, DOT],
)
format_named = FORMATS.named


def format_for(path: PurePath) -> OutputFormat:
    """The format that the file's extension names."""
    suffix = path.suffix.lower()
    for formats in (FORMATS.own, FORMATS):
        for entry in formats.values():
            if suffix in (entry.extension, f".{entry.name}"):
                return entry
    message = f"the name '{path.name}' does not tell the output format"
    raise InputError(message, hint=f"name it with --to: {', '.join(FORMATS)}")
