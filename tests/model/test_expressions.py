import math
import random

import numpy as np
import pytest
from scipy.linalg import expm

from faultnet.model.diagnostics import InputError, LimitError, Position
from faultnet.model.expressions import ExpressionError, TimeFunction, law_of, parse
from faultnet.model.laws import Exponential, Fixed, Scaled, Weibull


def close(value, rel=1e-12):
    return pytest.approx(value, rel=rel, abs=0)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3", 7),
        ("8 / 4 / 2 - 1 - 1", -1),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1 * 4", 2),
        ("(-2)^3", -8),
        ("max(1, 5, 3) - min(2, 4)", 3),
        ("ite(gt(0, 0), 1 / 0, 2)", 2),
        ("eq(0.999 + 0.001, 1)", 1),
        ("eq(1 - 0.9995 - 0.0005 + 1, 1)", 1),
        ("leq(0.1 + 0.2 + 0.7, 1)", 1),
        ("a = 2; b = a * a; b + a", 6),
    ],
)
def test_arithmetic(text, value):
    assert parse(text).value == value


@pytest.mark.parametrize(
    ("text", "value"),
    [
        # The first term of each series; the next is below 1e-15 of it.
        ("1 - exp(-(1e-10 * t)^2)", 4e-20),
        ("-exp(-1e-20 * t) + 1", 2e-20),
        ("1 - (1 - 1e-20)^t", 2e-20),
        ("1 - exp(-1e-20) * exp(-1e-20 * t)", 3e-20),
        ("exp(-1e-20 * t) - exp(-3e-20 * t)", 4e-20),
        ("1 - 1 / (1 + 1e-20 * t)", 2e-20),
        ("log(1 + 1e-20 * t)", 2e-20),
        ("glm(0, 1e-20, 1e-18, t)", 2e-20),
        ("periodic_test(1e-20, 1, 0.5, t)", 0.5e-20),
        ("periodic_test(1e-20, 0, 1, 0.5, t)", 2e-20),
    ],
)
def test_tiny_values_keep_their_digits(text, value):
    law = TimeFunction.parse(text)
    assert law.probability(2) == close(value)
    assert TimeFunction.parse(law.text) == law


def test_survival_keeps_its_digits():
    assert TimeFunction.parse("1 - exp(-t^2)").survival(10) == close(math.exp(-100))


@pytest.mark.parametrize("time", ["1e308", "1e308 + t"])
def test_glm_keeps_its_limit_where_the_exponent_overflows(time):
    assert law_of(parse(f"glm(0, 10, 30, {time})")).probability(1) == close(10 / (10 + 30))


def test_glm_without_rates_stays_at_its_start():
    assert law_of(parse("glm(0.1, 0, 0, 5)")).probability(1) == close(0.1)


def test_glm_matches_its_closed_form():
    limit = 0.2 / 0.7
    expected = limit - (limit - 0.1) * np.exp(-0.7 * np.arange(5))
    assert TimeFunction.parse("glm(0.1, 0.2, 0.5, t)").cdf(np.arange(5)) == close(expected)


def test_a_test_instant_has_the_value_before_it():
    values = TimeFunction.parse("periodic_test(1, 0.1, 0, t)").cdf([0, 0.25, 0.3, 0.7])
    assert values == close(-np.expm1(-np.array([0, 0.05, 0.1, 0.1])))


@pytest.mark.parametrize("repair", [0.3, 0.1, 0.01])
def test_periodic_test_with_repair_matches_its_markov_chain(repair):
    generator = np.array([[-0.1, 0.1, 0], [0, 0, 0], [repair, 0, -repair]])
    test = np.array([[1, 0, 0], [0, 0, 1], [0, 0, 1]])
    cycles = np.linalg.matrix_power(test @ expm(generator * 5), 7)
    state = (expm(generator * 2) @ cycles @ test @ expm(generator * 1.5))[0]
    law = TimeFunction.parse(f"periodic_test(0.1, {repair}, 5, 2, t)")
    assert law.cdf([1, 38.5]) == close([-math.expm1(-0.1), 1 - state[0]])


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("0.5 * 0.5", Fixed(0.25)),
        ("exponential(2, t)", Exponential(2)),
        ("exponential(2, t / 4)", Exponential(0.5)),
        ("1 - exp(-2 * t)", Exponential(2)),
        ("glm(0, 2, 0, t)", Exponential(2)),
        ("weibull(10, 2, 4, 2 * t)", Weibull(5, 2, 2)),
        ("0.25 * exponential(2, t)", Scaled(0.25, Exponential(2))),
        ("2 * exponential(2, t)", TimeFunction.parse("2 * exponential(2, t)")),
    ],
)
def test_named_laws_are_recognised(text, law):
    assert law_of(parse(text)) == law


