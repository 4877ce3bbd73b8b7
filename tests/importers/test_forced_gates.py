"""Dependencies that force a synthesised gate. Expected values are closed forms."""

import pytest

from faultnet.model.diagnostics import InputError
from solving import top_probability
from support import read_text

MODEL = """
events: {T: {probability: 0.5}}
dependencies: {D: {type: fdep, trigger: T, dependents: [FORCED]}}
architecture:
  components:
    A: {inputs: [i], outputs: [o], events: {f: {probability: 0.1}}, logic: {Om-o: LOGIC}}
    B: {inputs: [i], outputs: [o], events: {f: {probability: 0.2}}, logic: {Om-o: f + Om-i}}
  connections: [A.o -> B.i]
  hazards: {H: Om-B.o}
"""


def text(logic, forced):
    return MODEL.replace("LOGIC", logic).replace("FORCED", forced)


@pytest.mark.parametrize(
    ("logic", "forced", "spared"),
    [("f", "Om-A.o", 0.9), ("f", "Om-B.i", 0.9), ("Om-i", "Om-A.o", 1), ("f . Om-i", "Om-A.o", 1)],
)
@pytest.mark.parametrize("section", ["dependencies", "gates"])
def test_the_failure_spreads_from_a_gate_a_wire_or_a_constant(logic, forced, spared, section):
    model = read_text(text(logic, forced).replace("dependencies", section), "m.yaml")
    assert top_probability(model) == pytest.approx(1 - 0.5 * 0.8 * spared)


def test_a_loop_is_refused_but_a_common_cause_spreads_round_it():
    looped = text("f + Om-i", "Om-A.o").replace("B.i]", "B.i, B.o -> A.i]")
    with pytest.raises(InputError, match=r"cannot force 'Om-A\.o', which is in a loop"):
        read_text(looped, "m.yaml")
    architecture = looped[looped.index("architecture:") :]
    caused = architecture + "  common_causes: {T: {probability: 0.5, affects: [Om-A.o]}}"
    assert top_probability(read_text(caused, "m.yaml")) == pytest.approx(1 - 0.5 * 0.8 * 0.9)


def test_a_repaired_event_with_a_common_cause_is_forced_by_its_own_name():
    repaired = text("f", "A.f").replace("probability: 0.1", "rate: 0.1, repair_rate: 1")
    with pytest.raises(InputError, match=r"force 'A\.f\.independent'"):
        read_text(repaired + "  common_causes: {C: {rate: 1, affects: [A.f]}}", "m.yaml")
