"""Connections joined through the hierarchy: who sends to each point, and by which way."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from faultnet.importers.aadl.arrays import joined
from faultnet.importers.aadl.deployment import Deployment, Link
from faultnet.importers.aadl.instances import Instance, Instantiator
from faultnet.importers.aadl.syntax import Point, Propagation, Route, keys, triggers
from faultnet.importers.aadl.workspace import Workspace
from faultnet.model.diagnostics import InputError, Log

_ACCESS = ("access",)
_HARDWARE = ("processor", "device", "memory")
_BUSES = ("bus", "virtual bus")


class _Spot(NamedTuple):
    instance: Instance
    point: Point
    direction: str
    """In for what arrives from outside the instance, and out for what leaves it."""


class _Feed(NamedTuple):
    point: Point
    source: _Spot
    link: Link


class Sender(NamedTuple):
    instance: Instance
    propagation: Propagation
    """An out propagation; or an in propagation further out, which nothing feeds."""


class Chain(NamedTuple):
    links: tuple[Link, ...]
    senders: tuple[Sender, ...]
    bypassed: tuple[Sender, ...] = ()
    """The out propagations on the way, of components around the sender."""


class Wiring:
    def __init__(
        self,
        instances: Sequence[Instance],
        workspace: Workspace,
        instantiator: Instantiator,
        log: Log,
    ) -> None:
        self.deployment = Deployment(instances, log)
        self._workspace = workspace
        self._instantiator = instantiator
        self._log = log
        self._feeds: dict[tuple[Instance, str, str], list[_Feed]] = {}
        self._attached: dict[Instance, list[Instance]] = {}
        for owner in instances:
            for connection in owner.blueprint.connections:
                try:
                    self._connect(Link(owner, connection))
                except InputError as error:
                    log.extend(error.diagnostics)

    def _connect(self, link: Link) -> None:
        owner, connection = link
        (sources, start), (targets, end) = (_end(owner, route) for route in connection.ends)
        if not sources or not targets:
            return
        # A bus has no direction, whichever arrow joins it.
        two_way = connection.two_way or connection.kind.endswith("bus access")
        if not two_way:
            self._check_direction(link, sources[0], start, "in" if sources[0] is owner else "out")
            self._check_direction(link, targets[0], end, "out" if targets[0] is owner else "in")
        for source, target in joined(sources, targets, link, self.deployment):
            self._feed(source, start, target, end, link)
            if two_way:
                self._feed(target, end, source, start, link)

    def _check_direction(self, link: Link, instance: Instance, point: Point, needed: str) -> None:
        feature = instance.blueprint.features.get(point[0])
        if feature and len(point) == 1 and feature.direction not in ("", "in out", needed):
            message = f"this connection runs against the '{feature.direction}' of '{feature.name}'"
            hint = "errors follow the arrow, so turn it round"
            self._log.warn(message, link.connection.ends[0][0].position, hint)

    def _feed(
        self, source: Instance, start: Point, target: Instance, end: Point, link: Link
    ) -> None:
        spot = _Spot(source, start, "in" if source is link.owner else "out")
        key = (target, "out" if target is link.owner else "in", end[0])
        self._feeds.setdefault(key, []).append(_Feed(end, spot, link))

    def chains(self, instance: Instance, propagation: Propagation) -> list[Chain]:
        """Every way into an in propagation from outside, or into an out one from inside."""
        return self._chains(_Spot(instance, keys(propagation.route), propagation.direction))

    def undeclared_inputs(self) -> Iterator[tuple[Instance, Point, Link]]:
        """The inputs of innermost components that get errors, but have no in propagation."""
        for (instance, direction, _), feeds in self._feeds.items():
            if direction == "out" or instance.children:
                continue
            for feed in feeds:
                spot, connection = _Spot(instance, feed.point, "in"), feed.link.connection
                if connection.two_way or connection.kind.endswith("access"):
                    continue
                # What cannot be read is an error only where the trace meets it.
                with suppress(InputError):
                    if not any(_declared(spot)) and any(c.senders for c in self._chains(spot)):
                        yield instance, feed.point, feed.link

    def _chains(self, start: _Spot) -> list[Chain]:
        stack = [(spot, Chain((link,), ())) for spot, link in self._before(start)][::-1]
        found, seen = [], set()
        while stack:
            spot, chain = stack.pop()
            if (spot, chain.senders) in seen:
                found.append(Chain(chain.links, ()))
                continue
            seen.add((spot, chain.senders))
            chain, goes_on = _passing(spot, chain)
            steps = self._before(spot) if goes_on else []
            stack += [(s, chain._replace(links=(*chain.links, link))) for s, link in steps[::-1]]
            if not steps:
                found.append(chain)
        return found

    def _before(self, spot: _Spot) -> list[tuple[_Spot, Link]]:
        instance, point, direction = spot
        found = []
        for feed in self._feeds.get((instance, direction, point[0]), ()):
            shared = min(len(point), len(feed.point))
            if point[:shared] == feed.point[:shared]:
                rest = self._counterpart(
                    point[shared:], spot._replace(point=feed.point), feed.source
                )
                found.append((feed.source._replace(point=feed.source.point + rest), feed.link))
        feature = instance.blueprint.features.get(point[0])
        if found and feature and feature.is_array:
            message = f"the feature array '{feature.name}' is one point: an error in any element "
            self._log.warn(f"{message}is an error in all", feature.name.position)
        return found

    def _counterpart(self, rest: Point, here: _Spot, there: _Spot) -> Point:
        """The members of two feature groups match by name, or else by their order."""
        found: Point = ()
        for key in rest:
            mine, theirs = self._members(here), self._members(there)
            by_order = key in mine and key not in theirs and len(mine) == len(theirs)
            found += (theirs[mine.index(key)] if by_order else key,)
            here = here._replace(point=(*here.point, key))
            there = there._replace(point=(*there.point, found[-1]))
        return found

    def _members(self, spot: _Spot) -> list[str]:
        features = spot.instance.blueprint.features
        for key in spot.point:
            use = features[key].group if key in features else None
            if use is None or use.name.key in spot.instance.actuals:
                return []
            group = self._workspace.classifier(use)
            features = self._instantiator.blueprint(group).features
            if not features and group.inverse_of:
                inverse = self._workspace.classifier(group.inverse_of)
                features = self._instantiator.blueprint(inverse).features
        return list(features)

    def buses_between(self, first: Instance, second: Instance) -> list[Instance]:
        """The fewest buses that join the hardware on which two components run."""
        start, goal = self._hardware(first), self._hardware(second)
        if not start or not goal or start is goal:
            return []
        last = self._buses_at(goal)
        ways = {bus: [bus] for bus in self._buses_at(start)}
        queue = list(ways)
        for bus in queue:
            if bus in last:
                return ways[bus]
            for other in self._buses_at(bus):
                if other not in ways:
                    ways[other] = [*ways[bus], other]
                    queue.append(other)
        return []

    def _hardware(self, instance: Instance) -> Instance | None:
        seen = set()
        while instance.category not in _HARDWARE and instance not in seen:
            seen.add(instance)
            hosts = self.deployment.resources(instance, "processor")
            hosts += (outer for outer in instance.outwards() if outer.category in _HARDWARE)
            instance = hosts[0] if hosts else instance
        return instance if instance.category in _HARDWARE else None

    def _buses_at(self, instance: Instance) -> list[Instance]:
        if instance not in self._attached:
            spots = [
                _Spot(instance, (key,), "in") for key in (*instance.blueprint.features, "access")
            ]
            seen = set(spots)
            for spot in spots:
                for other, link in self._before(spot):
                    if link.connection.kind.endswith("access") and other not in seen:
                        seen.add(other)
                        spots.append(other)
            self._attached[instance] = [s.instance for s in spots if s.instance.category in _BUSES]
        return self._attached[instance]


def _end(owner: Instance, route: Route) -> tuple[list[Instance], Point]:
    """The instances and the point that one end names. None for an end that carries no errors."""
    instances, rest = owner.descend(route)
    if not rest:
        return instances, _ACCESS
    point = tuple(key.partition("[")[0] for key in keys(rest))
    blueprint = instances[0].blueprint
    if len(route) > 1 and route[0].key in ("self", "processor"):
        return [], ()
    if instances[0].problem or blueprint.has_point(point[0]):
        return instances, point
    if any(point[0] in classifier.passed_over for classifier in blueprint.lineage):
        return [], ()
    names = [*(feature.name for feature in blueprint.features.values()), *blueprint.points.values()]
    raise instances[0].lacks("feature or subcomponent", rest[0], names)


def _passing(spot: _Spot, chain: Chain) -> tuple[Chain, bool]:
    """The chain once it has reached `spot`, and whether it goes on: the innermost sender counts."""
    sent = any(sender.propagation.direction == "out" for sender in chain.senders)
    if sent and spot.direction == "in":
        return chain, False
    senders = tuple(Sender(spot.instance, propagation) for propagation in _declared(spot))
    if not senders:
        return chain, True
    bypassed = chain.bypassed + chain.senders if sent else ()
    return Chain(chain.links, senders, bypassed), not any(map(_combines_parts, senders))


def _declared(spot: _Spot) -> Iterator[Propagation]:
    """The propagation at the point or at a group around it; else those at members of it."""
    behaviour, point = spot.instance.behaviour, spot.point
    for length in range(len(point), 0, -1):
        if found := behaviour.propagations.get((spot.direction, point[:length])):
            yield found
            return
    yield from (
        p for p in behaviour.directed(spot.direction) if keys(p.route)[: len(point)] == point
    )


def _combines_parts(sender: Sender) -> bool:
    """Whether a rule makes the output from those of subcomponents, as a voter's does."""
    instance, propagation = sender
    return propagation.direction == "out" and any(
        keys(rule.end.route) in ((), keys(propagation.route))
        and instance.descend(trigger.route, keep=1)[1] != trigger.route
        for rule in instance.behaviour.out_rules
        for trigger in triggers(rule.condition)
    )
