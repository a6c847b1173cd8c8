"""Functions as terms."""

import math
from functools import partial

import numpy as np
import pytest
from scipy import special

import elrkfv
from elrkfv import _checking, _symbols

slow = pytest.mark.filterwarnings("ignore::elrkfv.SlowFunctionWarning")


def opaque(value):
    return np.ravel(value)


@pytest.mark.parametrize("name", [*_symbols._NUMBERS, *_symbols._TRUTHS])
def test_each_operation_is_numpys(name):
    operation = getattr(np, name, None) or getattr(special, name)
    is_logical = name.startswith(("bitwise", "invert"))
    text = operation(*[_symbols.Symbol(each, is_logical) for each in "xy"][: operation.nin]).text
    for pair in [(-0.7, 0.2), (0.4, -0.3), (0.0, 0.5), (0.6, 0.6), (2.5, 0.0)]:
        pair = np.array(pair, bool if is_logical else float)
        with np.errstate(all="ignore"):
            expected = float(operation(*pair[: operation.nin]))
        found = _checking.evaluate(text, {"x": pair[0], "y": pair[1]}).item()
        assert found == pytest.approx(expected, rel=1e-13, nan_ok=True), pair


def helper(x):
    return np.sqrt(np.asarray(x, dtype=float))


def masked(x):
    result = np.zeros_like(x)
    inside = (x > 0.3) & ~(x > 0.6)
    result[inside] = 2 * x[inside]
    result += np.ones(x.shape)
    return result


@pytest.mark.parametrize(
    ("function", "formula"),
    [
        (lambda x, width=0.1: np.exp(-((x - 0.5) ** 2) / width), "exp(-(x - 0.5)^2/0.1)"),
        (masked, "1 + if(0.3 < x <= 0.6, 2*x, 0)"),
        (lambda x: np.interp(x, [0.2, 0.4, 0.8], [0, 1, 0]), "max(0, min(5*x - 1, 2 - 2.5*x))"),
        (lambda x: np.select([x < 0.2, x < 0.5], [1, x], 3), "if(x < 0.2, 1, if(x < 0.5, x, 3))"),
        (lambda x, /: np.clip(np.polyval([2, 0, -1], x), None, 0.5), "min(2*x^2 - 1, 0.5)"),
        (lambda x: (x > 0.2) + (x > 0.4), "x > 0.2"),
        (lambda: 3, "3"),
        (partial(lambda x, t: x + t, t=2), "x + 2"),
        (np.vectorize(lambda x: 1 if x < 0.5 else 0), "x < 0.5"),
        (
            lambda x: math.sin(x) if 0.2 < x < 0.7 else max(x, 0.8),
            "if(0.2 < x < 0.7, sin(x), max(x, 0.8))",
        ),
        (lambda x: helper(x) * math.log(x + 1, 2), "sqrt(x)*log(x + 1)/log(2)"),
        (
            lambda x: np.piecewise(x, [x < 0.6, x < 0.2], [np.sinc, 2, 3]),
            "if(x < 0.2, 2, if(x < 0.6, sin(pi*x)/(pi*x), 3))",
        ),
    ],
)
def test_a_function_of_numpys_becomes_a_formula(wave, function, formula):
    ours, theirs = (
        elrkfv.solve(wave | {"equation": {"initial": each}}) for each in (function, formula)
    )
    assert "<function" not in ours.attrs["case"] and abs(ours.u - theirs.u).max() < 1e-12


def test_such_a_function_is_called_only_a_few_times_and_on_large_arrays(plane):
    sizes = []

    def speed(y, t):
        sizes.append(np.size(y))
        return (1 - y) * np.cos(t)

    ours, theirs = (
        elrkfv.solve(plane | {"equation": plane["equation"] | {"velocity": [each, "x"]}})
        for each in (speed, "(1 - y)*cos(t)")
    )
    assert ours.u.equals(theirs.u) and len(sizes) < 10 and min(sizes) > 1000


@pytest.mark.parametrize(
    ("key", "function", "formula"),
    [
        ("source", lambda x, t: opaque(x) if t < 0.25 else 0.0, "if(t < 0.25, x, 0)"),
        ("source", lambda u, t: -math.cos(float(t)) * u, "-cos(t)*u"),
        ("flux", lambda u: opaque(u) ** 2 / 8, "u^2/8"),
        ("storage", lambda u: u + opaque(u) ** 3, "u + u^3"),
        ("diffusivity", lambda u: 0.01 * (1 + opaque(u) ** 2), "0.01*(1 + u^2)"),
    ],
)
def test_any_other_is_called_by_the_solver_with_a_warning(wave, key, function, formula):
    del wave["equation"]["velocity"]
    wave["equation"]["diffusivity"] = 0.01
    theirs = elrkfv.solve(wave | {"equation": wave["equation"] | {key: formula}})
    with pytest.warns(elrkfv.SlowFunctionWarning, match=key):
        ours = elrkfv.solve(wave | {"equation": wave["equation"] | {key: function}})
    assert abs(ours.u - theirs.u).max() < 1e-5


@slow
@pytest.mark.parametrize("wrap", [lambda value: value, opaque])
def test_species_are_parameters(wave, wrap):
    wave["species"] = {
        "parent": {"source": lambda parent: -wrap(parent), "initial": 1},
        "child": {"source": lambda parent, u: wrap(parent) - 2 * u, "initial": 0},
    }
    assert np.allclose(elrkfv.solve(wave).child, math.exp(-0.5) - math.exp(-1), 0, 1e-5)


class GaugeError(Exception):
    pass


@slow
@pytest.mark.parametrize("coupled", [False, True])
def test_an_exception_comes_back_as_itself_and_the_solver_can_go_on(wave, coupled):
    error, broken = GaugeError("it is down"), []

    def source(u):
        if broken:
            raise error
        return -opaque(u)

    wave["equation"]["source"] = elrkfv.Coupled(source) if coupled else source
    solver = elrkfv.Solver(wave)
    solver.advance_to(0.25)
    broken.append(True)
    for attempt in [lambda: solver.advance_to(0.5), lambda: elrkfv.solve(wave)]:
        with pytest.raises(GaugeError) as raised:
            attempt()
        assert raised.value is error
    broken.clear()
    solver.advance_to(0.5)
    assert solver.u.max() == pytest.approx(math.exp(-0.5), rel=2e-3)


@slow
@pytest.mark.parametrize("wrap", [lambda value: value, opaque])
def test_a_variable_that_a_function_reads_may_be_set_between_calls(wave, wrap):
    rate = 1
    wave["domain"]["x"] = [10, 11]
    wave["equation"] = {"source": lambda x: rate * (wrap(x) > 5), "initial": 0}
    solver = elrkfv.Solver(wave)
    solver.advance_to(0.25)
    rate = 3
    solver.advance_to(0.5)
    assert np.allclose(solver.u, 1)
