"""What reaches a point from other components: over connections, and through bindings."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from faultnet.importers.aadl.deployment import BINDINGS, Link
from faultnet.importers.aadl.error_types import ErrorType, Types, narrow, typed
from faultnet.importers.aadl.instances import Instance
from faultnet.importers.aadl.propagations import Claims
from faultnet.importers.aadl.remarks import Topic
from faultnet.importers.aadl.syntax import Propagation, keys, spelt
from faultnet.importers.aadl.tree import FALSE, Logic
from faultnet.importers.aadl.wiring import Chain, Sender
from faultnet.model.diagnostics import InputError

if TYPE_CHECKING:
    from faultnet.importers.aadl.tracer import Tracer


class Links:
    def __init__(self, tracer: Tracer) -> None:
        self._tracer = tracer
        self._wiring = tracer.wiring

    def arriving(self, instance: Instance, point: Propagation, asked: ErrorType) -> Iterator[Logic]:
        """Nothing if no modelled sender is linked to the input."""
        tracer = self._tracer
        senders, faults = list(self._bound(instance, point)), []
        for chain in self._wiring.chains(instance, point):
            faults += self._on_the_way(chain, instance, asked)
            senders += chain.senders
            self._remark_on_unhandled(chain, instance.behaviour.types(point.types))
        if tracer.events.values(instance, point.route, asked):
            # Its own value is better than an input further out that nothing feeds either.
            senders = [
                s for s in senders if s.propagation.direction == "out" or not s.instance.parent
            ]
        yield from (tracer.propagations.at(*sender, asked) for sender in senders)
        yield from faults
        if faults and not senders and tracer.events.values(instance, point.route, asked):
            yield tracer.events.event(instance, point.route, asked)

    def from_inside(
        self, instance: Instance, point: Propagation, asked: ErrorType, claims: Claims
    ) -> Iterator[Logic]:
        for chain in self._wiring.chains(instance, point):
            yield from self._on_the_way(chain, instance, asked)
            for sender in chain.senders:
                yield self._tracer.propagations.unclaimed(*sender, asked, claims)

    def _bound(self, instance: Instance, point: Propagation) -> Iterator[Sender]:
        """The other sides of the bindings that end at the point."""
        word = ".".join(keys(point.route))
        pairs: list[tuple[Instance, str]] = []
        if word == "bindings":
            pairs = self._users.get(instance, [])
        elif word in BINDINGS:
            resources = self._wiring.deployment.resources(instance, word)
            if word == "binding" and not resources:
                others = (
                    k for k in BINDINGS if ("in", (k,)) not in instance.behaviour.propagations
                )
                resources = [
                    r for k in others for r in self._wiring.deployment.resources(instance, k)
                ]
            pairs = [(resource, "bindings") for resource in resources]
        if word == "processor" and not pairs and _is_partition(instance):
            name, position = instance.title, point.route[0].position
            self._tracer.remarks.add(Topic.UNBOUND_PARTITION, name, position)
        for other, side in pairs:
            if found := other.behaviour.propagations.get(("out", (side,))):
                yield Sender(other, found)

    @cached_property
    def _users(self) -> dict[Instance, list[tuple[Instance, str]]]:
        users: dict[Instance, list[tuple[Instance, str]]] = {}
        for instance in self._tracer.instances:
            for word in BINDINGS:
                for resource in self._wiring.deployment.resources(instance, word):
                    users.setdefault(resource, []).append((instance, word))
        return users

    def _on_the_way(self, chain: Chain, receiver: Instance, asked: ErrorType) -> list[Logic]:
        """What the connections themselves, and the buses that carry them, add of the type."""
        self._remark_on_bypassed(chain)
        found = [fault for link in chain.links for fault in self._own_faults(link, asked)]
        deployment = self._wiring.deployment
        carried = [link for link in chain.links if _is_carried(link)]
        buses = [bus for link in carried for bus in deployment.resources(link, "connection")]
        inferred = bool(carried and chain.senders and not buses)
        if inferred:
            buses = self._wiring.buses_between(chain.senders[0].instance, receiver)
        for bus in buses:
            sent = bus.behaviour.propagations.get(("out", ("bindings",)))
            if sent and (fault := self._tracer.propagations.at(bus, sent, asked)) is not FALSE:
                found.append(fault)
                if inferred:
                    position = carried[0].connection.ends[0][0].position
                    self._tracer.remarks.add(Topic.INFERRED_BUS, bus.title, position)
        return found

    def _own_faults(self, link: Link, asked: ErrorType) -> Iterator[Logic]:
        owner, connection = link
        behaviour = owner.behaviour
        if connection.kind == "path":
            return
        behaviour.refuse("connection transformations")
        behaviour.refuse_equivalence(asked)
        for source in behaviour.connection_sources:
            route = source.end.route
            if route and not (connection.name and keys(route) == (connection.name.key,)):
                if route[0].key not in owner.blueprint.named_connections:
                    raise owner.lacks("connection", route[0], [*owner.blueprint.named_connections])
                continue
            prefix = f"{connection.name or '-'.join(map(spelt, connection.ends))}."
            types = source.end.types
            for given in narrow(behaviour.types(types), asked) if types else (asked,):
                if source.state:
                    message = f"a connection has no states, so 'when {source.state}' has no meaning"
                    raise InputError(message, source.state.position)
                if source.guarded:
                    name = source.name
                    self._tracer.remarks.add(Topic.GUARD, owner.dotted(name), name.position)
                yield self._tracer.events.event(owner, (source.name,), given, prefix)

    def _remark_on_unhandled(self, chain: Chain, handled: Types) -> None:
        for instance, point in chain.senders:
            for member in instance.behaviour.types(point.types):
                if not narrow(handled, member):
                    name = instance.dotted(typed(spelt(point.route), member))
                    position = chain.links[0].connection.ends[0][0].position
                    self._tracer.remarks.add(Topic.UNHANDLED, name, position)

    def _remark_on_bypassed(self, chain: Chain) -> None:
        for instance, point in chain.bypassed:
            behaviour = instance.behaviour
            ends = [item.end for item in behaviour.out_rules] + [s.end for s in behaviour.sources]
            if any(keys(end.route) in ((), keys(point.route)) for end in ends):
                name = instance.dotted(spelt(point.route))
                self._tracer.remarks.add(Topic.BYPASSED, name, point.route[0].position)


def _is_partition(instance: Instance) -> bool:
    around = instance.parent.category if instance.parent else ""
    return instance.category == "virtual processor" and around.endswith("processor")


def _is_carried(link: Link) -> bool:
    return link.connection.kind != "path" and not link.connection.kind.endswith("bus access")
