"""The values of attributes: literals, arithmetic on other attributes, and units of time."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from faultnet.importers.request import Overrides
from faultnet.importers.sysml.v2.expressions import Value, evaluate
from faultnet.importers.sysml.v2.instances import Instance, Instances
from faultnet.importers.sysml.v2.names import Names, named_value
from faultnet.importers.sysml.v2.syntax import Chain, Declaration
from faultnet.importers.sysml.v2.tokens import Token
from faultnet.model.diagnostics import InputError, LimitError, Log

MAX_DEPTH = 60
"""Of brackets, signs, powers and references to other attributes, together."""

_HOURS = {"ms": 1 / 3.6e6, "s": 1 / 3600, "min": 1 / 60, "h": 1.0, "d": 24.0, "yr": 8760.0}
_HOURS |= {"second": 1 / 3600, "minute": 1 / 60, "hour": 1.0, "hr": 1.0, "day": 24.0}
_HOURS |= {"year": 8760.0, "Hz": 3600.0, "FIT": 1e-9}


class Values:
    """Every method raises InputError for a value that it cannot work out."""

    def __init__(self, names: Names, overrides: Overrides, log: Log) -> None:
        self.instances = Instances(names, self._count)
        """Made here, as a multiplicity can be a value, and a value that of another instance."""
        self._overrides = overrides
        self._log = log
        self._known: dict[Instance, Value | None] = {}
        self._bound: dict[Instance, set[Instance]] = {}
        self._noticed_units = False
        self._depth = 0

    @contextmanager
    def nested(self, token: Token) -> Iterator[None]:
        if self._depth >= MAX_DEPTH:
            message = f"brackets, signs and references in a value nest over {MAX_DEPTH} deep"
            raise LimitError(message, token.position)
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1

    def attribute(self, owner: Instance, *names: str) -> Instance | None:
        """The first of these attributes that is given a value."""
        found = (i for name in names for i in self.instances.child(owner, name) or ())
        return next((i for i in found if self._definition(i) or self._is_bound(i)), None)

    def number(self, owner: Instance, *names: str) -> float | None:
        if (attribute := self.attribute(owner, *names)) is None:
            return None
        if not isinstance(value := self._of(attribute), float):
            raise InputError(f"{attribute} must be a number", attribute.position)
        return value

    def strings(self, owner: Instance, name: str) -> list[Token]:
        if (attribute := self.attribute(owner, name)) is None:
            return []
        value = self._of(attribute)
        items = (value,) if isinstance(value, Token | float) else value
        strings = [item for item in items if isinstance(item, Token)]
        if len(strings) < len(items):
            raise InputError(f"{attribute} must be text in double quotes", attribute.position)
        return strings

    def string(self, owner: Instance, name: str) -> Token | None:
        strings = self.strings(owner, name)
        if len(strings) > 1:
            raise InputError(f"'{name}' must be one string", strings[1].position)
        return strings[0] if strings else None

    def literal(self, owner: Instance, name: str) -> str:
        """The last word of a value such as `Kind::andGate`, whose enumeration may be absent."""
        attribute = self.attribute(owner, name)
        if not (usage := attribute and self._definition(attribute)):
            return ""
        chain = named_value(usage)
        return chain.last if chain else " ".join(t.text for t in usage.value)

    def _count(self, tokens: list[Token], usage: Declaration, owner: Instance) -> int:
        value = evaluate(tokens, lambda chain: self._named(chain, usage, owner), self)
        if not isinstance(value, float) or not value.is_integer() or value < 0:
            raise InputError(f"the multiplicity of {usage} is not a whole number", usage.position)
        return int(value)

    def _definition(self, attribute: Instance) -> Declaration | None:
        """The usage whose value holds: the one that no other with a value redefines."""
        lineage = self.instances.names.lineage
        feature = attribute.feature
        given = [usage for usage in (*feature.usages, *feature.rivals) if usage.value]
        for other in given[1:]:
            differs = [t.text for t in other.value] != [t.text for t in given[0].value]
            if differs and other not in lineage(given[0]):
                message = f"{attribute} inherits two values, from here and from {other.position}"
                raise InputError(message, given[0].position, "redefine it with one of them")
        return given[0] if given else None

    def _of(self, attribute: Instance) -> Value:
        if attribute not in self._known:
            self._known[attribute] = None
            try:
                self._known[attribute] = self._work_out(attribute)
            except InputError:
                del self._known[attribute]
                raise
        if (value := self._known[attribute]) is None:
            raise InputError(f"the value of {attribute} depends on itself", attribute.position)
        return value

    def _work_out(self, attribute: Instance) -> Value:
        usage = self._definition(attribute)
        owner = (usage or attribute.usage).owner
        by_type = f"{owner.name}.{attribute.path[-1]}" if owner and owner.is_definition else None
        chosen = [self._overrides.take(name) for name in (attribute.name, by_type) if name]
        if (value := next((v for v in chosen if v is not None), None)) is not None:
            return value
        if (usage is None or "default" in usage.modifiers) and self._is_bound(attribute):
            message = f"{attribute} gets its value from a binding or a flow, which is not followed"
            raise InputError(message, attribute.position, "redefine it with = instead")
        if usage is None:
            hint = f"give it one, or use --set {attribute.name}=VALUE"
            raise InputError(f"{attribute} has no value", attribute.position, hint)
        if usage.unread:
            raise not_understood(usage)
        context = attribute.parent or attribute
        return evaluate(usage.value, lambda c: self._named(c, usage, context), self)

    def _named(self, chain: Chain, usage: Declaration, context: Instance) -> Value:
        found = self.instances.resolve(chain, usage, context)
        if len(found) != 1:
            raise InputError(f"'{chain}' stands for {len(found)} values", chain.position)
        return self._of(found[0])

    def _is_bound(self, attribute: Instance) -> bool:
        if attribute.feature.first("target"):
            return True
        return any(attribute in self._bindings(outer) for outer in attribute.ancestry()[1:])

    def _bindings(self, owner: Instance) -> set[Instance]:
        if owner not in self._bound:
            bound = self._bound[owner] = set()
            for feature in self.instances.layout(owner).features:
                if feature.kind in ("binding", "flow"):
                    for connector in feature.usages:
                        bound.update(self._given_by(connector, owner, feature.kind == "flow"))
        return self._bound[owner]

    def _given_by(self, connector: Declaration, owner: Instance, flows: bool) -> Iterator[Instance]:
        """What a binding joins, or the attribute that a flow ends at."""
        names = self.instances.names
        ends = names.ends_of(connector)
        for end in ends[1:] if flows else ends:
            chain = end.target or named_value(end)
            if chain and (found := names.candidates(chain, connector)):
                kinds = {general.kind for general in names.lineage(found[0])}
                if not flows or "attribute" in kinds:
                    yield from self.instances.resolve(chain, end, owner)

    def hours(self, unit: Chain) -> float:
        name = unit.last.removesuffix("⁻¹")
        if name not in _HOURS:
            hint = f"the units are {', '.join(_HOURS)}"
            raise InputError(f"'{unit}' is not a known unit of time", unit.position, hint)
        if not self._noticed_units:
            self._noticed_units = True
            message = "values with a unit are converted to hours, so all others must be in hours"
            self._log.notice(message, unit.position)
        return _HOURS[name] if name == unit.last else 1 / _HOURS[name]


def not_understood(declaration: Declaration) -> InputError:
    assert declaration.stop
    message = f"this statement is not understood from '{declaration.stop.text}' on"
    hint = "it may bear on failure, so it cannot be passed over; is a ; missing?"
    return InputError(message, declaration.stop.position, hint)
