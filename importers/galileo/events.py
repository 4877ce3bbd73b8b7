"""A basic event's attributes, as a law."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain

from faultnet.importers.galileo.statements import EventStatement, StatementError
from faultnet.model.diagnostics import Log, did_you_mean
from faultnet.model.elements import BasicEvent
from faultnet.model.laws import (
    MAX_PHASES,
    Erlang,
    Exponential,
    Fixed,
    Law,
    Lognormal,
    Scaled,
    Weibull,
    check_positive,
    check_probability,
    check_rate,
)


def _check_phases(what: str, value: float) -> Iterator[str]:
    if not (value.is_integer() and 1 <= value <= MAX_PHASES):
        yield f"{what} is {value:g}, but must be a whole number from 1 to {MAX_PHASES}"


def _check_neutral(what: str, value: float) -> Iterator[str]:
    if value != 1:
        yield f"{what}={value:g} is not supported, only {what}=1"


_CHECKS: dict[str, Callable[[str, float], Iterator[str]]] = {
    "lambda": check_rate,
    "prob": check_probability,
    "dorm": check_rate,  # Whether it may be above 1 depends on the rest of the tree.
    "phases": _check_phases,
    "rate": check_positive,
    "shape": check_positive,
    "mean": lambda what, value: iter(()),
    "stddev": check_positive,
    "repair": check_rate,
    "res": check_probability,
    "cov": _check_neutral,
    "repl": _check_neutral,
    "interval": check_rate,
}
_LAWS = (("lambda",), ("rate", "shape"), ("mean", "stddev"))


def basic_event(statement: EventStatement, number: Callable[[str], float], log: Log) -> BasicEvent:
    """Raises StatementError. `number` gives the value of an attribute's text."""
    name, position = statement.name, statement.position
    for key, text in statement.attributes.items():
        if key == "aph":
            raise StatementError("a phase-type file (aph) is not supported", "use phases=N")
        if key not in _CHECKS:
            hint = did_you_mean(key, _CHECKS) or f"the attributes are {', '.join(_CHECKS)}"
            raise StatementError(f"'{key}' is not an attribute", hint)
        if not text:
            raise StatementError(f"{key} has no value")
    values = {key: number(text) for key, text in statement.attributes.items()}
    if problems := list(chain(*(_CHECKS[key](key, value) for key, value in values.items()))):
        raise StatementError("; ".join(problems))
    if "mean" in values:
        log.warn(
            f"'{name}': mean and stddev are read as those of the failure time's logarithm",
            position,
            "Storm reads them so; if they are those of the time itself, convert them",
        )
    if values.get("prob") == 0 and values.get("lambda"):
        log.warn(
            f"'{name}' never fails on its own: beside lambda, prob is the chance that it can",
            position,
            "if prob=0 is to say that it works at the start, leave it out",
        )
    if values.get("interval"):
        log.notice(f"'{name}': interval has no effect without an inspection", position)
    return BasicEvent(
        name,
        _law(values),
        dormancy=values.get("dorm", 1.0),
        repair_rate=values.get("repair", 0.0),
        position=position,
    )


def _law(values: dict[str, float]) -> Law | None:
    law = _lifetime(values)
    if "prob" not in values:
        return law
    if law is None:
        return Fixed(values["prob"])
    if "lambda" not in values:
        raise StatementError("prob can be combined only with lambda")
    return law if values["prob"] == 1 else Scaled(values["prob"], law)


def _lifetime(values: dict[str, float]) -> Law | None:
    given = [keys for keys in _LAWS if not values.keys().isdisjoint(keys)]
    if len(given) > 1:
        raise StatementError(f"{' and '.join('/'.join(keys) for keys in given)} are different laws")
    if given and not all(key in values for key in given[0]):
        hint = "an exponential rate is written lambda=" if "rate" in values else ""
        raise StatementError(f"{' and '.join(given[0])} must be given together", hint)
    phases, restored = int(values.get("phases", 1)), values.get("res", 0.0)
    if "lambda" in values:
        if restored and phases > 1:
            raise StatementError("res cannot be combined with phases")
        rate = values["lambda"] * (1 - restored)
        return Erlang(rate, phases) if phases > 1 else Exponential(rate)
    if phases > 1 or restored:
        raise StatementError(f"{'res' if restored else 'phases'} needs lambda")
    if "rate" in values:
        return Weibull(values["rate"], values["shape"])
    return Lognormal(values["mean"], values["stddev"]) if "mean" in values else None