def test_glm_without_repair_is_a_markov_chain():
    law = law_of(parse("glm(0.1, 2, 0, t)"))
    assert law.phases() is not None
    assert law.probability(0.5) == close(1 - 0.9 * math.exp(-1))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 - exp(-(1e-3 * t)^2)", True),
        ("1 - exp(-1e-3 * t) * (1 + 1e-3 * t)", True),
        ("t / (100 + t)", True),
        ("min(1e-4 * t, 1)", True),
        ("ite(lt(t, 100), 0.1, 0.2)", True),
        ("1e-4 * t", False),
        ("exp(-t)", False),
        ("ite(and(gt(t, 100), lt(t, 100.001)), 0.2, 0.1)", False),
        ("glm(0, 1e-3, 0.1, t)", False),
        ("periodic_test(1e-3, 100, 0, t)", False),
    ],
)
def test_only_distributions_are_lifetimes(text, expected):
    assert TimeFunction.parse(text).is_lifetime is expected


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("0.1 * t", "2"),
        ("1 - 0.1 * t", "-1"),
        ("gt(sqrt(10 - t), 1)", "not a number"),
        ("exponential(10 - t, 1)", "not a number"),
    ],
)
def test_a_value_that_is_no_probability_is_a_located_error(text, shown):
    law = TimeFunction.parse(text, "Pump", Position("a.xml", 7))
    with pytest.raises(InputError, match=f"a.xml:7: .* 'Pump' is {shown} at time 20"):
        law.cdf([5, 20])


def random_text(rng, depth):
    if not depth:
        return rng.choice(["t", "t", "t", "2", "(-0.5)", "1e-9", "0", "1"])
    form = rng.choice(
        ["({}) + ({})", "({}) - ({})", "({}) * ({})", "({}) / ({})", "({})^({})"] * 2
        + ["-({})", "exp({})", "min({}, {})"]
    )
    return form.format(*(random_text(rng, rng.randrange(depth)) for _ in range(2)))


def test_text_round_trips():
    rng = random.Random(1)
    for _ in range(500):
        law = TimeFunction.parse(random_text(rng, 5))
        assert TimeFunction.parse(law.text) == law


def test_shared_parts_do_not_multiply():
    law = TimeFunction.parse("x = t; " + "x = (x + x) / 2; " * 1500 + "x")
    assert law.probability(0.25) == 0.25
    assert len(law.text) < 100_000
    assert TimeFunction.parse(law.text) == law


def test_the_size_is_limited():
    with pytest.raises(LimitError, match="over 10000 operations"):
        TimeFunction.parse("abs(" * 10_001 + "t" + ")" * 10_001)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "ends too early"),
        ("(1", "ends too early"),
        ("1)", "out of place"),
        ("2 t", "out of place"),
        ("x", "'x' is not defined"),
        ("expo(1)", "did you mean 'exp'"),
        ("exp(1, 2)", "takes 1 argument"),
        ("1; 2", "must be NAME ="),
        ("1e999", "too large"),
        ("weibull(0, 1, 0, t)", "the scale is 0"),
        ("periodic_test(1, 1, 1, 5, 0, 0, 6, 1, 1, 0, t)", "lasts 6, but is due every 5"),
    ],
)
def test_bad_text(text, message):
    with pytest.raises(ExpressionError, match=message):
        parse(text)


def test_a_rate_that_would_overflow_is_refused():
    with pytest.raises(ExpressionError, match="the repair rate is 1e"):
        parse("glm(0, 1, 1e308, t)")
