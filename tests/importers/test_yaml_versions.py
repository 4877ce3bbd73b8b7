"""Files of every version of the YAML format keep their meaning. The values are closed forms."""

from math import exp, log
from statistics import NormalDist

import pytest

from faultnet.analysis.references import exact_reference
from support import ROOT, read_files, read_text

SAMPLE = ROOT / "tests/data/version_1.yaml"
UP = exp(-1)  # That a unit with rate 0.5 works at time 2.

VERSION_1 = {
    "Rate": 1 - UP,
    "Mttf": 1 - exp(-0.5),
    "Demand": 0.1,
    "Repaired": 0.2 * (1 - exp(-5)),
    "Weibull": 1 - exp(-0.25),
    "Lognormal": NormalDist(0, 2).cdf(log(2)),
    "Erlang": 1 - 2 * UP,
    "Phases": (1 - UP) ** 2,
    "Scaled": 0.3 * (1 - exp(-2)),
    "Function": 0.5,
    "Precedence": 1 - 0.9 * (1 - 0.8 * 0.5),
    "Vote": 0.1 * 0.2 + 0.1 * 0.5 + 0.2 * 0.5 - 2 * 0.1 * 0.2 * 0.5,
    "Between": 0.5,
    "Exclusive": 0.0,
    "Inclusive": 0.1,
    "Cold": 1 - 2 * UP,
    "Hot": (1 - UP) ** 2,
    "Forced": 1 - exp(-1.5),
    "Shared": 0.5 * 0.4,
    "Each": 0.5 * 0.4**2,
    "Strained": 1 - UP**4,
    "InTurn": 1 - 2 * UP,
    "Rival": (1 - UP**2) / 2,
    "Crewed": 0.25 * (1 - exp(-4)),
    "Worn": 1 - UP,
    "Reduced": 1 - 0.8 * UP,
    "Loud": 0.1 * UP + 0.8 * (1 - UP),
}


def test_the_frozen_sample_of_version_1():
    model = read_files(SAMPLE)
    found = {
        top: exact_reference(model.with_tops([top]), model.mission_time).distributions[top][1]
        for top in model.tops
    }
    assert found == pytest.approx(VERSION_1, rel=1e-9)


def test_a_file_without_a_version_is_of_version_1():
    unversioned = SAMPLE.read_text(encoding="utf-8").replace("version: 1\n", "")
    assert read_text(unversioned, "m.yaml").elements == read_files(SAMPLE).elements
