"""A group that is large only because two events act on all its parts."""

from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.laws import Exponential
from support import model_of


def ordered_pairs(first, second, count, needed, rate):
    """A vote over PANDs, each of whose sides fails on its own or with a shared event, S or R."""
    elements = [BasicEvent("S", first), BasicEvent("R", second)]
    for n in range(count):
        elements += [
            Gate(f"G{n}", GateKind.PAND, (f"X{n}", f"Y{n}")),
            Gate(f"X{n}", GateKind.OR, (f"A{n}", "S")),
            Gate(f"Y{n}", GateKind.OR, (f"B{n}", "R")),
            BasicEvent(f"A{n}", Exponential(rate * (1 + n / 7))),
            BasicEvent(f"B{n}", Exponential(rate)),
        ]
    vote = Gate("T", GateKind.VOTE, tuple(f"G{n}" for n in range(count)), needed)
    return model_of(vote, *elements)
