import math
import random

import numpy as np
import pytest

from engine.core.errors import InputError
from engine.idf.official import parse_formula


def value_of(expression, duration=30.0, period_y=10.0):
    return parse_formula(expression, "The formula").at(np.array(duration), np.array(period_y)).item()


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("1200 * T^0.2 / (t + 15)^0.8", 1200 * 10**0.2 / 45**0.8),
        ("1200 × Tr**0.2 ÷ [d + 15]^0.8", 1200 * 10**0.2 / 45**0.8),
        ("2 * t^-0.5 + 1", 2 / 30**0.5 + 1),
        ("-t^2 + 1e3", 100),
        ("t^2^0.5", 30 ** (2**0.5)),
        ("(0.21 * ln(T) + 0.52) * (0.54 * t^.25 − 0.5)", (0.21 * math.log(10) + 0.52) * (0.54 * 30**0.25 - 0.5)),
        ("log10(T) * sqrt(t + 6) * exp(0)", 6),
    ],
)
def test_a_formula_has_the_value_that_it_has_on_paper(expression, expected):
    assert value_of(expression) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("a * T / t", "'a' is not known"),
        ("abs(t)", "'abs' is not known"),
        ("t.real", "is not known"),
        ("'t' * 3", "is not known"),
        ("t // 2", "cannot be read"),
        ("1200 T / t", r"write \* for every product"),
        ("2(t + 1)", r"write \* for every product"),
        ("ln * t", "cannot be read"),
        ("ln(*t)", "cannot be read"),
        ("(t + 1", "Close every bracket"),
        ("log(T) / t", "ln or log10"),
        ("12,5 / t", "decimals with a point"),
        ("22 * T^-0.7", "no duration"),
        ("T / (t + d)", "both d and t"),
        ("t" + "+1" * 200, "too long"),
    ],
)
def test_anything_but_arithmetic_is_refused(expression, cause):
    with pytest.raises(InputError, match=cause):
        value_of(expression)


def test_a_huge_power_is_infinite_and_takes_no_time():
    assert value_of("t * 9^9^9^9") == math.inf


def test_any_string_of_known_parts_is_a_number_or_a_refusal():
    rng = random.Random(0)
    parts = ["t", "T", "2", "0.5", "007", "(", ")", "+", "-", "*", "/", "^", "ln(", "exp", "."]
    outcomes = set()
    for _ in range(3000):
        try:
            outcomes.add(type(value_of("".join(rng.choices(parts, k=rng.randint(1, 7))))))
        except InputError:
            outcomes.add(InputError)
    assert outcomes == {float, InputError}
