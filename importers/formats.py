"""The table of input formats, and how a file's format is told from its content."""

from __future__ import annotations

import importlib
import re
from collections.abc import Sequence
from dataclasses import dataclass

from faultnet.importers.request import Request
from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError, did_you_mean
from faultnet.model.graph import FailureModel


@dataclass(frozen=True)
class InputFormat:
    name: str
    description: str
    extensions: tuple[str, ...]
    module: str
    """Holds `read(sources, request) -> FailureModel`. It is imported only when it is used."""
    xml_roots: tuple[str, ...] = ()
    signature: str = ""
    """A pattern that the start of a file that is not XML matches."""
    in_folders: bool = False
    """Whether a folder stands for the files of this format in it."""

    def read(self, sources: Sequence[Source], request: Request) -> FailureModel:
        """The model as the files give it, with any errors in its log and not yet validated."""
        model: FailureModel = importlib.import_module(self.module).read(sources, request)
        return model


_FORMATS = [
    InputFormat(
        "openpsa",
        "Open-PSA Model Exchange Format",
        (".xml", ".opsa"),
        "faultnet.importers.openpsa",
        xml_roots=("opsa-mef", "open-psa"),
    ),
    InputFormat(
        "storm-json",
        "Storm's JSON form of a dynamic fault tree",
        (".json",),
        "faultnet.importers.galileo.storm_json",
        signature=r'\A\s*\{[\s\S]*"(?:toplevel|nodes)"\s*:',
    ),
    InputFormat(
        "galileo",
        "Galileo dynamic fault tree",
        (".dft", ".gal"),
        "faultnet.importers.galileo",
        signature=r'(?im)(?:^|;|\*/)[ \t]*toplevel(?:\s+[^\s:;]+|\s*"[^"\n]*")\s*;',
    ),
    InputFormat(
        "yaml",
        "faultnet's own YAML: trees, components, reliability graphs and architectures",
        (".yaml", ".yml"),
        "faultnet.importers.native",
        signature=r"""(?m)(?:^|\A\s*\{\s*)["']?(?:top|mission_time|events|gates|components"""
        r"""|architecture|reliability_graph)["']?[ \t]*:[\s{\["]""",
    ),
    InputFormat(
        "hiphops",
        "HiP-HOPS model, archive or results",
        (".hipx",),
        "faultnet.importers.hiphops",
        # The last is Simulink's own XML, which this importer refuses with advice.
        xml_roots=("Model", "HiP-HOPS_Results", "ModelInformation"),
        signature=r"\APK\x03\x04",
    ),
    InputFormat(
        "aadl",
        "AADL with the Error Model Annex (EMV2)",
        (".aadl",),
        "faultnet.importers.aadl",
        signature=r"(?is)\A(?:\s|--[^\n]*+)*+(?:package\s+[\w:]+(?:\s|--[^\n]*+)++(?:public|private)"
        r"\s++(?!import\b)|property\s+set\s)",
        in_folders=True,
    ),
]
FORMATS = {entry.name: entry for entry in _FORMATS}

_XML_ROOT = re.compile(
    r"\s*+(?:<\?.*?\?>\s*+|<!--.*?-->\s*+|<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*+)?>\s*+)*+"
    r"<(?:[\w.-]+:)?([\w.-]+)",
    re.DOTALL,
)


def format_named(name: str) -> InputFormat:
    if name.lower() not in FORMATS:
        hint = did_you_mean(name, FORMATS) or f"the formats are {', '.join(FORMATS)}"
        raise InputError(f"'{name}' is not an input format", hint=hint)
    return FORMATS[name.lower()]


def detect(source: Source) -> InputFormat:
    """The format that the content shows; failing that, the one that the extension names."""
    hint = f"name it with --from: {', '.join(FORMATS)}"
    if not source.head.strip():
        raise InputError("the file is empty", source.at(1))
    if root := _XML_ROOT.match(source.head):
        for entry in FORMATS.values():
            if root[1] in entry.xml_roots:
                return entry
        place = source.at(source.head.count("\n", 0, root.end()) + 1)
        raise InputError(f"XML with the root <{root[1]}> is not a known format", place, hint)
    matching = [e for e in FORMATS.values() if e.signature and re.search(e.signature, source.head)]
    by_extension = [e for e in FORMATS.values() if source.suffix in e.extensions]
    # A label or a comment can look like another format, so the extension breaks ties.
    for candidates in ([e for e in matching if e in by_extension], matching, by_extension):
        if candidates:
            return candidates[0]
    raise InputError("the format cannot be told from the content", source.at(1), hint)
