"""The generated nets against Kabir, Walker and Papadopoulos, "Reliability Analysis of Dynamic
Systems by Translating Temporal Fault Trees into Bayesian Networks"."""

import pyagrum
import pytest

from faultnet.model.network.pyagrum_bridge import to_pyagrum
from faultnet.model.options import Options
from faultnet.translators import translate
from solving import top_probability
from support import EXAMPLES, read_files, read_text


@pytest.fixture(scope="module")
def fuel_system():
    return read_files(EXAMPLES / "fuel_system.yaml")


# The paper's Table 3, and the same computed to six places by a separate program.
@pytest.mark.parametrize(
    ("intervals", "paper", "recomputed"),
    [
        (3, 0.1114, 0.111384),
        (4, 0.1159, 0.115907),
        (5, 0.1187, 0.118626),
        (10, 0.1242, 0.124077),
        (15, 0.1260, 0.125898),
        (20, 0.1268, 0.126808),
    ],
)
def test_whole_ties_give_the_papers_table(fuel_system, intervals, paper, recomputed):
    probability = top_probability(fuel_system, intervals=intervals, ties="whole")
    assert probability == pytest.approx(recomputed, abs=1e-6)
    assert probability == pytest.approx(paper, abs=1.3e-4)


def test_the_default_is_close_to_continuous_time(fuel_system):
    # The limit of the recomputed values. The paper's 0.1353 is not that of its own table.
    assert top_probability(fuel_system) == pytest.approx(0.129542128, rel=1e-4)


def net_of(gates, **options):
    """A net in which each gate has interval states. X and Y may have a common cause."""
    text = "mission_time: 1\nevents: {A: {rate: 0.7}, B: {rate: 1.9}, C: {rate: 0.4}}\ngates:\n"
    text += "".join(f"  {name}: {logic}\n" for name, logic in gates.items())
    model = read_text(f"{text}  Top: {' + '.join(gates)}\n", "m.yaml")
    return to_pyagrum(translate(model, Options(timed=True, **options)))


GATES = {"Either": "A + B", "Both": "A . B", "First": "A | B", "Before": "A < B", "Tie": "A & B"}
# The paper's Table 1: the sequence values of the two inputs, and then of each of GATES.
TRUTH_TABLE = ["0000000", "0110000", "1010100", "1111001", "1212120", "2112000", "2222002"]


@pytest.mark.parametrize("row", TRUTH_TABLE)
def test_the_temporal_truth_table_holds_under_whole_ties(row):
    first, second, *outputs = (f"t{value}" if value != "0" else "ok" for value in row)
    inference = pyagrum.LazyPropagation(net_of(GATES, intervals=2, ties="whole"))
    inference.setEvidence({"A": first, "B": second})
    for name, state in zip(GATES, outputs, strict=True):
        assert inference.posterior(name)[{name: state}] == pytest.approx(1, abs=1e-12), name


@pytest.mark.parametrize("ties", ["whole", "split"])
@pytest.mark.parametrize("inputs", [("A", "B"), ("A + C", "B + C")], ids=["apart", "common"])
@pytest.mark.parametrize(
    ("left", "right"),
    [("X.Y", "X<Y + X&Y + Y<X"), ("X+Y", "X|Y + X&Y + Y|X"), ("X", "Y<X + X&Y + X|Y")],
    ids=["conjunctive", "disjunctive", "reductive"],
)
def test_both_sides_of_a_completion_law_are_always_in_one_state(left, right, inputs, ties):
    gates = {"X": inputs[0], "Y": inputs[1], "Left": left, "Right": right}
    inference = pyagrum.LazyPropagation(net_of(gates, intervals=3, ties=ties))
    inference.addJointTarget({"Left", "Right"})
    joint = inference.jointPosterior({"Left", "Right"})
    agreeing = [joint[{"Left": state, "Right": state}] for state in ("ok", "t1", "t2", "t3")]
    assert min(agreeing) > 0
    assert sum(agreeing) == pytest.approx(1, abs=1e-12)
