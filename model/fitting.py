"""Phase-type laws that stand in for Weibull and lognormal ones.

Every acyclic phase-type law is a row of phases that is entered at a random place. For given rates
the distribution function is linear in the chances of entering, so only the rates are searched.
"""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from faultnet.model.diagnostics import InputError
from faultnet.model.laws import Floats, Law, PhaseType
from faultnet.model.transition_matrix import transition_matrix

MAX_FITTED_PHASES = 50

_OCTAVES = 14
_POINTS = 8  # In each octave.
_LOG_RATE_BOUND = 30.0  # Rates are in units of 1 / span.
_SUM_WEIGHT = 1e3  # Of the equation that makes the chances of entering add up to 1.
_ALL_BUT_FAILED = 1e-6
_FIRST_STRIDE = 2.0**-_OCTAVES / _POINTS
_STRIDES = np.repeat(_FIRST_STRIDE * 2.0 ** np.array([0, *range(_OCTAVES)]), _POINTS)


def fit_phase_type(law: Law, phases: int, horizon: float) -> tuple[PhaseType, float]:
    """A law of `phases` phases near `law`, and the largest gap of their CDFs up to `horizon`.

    Nothing is promised past the horizon. The same arguments give the same fit.
    """
    _check(law, phases, horizon)
    span = _span(law, horizon)
    target = law.cdf(span * np.cumsum(_STRIDES))
    if target[-1] == 0:
        fitted = _row_of_phases(np.zeros(phases), np.eye(phases)[0])
    else:
        log_rates = _best_log_rates(target, phases)
        fitted = _row_of_phases(np.exp(log_rates) / span, _entries(log_rates, target)[0])
    return fitted, _largest_gap(law, fitted, span, horizon)


def _check(law: Law, phases: int, horizon: float) -> None:
    if not 1 <= phases <= MAX_FITTED_PHASES:
        raise InputError(f"a fit takes from 1 to {MAX_FITTED_PHASES} phases, not {phases}")
    if not 0 < horizon < math.inf:
        raise InputError(f"the horizon of a fit is {horizon:g}, but must be finite and above 0")
    if problem := next(law.problems(), None):
        raise InputError(problem)
    if not law.is_lifetime or law.probability(0) > 0:
        raise InputError("only a failure law that starts at 0 can be fitted")


def _span(law: Law, horizon: float) -> float:
    """The horizon, less any stretch in which the event has all but surely failed."""
    span = horizon
    while law.survival(span / 2) < _ALL_BUT_FAILED:
        span /= 2
    return span


def _passed(log_rates: Floats) -> Floats:
    """For each time of the grid and each i, the chance of having passed the first i + 1 phases."""
    rates = np.append(np.exp(log_rates), 0.0)
    stride = transition_matrix(np.diag(rates[:-1], 1) - np.diag(rates), _FIRST_STRIDE)
    rows = [np.eye(len(rates))[0]]
    for octave in range(_OCTAVES + 1):
        for _ in range(_POINTS):
            rows.append(rows[-1] @ stride)
        if octave:
            stride = stride @ stride
    return np.cumsum(np.array(rows[1:])[:, :0:-1], axis=1)[:, ::-1]


def _entries(log_rates: Floats, target: Floats) -> tuple[Floats, Floats]:
    """The best chances of having i + 1 phases to pass, and the misfit that is left."""
    from scipy.optimize import nnls

    basis = _passed(log_rates) / target[-1]
    wanted = target / target[-1]
    system = np.vstack([basis, np.full(len(log_rates), _SUM_WEIGHT)])
    scale = np.linalg.norm(system, axis=0)
    weights = nnls(system / scale, np.append(wanted, _SUM_WEIGHT), maxiter=10_000)[0] / scale
    weights /= weights.sum()
    return weights, basis @ weights - wanted


def _best_log_rates(target: Floats, phases: int) -> Floats:
    from scipy.optimize import least_squares

    def misfit(log_rates: Floats) -> Floats:
        return _entries(log_rates, target)[1]

    slowest = min(math.log(target[-1]), 0.0) - 1
    levels = np.linspace(max(slowest, 1 - _LOG_RATE_BOUND), math.log(phases) + 6, 24)
    starts = [
        level + np.linspace(spread, 0, phases) for level, spread in product(levels, (0, 2, 5, 10))
    ]
    starts.sort(key=lambda start: float(np.square(misfit(start)).sum()))
    bounds = (-_LOG_RATE_BOUND, _LOG_RATE_BOUND)
    rounds = max(5, 120 // phases)
    fits = [least_squares(misfit, start, bounds=bounds, max_nfev=rounds).x for start in starts[:2]]
    return min(fits, key=lambda fit: float(np.abs(misfit(fit)).max()))


def _row_of_phases(rates: Floats, entries: Floats) -> PhaseType:
    """The order of phases does not change their sum, so the first rate becomes the last phase."""
    rates, entries = rates[::-1], entries[::-1]
    return PhaseType(
        tuple(entries.tolist()),
        tuple(map(tuple, np.diag(rates[:-1], 1).tolist())),
        (0.0,) * (len(rates) - 1) + (float(rates[-1]),),
    )


def _largest_gap(law: Law, fitted: PhaseType, span: float, horizon: float) -> float:
    ages = np.concatenate(
        [np.linspace(0, span, 4097), np.geomspace(span * 2.0**-40, horizon, 2049)]
    )
    return float(np.abs(fitted.cdf(ages) - law.cdf(ages)).max())
