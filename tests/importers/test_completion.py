"""Probabilities that options give to repaired events. Expected values are closed forms."""

import math

import pytest

from solving import top_probability
from support import messages, read_text

MODEL = """
top: T
gates: {{T: A . B}}
events: {{A: {{{law} repair_rate: 2}}, B: {{rate: 1}}}}
{boxes}
"""


@pytest.mark.parametrize(
    ("law", "options"), [("rate: 1,", {"set": {"A": 0.1}}), ("", {"default_probability": 0.1})]
)
@pytest.mark.parametrize("box", ["", "policy: slr", "policy: sgr, rate: 5"])
def test_a_given_probability_is_not_worn_away_by_repair(law, options, box):
    boxes = box and f"repair_boxes: {{Crew: {{{box}, trigger: T, covers: [A]}}}}"
    model = read_text(MODEL.format(law=law, boxes=boxes), "model.yaml", **options)
    assert top_probability(model, time=1.0) == pytest.approx(-0.1 * math.expm1(-1), rel=1e-12)
    assert "replaces the repair of 'A'" in messages(model.log)
