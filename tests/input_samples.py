"""A small model of our own in each input format."""

from faultnet.importers import import_model
from faultnet.importers.request import Request
from faultnet.importers.source import Source
from support import EXAMPLES, ROOT

_DATA = ROOT / "tests" / "data" / "inputs"
_PARTNERS = {
    "tree.gaphor": "numbers.csv",
    "tree.xmi": "numbers.csv",
    "numbers.csv": "tree.gaphor",
    "numbers.yaml": "tree.gaphor",
}
_MODELS = (".aadl", ".dft", ".sysml", ".xml", ".yaml")

SAMPLES = {
    path.name: path.read_text(encoding="utf-8")
    for path in sorted([*_DATA.iterdir(), *(p for p in EXAMPLES.iterdir() if p.suffix in _MODELS)])
}


def read_sample(name, data=None, saved_as=None):
    """The sample, or `data` in its place, with the side file or the model that it needs."""
    sources = [Source(saved_as or name, SAMPLES[name].encode() if data is None else data)]
    if partner := _PARTNERS.get(name):
        sources.append(Source(partner, SAMPLES[partner].encode()))
    return import_model(sources, Request(all_tops=True))
