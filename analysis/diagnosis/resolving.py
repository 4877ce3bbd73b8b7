"""From the user's words for elements and states to the model's."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from faultnet.analysis.diagnosis.evidence import Finding
from faultnet.analysis.diagnosis.factors import Mask
from faultnet.analysis.logs import log
from faultnet.model.diagnosis import Observation
from faultnet.model.diagnostics import Log, Position, did_you_mean, listing
from faultnet.model.elements import StateEvent, is_event, states_of
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats

WORKING = frozenset({"ok", "working", "works", "up", "operational", "good", "false", "no", "0"})
FAILED = frozenset({"failed", "fail", "down", "faulty", "broken", "occurred", "true", "yes", "1"})


class Resolver:
    """Errors go to `log`, so that all are reported together."""

    def __init__(self, model: FailureModel, log: Log) -> None:
        self._model = model
        self._log = log
        self._failed_states = {
            event.variable: event.failed_states
            for event in model.all_of(StateEvent)
            if event.helper
        }

    def name(self, given: str, where: str, position: Position | None = None) -> str | None:
        model = self._model
        name = given if given in model else model.aliases.get(given, given)
        if name not in model:
            hint = did_you_mean(given, (n for n, e in model.elements.items() if not e.helper))
            problem = f"the model has no '{given}'"
            if given in model.candidates:
                problem, hint = f"'{given}' is not among the chosen tops", "add it with --top"
            self._log.error(f"{where}: {problem}", position, hint)
        elif not states_of(model[name]):
            hint = "name an event, a gate or a component"
            self._log.error(f"{where}: '{given}' has no state of its own", position, hint)
        else:
            return name
        return None

    def names(self, given: Iterable[str], where: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for each in given if (name := self.name(each, where))))

    def finding(self, observation: Observation, default_time: float) -> Finding | None:
        name = self.name(observation.name, str(observation), observation.position)
        likelihood = None if name is None else self._likelihood(name, observation)
        time = default_time if observation.time is None else float(observation.time)
        until = time if observation.until is None else float(observation.until)
        if not 0 <= time < math.inf or not 0 <= until < math.inf:
            self._error(observation, "a time must be a finite number, 0 or more")
        elif until < time:
            self._error(observation, "the span ends before it starts")
        elif name is None or likelihood is None:
            pass
        elif until > time and not np.isin(likelihood, (0, 1)).all():
            self._error(observation, "soft evidence is about one time, not about a span")
        else:
            return Finding(replace(observation, time=time), name, log(likelihood), time, until)
        return None

    def _likelihood(self, name: str, observation: Observation) -> Floats | None:
        if not isinstance(observation.state, Mapping):
            meant = self._meant(name, observation.state, observation)
            return None if meant is None else meant.astype(np.float64)
        states = states_of(self._model[name])
        likelihood, named = np.zeros(len(states)), np.zeros(len(states), int)
        for word, value in observation.state.items():
            if (meant := self._meant(name, word, observation)) is None:
                return None
            likelihood[meant] = value
            named += meant
        if (named != 1).any():
            problem = f"soft evidence needs one likelihood for each of {listing(states, None)}"
            example = ",".join(f"{state}:0.5" for state in states)
            self._error(observation, problem, f"write it as {observation.name}={example}")
        elif not (np.isfinite(likelihood).all() and likelihood.min() >= 0 and likelihood.any()):
            self._error(observation, "likelihoods must be finite, 0 or more, and not all 0")
        else:
            return likelihood
        return None

    def _meant(self, name: str, word: str, observation: Observation) -> Mask | None:
        """An element's own state names come before the words for working and failed."""
        element, word = self._model[name], str(word)
        states, folded = states_of(element), word.casefold()
        for own in ([s == word for s in states], [s.casefold() == folded for s in states]):
            if sum(own) == 1:
                return np.array(own)
        # A column of 0 and 1 with gaps is saved by pandas as 0.0 and 1.0.
        folded = {"0.0": "0", "1.0": "1"}.get(folded, folded)
        failed = states[1:] if is_event(element) else self._failed_states.get(name)
        is_plain = is_event(element) or folded in ("working", "failed")
        if failed and is_plain and folded in WORKING | FAILED:
            return np.array([(state in failed) == (folded in FAILED) for state in states])
        hint = f"its states are {listing(states, None)}"
        if any(map(str.isdigit, word)) and not word.strip("0123456789.,:;[] %"):
            hint += f"; soft evidence reads {observation.name}={':0.5,'.join(states)}:0.5"
        self._error(observation, f"'{observation.name}' has no state '{word}'", hint)
        return None

    def _error(self, observation: Observation, problem: str, hint: str = "") -> None:
        self._log.error(f"{observation}: {problem}", observation.position, hint)
