"""The table of input formats, and how a file's format is told from its content."""

from __future__ import annotations

import importlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass

from faultnet.importers.request import Request
from faultnet.importers.source import Source
from faultnet.model.catalogue import Catalogue
from faultnet.model.diagnostics import InputError
from faultnet.model.graph import FailureModel


@dataclass(frozen=True)
class InputFormat:
    name: str
    description: str
    extensions: tuple[str, ...]
    module: str
    """Holds `read(sources, request) -> FailureModel`. It is imported only when it is used."""
    _: KW_ONLY
    xml_roots: tuple[str, ...] = ()
    signature: str = ""
    """A pattern that the start of a file that is not XML matches."""
    in_folders: bool = False
    """Whether a folder stands for the files of this format in it."""
    xml_mark: str = ""
    """A pattern that the start of an XML file matches, for a format whose root can be any."""
    takes_side_files: bool = False
    """Whether CSV and YAML files may come with the model, to give the numbers that it lacks."""

    def __post_init__(self) -> None:
        # A plugin's bad pattern must fail as it loads, not when another format's file is read.
        if not self.module.startswith("faultnet."):
            re.compile(self.signature)
            re.compile(self.xml_mark)

    def read(self, sources: Sequence[Source], request: Request) -> FailureModel:
        """The model as the files give it, with any errors in its log and not yet validated."""
        with FORMATS.blaming(self):
            model = importlib.import_module(self.module).read(sources, request)
            if not isinstance(model, FailureModel):
                raise TypeError("read did not return a FailureModel")
        return model


OPENPSA = InputFormat(
    "openpsa",
    "Open-PSA Model Exchange Format",
    (".xml", ".opsa"),
    "faultnet.importers.openpsa",
    xml_roots=("opsa-mef", "open-psa"),
)
STORM_JSON = InputFormat(
    "storm-json",
    "Storm's JSON form of a dynamic fault tree",
    (".json",),
    "faultnet.importers.galileo.storm_json",
    signature=r'(?i)\A\s*\{[\s\S]*"(?:toplevel|nodes)"\s*:',
)
GALILEO = InputFormat(
    "galileo",
    "Galileo dynamic fault tree",
    (".dft", ".gal"),
    "faultnet.importers.galileo",
    signature=r'(?im)(?:^|;|\*/)[ \t]*toplevel(?:\s+[^\s:;]+|\s*"[^"\n]*")\s*;',
)
YAML = InputFormat(
    "yaml",
    "faultnet's own YAML: trees, components, reliability graphs and architectures",
    (".yaml", ".yml"),
    "faultnet.importers.native",
    signature=r"""(?im)(?:^|\A\s*\{\s*)["']?(?:top|mission_time|events|gates|components"""
    r"""|architecture|reliability_graph)["']?[ \t]*:[\s{\["]""",
)
HIPHOPS = InputFormat(
    "hiphops",
    "HiP-HOPS model, archive or results",
    (".hipx",),
    "faultnet.importers.hiphops",
    # The last is Simulink's own XML, which this importer refuses with advice.
    xml_roots=("Model", "HiP-HOPS_Results", "ModelInformation"),
    signature=r"\APK\x03\x04",
)
AADL = InputFormat(
    "aadl",
    "AADL with the Error Model Annex (EMV2)",
    (".aadl",),
    "faultnet.importers.aadl",
    signature=r"(?is)\A(?:\s|--[^\n]*+)*+(?:package\s+[\w:]+(?:\s|--[^\n]*+)++(?:public|private)"
    r"\s++(?!import\b)|property\s+set\s)",
    in_folders=True,
)
SYSML = InputFormat(
    "sysml",
    "SysML v2 text: failure metadata, MEMO fault trees or causation",
    (".sysml",),
    "faultnet.importers.sysml.v2",
    signature=r"(?m)^[ \t]*(?:(?:standard +)?(?:library +)?package +(?:<[^>\n]*> *)?"
    r"(?:\w+|'[^'\n]*')\s*\{|part +def +[\w'])",
    in_folders=True,
    takes_side_files=True,
)
RAAML = InputFormat(
    "raaml",
    "RAAML fault tree in XMI (SysML v1)",
    (".xmi", ".uml"),
    "faultnet.importers.sysml.v1.xmi",
    xml_mark=r"""xmlns:\w+\s*=\s*["']https?://(?:www|schema)\.omg\.org/(?:spec/)?XMI""",
    takes_side_files=True,
)
GAPHOR = InputFormat(
    "gaphor",
    "Gaphor model with a RAAML fault tree",
    (".gaphor",),
    "faultnet.importers.sysml.v1.gaphor",
    xml_roots=("gaphor",),
    takes_side_files=True,
)
FORMATS = Catalogue(
    "faultnet.importers",
    "input format",
    InputFormat,
    [OPENPSA, STORM_JSON, GALILEO, YAML, HIPHOPS, AADL, SYSML, RAAML, GAPHOR],
)
format_named = FORMATS.named
WITHOUT_ROOTS = (OPENPSA, STORM_JSON, GALILEO, YAML, HIPHOPS)
"""The formats whose files are one whole model, in which --root can choose nothing."""

SIDE_EXTENSIONS = (".csv", ".tsv", ".yaml", ".yml")

_XML_ROOT = re.compile(
    r"\s*+(?:<\?.*?\?>\s*+|<!--.*?-->\s*+|<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*+)?>\s*+)*+"
    r"<(?:[\w.-]+:)?([\w.-]+)",
    re.DOTALL,
)


def is_side_file(source: Source) -> bool:
    """Whether the file gives numbers, if it comes with a model that takes side files."""
    return source.suffix in SIDE_EXTENSIONS


def detect(source: Source) -> InputFormat:
    """The format that the content shows; failing that, the one that the extension names."""
    if not source.head.strip():
        raise InputError("the file is empty", source.at(1))
    root = _XML_ROOT.match(source.head)
    # A label or a comment can look like another format, so the extension breaks ties.
    for formats in (FORMATS.own, FORMATS):
        if found := _showing(source, root, _by_extension(source, formats.values())):
            return found
    if found := _showing(source, root, list(FORMATS.values())):
        return found
    hint = FORMATS.with_broken(f"name it with --from: {', '.join(FORMATS)}")
    if root:
        place = source.at(source.head.count("\n", 0, root.end()) + 1)
        raise InputError(f"XML with the root <{root[1]}> is not a known format", place, hint)
    if named := _by_extension(source, FORMATS.values()):
        return named[0]
    if is_side_file(source):
        hint = "a table of numbers goes beside a SysML, RAAML or Gaphor model; name that too"
    raise InputError("the format cannot be told from the content", source.at(1), hint)


def _by_extension(source: Source, formats: Iterable[InputFormat]) -> list[InputFormat]:
    return [entry for entry in formats if source.suffix in entry.extensions]


def _showing(
    source: Source, root: re.Match[str] | None, formats: Sequence[InputFormat]
) -> InputFormat | None:
    """The first of the formats whose marks the content bears."""
    if root:
        found = [e for e in formats if e.xml_mark and re.search(e.xml_mark, source.head)]
        found += [e for e in formats if root[1].lower() in map(str.lower, e.xml_roots)]
    else:
        found = [e for e in formats if e.signature and re.search(e.signature, source.head)]
        # A format with no marks can be told by its extension alone.
        unmarked = (e for e in formats if not (e.signature or e.xml_roots or e.xml_mark))
        found += _by_extension(source, unmarked)
    return found[0] if found else None
