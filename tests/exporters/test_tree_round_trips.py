"""Random models and real ones go round each tree format, and keep their probability.

The expected value is the reference solver's for the source, or the corpus's. It is asked of our own
importer, and of the real SCRAM or Storm.
"""

from contextlib import suppress

import pytest

from faultnet.analysis.references import exact_reference
from faultnet.exporters.formats import format_named
from faultnet.model.diagnostics import InputError
from faultnet.model.elements import GateKind
from other_tools import scram_probabilities, storm_range
from random_models import (
    BOOLEAN,
    COHERENT,
    FIXED,
    GALILEO_LAWS,
    MARKOV_LAWS,
    awkwardly_named,
    random_model,
)
from random_trees import DYNAMIC, ORDER, describe, random_tree
from support import corpus_rows, messages, needs_scram, needs_storm, read_text

FORCING = {"fdep", "pdep", "gate_triggers", "forced_gates", "loops", "fixed", "shared_events"}
VOTING = (GateKind.VOTE, GateKind.CARDINALITY, GateKind.AND, GateKind.NOT)
FAMILIES = {
    "any logic": lambda seed: awkwardly_named(random_model(seed), seed),
    "votes": lambda seed: random_model(seed, VOTING, FIXED),
    "tables": lambda seed: random_model(seed, states=True),
    "forcing": lambda seed: random_tree(seed, FORCING),
    "forcing and repair": lambda seed: random_tree(seed, FORCING - {"fixed"} | {"repair"}, 3),
    "coherent": lambda seed: awkwardly_named(random_model(seed, COHERENT, GALILEO_LAWS), seed),
    "markov laws": lambda seed: awkwardly_named(random_model(seed, COHERENT, MARKOV_LAWS), seed),
    "negations": lambda seed: random_model(seed, BOOLEAN, FIXED),
    "ties": lambda seed: random_tree(seed, ORDER | {"shared_events", "fdep", "gate_triggers"}, 3),
    "dynamic": lambda seed: awkwardly_named(random_tree(seed, events=3), seed),
    "repair": lambda seed: random_tree(seed, DYNAMIC | {"repair"}, 2),
}
SEEDS = range(20)


def probability(model):
    return exact_reference(model, 1.0).distributions[model.top][1]


def written(model, name):
    return "".join(format_named(name).write(model))


def writable(family, name, share):
    """The family's models that the format holds, with their text. That must be `share` of them."""
    cases = []
    for model in map(FAMILIES[family], SEEDS):
        with suppress(InputError):
            cases.append((model, written(model, name)))
    assert len(cases) >= share * len(SEEDS)
    return cases


OPENPSA = {"any logic": 1, "votes": 1, "tables": 0.8, "forcing": 1, "forcing and repair": 0.2}
STORM = {"markov laws": 1, "negations": 0.5, "ties": 1, "dynamic": 1}
GALILEO = {**STORM, "coherent": 1, "repair": 1}


@pytest.mark.parametrize(
    ("name", "family", "share"),
    [
        *(("openpsa", *case) for case in OPENPSA.items()),
        *(("galileo", *case) for case in GALILEO.items()),
    ],
)
def test_we_read_back_the_same_probability(name, family, share):
    for model, text in writable(family, name, share):
        again = read_text(text, "again" + format_named(name).extension)
        assert probability(again) == pytest.approx(probability(model), rel=1e-9, abs=1e-15), (
            describe(model)
        )


@pytest.mark.parametrize("family", FAMILIES)
def test_yaml_holds_every_family(family):
    for model, text in writable(family, "yaml", 1):
        assert read_text(text, "again.yaml").elements == model.elements


@needs_scram
@pytest.mark.parametrize(("family", "share"), OPENPSA.items())
def test_scram_gives_our_probability(family, share, tmp_path):
    for model, text in writable(family, "openpsa", share)[:10]:
        (tmp_path / "tree.xml").write_text(text, encoding="utf-8")
        [found] = scram_probabilities(tmp_path / "tree.xml", 1).values()
        assert found == pytest.approx(probability(model), rel=1e-5, abs=1e-15), describe(model)


@needs_storm
@pytest.mark.parametrize(("family", "share"), STORM.items())
def test_storm_gives_our_probability_unless_we_warned(family, share, tmp_path):
    cases = [c for c in writable(family, "galileo", share) if "': Storm" not in messages(c[0].log)]
    assert len(cases) >= 8
    for model, text in cases:
        (tmp_path / "tree.dft").write_text(text, encoding="utf-8")
        expected = [probability(model)] * 2
        assert storm_range(tmp_path / "tree.dft", 1) == pytest.approx(expected, abs=1e-9), text


def every_third_small_one(folder):
    """Storm reads no repair."""

    def is_small(row):
        size = sum(path.stat().st_size for path in row.files)
        return row.probability and size < SMALL[folder] and not row.id.startswith("repair/")

    return corpus_rows(folder, is_small)[::3]


SMALL = {"openpsa": 10_000, "galileo": 700}  # Bytes.


@needs_scram
@pytest.mark.parametrize("row", every_third_small_one("openpsa"))
def test_scram_on_a_sample_of_the_corpus(row, tmp_path):
    (tmp_path / "tree.xml").write_text(written(row.model(), "openpsa"), encoding="utf-8")
    [found] = scram_probabilities(tmp_path / "tree.xml", row.time).values()
    assert found == pytest.approx(row.probability, rel=1e-5)


@needs_storm
@pytest.mark.parametrize("row", every_third_small_one("galileo"))
def test_storm_on_a_sample_of_the_corpus(row, tmp_path):
    (tmp_path / "tree.dft").write_text(written(row.model(), "galileo"), encoding="utf-8")
    assert storm_range(tmp_path / "tree.dft", row.time)[1] == pytest.approx(row.probability, 1e-6)
