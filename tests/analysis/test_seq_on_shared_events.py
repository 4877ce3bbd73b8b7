"""A SEQ whose inputs have an event in common, by every solver. The values are Storm 2.0's."""

import pytest

from faultnet import analyze, check
from support import read_text

EVENTS = "A lambda=1; B lambda=0.5; C lambda=0.3;"


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        ("T and G A; G or A B; S seq G A;", 0.154818121746),
        ("T and G A; G 2of3 A B C; S seq G A;", 0.0292960514604),
        ("T and G A; G or A B; S seq G A; F fdep C A;", 0.216672169204),
        ("T and G H; G or A B; H or A C; S seq G H;", 0.653365757638),
    ],
)
def test_an_event_cannot_open_its_own_way_but_gates_may_fail_together(tree, expected):
    model = read_text(f"toplevel T; {tree} {EVENTS}")
    assert analyze(model, time=1).probability == pytest.approx(expected, rel=1e-9)
    stepped = check(model, time=1, step=1e-4)
    assert stepped.probability == pytest.approx(expected, rel=3e-4)
    # The check holds the chain against the simulator too.
    assert stepped.verdict == "agrees"
