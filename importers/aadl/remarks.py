"""What the user should know about how the model was read: each topic once, with all its cases."""

from __future__ import annotations

from enum import Enum

from faultnet.importers.aadl.workspace import BUILT_IN
from faultnet.model.diagnostics import Diagnostic, Log, Position, Severity, listing


class Topic(Enum):
    """A severity, a message with a place for the cases, and a hint."""

    EXCLUSIVE_OR = (
        "warning",
        "'or' is exclusive, so it is false when two of its operands hold; it is used in {}",
        "for the inclusive or, write 1 ormore (a, b)",
    )
    INCLUSIVE_OR = (
        "warning",
        "in {}, 'or' is read as inclusive: in a loop or an order, exactly one has no meaning",
        "write 1 ormore (a, b) to say so",
    )
    EXCLUSIVE_TYPES = (
        "warning",
        "an operand with several types holds when exactly one of them occurs: {}",
        "for any of them, write 1 ormore (p {A}, p {B})",
    )
    UNDEVELOPED = (
        "warning",
        "no modelled failure is connected to {}, so each is an independent basic event",
        "connect or bind each one to an out propagation, or a common cause may be missed",
    )
    UNBOUND_PARTITION = (
        "warning",
        "{}: a virtual processor does not get the failures of the processor that contains it",
        "bind it to that processor with Actual_Processor_Binding",
    )
    BYPASSED = (
        "warning",
        "the own logic of {} is not used, as a subcomponent sends through that point",
        "to use it, name the subcomponent's propagation in an out rule",
    )
    HIDDEN_COMPOSITE = (
        "warning",
        "out rules and sources follow the transitions into {}, and not its composite rules",
        "to use the composite rules, give the component no transition into that state",
    )
    HIDDEN_TRANSITIONS = (
        "warning",
        "composite rules define {}, so no transition into it is used",
        "",
    )
    INITIAL_TOP = (
        "warning",
        "the top is the initial state {}, which is never entered",
        "this is not the probability of staying in it; choose a state that stands for a failure",
    )
    RIVALS = (
        "warning",
        "a rival transition that comes first does not keep the component out of {}",
        "this errs towards failure; only events that race out of the initial state are compared",
    )
    REPEATED_EVENT = (
        "warning",
        "one occurrence of an event drives two transitions in a row into {}",
        "if two failures are needed, declare an event for each",
    )
    OVERLAPPING = (
        "warning",
        "{} and the event of a type that covers it have values of their own, and are independent",
        "",
    )
    PARTLY_TIMED = (
        "warning",
        "in {}, a fixed probability under the trigger counts as a failure at the start, which is "
        "too early to set it off",
        "give those events rates too",
    )
    ALL_BUT = (
        "warning",
        "'all - k' is read as exactly k operands not holding, in {}",
        "for at most k, write the count with ormore",
    )
    NO_FEATURE = ("warning", "nothing can be connected to {}: there is no such feature", "")
    UNHANDLED = (
        "warning",
        "the receiver's in propagation does not declare {}, so it has no effect there",
        "add the type to the in propagation if it matters",
    )
    UNDECLARED_INPUT = (
        "warning",
        "errors arrive at {} and stop there, as no in propagation is declared",
        "declare one, with an error path if they pass on, or an error sink if not",
    )
    IDLE_INPUT = (
        "warning",
        "errors arrive at {} and stop there, as no flow, rule or transition names it",
        "add an error path if they pass on, or an error sink if not",
    )
    OTHER_ANNEX = ("warning", "the annex {} is not read", "only EMV2 is")
    UNDECLARED_TYPE = (
        "warning",
        "{} never holds, as its declaration does not have that type",
        "",
    )
    EMPTY_PATH = (
        "warning",
        "the error path {} carries nothing, as its output declares none of its input's types",
        "write on the path the type that leaves",
    )
    UNUSED_RATE = (
        "warning",
        "the ProbabilityValue of {} is read, and not its OccurrenceRate",
        "to use the rate, give it alone",
    )
    GUARD = ("warning", "the 'if' or 'when' of {} is taken to hold", "")
    MODES = ("warning", "modes are not modelled: all that is in {} is taken to be active", "")
    SHORT_WEIGHTS = (
        "warning",
        "the branches of {} add up to less than 1, and the rest leads nowhere",
        "give one branch 'with others'",
    )
    NOT_RATES = (
        "notice",
        "the distribution is Poisson or Exponential, but the value is read as a probability for {}",
        "--as-rates reads such values as rates",
    )
    OTHER_DISTRIBUTION = (
        "notice",
        "only the ProbabilityValue of the distribution is read for {}",
        "",
    )
    EXPOSURE = ("notice", "ExposurePeriod is not read for {}", "--time sets one time for all rates")
    UNEXPLAINED = ("notice", "no rule or flow leads to {}, so each is a basic event", "")
    UNUSED_VALUE = ("notice", "the value of {} is not used, as other logic gives its causes", "")
    ENTERED = (
        "notice",
        "recovery and later transitions are not modelled: {} holds once entered",
        "",
    )
    STILL_APPLIES = (
        "notice",
        "the rules and transitions that start from {} still apply once it has been left",
        "",
    )
    ORDERED = (
        "notice",
        "{} needs its trigger after its source state; one that comes earlier does not recur",
        "",
    )
    HIDDEN_MACHINE = (
        "notice",
        "composite rules define {}, in place of the predeclared transition",
        "",
    )
    INFERRED_BUS = ("notice", "connections with no binding are taken to run over {}", "")


class Remarks:
    def __init__(self) -> None:
        self._cases: dict[Topic, dict[str, Position]] = {}

    def add(self, topic: Topic, case: str, position: Position) -> None:
        self._cases.setdefault(topic, {}).setdefault(case, position)

    def report(self, log: Log) -> None:
        for topic in Topic:
            if cases := self._cases.get(topic):
                severity: Severity = "warning" if topic.value[0] == "warning" else "notice"
                message = topic.value[1].format(listing(cases))
                position = next((p for p in cases.values() if p.file != BUILT_IN), None)
                log.extend([Diagnostic(severity, message, position, topic.value[2])])
