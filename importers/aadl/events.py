"""Basic events: one for each instance, element and type, with the law that its properties give."""

from __future__ import annotations

import math
from collections.abc import Sequence

from faultnet.importers.aadl.error_types import ErrorType, typed
from faultnet.importers.aadl.instances import Instance
from faultnet.importers.aadl.properties import EXPOSURE, OCCURRENCE, Properties
from faultnet.importers.aadl.property_grammar import OCCURRENCE_FIELDS
from faultnet.importers.aadl.remarks import Remarks, Topic
from faultnet.importers.aadl.syntax import Association, Name, Route, Value, keys, spelt
from faultnet.importers.aadl.tree import TRUE, Logic, Vertex
from faultnet.importers.aadl.workspace import BUILT_IN, Workspace
from faultnet.model.diagnostics import InputError, Position, did_you_mean
from faultnet.model.laws import Exponential, Fixed, Law, Weibull

_RATED = ("poisson", "exponential")
_DISTRIBUTIONS = (*_RATED, "fixed", "normal", "gauss", "weibull", "binominal", "binomial")


def place(instance: Instance, position: Position) -> Position:
    """A place in the user's files: for what is predeclared, that of the component."""
    if position.file != BUILT_IN:
        return position
    return instance.blueprint.lineage[0].name.position


class Events:
    def __init__(
        self, workspace: Workspace, properties: Properties, remarks: Remarks, as_rates: bool
    ) -> None:
        self._workspace = workspace
        self._properties = properties
        self._remarks = remarks
        self._as_rates = as_rates
        self._made: dict[tuple[Instance, Route, str], dict[ErrorType | None, Vertex]] = {}
        self._values: dict[Vertex, list[Association]] = {}
        self._chances: dict[tuple[Instance, Name, tuple[Association, ...]], Vertex] = {}

    def values(
        self, instance: Instance, element: Route, error_type: ErrorType | None = None
    ) -> list[Association]:
        return self._properties.find(OCCURRENCE, instance, keys(element), error_type)

    def event(
        self, instance: Instance, element: Route, error_type: ErrorType | None, prefix: str = ""
    ) -> Vertex:
        """`element` is the name as it is declared. `prefix` tells apart several uses of it."""
        made = self._made.setdefault((instance, element, prefix), {})
        if error_type not in made:
            local = typed(prefix + spelt(element), error_type)
            vertex = Vertex(instance, local, place(instance, element[0].position))
            values = self.values(instance, element, error_type)
            if error_type and not values:
                values = self._properties.of_type(instance, error_type)
            vertex.law = self._sum(values, vertex, self._as_rates)
            if self._properties.find(EXPOSURE, instance, keys(element), error_type):
                self._remarks.add(Topic.EXPOSURE, vertex.name, vertex.position)
            made[error_type], self._values[vertex] = vertex, values
        return made[error_type]

    def chance(self, instance: Instance, path: Name, error_type: ErrorType) -> Logic:
        """Whether an error path passes errors on: one draw for all that share its value."""
        values = self.values(instance, (path,), error_type)
        if not values:
            return TRUE
        key = (instance, path, tuple(values))
        if key not in self._chances:
            shared = values == self.values(instance, (path,))
            vertex = Vertex(
                instance, typed(path.text, None if shared else error_type), path.position
            )
            vertex.law, vertex.is_chance = self._sum(values, vertex, None), True
            self._chances[key] = vertex
        return self._chances[key]

    def note_if_valued(self, instance: Instance, element: Route, asked: ErrorType | None) -> None:
        if values := self.values(instance, element, asked):
            name = instance.dotted(typed(spelt(element), asked))
            self._remarks.add(Topic.UNUSED_VALUE, name, values[0].name.position)

    def join_subtypes(self) -> None:
        """A type and its subtype that have one value are one event, or a common cause is lost."""
        for made in self._made.values():
            for narrow, vertex in made.items():
                wider = [
                    other
                    for wide, other in made.items()
                    if narrow and wide != narrow and (wide is None or wide.covers(narrow))
                ]
                same = [other for other in wider if self._values[other] == self._values[vertex]]
                if same:
                    vertex.logic = same[0]
                elif wider:
                    self._remarks.add(Topic.OVERLAPPING, vertex.name, vertex.position)

    def _sum(
        self, values: Sequence[Association], vertex: Vertex, as_rates: bool | None
    ) -> Law | None:
        """`as_rates` is None for what is a probability whatever its distribution says."""
        laws = [self._law(association, vertex, as_rates) for association in values]
        if len(laws) <= 1:
            return laws[0] if laws else None
        if all(isinstance(law, Fixed) for law in laws):
            return Fixed(math.fsum(law.value for law in laws if isinstance(law, Fixed)))
        if all(isinstance(law, Exponential) for law in laws):
            return Exponential(math.fsum(law.rate for law in laws if isinstance(law, Exponential)))
        message = f"the values for '{vertex.name}' are of kinds that do not add up"
        raise InputError(message, values[0].name.position)

    def _law(self, association: Association, vertex: Vertex, as_rates: bool | None) -> Law | None:
        position = association.name.position
        record = self._record(association)
        kind = self._workspace.evaluate(record.get("distribution"))
        if "distribution" in record and not isinstance(kind, Name):
            raise InputError("Distribution must be a name", position, "write Poisson, unquoted")
        distribution = kind.key.rpartition("::")[2] if isinstance(kind, Name) else "fixed"
        if distribution not in _DISTRIBUTIONS:
            hint = did_you_mean(distribution, _DISTRIBUTIONS)
            raise InputError(f"the distribution '{kind}' is not known", position, hint)

        def number(field: str) -> float:
            return self._workspace.number(record[field.lower()], field, position)

        law: Law | None = None
        if (
            as_rates
            and distribution == "weibull"
            and {"scaleparameter", "shapeparameter"} <= {*record}
        ):
            law = Weibull(number("ScaleParameter"), number("ShapeParameter"))
        elif "probabilityvalue" in record:
            is_rate = as_rates and distribution in _RATED
            law = (Exponential if is_rate else Fixed)(number("ProbabilityValue"))
            if as_rates and "occurrencerate" in record:
                self._remarks.add(Topic.UNUSED_RATE, vertex.name, position)
        elif as_rates and "occurrencerate" in record and distribution in (*_RATED, "fixed"):
            law = Exponential(number("OccurrenceRate"))
        if isinstance(law, Fixed) and distribution != "fixed" and as_rates is not None:
            topic = Topic.NOT_RATES if distribution in _RATED else Topic.OTHER_DISTRIBUTION
            self._remarks.add(topic, vertex.name, position)
        for problem in law.problems() if law else ():
            raise InputError(f"'{vertex.name}': {problem}", position)
        return law

    def _record(self, association: Association) -> dict[str, Value]:
        name, record = association.name, self._workspace.evaluate(association.value)
        if association.modal:
            raise InputError(f"{name} depends on modes, which are not modelled", name.position)
        if isinstance(record, Name):
            hint = "give its property set's file too"
            raise InputError(f"the constant '{record}' is not declared", record.position, hint)
        if not isinstance(record, dict):
            hint = "write [ProbabilityValue => 0.01; Distribution => Fixed;]"
            raise InputError(f"{name} must be a record", name.position, hint)
        for field in sorted(record.keys() - {known.lower() for known in OCCURRENCE_FIELDS}):
            if hint := did_you_mean(field, OCCURRENCE_FIELDS, likeness=0.85):
                raise InputError(f"the field '{field}' is not known", name.position, hint)
        return record
