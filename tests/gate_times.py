"""When a gate occurs, given when its inputs do: docs/semantics.md as plainly as it can be put."""

import math
from itertools import pairwise

from faultnet.model.elements import Gate
from faultnet.model.influence import below

NEVER = math.inf


def gate_time(gate, times):
    """A gate that has no failure time is given the time 0 if it holds at the end."""
    failed = [time < NEVER for time in times]
    before = (lambda a, b: a <= b) if gate.inclusive else (lambda a, b: a < b)
    match gate.kind:
        case "and":
            return max(times, default=0)
        case "or":
            return min(times, default=NEVER)
        case "vote":
            return [0, *sorted(times)][gate.minimum]
        case "pand":
            return times[-1] if all(before(a, b) for a, b in pairwise(times)) else NEVER
        case "por":
            return times[0] if all(before(times[0], other) for other in times[1:]) else NEVER
        case "sand":
            return times[0] if len(set(times)) == 1 else NEVER
    holds = {
        "not": not any(failed),
        "nor": not any(failed),
        "nand": not all(failed),
        "xor": sum(failed) % 2,
        "iff": failed[0] == failed[-1],
        "imply": failed[-1] or not failed[0],
        "cardinality": gate.minimum <= sum(failed) <= gate.maximum,
    }
    return 0 if holds[gate.kind] else NEVER


def failure_time(model, event_times, name=None):
    """When `name`, or the top, occurs. Events that are not listed never fail."""
    name, times = name or model.top, {}
    for element in map(model.elements.get, below(model, [name])):
        if isinstance(element, Gate):
            times[element.name] = gate_time(element, [times[other] for other in element.inputs])
        else:
            times[element.name] = event_times.get(element.name, NEVER)
    return times[name]
