"""The minimal solutions of a monotone function, which need only oxidd's difference of families."""

from __future__ import annotations

from functools import cached_property, partial

from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from faultnet.analysis.references.bdd.construction import new_manager
from faultnet.analysis.references.bdd.diagram import Diagram
from faultnet.analysis.references.bdd.solver import affordable_nodes, with_stack_for
from faultnet.model.diagnostics import LimitError

_SMALL = 2**15


class MonotoneSolver:
    @cached_property
    def _small_manager(self) -> ZBDDManager:
        """One for all small modules, as each manager starts threads."""
        manager: ZBDDManager = new_manager(_SMALL, ZBDDManager)
        return manager

    def minimal_solutions(self, diagram: Diagram) -> Diagram:
        """As a zero-suppressed diagram. Raises LimitError."""
        levels = int(diagram.level[2:].max(initial=0)) + 1
        # oxidd ends the process if the variables alone do not fit.
        capacity, limit = max(8 * (len(diagram.level) + levels), _SMALL), affordable_nodes()
        while True:
            is_small = capacity == _SMALL
            manager = (
                self._small_manager if is_small else new_manager(min(capacity, limit), ZBDDManager)
            )
            manager.gc()
            manager.add_vars(max(levels - manager.num_vars(), 0))
            try:
                return with_stack_for(levels, partial(_minimal, manager, diagram, levels))
            except DDMemoryError:
                if capacity >= limit:
                    problem = f"the diagram of the cut sets would need more than {limit:,} nodes"
                    raise LimitError(problem) from None
            capacity *= 8


def _minimal(manager: ZBDDManager, diagram: Diagram, levels: int) -> Diagram:
    """A set needs a node's variable unless it is minimal without it too."""
    variables = [manager.singleton(level) for level in range(levels)]
    sets = [manager.empty(), manager.base()]
    for level, low, high in diagram.inner_nodes():
        sets.append(variables[level].make_node(sets[high] - sets[low], sets[low]))
    return Diagram.of([sets[diagram.roots[-1]]])
