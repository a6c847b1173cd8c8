"""Checks a traced formula against its function, wherever the run may ask for a value.

Symbols do not behave as numbers in everything, and a function may tell them apart on one branch
alone. So the samples cover each variable's range, and fall between the numbers that the formula
names, where its branches lie.
"""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._core import InputError
from ._functions import VARIABLES, Array, Extents, Function
from ._symbols import SHAPE, NoFormulaError

# The solution's range is not known before the run, so it is sampled on both sides of 0, over so
# many powers of ten on each side of 1. Further out, round-off would pass for a difference.
DECADES = 6
# Each time costs a call, and so does each point of a function that takes only numbers.
EVEN_TIMES = 7
MOST_NAMED_TIMES = 64
SINGLE_POINTS = 512
# As a part of the function's size.
TOLERANCE = 1e-9
# Round-off moves a point by less than this part, which matters at a jump or in a quick oscillation.
NUDGE = 1e-14
# A difference counts if it is so many times what such a move does, which may be mere noise.
MARGIN = 1000

_NUMBER = re.compile(r"(?<![\w.])\d+\.?\d*(?:e[-+]\d+)?")


def check(function: Function, text: str, extents: Extents) -> None:
    """Raises `NoFormulaError` if the formula `text` differs from the function.

    A variable with no extent may have any value.
    """
    random = np.random.default_rng(0)
    named = np.array([float(each) for each in _NUMBER.findall(text)])
    points = {
        name: _samples(extents.get(name), named, random) for name in function.names if name != "t"
    }
    times = _times(extents.get("t"), named, random) if "t" in function.names else [0.0]
    is_compared = False
    for time in times:
        expected, is_given = _values(function, points, time)
        at = {name: values[: len(expected)] for name, values in points.items()}
        # No run need reach an extreme value of the solution, or one where the function has none.
        is_ordinary = np.ones(len(expected), bool)
        for name in at.keys() - extents.keys():
            is_ordinary &= (0.1 < at[name]) & (at[name] < 1)
        is_given &= is_ordinary | np.isfinite(expected)
        is_compared |= bool(is_given.any())
        size = np.abs(expected[is_ordinary & np.isfinite(expected)]).max(initial=0)
        at["t"] = np.full(len(expected), time)
        if (differs := is_given & _differs(text, at, expected, size)).any():
            place = ", ".join(f"{name} = {at[name][differs][0]:g}" for name in function.names)
            raise NoFormulaError(f"its formula gives another value{' at ' * bool(place)}{place}")
    if not is_compared:
        raise NoFormulaError("it gives no values to check a formula against")


def evaluate(text: str, points: Mapping[str, Any]) -> Array:
    """The formula at these values of its variables. Those that are left out are 0."""
    others = [name for name in points if name not in [*VARIABLES]]
    columns = np.broadcast_arrays(*(points.get(name, 0.0) for name in [*VARIABLES, *others]))
    try:
        return np.frombuffer(
            _core.evaluate(text, others, np.stack(columns, -1, dtype=float).tobytes())
        )
    except InputError as error:
        raise NoFormulaError(f"its formula cannot be read: {error}") from None


def _between(named: Array, low: float, high: float, most: int) -> Array:
    """A value in each gap that the `named` numbers, of either sign, leave from `low` to `high`."""
    edges = np.unique([low, high, *named, *-named])
    edges = edges[(low <= edges) & (edges <= high)]
    middles: Array = edges[:-1] / 2 + edges[1:] / 2
    return middles[:: math.ceil(len(middles) / most) or 1]


def _samples(
    extent: tuple[float, float] | None, named: Array, random: np.random.Generator
) -> Array:
    """The values that matter most come first, within the `SINGLE_POINTS`."""
    if extent:
        values = random.uniform(*extent, SHAPE)
        chosen = [*extent, *_between(named, *extent, SINGLE_POINTS // 8)]
    else:
        values = random.choice([-1, 1], SHAPE) * 10 ** random.uniform(-DECADES, DECADES, SHAPE)
        # Half are ordinary, so that some points have ordinary values of several species at once.
        values = np.where(random.random(SHAPE) < 0.5, random.uniform(0.1, 1, SHAPE), values)
        reach = 2 * named.max(initial=0)
        chosen = [*_between(named, -reach, reach, SINGLE_POINTS // 8)]
    # Each is repeated, in an order of this variable's own, to meet those of the other variables.
    first = SINGLE_POINTS // 2
    values[:first] = random.permutation(np.resize(chosen, first)) if chosen else values[:first]
    return values


def _times(
    extent: tuple[float, float] | None, named: Array, random: np.random.Generator
) -> list[float]:
    low, high = extent or (0, 2 * named.max(initial=1))
    # Equal spacing would miss a function whose period divides the run.
    inner = (np.arange(EVEN_TIMES - 2) + random.random(EVEN_TIMES - 2)) / (EVEN_TIMES - 2)
    gaps = _between(named, low, high, MOST_NAMED_TIMES)
    times = [low, high, *(low + (high - low) * inner), *(gaps if len(gaps) > 1 else [])]
    return sorted(set(map(float, times)))


def _values(
    function: Function, points: dict[str, Array], time: float
) -> tuple[Array, NDArray[np.bool_]]:
    """The function at the first of the points, and whether it gave a real number at each."""
    try:
        # The copies are for a function that changes its arguments.
        arrays = {name: values.copy() for name, values in points.items()}
        return function.on(arrays | {"t": time}, SHAPE), np.ones(SHAPE, bool)
    except (TypeError, ValueError, ArithmeticError):
        # It may have been written for numbers.
        pass
    count = SINGLE_POINTS if points else 1
    values, is_given = np.full(count, np.nan), np.zeros(count, bool)
    with np.errstate(all="ignore"):
        for index in range(count):
            point = {name: float(each[index]) for name, each in points.items()}
            try:
                values[index] = np.asarray(function(point | {"t": time})).astype(
                    float, casting="same_kind"
                )
            except (TypeError, ValueError, ArithmeticError):
                continue
            is_given[index] = True
    function.takes_only_numbers |= bool(is_given.any())
    return values, is_given


def _differs(
    text: str, points: dict[str, Array], expected: Array, size: float
) -> NDArray[np.bool_]:
    found = evaluate(text, points)
    with np.errstate(all="ignore"):
        differs = ~np.isclose(found, expected, TOLERANCE, TOLERANCE * size, equal_nan=True)
        if differs.any():
            spread = sum(
                np.abs(evaluate(text, points | {name: values * factor}) - found)
                for name, values in points.items()
                for factor in (1 - NUDGE, 1 + NUDGE)
            )
            differs &= ~(np.abs(found - expected) <= MARGIN * spread + TOLERANCE * size)
    return differs
