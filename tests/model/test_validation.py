import pytest

from faultnet.model.diagnostics import InputError
from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.laws import Fixed
from support import messages, model_of, read_text

EVENTS = "A lambda=1; B lambda=1; C lambda=1;"


def tree(text, **request):
    return read_text(f"toplevel T; {text}; {EVENTS}", **request)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("T or A Bb", r"'Bb' is not defined[\s\S]*did you mean 'B'"),
        ("T or A; T or B", "'T' is defined twice"),
        ("T or G; G and H A; H or T", "T -> G -> H -> T"),
        ("T vot3 A B", "asks for 3"),
        ("T wsp A A", "listed twice"),
        ("T wsp G H; G or A B; H or B C", "overlap in 'B'"),
        ("T and F; F fdep A B", "only dependencies"),
        ("T or G; G or A; F rdep=2 B G", "not a basic event"),
    ],
)
def test_errors(text, message):
    with pytest.raises(InputError, match=message):
        tree(text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("T sand A B", "never occurs"),
        ("T pand A B; F fdep A B", "same instant"),
        ("T or G H; G wsp A C; H wsp B C; F fdep A B", "can claim 'C'"),
        ("T and G B; G wsp A B", "stays dormant"),
        ("T and G B; G wsp A H; H wsp B C", "'B' also feeds 'T'"),
        ("T and A S; S seq B C", "the SEQ 'S' is a gate's input"),
        ("T pand A G; G or B P; P prob=0.1", "'G' can be failed from the start"),
        ("T por P Q; P prob=0.1; Q prob=0.1", "a tie at the start counts"),
    ],
)
def test_warnings(text, warning):
    assert warning in messages(tree(text).log)


@pytest.mark.parametrize(
    "text",
    [
        "T pand A B; F fdep C B",
        "T and B C; S seq B C",
        "T pand P G; G and A Q; P prob=0.1; Q prob=0.1",
        "T por A P; P prob=0.1",
    ],
)
def test_a_plain_order_draws_no_warning(text):
    assert not list(tree(text).log)


def test_a_negation_is_refused_where_order_matters():
    with pytest.raises(InputError, match="'N' cannot be under 'T'"):
        model_of(
            Gate("T", GateKind.PAND, ("G", "A")),
            Gate("G", GateKind.OR, ("N",)),
            Gate("N", GateKind.NOT, ("A",)),
            BasicEvent("A", Fixed(0.1)),
        )


def test_missing_data_is_listed_only_where_it_bears_on_the_top():
    elements = [Gate("T", GateKind.OR, ("A", "B")), *map(BasicEvent, "ABC")]
    with pytest.raises(InputError, match=r"given for 'A', 'B'\n"):
        model_of(*elements)
    assert model_of(*elements, default_probability=0.5)["A"].law == Fixed(0.5)


def test_depth_needs_no_recursion():
    depth = 20_000
    gates = [Gate(f"G{i}", GateKind.OR, (f"G{i + 1}",)) for i in range(depth)]
    assert len(model_of(*gates, BasicEvent(f"G{depth}", Fixed(0.1))).elements) == depth + 1
    with pytest.raises(InputError, match=r"G0 -> G1 -> .* more\) -> .* -> G0"):
        model_of(*gates, Gate(f"G{depth}", GateKind.OR, ("G0",)))
