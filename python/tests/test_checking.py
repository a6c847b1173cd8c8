"""Functions that do one thing on symbols and another on numbers, but only far from the unit box."""

import math

import numpy as np
import pytest

import elrkfv

pytestmark = pytest.mark.filterwarnings("ignore::elrkfv.SlowFunctionWarning")


def steps_at(first, second):
    """On arrays and on symbols the sum is an `or`. On one number, as t is, it counts."""
    return lambda value: (value > first) + (value > second)


def truncated_beyond(edge):
    """An array of integers truncates the half that is put in it, and a formula does not."""

    def function(value):
        levels = (value > -math.inf).astype(int)
        levels[value > edge] = 0.5
        return levels

    return function


def heated(source, x=(0, 1), start=0, end=1, initial=0):
    return {
        "domain": {"x": x, "cells": 10},
        "equation": {"source": source, "initial": initial},
        "boundary": {"x": "wall"},
        "time": {"start": start, "end": end},
    }


def test_on_the_real_domain():
    function = truncated_beyond(15)
    with pytest.warns(elrkfv.SlowFunctionWarning, match=r"another value at x = (1[5-9]|20)"):
        result = elrkfv.solve(heated(lambda x: function(x), x=(10, 20)))
    assert np.allclose(result.u[-1], [1] * 5 + [0] * 5)


def test_on_the_very_side():
    function = truncated_beyond(0.9999999)
    case = heated(0) | {"boundary": {"x": {"flux": lambda x: function(x)}}}
    case["equation"]["diffusivity"] = 1
    assert elrkfv.solve(case).mass[-1] == pytest.approx(1)


def test_at_the_real_times():
    function = steps_at(11, 12)
    result = elrkfv.solve(heated(lambda t: function(t), start=10, end=14))
    assert np.allclose(result.u[-1], 3 + 2)


def test_in_a_short_while():
    result = elrkfv.solve(heated(lambda t: (t > 60) + (t < 60.5), end=100))
    assert np.allclose(result.u[-1], 100.5)


def test_past_the_end_of_the_case():
    function = steps_at(2, 3)
    solver = elrkfv.Solver(heated(lambda t: function(t)))
    solver.advance_to(1)
    solver.advance_to(5)
    assert np.allclose(solver.u, 3 + 2)


@pytest.mark.parametrize("edge", [5, 300, 1e9])
@pytest.mark.parametrize("name", ["u", "other"])
def test_at_any_value_of_the_solution(edge, name):
    function = truncated_beyond(edge)
    source = {"u": lambda u: function(u), "other": lambda other: function(other)}[name]
    case = heated(0, initial=2 * edge) | {"species": {"own": {"source": source}, "other": {}}}
    assert np.allclose(elrkfv.solve(case).own[-1], 2 * edge, 0, 1e-3)


def test_a_function_of_numbers_that_catches_its_own_error():
    def root(x):
        try:
            return math.sqrt(15 - x) ** 2
        except ValueError:
            return 0

    result = elrkfv.solve(heated(root, x=(10, 20)))
    assert np.allclose(result.u[-1], np.maximum(15 - result.x, 0))


def test_a_function_that_catches_the_refusal_of_a_symbol():
    def pulse(t):
        try:
            return 1 if 60 < float(t) < 61 else 0
        except Exception:
            return 0

    assert np.allclose(elrkfv.solve(heated(pulse, end=100)).u[-1], 1)


def test_a_definition_that_differs_is_refused():
    function = steps_at(11, 12)
    with pytest.raises(elrkfv.InputError, match="define.rate"):
        elrkfv.solve(heated("rate", end=14) | {"define": {"rate": lambda t: function(t)}})


@pytest.mark.parametrize(
    "source",
    [
        # It differs only outside the domain.
        lambda x: truncated_beyond(0.5)(x - 20),
        # These have no value at some points, lose digits, or magnify round-off.
        lambda x: math.log(x - 10) if x > 11 else math.sqrt(x - 10),
        lambda u: math.sqrt(u),
        lambda u: np.maximum(np.log(u), 0),
        lambda u: (1 - np.exp(-u)) / u,
        lambda u: np.log(1 + np.exp(u)) - u,
        lambda u: np.exp(-1 / u) * (1 - np.tanh(u)),
        lambda u, x, t: np.sin(u**3 * np.exp(x / 7)) / (1 + t),
        lambda u: u // 0.1 + u % 0.3,
    ],
)
def test_a_function_that_its_formula_matches_stays_a_formula(source):
    solver = elrkfv.Solver(heated(source, x=(10, 20), initial=1.05))
    assert "<function" not in solver._problem.text()
