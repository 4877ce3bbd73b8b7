"""Expected values: scipy's distributions, and series for the tails."""

import numpy as np
import pytest
from scipy import stats

from faultnet.model.laws import Erlang, Exponential, Fixed, Lognormal, PhaseType, Scaled, Weibull

AGES = np.array([0, 1e-9, 1e-3, 0.7, 3, 20])


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (Exponential(2), stats.expon(scale=0.5)),
        (Weibull(3, 1.5, 0.5), stats.weibull_min(1.5, 0.5, 3)),
        (Lognormal(0.2, 0.9), stats.lognorm(0.9, scale=np.exp(0.2))),
        (Erlang(2, 3), stats.gamma(3, scale=0.5)),
        (Erlang(2, 3).phases(), stats.gamma(3, scale=0.5)),
        (Weibull(4, 1).phases(), stats.expon(scale=4)),
    ],
)
def test_both_tails_keep_their_digits(law, peer):
    assert law.cdf(AGES) == pytest.approx(peer.cdf(AGES), rel=1e-11, abs=0)
    assert law.survival(AGES) == pytest.approx(peer.sf(AGES), rel=1e-11, abs=0)
    assert law.cumulative_hazard(AGES) == pytest.approx(-peer.logsf(AGES), rel=1e-11, abs=0)


@pytest.mark.parametrize("law", [Fixed(0.3), Scaled(0.4, Erlang(2, 2)), Scaled(0.5, Fixed(0.2))])
def test_a_law_equals_its_chain(law):
    assert law.phases().cdf(AGES) == pytest.approx(law.cdf(AGES), rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("law", "problem"),
    [
        (Fixed(float("nan")), "from 0 to 1"),
        (Exponential(-1), "0 or more"),
        (Weibull(0, 1), "above 0"),
        (Erlang(1, 0), "number of phases"),
        (PhaseType((0.5,), ((0,),), (1,)), "add up to 0.5"),
    ],
)
def test_values_out_of_range_are_named(law, problem):
    assert problem in "".join(law.problems())
