"""Which processes keep a joint belief. Those that no evidence touches need none."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from faultnet.analysis.diagnosis.evidence import Evidence
from faultnet.analysis.diagnosis.process import Process
from faultnet.analysis.diagnosis.system import System
from faultnet.model.diagnostics import Log
from faultnet.model.groups import connected_parts

Cluster = tuple[Process, ...]

AUTOMATIC_STATES = 4096
"""The most joint states of a cluster that we choose, unless one process alone has more."""


def joint_states(cluster: Iterable[Process]) -> int:
    return math.prod(process.size for process in cluster)


def exact_clusters(system: System, evidence: Evidence) -> list[Cluster]:
    """The smallest between which the evidence makes no dependence."""
    names = system.ancestors(evidence.names)
    parts = connected_parts(names, {name: system.parents(name) for name in names})
    clusters = (tuple(system.processes[n] for n in part if n in system.processes) for part in parts)
    return [cluster for cluster in clusters if cluster]


def automatic_clusters(system: System, evidence: Evidence) -> list[Cluster]:
    """The exact clusters, cut where they grow too large. Neighbours in the logic stay together."""
    clusters: list[Cluster] = []
    for first, *others in exact_clusters(system, evidence):
        clusters.append((first,))
        for process in others:
            if joint_states(clusters[-1]) * process.size <= AUTOMATIC_STATES:
                clusters[-1] += (process,)
            else:
                clusters.append((process,))
    return clusters


def given_clusters(
    system: System, evidence: Evidence, given: Sequence[Sequence[str]], log: Log
) -> list[Cluster]:
    """A name stands for all the processes below it. One that is not named is its own cluster."""
    observed = [process.name for process in system.processes_below(evidence.names)]
    links: dict[str, list[str]] = {name: [] for name in observed}
    owners: dict[str, Sequence[str]] = {}
    for names in given:
        members = [p.name for p in system.processes_below(names) if p.name in links]
        for member in members:
            links[member].append(members[0])
            if (other := owners.setdefault(member, names)) is not names:
                log.notice(
                    f"the clusters {','.join(other)} and {','.join(names)} share a group or an "
                    "event, so they are one"
                )
    parts = connected_parts(observed, links)
    return [tuple(system.processes[name] for name in part) for part in parts]
