"""A model as independent processes, and logic above them that remembers nothing."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from faultnet.analysis.diagnosis.evidence import Moment
from faultnet.analysis.diagnosis.factors import Factor
from faultnet.analysis.diagnosis.process import Process
from faultnet.analysis.logs import log
from faultnet.model.laws import Floats
from faultnet.model.traversal import postorder


@dataclass(frozen=True, eq=False)
class Table:
    """A variable's distribution given its parents at the same time, as in a node."""

    parents: tuple[str, ...]
    chances: Floats

    @cached_property
    def logs(self) -> Floats:
        return log(self.chances)

    @cached_property
    def is_certain(self) -> bool:
        return bool(np.count_nonzero(self.chances) * self.chances.shape[-1] == self.chances.size)


@dataclass(frozen=True, kw_only=True)
class System:
    encoding: str
    """How time is treated, in words."""
    tables: dict[str, Table]
    processes: dict[str, Process] = field(default_factory=dict)
    views: dict[str, Callable[[float], Table]] = field(default_factory=dict)
    """Variables whose table depends on the time: the state that a failure interval means then."""
    is_flat: bool = False
    """Whether the variables of `tables` stand for the whole mission rather than for one time."""
    is_discretised: bool = False

    @property
    def error(self) -> float:
        return sum(process.error for process in self.processes.values())

    def table(self, name: str, time: float) -> Table:
        return self.views[name](time) if name in self.views else self.tables[name]

    def parents(self, name: str) -> tuple[str, ...]:
        return self.tables[name].parents if name in self.tables else ()

    def ancestors(self, names: Iterable[str]) -> list[str]:
        """With `names` themselves, parents first."""
        return postorder(names, self.parents)

    def processes_below(self, names: Iterable[str]) -> list[Process]:
        return [self.processes[name] for name in self.ancestors(names) if name in self.processes]

    def variable(self, name: str, time: float) -> Hashable:
        """What never changes is one variable for all times."""
        return name if name in self._timeless else (name, time)

    @cached_property
    def _timeless(self) -> set[str]:
        if self.is_flat:
            return self.tables.keys() - self.views.keys()
        timeless = {name for name, process in self.processes.items() if process.is_constant}
        for name in self.ancestors(self.tables):
            table = self.tables.get(name)
            if table and table.is_certain and timeless.issuperset(table.parents):
                timeless.add(name)
        return timeless

    def factor(self, name: str, time: float) -> Factor:
        table = self.table(name, time)
        return Factor(tuple(self.variable(n, time) for n in (*table.parents, name)), table.logs)

    def logic(self, names: Iterable[str], time: float) -> list[Factor]:
        """The factors that decide `names`, given the processes."""
        return [self.factor(name, time) for name in self.ancestors(names) if name in self.tables]

    def readings(self, moment: Moment) -> list[Factor]:
        return [Factor((self.variable(f.name, moment.time),), f.logs) for f in moment.readings]
