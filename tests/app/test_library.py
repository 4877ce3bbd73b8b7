"""The library takes what the flags take, and says what the commands say."""

import numpy as np
import pytest

import faultnet
from support import EXAMPLES, messages

COOLING = EXAMPLES / "cooling.xml"
CARDIAC = EXAMPLES / "cardiac_assist.dft"


def test_a_tolerance_is_refused_beside_what_it_chooses():
    with pytest.raises(faultnet.InputError, match="--tolerance chooses"):
        faultnet.translate(CARDIAC, intervals=3, tolerance=1e-4)


@pytest.mark.parametrize("keywords", [{"interval": 3}, {"intervals": 2.5}])
def test_a_wrong_keyword_or_type_is_a_type_error(keywords):
    with pytest.raises(TypeError):
        faultnet.translate(CARDIAC, **keywords)


def test_none_is_the_default():
    assert faultnet.translate(CARDIAC, intervals=None, ties=None).intervals == 10


@pytest.mark.parametrize(("name", "value"), [("intervals", 4), ("step", 100.0)])
def test_numpys_numbers_write_the_same_file(name, value, tmp_path):
    plain, numpy = (
        faultnet.save(
            faultnet.translate(CARDIAC, time=1000, **{name: v}), tmp_path / "net.bif"
        ).read_bytes()
        for v in (value, np.array(value)[()])
    )
    assert plain == numpy


def test_times_as_text_are_not_taken_for_their_digits(tmp_path):
    with pytest.raises(TypeError, match="not text"):
        faultnet.report(COOLING, tmp_path / "report.html", at="100")


def test_a_check_passes_on_the_translations_warnings():
    assert "no mission time was given" in messages(faultnet.check(COOLING).warnings)


def test_a_check_says_that_a_net_was_written_with_other_values(tmp_path):
    changed = faultnet.load(COOLING, values={"Bypass": 0.5})
    path = faultnet.save(faultnet.translate(changed, time=1000), tmp_path / "net.bifxml")
    result = faultnet.check(COOLING, path)
    assert result.verdict == "disagrees"
    assert "was written with --set Bypass=0.5" in messages(result.warnings)


def test_a_check_of_one_top_lists_it():
    assert [one.top_event for one in faultnet.check(COOLING, time=1).tops] == ["NoCooling"]


def test_a_network_and_a_model_in_each_others_place_are_told_apart():
    model = faultnet.load(COOLING)
    for function in (faultnet.check, faultnet.analyze, faultnet.translate):
        with pytest.raises(TypeError, match="not its network"):
            function(faultnet.translate(model))
    with pytest.raises(TypeError, match="not FailureModel"):
        faultnet.check(model, model)
