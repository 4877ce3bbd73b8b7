import math
from itertools import pairwise

import pytest

from faultnet.exporters.report import fragments, numbers, symbols
from faultnet.exporters.report.chart import Chart
from faultnet.exporters.report.sheets import sheets_of
from faultnet.model.answers import CurvePoint
from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.laws import Fixed
from support import EXAMPLES, model_of, read_files


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (numbers.figure(0.99999999), ">0.9999"),
        (numbers.figure(1e-300), "1.000e-300"),
        (numbers.figure(math.nan), "\N{EN DASH}"),
        (numbers.margin(1.21e-5), "1.3e-5"),
        (numbers.measured(0.123456789, 2e-3), "0.1235"),
        (numbers.measured(3.0616426274e-3, 3e-11), "3.061642627e-3"),
        (numbers.bounded(0.0, 7.6e-6), "0 \N{PLUS-MINUS SIGN} 7.6e-6"),
        (numbers.estimated(0.0, 7.6e-6), "<7.6e-6"),
        (numbers.estimated(0.1234, 0.002), "\N{ALMOST EQUAL TO}0.12"),
        (numbers.from_logarithm(math.log(2) - 1000 * math.log(10)), "2.000e-1000"),
    ],
)
def test_a_number_shows_no_more_certainty_than_it_has(text, expected):
    assert text == expected


def wide_and_deep():
    events = [BasicEvent(f"e{n}", Fixed(0.1)) for n in range(40)]
    chain = [Gate(f"g{n}", GateKind.OR, (f"g{n + 1}", "e0", "wide")) for n in range(30)]
    wide = Gate("wide", GateKind.AND, tuple(event.name for event in events))
    return model_of(*chain, BasicEvent("g30", Fixed(0.1)), wide, *events)


MODELS = [
    "cardiac_assist_repair.yaml",
    "fuel_system.yaml",
    "motor_covariate.yaml",
    "repair_box.yaml",
]


@pytest.mark.parametrize("name", [None, *MODELS])
def test_the_sheets_hold_each_input_once_and_in_order(name):
    model = read_files(EXAMPLES / name) if name else wide_and_deep()
    drawn = {name: [] for name in model.elements}
    for sheet in sheets_of(model, columns=5, rows=4):
        places = sheet.root.walk()
        for place in places:
            drawn[place.name] += [other.name for other in place.inputs]
            assert 0 <= place.column <= 4
            assert place.row < 4
            assert all((a.row, a.column) < (b.row, b.column) for a, b in pairwise(place.inputs))
        spots = sorted((place.row, place.column) for place in places)
        assert all(a[0] < b[0] or b[1] - a[1] >= 1 for a, b in pairwise(spots))
    assert drawn == {name: list(element.references) for name, element in model.elements.items()}


def test_each_kind_of_gate_looks_different():
    shapes = [symbols.symbol_of(Gate("g", kind, ("a", "b"))) for kind in GateKind]
    assert len({(shape.outline, shape.detail, shape.text) for shape in shapes}) == len(GateKind)


def test_a_notebook_is_told_that_a_large_tree_is_cut_short():
    chain = [Gate(f"g{n}", GateKind.OR, (f"g{n + 1}",)) for n in range(2000)]
    cell = fragments.of_model(model_of(*chain, BasicEvent("g2000", Fixed(0.1))))
    assert "Only the first 4 sheets are drawn" in cell


def test_a_chart_is_to_scale_and_draws_no_line_across_an_observation():
    points = [CurvePoint(time, time * 2e-10, 0.0) for time in (0, 10, 20, 30)]
    chart = Chart(points)
    assert chart.y_ticks[-1] == (chart.top, "6e-9")
    assert chart.y(3e-9) == (chart.top + chart.bottom) / 2
    assert [c for c in chart.line(points, jumps=[20]).path if c.isalpha()] == list("MLML")
