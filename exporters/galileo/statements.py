"""The words that define each element."""

from __future__ import annotations

from collections.abc import Mapping

from faultnet.model.elements import (
    BasicEvent,
    Dependency,
    DependencyKind,
    Element,
    Gate,
    GateKind,
    Restriction,
)
from faultnet.model.laws import Erlang, Exponential, Fixed, Law, Lognormal, Weibull


def statement(element: Element, names: Mapping[str, str]) -> str:
    inputs = (f'"{names[name]}"' for name in element.references)
    return " ".join([f'"{names[element.name]}"', _kind(element), *inputs])


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _kind(element: Element) -> str:
    match element:
        case BasicEvent(law=law, dormancy=dormancy, repair_rate=repair):
            # A dormancy above 1 is that of an event which is never dormant.
            values = _attributes(law) | {"dorm": min(dormancy, 1)}
            values |= {"repair": repair} if repair else {}
            return " ".join(f"{key}={_number(value)}" for key, value in values.items())
        case Gate(inputs=()):
            return f"prob={int(element.kind is GateKind.AND)} dorm=1"
        case Gate(kind=GateKind.VOTE):
            return f"{element.minimum}of{len(element.inputs)}"
        case Gate(kind=GateKind.SPARE):
            return "wsp"
        case Gate(kind=GateKind.PAND | GateKind.POR, inclusive=False):
            return f"{element.kind}-excl"
        case Dependency(kind=DependencyKind.PDEP_SHARED):
            return f"pdep={_number(element.probability)}"
        case Dependency(kind=DependencyKind.PDEP_PERSISTENT):
            return f"rdep={_number(element.factor)}"
        case Gate() | Restriction() | Dependency():
            return str(element.kind)
    raise TypeError(type(element))


def _attributes(law: Law | None) -> dict[str, float]:
    match law:
        case Fixed(value):
            return {"prob": value}
        case Exponential(rate):
            return {"lambda": rate}
        case Erlang(rate, stages):
            return {"lambda": rate, "phases": stages}
        case Weibull(scale, shape):
            return {"rate": scale, "shape": shape}
        case Lognormal(mu, sigma):
            return {"mean": mu, "stddev": sigma}
    raise TypeError(type(law))
