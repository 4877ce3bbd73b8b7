"""Links between an architecture's ports that are written where no part holds them."""

from __future__ import annotations

from collections.abc import Collection

from faultnet.importers.sysml.v2.names import named_value
from faultnet.importers.sysml.v2.project import Project
from faultnet.importers.sysml.v2.structure import Structure
from faultnet.importers.sysml.v2.syntax import CONNECTORS, Chain, Declaration


def refuse_strays(project: Project, structure: Structure, read: Collection[Declaration]) -> None:
    """`read` has the connectors that were met in the parts."""
    names = project.names
    parts = {d for part in structure.components for d in project.instances.lineage(part)}

    def reaches_a_port(chain: Chain | None, usage: Declaration) -> bool:
        if chain is None:
            return False
        steps = (
            Chain(chain.qualified, chain.features[:n], chain.position)
            for n in range(len(chain.features) + 1)
        )
        passed = [found for step in steps for found in names.candidates(step, usage.owner)[:1]]
        if not any(g.kind == "port" for found in passed for g in names.lineage(found)):
            return False
        # An unused specialisation of a part that is used has the same features, but not its links.
        seen_from = (s for s in usage.scopes() if passed[0].owner in names.lineage(s))
        return structure.root.usage in passed or next(seen_from, None) in parts

    for usage in project.declarations:
        owner = usage.owner
        if not usage.is_usage or owner is None or owner.kind in CONNECTORS:
            continue
        if usage.kind in CONNECTORS and usage not in read:
            ends = (end.target or named_value(end) for end in names.ends_of(usage))
            if sum(reaches_a_port(end, usage) for end in ends) > 1:
                message = f"{usage} joins ports of {structure.root}, but is in none of its parts"
                project.log.error(message, usage.position, "move it into the part that has both")
        elif (chain := named_value(usage)) and reaches_a_port(chain, usage):
            is_carried = any(general.kind == "port" for general in names.lineage(owner))
            words = {word for general in names.lineage(usage) for word in general.modifiers}
            if is_carried and not words.isdisjoint({"in", "out", "inout"}):
                message = f"{usage} gets its value from another port, which is not followed"
                project.log.error(message, usage.position, "write a flow between the ports")
