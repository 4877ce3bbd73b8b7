"""The backward trace from a top event, and the parts that do it."""

from __future__ import annotations

from faultnet.importers.aadl.branches import Branches
from faultnet.importers.aadl.conditions import Conditions
from faultnet.importers.aadl.error_types import typed
from faultnet.importers.aadl.events import Events, place
from faultnet.importers.aadl.gaps import remark_on_gaps
from faultnet.importers.aadl.instances import Instance, Instantiator
from faultnet.importers.aadl.links import Links
from faultnet.importers.aadl.propagations import Propagations
from faultnet.importers.aadl.properties import Properties
from faultnet.importers.aadl.remarks import Remarks
from faultnet.importers.aadl.selection import Top
from faultnet.importers.aadl.settling import settle
from faultnet.importers.aadl.states import States
from faultnet.importers.aadl.syntax import State, spelt
from faultnet.importers.aadl.tree import Logic, Tree, Vertex, any_of
from faultnet.importers.aadl.wiring import Wiring
from faultnet.importers.aadl.workspace import Workspace
from faultnet.model.diagnostics import Log


class Tracer:
    """States, conditions, propagations and links lead to each other, and meet here."""

    def __init__(
        self,
        instances: list[Instance],
        workspace: Workspace,
        instantiator: Instantiator,
        as_rates: bool,
        log: Log,
    ) -> None:
        self.instances = instances
        self.workspace = workspace
        self.as_rates = as_rates
        self.tree = Tree()
        self.remarks = Remarks()
        self.wiring = Wiring(instances, workspace, instantiator, log)
        properties = Properties(workspace, instantiator.types, log)
        self.events = Events(workspace, properties, self.remarks, as_rates)
        self.branches = Branches(workspace, properties, self.remarks)
        self.conditions = Conditions(self)
        self.states = States(self)
        self.propagations = Propagations(self)
        self.links = Links(self)

    def trace(self, tops: list[Top]) -> list[Vertex]:
        heads = {top: self._head(top) for top in dict.fromkeys(tops)}
        self.tree.grow()
        self.events.join_subtypes()
        choices = self.conditions.type_choices.values()
        settle(heads.values(), choices, self.branches.misses(), self.remarks)
        remark_on_gaps(self)
        return [heads[top] for top in tops]

    def _head(self, top: Top) -> Vertex:
        instance, element, types = top
        logic: Logic
        if isinstance(element, State):
            logic = self.states.top(instance, element, types)
            name, position = element.name.text, place(instance, element.name.position)
        else:
            asked = types or instance.behaviour.types(element.types)
            logic = any_of(self.propagations.at(instance, element, one) for one in asked)
            name, position = spelt(element.route), element.route[0].position
        if not isinstance(logic, Vertex):
            logic = Vertex(instance, typed(name, *types), position, logic)
        return logic
