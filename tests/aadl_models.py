"""Small AADL models, put together from the parts that a test is about."""

from solving import top_probability
from support import read_text

LIBRARY = """
annex EMV2 {**
  error types
    A: type; A1: type extends A; A2: type extends A; B: type; AB: type set {A, B};
  end types;
  error behavior Bare states Ok: initial state; Weak: state; Dead: state; end behavior;
  type mappings Swap {A} -> {B}; end mappings;
**};
"""


def value(number, target, distribution="Fixed"):
    return (
        f"EMV2::OccurrenceDistribution => [ProbabilityValue => {number};"
        f" Distribution => {distribution};] applies to {target};\n"
    )


def annex(text, distribution="Fixed", machine="p::Bare", **values):
    """A subclause. Each keyword gives a value to the element of that name."""
    properties = "".join(value(v, name, distribution) for name, v in values.items())
    section = f"properties {properties}" if values else ""
    return f"annex EMV2 {{** use types p; use behavior {machine}; {text} {section} **}};\n"


def component(name, features, subclause="", category="system"):
    return f"{category} {name} features {features or 'none;'}\n{subclause} end {name};\n"


def system(name, body, features="", subclause=""):
    """A type, and its implementation `name.i`."""
    implementation = f"system implementation {name}.i {body}\n{subclause} end {name}.i;\n"
    return component(name, features) + implementation


def sends(point, probability, types="A"):
    flows = f"{point}: out propagation {{{types}}}; flows fails: error source {point};"
    return annex(f"error propagations {flows} end propagations;", fails=probability)


def dies_of(point, types="A"):
    return annex(
        f"error propagations {point}: in propagation {{{types}}}; end propagations;"
        f"component error behavior transitions Ok -[{point}]-> Dead; end component;"
    )


def composite(rules, **values):
    return annex(f"composite error behavior states {rules} end composite;", **values)


def machine(events, transitions, **options):
    """A system `m` that is only a state machine."""
    declared = "".join(f"{name}: error event;" for name in events.split())
    text = f"component error behavior events {declared} transitions {transitions} end component;"
    return component("m", "", annex(text, **options))


SOURCE = component("source", "o: out data port;", sends("o", 0.1))
SINK = component("sink", "i: in data port;", dies_of("i"))
UNIT = component(
    "unit",
    "",
    annex(
        "component error behavior events e: error event;transitions Ok -[e]-> Dead; end component;",
        e=0.1,
    ),
)


def package(*declarations):
    return f"package p public {LIBRARY} {''.join(declarations)} end p;\n"


def read(*declarations, before="", **request):
    return read_text(before + package(*declarations), "model.aadl", **request)


def probability(*declarations, **request):
    return top_probability(read(*declarations, **request))
