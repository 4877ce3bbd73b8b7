"""The probabilities that are collected at a fork, as events of which at most one set holds."""

from __future__ import annotations

import math
from functools import cache

from faultnet.importers.openpsa.formulas import Formulas
from faultnet.importers.openpsa.nodes import NodeError
from faultnet.importers.openpsa.paths import Leg
from faultnet.model.elements import BasicEvent
from faultnet.model.expressions import Constant, Term, apply, constant, law_of
from faultnet.model.graph import FailureModel

ROUNDING = 1e-12

_ONE = constant(1)


class Choices:
    def __init__(self, model: FailureModel, formulas: Formulas) -> None:
        self._model, self._formulas = model, formulas
        self._events: dict[object, str] = {}
        self.weight = cache(_weight)
        self.events_of = cache(self._events_of)

    def is_choice(self, leg: Leg) -> bool:
        """Whether the fork's weights fit into 1. Those that vary are judged when they are used."""
        weights = list(map(self.weight, leg.rivals))
        known = [weight.value for weight in weights if isinstance(weight, Constant)]
        if len(known) < len(weights):
            return math.fsum(known) < 1
        return math.fsum(known) <= 1 + ROUNDING * max(known) / 2

    def _events_of(self, leg: Leg) -> list[str]:
        """The events that all hold when the leg is taken.

        The legs of a choice are offered in turn, each with its share of what is left. The rarest
        comes first, so that it is not a difference of two numbers near 1.
        """
        if not leg.factors:
            return []
        if not self.is_choice(leg):
            return self._draw(leg, self.weight(leg), ())
        passed: list[str] = []
        rest: Term = _ONE
        for rival in sorted(leg.rivals, key=lambda one: _size(self.weight(one))):
            weight = self.weight(rival)
            drawn = self._draw(rival, _share(weight, rest), tuple(passed))
            if rival is leg:
                break
            passed += map(self._formulas.negation_of, drawn)
            rest = apply("sub", rest, weight)
        return passed + drawn

    def _draw(self, leg: Leg, chance: Term, passed: tuple[str, ...]) -> list[str]:
        """None is needed for what is certain. A branch that is used twice has its events once."""
        if isinstance(chance, Constant) and chance.value == 1:
            return []
        if isinstance(chance, Constant) and chance.value > 1:
            raise NodeError(
                leg.fork,
                f"'{leg.name}' collects {chance.value:g}, but beside a formula that must be a "
                "probability",
                "give a frequency for a shorter time, and scale the result",
            )
        law = law_of(chance, leg.name, leg.fork.position)
        key = leg.fork, leg.name, law, passed
        if key not in self._events:
            label = f"{leg.name}, given that no rarer path is taken" if passed else ""
            name = self._formulas.helper_name(leg.name)
            event = BasicEvent(name, law, label=label, position=leg.fork.position)
            self._events[key] = self._model.add(event)
        return [self._events[key]]


def _weight(leg: Leg) -> Term:
    return apply("mul", *leg.factors) if leg.factors else _ONE


def _size(weight: Term) -> float:
    return weight.value if isinstance(weight, Constant) else math.inf


def _share(weight: Term, rest: Term) -> Term:
    if rest is _ONE:
        return weight
    gap = apply("abs", apply("sub", rest, weight))
    takes_all = apply("leq", gap, apply("mul", constant(ROUNDING), weight))
    return apply("ite", takes_all, _ONE, apply("div", weight, rest))
