"""The standard's ErrorLibrary, as the text of a package."""

from __future__ import annotations

_ROOTS = """ServiceError ItemTimingError SequenceTimingError ServiceTimingError ItemValueError
SequenceValueError ServiceValueError ReplicationError ConcurrencyError"""

_CHILDREN = {
    "ServiceError": "ItemOmission ServiceOmission ItemCommission ServiceCommission"
    " SequenceOmission SequenceCommission",
    "SequenceOmission": "TransientServiceOmission LateServiceStart EarlyServiceTermination"
    " BoundedOmissionInterval",
    "SequenceCommission": "EarlyServiceStart LateServiceTermination",
    "ItemTimingError": "EarlyDelivery LateDelivery",
    "SequenceTimingError": "HighRate LowRate RateJitter",
    "ServiceTimingError": "DelayedService EarlyService",
    "ItemValueError": "UndetectableValueError DetectableValueError",
    "DetectableValueError": "OutOfBounds OutOfRange",
    "OutOfRange": "BelowRange AboveRange",
    "SequenceValueError": "BoundedValueChange StuckValue OutOfOrder",
    "ServiceValueError": "OutOfCalibration",
    "ReplicationError": "AsymmetricReplicatesError SymmetricReplicatesError",
    "ConcurrencyError": "RaceCondition MutExError",
    "RaceCondition": "ReadWriteRace WriteWriteRace",
    "MutExError": "Deadlock Starvation",
} | {
    kind + parent: " ".join(kind + child for child in children.split())
    for kind in ("Asymmetric", "Symmetric")
    for parent, children in (
        ("ReplicatesError", "Value Timing Omission"),
        ("Value", "ApproximateValue ExactValue"),
        ("Omission", "ItemOmission ServiceOmission"),
    )
}

_ALIASES = {
    "ItemValueError": "ValueError IncorrectValue ValueCorruption BadValue",
    "ItemTimingError": "TimingError",
    "SequenceTimingError": "RateError",
    "HighRate": "EarlyData",
    "LowRate": "LateData",
    "ServiceTimingError": "ServiceTimeShift",
    "SequenceValueError": "SequenceError",
    "UndetectableValueError": "SubtleValueError",
    "DetectableValueError": "BenignValueError SubtleValueCorruption",
    "AsymmetricValue": "InconsistentValue AsymmetricTransmissive",
} | {
    f"Asymmetric{kind}": f"Inconsistent{kind}"
    for kind in ("Timing", "Omission", "ItemOmission", "ServiceOmission")
}

_SETS = {
    "TimingRelatedError": "ItemTimingError, SequenceTimingError, ServiceTimingError",
    "ValueRelatedError": "ItemValueError, SequenceValueError, ServiceValueError",
    "CommonErrors": "ServiceError, TimingRelatedError, ValueRelatedError, ReplicationError,"
    " ConcurrencyError",
}

_FAILS = "FailureTransition: Operational -[Failure]-> "
_DEGRADES = """FirstFailure: Operational -[Failure]-> Degraded;
    SecondFailure: Degraded -[Failure]-> FailStop;"""

# The states after Operational, and the transitions.
_MACHINES = {
    "FailStop": ("FailStop", f"{_FAILS} FailStop;"),
    "DegradedFailStop": ("Degraded FailStop", _DEGRADES),
    "DegradedRecovery": (
        "Degraded FailStop",
        f"{_DEGRADES} RecoveryTransition: Degraded -[Recovery]-> Operational;",
    ),
    "FailAndRecover": (
        "Failed",
        f"{_FAILS} Failed; RecoveryTransition: Failed -[Recovery]-> Operational;",
    ),
    "FailRecoveryFailure": (
        "Failed FailStop",
        f"""{_FAILS} Failed; RecoveryTransition: Failed -[Recovery]->
        (Operational with EMV2::RecoveryFailureRatio, FailStop with others);""",
    ),
    "PermanentTransientFailure": (
        "FailedTransient FailedPermanent",
        """failtransition: Operational -[Failure]->
        (FailedTransient with EMV2::TransientFailureRatio, FailedPermanent with others);
        RecoveryTransition: FailedTransient -[Recovery]-> Operational;""",
    ),
}


def error_library() -> str:
    parts = ["package ErrorLibrary public annex EMV2 {** error types"]
    parts += [f"{name}: type;" for name in _ROOTS.split()]
    for table, form in ((_CHILDREN, ": type extends"), (_ALIASES, " renames type")):
        parts += [f"{n}{form} {other};" for other, names in table.items() for n in names.split()]
    parts += [f"{name}: type set {{{members}}};" for name, members in _SETS.items()]
    parts.append("end types;")
    for name, (states, transitions) in _MACHINES.items():
        parts.append(f"error behavior {name} events Failure: error event;")
        if "[Recovery]" in transitions:
            parts.append("Recovery: recover event;")
        parts.append("states Operational: initial state;")
        parts += [f"{state}: state;" for state in states.split()]
        parts.append(f"transitions {transitions} end behavior;")
    return "\n".join([*parts, "**}; end ErrorLibrary;"])
