"""The unavailability formulas of basic events, as laws."""

from __future__ import annotations

import math

from faultnet.importers.architecture import Unsupported
from faultnet.importers.hiphops.tags import Tag
from faultnet.model.diagnostics import InputError, did_you_mean
from faultnet.model.expressions import TIME, apply, constant, law_of
from faultnet.model.laws import MAX_MAGNITUDE, Fixed, Law

_PARAMETERS = {
    "None": (),
    "Constant": ("FailureRate", "RepairRate"),
    "MTTF": ("MTTF", "RepairRate"),
    "MTTR": ("FailureRate", "MTTR"),
    "MTTFMTTR": ("MTTF", "MTTR"),
    "Fixed": ("Unavailability",),
    "Dormant": ("FailureRate", "MTTR", "T"),
}


def read_law(event: Tag, name: str) -> Law | Unsupported | None:
    """None where there is no data. Raises InputError for a value that is wrong."""
    formulas = event.all("UnavailabilityFormula/*")
    if not formulas:
        return None
    formula = formulas[0]
    if len(formulas) > 1:
        raise InputError(f"'{name}' has more than one formula", formulas[1].position)
    if formula.kind not in _PARAMETERS:
        message = f"'{name}' has the formula <{formula.kind}>, which is not supported"
        hint = f"use one of {', '.join(list(_PARAMETERS)[1:])}, or give it a value with --set"
        return Unsupported(message, formula.position, hint)
    known = _PARAMETERS[formula.kind]
    for child in formula.children:
        if child.kind not in known:
            message = f"'{name}': <{child.kind}> is not a parameter of <{formula.kind}>"
            return Unsupported(message, child.position, did_you_mean(child.kind, known))
    values = [formula.number(parameter) for parameter in known]
    if not values or values[0] is None:
        return None
    if formula.kind == "Fixed":
        return Fixed(values[0])
    # With no repair rate there is no repair, but a missing or zero time has no such reading.
    for parameter, value in zip(known, values, strict=True):
        needs_value = parameter in ("MTTF", "MTTR", "T")
        may_be_zero = (formula.kind, parameter) == ("Dormant", "MTTR")
        if needs_value and (value is None or (value == 0 and not may_be_zero)):
            return Unsupported(f"'{name}': <{parameter}> must be above 0", formula.position)
    numbers = [value or 0.0 for value in values]
    if formula.kind == "Dormant":
        return Fixed(_dormant(*numbers))
    rates = [1 / n if p.startswith("MTT") else n for p, n in zip(known, numbers, strict=True)]
    if max(rates) > MAX_MAGNITUDE:
        message = f"'{name}': a rate is over {MAX_MAGNITUDE:g}, or a mean time is too small"
        raise InputError(message, formula.position)
    failure, repair = rates[0], rates[1] if rates[0] else 0.0
    term = apply("glm", constant(0.0), constant(failure), constant(repair), TIME)
    return law_of(term, name, formula.position)


def is_average(event: Tag) -> bool:
    """Whether the formula is a long-run average, which says nothing of when the event occurs."""
    return event.first("UnavailabilityFormula/Dormant") is not None


def _dormant(rate: float, repair_time: float, interval: float) -> float:
    """The share of time spent failed, unnoticed until the next inspection or under repair."""
    x = rate * interval
    if x == 0:
        return 0.0
    in_repair = rate * repair_time * -math.expm1(-x)
    # x - (1 - exp(-x)) loses its digits for small x, where the series is exact enough.
    unnoticed = x + math.expm1(-x) if x > 1e-4 else x * x / 2 * (1 - x / 3 + x * x / 12)
    return (unnoticed + in_repair) / (x + in_repair)
