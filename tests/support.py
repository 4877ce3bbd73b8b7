"""Helpers that tests of every layer share."""

import csv
import importlib.util
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

from faultnet.importers import import_model
from faultnet.importers.completion import complete
from faultnet.importers.request import Overrides, Request
from faultnet.importers.source import Source
from faultnet.model.graph import FailureModel

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
CORPUS = Path(os.environ.get("FAULTNET_CORPUS", "no corpus")).resolve()

needs_corpus = pytest.mark.skipif(not CORPUS.is_dir(), reason="FAULTNET_CORPUS names no folder")
needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
needs_storm = pytest.mark.skipif(
    not importlib.util.find_spec("stormpy"), reason="stormpy is not installed"
)


def _request(set=None, **request):
    return Request(overrides=Overrides(set), **request)


def model_of(*elements, top=None, **request):
    """A validated model of the elements. The first is the top, unless `top` names another."""
    model = FailureModel(top=top or elements[0].name, name="test")
    for element in elements:
        model.add(element)
    complete(model, _request(**request))
    return model


def read_text(text, name="model.dft", **request):
    """The model in `text`, as if it were the file `name`."""
    data = text if isinstance(text, bytes) else text.encode()
    return import_model([Source(name, data)], _request(**request))


def read_files(*paths, **request):
    return import_model([Source.read(path) for path in paths], _request(**request))


def messages(diagnostics):
    return "\n".join(map(str, diagnostics))


@dataclass(frozen=True)
class Row:
    """A case of the corpus, with another tool's answer."""

    id: str
    files: tuple[Path, ...]
    top: str | None
    time: float
    refused: bool
    probability: float | None
    """Where tools give a range, the end that docs/semantics.md chooses."""
    note: str

    def model(self):
        return read_files(*self.files, top=self.top)


def corpus_rows(folder, where=lambda row: True):
    """The rows of a corpus folder's expected.tsv as parameters; one skipped if it is absent."""
    if not CORPUS.is_dir():
        return [pytest.param(None, marks=needs_corpus)]
    with (CORPUS / folder / "expected.tsv").open(encoding="utf-8") as file:
        rows = [_row(CORPUS / folder, line) for line in csv.DictReader(file, delimiter="\t")]
    return [pytest.param(row, id=row.id) for row in rows if where(row)]


# Storm's symmetry reduction is unsound on this file: cut down to two triads, it gives 0.0091834
# with the reduction and 0.0098142746 without, as we do. The value is from our Markov chain, and
# the simulator confirms it.
_CORRECTED = {"small/ftpp_standard.dft": "0.019218576425"}


def _row(folder, line):
    value = line["upper"] or line["probability"]
    names = line["files"].split()
    value = _CORRECTED.get(line["files"], value)
    return Row(
        id=" ".join([names[0], line["top"]]).strip(),
        files=tuple(folder / name for name in names),
        top=line["top"] or None,
        time=float(line["time"]),
        refused=value == "error",
        probability=float(value) if value not in ("", "error") else None,
        note=line["note"] or "",
    )
