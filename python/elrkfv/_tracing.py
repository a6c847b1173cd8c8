"""Runs a function on symbols, down each of its branches."""

import math
from collections.abc import Callable
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from scipy import special

from ._symbols import DECIDE, REFUSALS, NoFormulaError, Symbol, symbol, where

MOST_BRANCHES = 100
DEEPEST_CALL = 4


def trace(run: Callable[[], object]) -> Symbol:
    """What `run` gives, with each `if` on a symbol as a choice in the formula."""
    branches = 0

    def follow(given: list[bool]) -> Symbol:
        """Takes the `given` answers first, and then says yes."""
        tests: list[Symbol] = []

        def decide(test: Symbol) -> bool:
            nonlocal branches
            tests.append(test.copy())
            if len(tests) <= len(given):
                return given[len(tests) - 1]
            branches += 1
            if branches > MOST_BRANCHES:
                raise NoFormulaError("it has too many branches")
            return True

        before = DECIDE.set(decide)
        try:
            result = symbol(run())
        finally:
            DECIDE.reset(before)
        if result.mask or any(test.mask for test in tests):
            raise NoFormulaError("it indexes an argument")
        for last in reversed(range(len(given), len(tests))):
            other = follow(given + [True] * (last - len(given)) + [False])
            result = where(tests[last], result, other)
        return result

    refusals: list[NoFormulaError] = []
    before = REFUSALS.set(refusals)
    try:
        result = follow([])
    finally:
        REFUSALS.reset(before)
    if refusals:
        raise refusals[0]
    return result


def _as_array(original: Callable[..., Any], copies: bool) -> Callable[..., Any]:
    def convert(value: Any, dtype: Any = None, **options: Any) -> Any:
        if not isinstance(value, Symbol):
            return original(value, dtype, **options)
        if dtype is not None and np.dtype(dtype) != value.dtype:
            return value.astype(dtype)
        return value.copy() if copies else value

    return convert


_MATH = "sin cos tan sinh cosh tanh exp sqrt floor ceil fabs radians degrees"
# The functions that would make a number or an array of a symbol, and what does not.
_STAND_INS: dict[Any, Callable[..., Any]] = {
    **{getattr(math, name): getattr(np, name) for name in _MATH.split()},
    **{
        getattr(math, f"a{name}"): getattr(np, f"arc{name}")
        for name in ["sin", "cos", "tan", "tan2"]
    },
    math.log: lambda value, base=None: np.log(value) / (1 if base is None else np.log(base)),
    math.log10: np.log10,
    math.pow: np.power,
    math.hypot: lambda a, b: np.hypot(a, b),
    math.erf: special.erf,
    math.erfc: special.erfc,
    np.asarray: _as_array(np.asarray, copies=False),
    np.asanyarray: _as_array(np.asanyarray, copies=False),
    np.array: _as_array(np.array, copies=True),
}


class _Module:
    def __init__(self, module: ModuleType) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return with_stand_ins(getattr(self._module, name), depth=0)


def with_stand_ins(value: Any, depth: int = DEEPEST_CALL) -> Any:
    """A copy of a function, which finds the stand-ins under its own names."""
    if value is math or value is np:
        return _Module(value)
    if stand_in := next((new for old, new in _STAND_INS.items() if old is value), None):
        return stand_in
    if not (isinstance(value, FunctionType) and depth):
        return value
    scope = dict(value.__globals__)
    for name in _names(value.__code__) & scope.keys():
        scope[name] = with_stand_ins(scope[name], depth - 1)
    cells = tuple(
        CellType(with_stand_ins(each.cell_contents, depth - 1)) for each in value.__closure__ or ()
    )
    copy = FunctionType(value.__code__, scope, value.__name__, value.__defaults__, cells)
    copy.__kwdefaults__ = value.__kwdefaults__
    return copy


def _names(code: CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)
