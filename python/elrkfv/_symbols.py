"""Stand-ins for arrays, which write down what a function does to them as a formula."""

from collections.abc import Callable
from contextvars import ContextVar
from math import log, pi
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

SHAPE = (4096,)
# A function that uses each result twice doubles its text at every turn.
LONGEST = 50_000

_SAME = "sin cos tan sinh cosh tanh exp log log10 sqrt sign floor erf erfc"
_NUMBERS = {name: name + "({0})" for name in _SAME.split()} | {
    "add": "({0} + {1})",
    "subtract": "({0} - {1})",
    "multiply": "({0}*{1})",
    "divide": "({0}/{1})",
    "power": "({0}^{1})",
    "float_power": "({0}^{1})",
    "floor_divide": "floor({0}/{1})",
    "remainder": "mod({0}, {1})",
    "negative": "(-{0})",
    "positive": "{0}",
    "square": "({0}^2)",
    "reciprocal": "(1/{0})",
    "absolute": "abs({0})",
    "fabs": "abs({0})",
    "ceil": "(-floor(-{0}))",
    "arcsin": "asin({0})",
    "arccos": "acos({0})",
    "arctan": "atan({0})",
    "arctan2": "atan2({0}, {1})",
    "hypot": "hypot({0}, {1})",
    "minimum": "min({0}, {1})",
    "maximum": "max({0}, {1})",
    "fmin": "min({0}, {1})",
    "fmax": "max({0}, {1})",
    "exp2": "(2^{0})",
    "log2": f"(log({{0}})/{log(2)!r})",
    "cbrt": "(sign({0})*abs({0})^(1/3))",
    "expit": "(1/(1 + exp(-{0})))",
    "heaviside": "if({0} == 0, {1}, {0} > 0)",
    **dict.fromkeys(["deg2rad", "radians"], f"({{0}}*{pi / 180!r})"),
    **dict.fromkeys(["rad2deg", "degrees"], f"({{0}}*{180 / pi!r})"),
}
_TRUTHS = {
    "less": "({0} < {1})",
    "less_equal": "({0} <= {1})",
    "greater": "({0} > {1})",
    "greater_equal": "({0} >= {1})",
    "equal": "({0} == {1})",
    "not_equal": "({0} != {1})",
    **dict.fromkeys(["logical_and", "bitwise_and"], "({0} and {1})"),
    **dict.fromkeys(["logical_or", "bitwise_or"], "({0} or {1})"),
    **dict.fromkeys(["logical_xor", "bitwise_xor"], "((not {0}) != (not {1}))"),
    **dict.fromkeys(["logical_not", "invert"], "(not {0})"),
}
# What NumPy makes of these when every argument is true or false.
_OF_TRUTHS = {"add": "logical_or", "multiply": "logical_and"}


