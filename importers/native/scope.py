"""The names of a model being read, and references to them."""

from __future__ import annotations

from collections.abc import Sequence

from faultnet.importers.native.definition import Definition, Keys
from faultnet.importers.native.nodes import Node
from faultnet.importers.native.parameters import Parameters
from faultnet.model.diagnostics import Position, Suggestions, nearest_or_all
from faultnet.model.elements import BINARY_STATES, Element, StateEvent
from faultnet.model.graph import FailureModel


class Scope:
    """All names are declared before any is used, so the order of definitions is free."""

    def __init__(self, model: FailureModel, parameters: Parameters) -> None:
        self.model, self.parameters = model, parameters
        self.names: dict[str, None] = {}
        """What the user can refer to, which the helpers that we add are not."""
        self.states: dict[str, tuple[str, ...]] = {}
        """Of each component and table."""
        self.failed: dict[str, tuple[str, ...]] = {}
        """The states that count as failed, for those that say so themselves."""
        self.stated_dormancy: set[str] = set()
        self._state_events: dict[tuple[str, tuple[str, ...]], str] = {}
        self._suggestions = Suggestions()

    def declare(self, name: str, key: Node) -> Element | None:
        """Hold the name's place in the file's order. None if it is taken."""
        head = Element(name, position=key.position)
        self.names[self.model.add(head)] = None
        return head if self.model[name] is head else None

    def definition(self, node: Node, what: str, keys: Keys) -> Definition:
        return Definition(node, what, keys, self.parameters)

    def variable(self, node: Node, what: str) -> str | None:
        """The defined name that `node` holds."""
        name = node.name(what)
        if name is None or name in self.names:
            return name
        hint = self._suggestions.did_you_mean(name, self.names)
        node.error(f"'{name}' is not defined", hint)
        return None

    def multi_state(self, node: Node, what: str) -> str | None:
        """The component or table that `node` names."""
        name = self.variable(node, what)
        if name is None or name in self.states:
            return name
        hint = "an event is used by its name alone, or under a NOT gate"
        node.error(f"'{name}' is not a component or a table, so it has no states to choose", hint)
        return None

    def states_of(self, name: str) -> tuple[str, ...]:
        return self.states.get(name, BINARY_STATES)

    def states_in(self, node: Node, variable: str) -> tuple[str, ...]:
        """The one or more states of `variable` that `node` names."""
        items = node.items(f"the states of '{variable}'")
        if not items and not node.is_mapping:
            node.error(f"at least one state of '{variable}' is needed here")
        named = (self.state(item, variable) for item in items)
        return tuple(dict.fromkeys(state for state in named if state is not None))

    def state(self, node: Node, variable: str) -> str | None:
        state, states = node.name(f"a state of '{variable}'"), self.states_of(variable)
        if state is None or state in states:
            return state
        no_such_state(node, variable, state, states)
        return None

    def event(self, node: Node, what: str) -> str:
        """The event that `node` stands for: a name, or {variable: states}."""
        if isinstance(node.value, dict) and len(node.value) == 1:
            [(_, key, states)] = node.entries(what)
            if (variable := self.multi_state(key, what)) is None:
                return str(key.value)
            return self._state_event(variable, self.states_in(states, variable), node.position)
        if (name := self.variable(node, what)) is None:
            # The error is logged. A name of its own keeps the counts of inputs right.
            return str(node.position)
        return self.as_event(name, node.position)

    def events(self, holder: Definition, key: str) -> tuple[str, ...]:
        return tuple(self.event(item, f"each of {holder.about(key)}") for item in holder.items(key))

    def as_event(self, name: str, place: Position | None) -> str:
        """`name`, or for a component or a table the event that it is in a failed state."""
        if name in self.failed:
            return self._state_event(name, self.failed[name], place)
        if name in self.states:
            self.model.log.error(
                f"'{name}' is used as an event, but none of its states is said to be failed",
                place,
                f"give it 'failed: [...]', or write the input as {{{name}: [...]}}",
            )
        return name

    def _state_event(self, variable: str, states: tuple[str, ...], place: Position | None) -> str:
        if (variable, states) not in self._state_events:
            suffix = "failed" if states == self.failed.get(variable) else "_or_".join(states)
            name = self.model.unused_name(f"{variable}_{suffix}")
            path = self.model[variable].path
            event = StateEvent(name, variable, states, path=path, helper=True, position=place)
            self._state_events[variable, states] = self.model.add(event)
        return self._state_events[variable, states]


def no_such_state(node: Node, variable: str, state: str, states: Sequence[str]) -> None:
    # A variable with no states has an error of its own.
    if states:
        hint = nearest_or_all(state, states)
        node.error(f"'{variable}' has no state '{state}'", hint)
