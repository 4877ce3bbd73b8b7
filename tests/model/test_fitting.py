"""Phase-type fits, against scipy's distributions."""

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import lognorm, weibull_min

from faultnet.model.diagnostics import InputError
from faultnet.model.fitting import fit_phase_type
from faultnet.model.laws import Fixed, Lognormal, Weibull


@pytest.mark.parametrize(
    ("law", "target", "bound"),
    [
        (Weibull(1000, 2), weibull_min(2, scale=1000), 2e-3),
        (Weibull(1000, 0.5), weibull_min(0.5, scale=1000), 2e-3),
        (Weibull(1e6, 2), weibull_min(2, scale=1e6), 1e-12),
        (Lognormal(6, 1.5), lognorm(1.5, scale=np.exp(6)), 1e-3),
    ],
)
def test_the_reported_error_is_the_largest_gap(law, target, bound):
    fitted, error = fit_phase_type(law, 8, 2000)
    assert not list(fitted.problems())
    ages = np.concatenate([np.geomspace(1e-5, 10, 60), np.linspace(10, 2000, 200)])
    found = [[*fitted.initial, 0] @ expm(fitted.generator() * age)[:, -1] for age in ages]
    gap = np.abs(found - target.cdf(ages)).max()
    assert gap == pytest.approx(error, rel=0.02, abs=1e-15)
    assert error < bound


def test_more_phases_fit_better_and_the_fit_is_repeatable():
    fits = [fit_phase_type(Weibull(1, 3), phases, 2) for phases in (2, 6, 18)]
    assert fits[0][1] > 2 * fits[1][1] > 4 * fits[2][1]
    assert fit_phase_type(Weibull(1, 3), 6, 2) == fits[1]


def test_an_exponential_law_is_found_exactly():
    assert fit_phase_type(Weibull(100, 1), 1, 200)[0].exits[0] == pytest.approx(0.01)


def test_a_law_that_cannot_fail_within_the_horizon():
    assert fit_phase_type(Weibull(1, 2, shift=5), 3, 1)[1] == 0


@pytest.mark.parametrize(
    ("law", "phases", "horizon"),
    [(Weibull(1, 2), 0, 1), (Weibull(1, 2), 3, 0), (Weibull(-1, 2), 3, 1), (Fixed(0.5), 3, 1)],
)
def test_bad_arguments_are_refused(law, phases, horizon):
    with pytest.raises(InputError):
        fit_phase_type(law, phases, horizon)