class NoFormulaError(Exception):
    """Something was done that no formula can do."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        if (refusals := REFUSALS.get(None)) is not None:
            refusals.append(self)


# Answers an `if` on a symbol.
DECIDE: ContextVar[Callable[["Symbol"], bool]] = ContextVar("decide")
# A function may catch a refusal, and then go down a branch that it would not take on numbers.
REFUSALS: ContextVar[list[NoFormulaError]] = ContextVar("refusals")


class Symbol(NDArrayOperatorsMixin):
    """The values of a formula: at all points, or only at those that `mask` picks."""

    shape, size, ndim = SHAPE, SHAPE[0], 1

    def __init__(self, text: str, is_truth: bool = False, mask: str | None = None) -> None:
        if len(text) > LONGEST:
            raise NoFormulaError("it is too long")
        self.text, self.is_truth, self.mask = text, is_truth, mask

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(bool if self.is_truth else float)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        name, out = ufunc.__name__, options.pop("out", (None,))[0]
        if all(symbol(each).is_truth for each in inputs):
            name = _OF_TRUTHS.get(name, name)
        pattern = _NUMBERS.get(name) or _TRUTHS.get(name)
        if not pattern or method != "__call__" or options or isinstance(out, np.ndarray):
            raise NoFormulaError(f"formulas have no {name}")
        result = _combined(pattern, *inputs, is_truth=name in _TRUTHS)
        if out is not None:
            vars(out).update(vars(result))
        return result if out is None else out

    def __array_function__(self, function: Any, _: Any, arguments: Any, options: Any) -> Any:
        if function not in _FUNCTIONS:
            raise NoFormulaError(f"formulas have no {function.__name__}")
        return _FUNCTIONS[function](*arguments, **options)

    def __array__(self, *_: Any, **__: Any) -> NoReturn:
        raise NoFormulaError("it makes an array of an argument")

    def __bool__(self) -> bool:
        return DECIDE.get()(self)

    def __float__(self) -> NoReturn:
        raise NoFormulaError("it makes a float of an argument")

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, mask: object) -> "Symbol":
        return Symbol(self.text, self.is_truth, self._text_of(mask))

    def __setitem__(self, mask: object, values: object) -> None:
        test, new = self._text_of(mask), symbol(values)
        if new.mask not in (None, test) or self.is_truth:
            raise NoFormulaError("it moves values from one point to another")
        vars(self).update(vars(Symbol(f"if({test}, {new.text}, {self.text})")))

    def _text_of(self, mask: object) -> str:
        if self.mask or not (isinstance(mask, Symbol) and mask.is_truth) or mask.mask:
            raise NoFormulaError("it indexes an argument")
        return mask.text

    def astype(self, kind: Any) -> "Symbol":
        if not (self.is_truth or np.dtype(kind).kind == "f"):
            raise NoFormulaError("it rounds an argument")
        return Symbol(self.text, np.dtype(kind).kind == "b", self.mask)

    def copy(self) -> "Symbol":
        return Symbol(self.text, self.is_truth, self.mask)

    def clip(self, min: object = None, max: object = None) -> "Symbol":
        raised = self if min is None else _combined("max({0}, {1})", self, min)
        return raised.copy() if max is None else _combined("min({0}, {1})", raised, max)


def symbol(value: object) -> Symbol:
    """`value` as a formula, if it is a symbol or is the same at every point."""
    if isinstance(value, Symbol):
        return value
    array = np.asarray(value)
    is_real = array.dtype.kind in "biuf" and array.shape in ((), (1,), SHAPE)
    if not (is_real and (array == array.flat[0]).all()):
        raise NoFormulaError("it reads an array")
    number = float(array.flat[0])
    text = repr(number).removesuffix(".0")
    return Symbol(f"({text})" if text[0] == "-" else text, array.dtype.kind == "b")


def _combined(pattern: str, *values: object, is_truth: bool = False) -> Symbol:
    symbols = [symbol(value) for value in values]
    masks = {value.mask for value in values if isinstance(value, Symbol)}
    if len(masks) > 1:
        raise NoFormulaError("it moves values from one point to another")
    return Symbol(
        pattern.format(*(each.text for each in symbols)), is_truth, next(iter(masks), None)
    )


def where(test: object, one: object, other: object) -> Symbol:
    is_truth = symbol(one).is_truth and symbol(other).is_truth
    return _combined("if({0}, {1}, {2})", test, one, other, is_truth=is_truth)


def _select(tests: list[object], choices: list[object], default: object = 0) -> object:
    for test, choice in reversed(list(zip(tests, choices, strict=True))):
        default = where(test, choice, default)
    return default


def _piecewise(x: Symbol, tests: list[object], pieces: list[Any]) -> object:
    values = [piece(x) if callable(piece) else piece for piece in pieces]
    # Where several tests hold, the last does.
    return _select(tests[::-1], values[: len(tests)][::-1], *values[len(tests) :])


def _interpolate(x: Symbol, xp: Any, fp: Any) -> Symbol:
    """A broken line, as a search by halves among its pieces."""
    knots, values = np.asarray(xp, float), np.asarray(fp, float)

    def among(first: int, last: int) -> Any:
        if last == first + 1:
            slope = (values[last] - values[first]) / (knots[last] - knots[first])
            return values[first] + slope * (x - knots[first])
        middle = (first + last) // 2
        return where(x < knots[middle], among(first, middle), among(middle, last))

    return where(
        x < knots[0], values[0], where(x < knots[-1], among(0, len(knots) - 1), values[-1])
    )


def _filled(like: Symbol, fill_value: object, dtype: Any = None) -> Symbol:
    kind = np.dtype(like.dtype if dtype is None else dtype)
    return Symbol(symbol(np.asarray(fill_value, kind)).text, kind.kind == "b", like.mask).astype(
        kind
    )


def _polynomial(coefficients: Any, x: Symbol) -> object:
    total: Any = 0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


_FUNCTIONS: dict[object, Callable[..., object]] = {
    np.where: where,
    np.select: _select,
    np.interp: _interpolate,
    np.sinc: lambda x: where(x == 0, 1, np.sin(pi * x) / (pi * x)),
    np.piecewise: _piecewise,
    np.polyval: _polynomial,
    np.clip: lambda a, a_min=None, a_max=None: symbol(a).clip(a_min, a_max),
    np.copy: Symbol.copy,
    np.full_like: _filled,
    np.zeros_like: lambda like, dtype=None: _filled(like, 0, dtype),
    np.empty_like: lambda like, dtype=None: _filled(like, 0, dtype),
    np.ones_like: lambda like, dtype=None: _filled(like, 1, dtype),
    np.shape: lambda _: SHAPE,
    np.size: lambda _: SHAPE[0],
    np.ndim: lambda _: 1,
}
