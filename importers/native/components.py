"""Multi-state components: Markov chains over named states."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import product

from faultnet.importers.native.definition import Definition, Keys, common, element_keys
from faultnet.importers.native.laws import read_inner_law
from faultnet.importers.native.nodes import Node
from faultnet.importers.native.parameters import Parameters
from faultnet.importers.native.scope import Scope, no_such_state
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import Component, Element, Transition
from faultnet.model.laws import SUM_TOLERANCE

MAX_CONDITIONS = 10_000
"""How many combinations of covariates' states one transition may name."""

COMPONENT_KEYS = element_keys(
    "states", "initial", "failed", "transitions", failed_states="failed", initial_state="initial"
)
TRANSITION_KEYS = Keys(
    ("from", "to", "rate", "earlier", "when"), {"source": "from", "target": "to"}
)


def declare_states(name: str, variable: Definition, scope: Scope) -> None:
    """Make the states of a component or a table known, before anything refers to them."""
    if variable.require("states") and not variable["states"].value:
        variable["states"].error(f"{variable.what} has no states")
    scope.states[name] = variable.names("states")
    if "failed" in variable:
        scope.failed[name] = scope.states_in(variable["failed"], name)


def read_component(head: Element, component: Definition, scope: Scope) -> None:
    states = scope.states[head.name]
    if not states:
        return
    initial = _certain(states, states[0])
    if "initial" in component:
        what = component.about("initial")
        initial = read_distribution(component["initial"], what, head.name, states, scope.parameters)
    transitions: list[Transition] = []
    for node in component.items("transitions"):
        entry = scope.definition(node, f"a transition of '{head.name}'", TRANSITION_KEYS)
        transitions.extend(_transitions(head.name, entry, scope))
    head = component.head(head)
    scope.model.put(Component(head.name, states, initial, tuple(transitions), **common(head)))


def _transitions(name: str, entry: Definition, scope: Scope) -> Iterator[Transition]:
    """One for each combination of the covariates' states that the entry names."""
    if not entry.require("from", "to", "rate"):
        return
    source, target = scope.state(entry["from"], name), scope.state(entry["to"], name)
    rate = read_inner_law(entry, "rate") if entry["rate"].is_mapping else entry.number("rate")
    earlier = [scope.state(node, name) for node in entry.items("earlier")]
    conditions = [
        [(covariate, state) for state in scope.states_in(states, covariate)]
        for _, key, states in (
            entry["when"].entries(entry.about("when")) if "when" in entry else ()
        )
        if (covariate := scope.variable(key, "a covariate"))
    ]
    if math.prod(map(len, conditions)) > MAX_CONDITIONS:
        message = f"{entry.what} names over {MAX_CONDITIONS:,} combinations of states"
        raise LimitError(message, entry.node.position, "switch the rate by a gate or a table")
    if source and target and rate is not None and all(earlier):
        for when in product(*conditions):
            visited = tuple(map(str, earlier))
            yield Transition(source, target, rate, visited, when, entry.node.position)


def read_distribution(
    node: Node, what: str, variable: str, states: Sequence[str], parameters: Parameters
) -> tuple[float, ...]:
    """A state, {state: probability} or a list of probabilities. After an error, any valid row."""
    row = _probabilities(node, what, variable, states, parameters)
    if row is None:
        pass
    elif len(row) != len(states):
        node.error(f"{what} has {len(row)} values for {len(states)} states")
    elif outside := [value for value in row if not 0 <= value <= 1]:
        node.error(f"{what} holds {outside[0]:g}, but a probability is from 0 to 1")
    elif abs(math.fsum(row) - 1) > SUM_TOLERANCE:
        node.error(f"{what} adds up to {math.fsum(row):.10g}, not 1")
    else:
        return row
    return _certain(states, states[0])


def _probabilities(
    node: Node, what: str, variable: str, states: Sequence[str], parameters: Parameters
) -> tuple[float, ...] | None:
    if node.is_list:
        return parameters.numbers(node, f"the values of {what}")
    if isinstance(node.value, str):
        if node.value in states:
            return _certain(states, node.value)
        no_such_state(node, variable, node.value, states)
        return None
    given = {}
    entries = node.entries(what)
    for state, key, value in entries:
        if state not in states:
            no_such_state(key, variable, state, states)
        elif (number := parameters.number(value, f"'{state}' in {what}")) is not None:
            given[state] = number
    return tuple(given.get(state, 0.0) for state in states) if len(given) == len(entries) else None


def _certain(states: Sequence[str], state: str) -> tuple[float, ...]:
    index = states.index(state)
    return tuple(float(i == index) for i in range(len(states)))
