"""The system of a flat net, whose nodes hold states at one time or intervals of failure."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from functools import partial

from faultnet.analysis.diagnosis.evidence import Evidence
from faultnet.analysis.diagnosis.grid import check_grid
from faultnet.analysis.diagnosis.system import System, Table
from faultnet.model.diagnostics import InputError, Log
from faultnet.model.elements import is_event
from faultnet.model.graph import FailureModel
from faultnet.model.network import Node
from faultnet.model.options import Options
from faultnet.translators.builder import NetBuilder, certain
from faultnet.translators.routing import add_flat

_INTERVAL = re.compile(r"t(\d+)")
_HINT = "leave out --intervals and --net"


def flat_system(
    model: FailureModel,
    names: Collection[str],
    evidence: Evidence,
    times: Sequence[float],
    options: Options,
    log: Log,
) -> System:
    """With several times every node gets interval states, and a view of it for each time."""
    assert options.time is not None
    end, everything = options.time, evidence.times.union(times)
    if max(everything) > end:
        raise InputError(f"an interval net ends at the mission time, {end:g}", hint=_HINT)
    if watched := evidence.watched:
        raise InputError(f"an interval net cannot follow '{watched[0]}' over a span", hint=_HINT)
    timed = len(everything) > 1
    if timed:
        check_grid(end / options.intervals, "--intervals", evidence, times)
    builder = NetBuilder(model.copy(), "use fewer --intervals")
    made = Options(intervals=options.intervals, ties=options.ties, exact=options.exact, timed=timed)
    discretised = add_flat(builder, builder.model, end, made)
    if not options.exact:
        log.extend(note for note in builder.model.log if note.severity == "notice")

    # An event's node moves aside for its view, which takes the name.
    aside = {name: builder.helper_name(f"{name}_node") for name in names if is_event(model[name])}
    if timed and (other := next((name for name in names if name not in aside), None)):
        raise InputError(f"an interval net knows '{other}' only at the mission time", hint=_HINT)
    tables = {
        aside.get(name, name): Table(tuple(aside.get(p, p) for p in node.parents), node.table)
        for name, node in builder.nodes.items()
    }
    views = {
        name: partial(_view, builder.nodes[name], parent, end, options.intervals)
        for name, parent in aside.items()
    }
    tables |= {name: view(end) for name, view in views.items()}
    intervals = f"on the net of {options.intervals} intervals"
    return System(
        encoding="in continuous time" if options.exact and not discretised else intervals,
        tables=tables,
        views=dict(views),
        is_flat=True,
        is_discretised=discretised,
    )


def _view(node: Node, parent: str, end: float, intervals: int, time: float) -> Table:
    failed = [False]
    for state in node.states[1:]:
        if time == end:
            failed.append(True)
        elif interval := _INTERVAL.fullmatch(state):
            failed.append(int(interval[1]) <= round(time / end * intervals))
        else:
            problem = f"an interval net knows '{node.name}' only at the mission time"
            raise InputError(problem, hint=_HINT)
    return Table((parent,), certain(failed, 2))
