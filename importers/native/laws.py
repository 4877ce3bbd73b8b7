"""Failure laws. One key of a mapping names the law and holds its numbers."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

from faultnet.importers.native.definition import Definition, Keys
from faultnet.model.diagnostics import InputError
from faultnet.model.expressions import law_of
from faultnet.model.laws import (
    Erlang,
    Exponential,
    Fixed,
    Law,
    Lognormal,
    PhaseType,
    Scaled,
    Weibull,
)


def read_law(holder: Definition) -> Law | None:
    """The law that one of the keys gives. None if there is none, or after an error."""
    key = holder.one_of(*LAW_KEYS.known)
    return _READERS[key](holder) if key else None


def read_inner_law(holder: Definition, key: str) -> Law | None:
    """The law in the mapping under `key`, which must have one."""
    inner = holder.inner(key, LAW_KEYS)
    if not inner.values:
        inner.lacks("a failure law", "such as {weibull: {scale: 1000, shape: 2}}")
    return read_law(inner)


def reciprocal(holder: Definition, key: str) -> float | None:
    """The rate that has the mean time under `key`."""
    mean = holder.number(key)
    if mean is not None and mean <= 0:
        holder[key].mismatch(holder.about(key), "above 0")
        return None
    return None if mean is None else 1 / mean


def _fixed(holder: Definition) -> Law | None:
    value = holder.number("probability")
    return None if value is None else Fixed(value)


def _exponential(holder: Definition) -> Law | None:
    rate = holder.number("rate") if "rate" in holder else reciprocal(holder, "mttf")
    return None if rate is None else Exponential(rate)


def _weibull(holder: Definition) -> Law | None:
    law = holder.inner("weibull", WEIBULL_KEYS)
    law.require("scale", "shape")
    scale, shape, shift = law.number("scale"), law.number("shape"), law.number("shift", 0.0)
    return None if scale is None or shape is None or shift is None else Weibull(scale, shape, shift)


def _lognormal(holder: Definition) -> Law | None:
    law = holder.inner("lognormal", LOGNORMAL_KEYS)
    law.require("mu", "sigma")
    mu, sigma = law.number("mu"), law.number("sigma")
    return None if mu is None or sigma is None else Lognormal(mu, sigma)


def _erlang(holder: Definition) -> Law | None:
    law = holder.inner("erlang", ERLANG_KEYS)
    law.require("rate", "phases")
    rate, phases = law.number("rate"), law.integer("phases")
    return None if rate is None or phases is None else Erlang(rate, phases)


def _scaled(holder: Definition) -> Law | None:
    law = holder.inner("scaled", SCALED_KEYS)
    if not law.require("factor", "law"):
        return None
    factor, inner = law.number("factor"), read_inner_law(law, "law")
    return None if factor is None or inner is None else Scaled(factor, inner)


def _function(holder: Definition) -> Law | None:
    term = holder.parameters.term(holder["function"], holder.about("function"))
    return None if term is None else law_of(term, position=holder["function"].position)


def _phase_type(holder: Definition) -> Law | None:
    law = holder.inner("phase_type", PHASE_TYPE_KEYS)
    if "fit" in law:
        law.forbid("the fit finds it", "initial", "rates", "exits", "failed_at_start")
        return _fitted(law)
    law.forbid("that is for a 'fit'", "phases", "horizon")
    if not law.require("rates", "exits"):
        return None
    numbers = law.parameters.numbers
    rows = [numbers(row, law.about("rates")) for row in law.items("rates")]
    exits = numbers(law["exits"], law.about("exits"))
    failed = law.number("failed_at_start", 0.0)
    if exits is None or failed is None or None in rows:
        return None
    first_phase = (1.0 - failed, *[0.0] * (len(exits) - 1))
    initial = numbers(law["initial"], law.about("initial")) if "initial" in law else first_phase
    if initial is None:
        return None
    return PhaseType(initial, tuple(row or () for row in rows), exits, failed)


def _fitted(law: Definition) -> Law | None:
    law.require("phases")
    target, phases = read_inner_law(law, "fit"), law.integer("phases")
    horizon = law.number("horizon", law.parameters.mission_time)
    if horizon is None and "horizon" not in law:
        law.lacks("a 'horizon' up to which to fit", "or give the file a mission_time")
    if target is None or phases is None or horizon is None:
        return None
    try:
        fitted, gap = _fit(target, phases, horizon)
    except InputError as error:
        law.node.error(f"{law.what}: {error}")
        return None
    law.node.log.warn(
        f"{law.what} is fitted with {phases} phase(s): up to time {horizon:g}, its probability of "
        f"failure is off by at most {gap:.2g}, and at that time it is "
        f"{fitted.probability(horizon):.6g} for {target.probability(horizon):.6g}",
        law.node.position,
        "more phases fit closer; past the horizon the fit does not hold",
    )
    return fitted


@lru_cache(maxsize=256)
def _fit(law: Law, phases: int, horizon: float) -> tuple[PhaseType, float]:
    """Cached, as many instances of one part have one law."""
    from faultnet.model.fitting import fit_phase_type

    return fit_phase_type(law, phases, horizon)


_READERS: dict[str, Callable[[Definition], Law | None]] = {
    "rate": _exponential,
    "mttf": _exponential,
    "probability": _fixed,
    "weibull": _weibull,
    "lognormal": _lognormal,
    "erlang": _erlang,
    "phase_type": _phase_type,
    "scaled": _scaled,
    "function": _function,
}
LAW_KEYS = Keys(
    tuple(_READERS),
    {"lambda": "rate", "failure_rate": "rate", "prob": "probability", "log_normal": "lognormal"},
)
WEIBULL_KEYS = Keys(("scale", "shape", "shift"), {"eta": "scale", "location": "shift"})
LOGNORMAL_KEYS = Keys(("mu", "sigma"))
ERLANG_KEYS = Keys(("rate", "phases"), {"lambda": "rate", "stages": "phases", "k": "phases"})
SCALED_KEYS = Keys(("factor", "law"))
PHASE_TYPE_KEYS = Keys(("initial", "rates", "exits", "failed_at_start", "fit", "phases", "horizon"))
