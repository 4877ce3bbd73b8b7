"""From an architecture to the events and gates of its hazards."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from faultnet.importers.architecture.constants import reached, simplify
from faultnet.importers.architecture.parts import Architecture
from faultnet.importers.architecture.tracing import Trace, trace
from faultnet.importers.request import Request
from faultnet.model.diagnostics import Diagnostic, Log, listing
from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.graph import FailureModel
from faultnet.model.loops import unroll_loops
from faultnet.model.traversal import cyclic_parts


def synthesise(
    architecture: Architecture,
    model: FailureModel,
    request: Request | None = None,
    forced: Collection[str] = (),
) -> None:
    """Add every event, and the tree of every hazard, to `model`. Errors go to its log.

    Hazards become the model's candidates. The tops of `request` may also be conditions or
    outputs' deviations; warnings are about those trees alone. A faulty hazard that was not chosen
    is left out, with a warning. Logic may name what `model` already holds. `forced` names what a
    dependency of the model will force, which can then occur without its inputs.
    """
    log = Log()
    traced = trace(architecture, model, log)
    graph, hazards = traced.graph, list(architecture.hazards)
    raw = {gate.name: gate for gate in graph.all_of(Gate) if gate.name not in model}
    chosen = _chosen(request or Request(), hazards, raw, model)
    roots = [name for name in (*hazards, *chosen, *traced.joined, *forced) if name in raw]
    _check_forced_events(traced, forced, log)
    gates = _acyclic(simplify(raw, roots, traced.wires, forced), traced, forced, log)
    gates = simplify(gates, roots, traced.wires, forced)

    faulty = _report_faults(traced, raw, gates, roots, chosen, log)
    model.log.extend(_once_for_each_place(log))
    kept = set(reached(gates, (name for name in roots if name not in faulty)))
    _warn_of_dead_ends(architecture, traced, reached(raw, chosen), model.log)
    for event in graph.all_of(BasicEvent):
        if event.name not in model and event.name not in traced.faults:
            model.add(event)
    for name, gate in gates.items():
        if name in kept:
            model.add(gate)
    for name in chosen:
        if name in faulty:
            # The errors are logged. This only keeps "not defined" from being added to them.
            model.add(Gate(name, GateKind.OR, ()))
        elif name in gates and not (gates[name].inputs or name in forced or model.log.errors):
            _warn_of_constant(gates[name], model.log)
    model.candidates.extend(name for name in hazards if name in model)


def _once_for_each_place(log: Log) -> list[Diagnostic]:
    """A mistake in a type is found again in each of its instances."""
    first: dict[object, Diagnostic] = {}
    for entry in log:
        is_exact = entry.position and entry.position.column
        first.setdefault((entry.severity, entry.position) if is_exact else entry, entry)
    return list(first.values())


def _chosen(
    request: Request, hazards: list[str], raw: dict[str, Gate], model: FailureModel
) -> list[str]:
    chosen = list(hazards) if request.all_tops else []
    for given in request.tops or model.tops:
        top = given if given in raw else model.aliases.get(given, given)
        if top in raw:
            chosen.append(top)
        elif not top or top in model:
            # A top from outside the architecture, or one that is chosen later, may use any hazard.
            chosen += hazards
    return list(dict.fromkeys(chosen))


def _check_forced_events(traced: Trace, forced: Collection[str], log: Log) -> None:
    """A forced gate is released with its trigger, but a forced event waits for its repair."""
    for name in traced.joined:
        alone = traced.graph[traced.graph[name].references[0]]
        if name in forced and isinstance(alone, BasicEvent) and alone.repair_rate:
            message = f"a dependency cannot force '{name}', which has repair and a common cause"
            log.error(message, alone.position, f"force '{alone.name}'")


def _acyclic(
    gates: dict[str, Gate], traced: Trace, forced: Collection[str], log: Log
) -> dict[str, Gate]:
    """The gates with their loops unrolled. A loop that has no meaning becomes a fault."""
    loops = cyclic_parts(gates, lambda name: [n for n in gates[name].inputs if n in gates])
    if not loops:
        return gates
    work = traced.graph.with_elements([*traced.graph.elements.values(), *gates.values()])
    for loop in loops:
        # Unrolling passes round the gates of a loop, so to force one would not spread.
        for name in (name for name in loop if name in forced):
            message = f"a dependency cannot force '{name}', which is in a loop"
            hint = "name the trigger in its logic, or make it a common cause that affects it"
            log.error(message, gates[name].position, hint)
        work.log = Log()
        unroll_loops(work, loop)
        if errors := tuple(work.log.errors):
            traced.faults.update(dict.fromkeys(loop, errors))
    return {
        gate.name: gate
        for gate in work.all_of(Gate)
        if gate.name in gates or gate.name not in traced.graph
    }


def _report_faults(
    traced: Trace,
    raw: dict[str, Gate],
    gates: dict[str, Gate],
    roots: Sequence[str],
    chosen: Sequence[str],
    log: Log,
) -> set[str]:
    """Log what is wrong under each root, and return the roots that cannot be built."""
    faulty: set[str] = set()
    for root in roots if traced.faults else ():
        below = {n: None for name in reached(gates, [root]) for n in (name, *gates[name].inputs)}
        # A misspelt name counts even where a constant hides it.
        below.update(
            (n, None)
            for name in reached(raw, [root])
            for n in raw[name].inputs
            if n in traced.misspelt
        )
        errors = [error for name in below for error in traced.faults.get(name, ())]
        if not errors:
            continue
        faulty.add(root)
        if root in chosen:
            log.extend(errors)
        else:
            first = errors[0]
            log.warn(f"'{root}' is left out: {first.message}", first.position, first.hint)
    return faulty


def _warn_of_dead_ends(
    architecture: Architecture, traced: Trace, names: list[str], log: Log
) -> None:
    if unconnected := [name for name in names if name in traced.unconnected]:
        ports = dict.fromkeys(traced.unconnected[name] for name in unconnected)
        log.warn(
            f"no failure arrives at {len(ports)} unconnected input(s): {listing(ports)}",
            traced.graph[unconnected[0]].position,
            "connect each one that can bring a failure",
        )
    silent = [name for name in names if name in traced.silent]
    if silent and architecture.warns_of_silent_outputs:
        log.warn(
            f"{len(silent)} output deviation(s) have no logic, and never occur: {listing(silent)}",
            traced.graph[silent[0]].position,
            "give the sender logic for each one that can occur",
        )


def _warn_of_constant(gate: Gate, log: Log) -> None:
    if gate.kind is GateKind.AND:
        log.warn(f"'{gate.name}' always holds, whatever fails", gate.position)
    else:
        log.warn(f"'{gate.name}' never occurs: no failure leads to it", gate.position)
