"""A user's functions as terms: formulas where they can be, and calls from the solver where not."""

import inspect
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._core import InputError
from ._symbols import SHAPE, Symbol
from ._tracing import trace, with_stand_ins

Array = NDArray[np.float64]
# The least and the greatest of t and of each coordinate.
Extents = dict[str, tuple[float, float]]
AXES = "xyz"
VARIABLES = "uxyzt"
SAMPLED_TIMES = 8


@dataclass(frozen=True)
class Coupled:
    """A term that is computed from the whole solution, at each stage of each step.

    It may stand wherever a function of position and time may, and the order in time stays four.

    Args:
        function: Its parameters are named from ``u`` or the species, which are whole fields of cell
            averages; ``t``; and ``x``, ``y`` and ``z``, the cells' centres, shaped to broadcast. It
            returns the term's cell averages. It is also called on fields that are only tried, so it
            must not keep anything from one call to the next.
        axes: The axes that the result has, such as ``"x"``, or ``""`` for one number. By default it
            has them all.
    """

    function: Callable[..., Any]
    axes: str | None = None


class Function:
    """The function at a `key`, whose parameters are among the `known` names."""

    def __init__(self, function: Callable[..., Any], key: str, known: Sequence[str]) -> None:
        try:
            parameters = inspect.signature(
                getattr(function, "pyfunc", function)
            ).parameters.values()
        except (TypeError, ValueError):
            raise InputError(f"`{key}` has no named parameters: wrap it in a lambda") from None
        bound = function.keywords if isinstance(function, partial) else {}
        self.function, self.key = function, key
        self.takes_only_numbers = False
        self.names = [each.name for each in parameters if each.name in known]
        self.names = [name for name in self.names if name not in bound]
        self.positional = [each.name for each in parameters if each.kind == each.POSITIONAL_ONLY]
        for each in parameters:
            is_state = each.name in self.names and each.name not in [*AXES, "t"]
            if is_state and each.default is not each.empty:
                raise InputError(f"in `{key}`, `{each.name}` is the solution, so it has no default")
            is_needed = each.default is each.empty and each.kind != each.VAR_KEYWORD
            if is_needed and each.name not in known:
                listed = ", ".join(known)
                raise InputError(
                    f"`{key}` has the parameter `{each.name}`, but may only have {listed}"
                )

    def __call__(self, values: dict[str, Any]) -> Any:
        first = [values[name] for name in self.positional if name in self.names]
        rest = {name: values[name] for name in self.names if name not in self.positional}
        return self.function(*first, **rest)

    def at_each_point(self) -> "Function":
        """The same function, called on one point of its arrays after another."""
        twin = copy(self)
        twin.function = np.vectorize(self.function, otypes=[float])
        return twin

    def on(self, values: dict[str, Any], shape: tuple[int, ...]) -> Array:
        """Its result as floats of this `shape`."""
        # The solver reports a NaN itself, with its place.
        with np.errstate(all="ignore"):
            return self.fitted(np.asarray(self(values)), shape)

    def fitted(self, result: NDArray[Any], shape: tuple[int, ...]) -> Array:
        if result.dtype.kind not in "biuf":
            raise InputError(f"`{self.key}` must give real numbers, but gave {result.dtype}")
        fits = all(own in (1, count) for own, count in zip(result.shape, shape, strict=False))
        if not (fits and result.ndim in (0, len(shape))):
            raise InputError(f"`{self.key}` gave the shape {result.shape}, but needs {shape}")
        return np.broadcast_to(result, shape).astype(float)

    def traced(self) -> str:
        """The formula of what it does to symbols, which `_checking` must confirm."""
        twin = copy(self)
        twin.function = with_stand_ins(getattr(self.function, "pyfunc", self.function))
        with np.errstate(all="ignore"):
            return trace(lambda: twin({name: Symbol(name) for name in self.names})).text

    def on_samples(self, extents: Extents, part: slice = slice(None)) -> Array | None:
        """Its values at scattered points of the run, unless it refuses any."""
        random = np.random.default_rng(0)
        values: dict[str, Any] = {
            name: random.uniform(*extents.get(name, (0.1, 0.9)), SHAPE)[part] for name in self.names
        }
        times = np.linspace(*extents["t"], SAMPLED_TIMES) if "t" in values else [0.0]
        try:
            return np.array(
                [self.on(values | {"t": t}, np.empty(SHAPE)[part].shape) for t in times]
            )
        except Exception:
            # The solver will meet the exception itself, if it matters.
            return None

    def check_pointwise(self, extents: Extents) -> None:
        part = slice(1000, 1100)
        whole, alone = self.on_samples(extents), self.on_samples(extents, part)
        if whole is None or alone is None:
            return
        size = np.abs(whole[np.isfinite(whole)]).max(initial=0)
        if not np.allclose(whole[:, part], alone, 0, 1e-6 * size, equal_nan=True):
            raise InputError(
                f"`{self.key}` must give a value that depends only on its point: "
                "pass an array for a whole field, or Coupled to read all of u"
            )

    def on_lines(self, species: list[str], own: str | None) -> Callable[..., bytes]:
        """What the solver calls for each line, with these `species` and u for the `own` one."""

        def call(
            count: int, axis: int, position: list[float], t: float, arrays: list[bytearray]
        ) -> bytes:
            along, u, *others = (np.frombuffer(each) for each in arrays)
            values: dict[str, Any] = {"t": t, "u": u, own or "u": u}
            values.update(zip(species, others, strict=True))
            for number, name in enumerate(AXES):
                if name in self.names:
                    values[name] = along if number == axis else np.full(count, position[number])
            return self.on(values, (count,)).tobytes()

        return call

    def on_fields(
        self, species: list[str], own: str | None, axes: list[int]
    ) -> Callable[..., bytes]:
        """What the solver calls at each stage, for a result along these `axes`."""

        def call(arrays: list[bytearray], t: float, centres: list[list[float]]) -> bytes:
            shape = tuple(len(each) for each in centres)
            fields = (np.frombuffer(each).reshape(shape) for each in arrays)
            values: dict[str, Any] = dict(zip(species or ["u"], fields, strict=True))
            values.update(zip(AXES, np.ix_(*centres), strict=False), t=t)
            if own:
                values["u"] = values[own]
            result = np.asarray(self(values))
            kept = tuple(count if axis in axes else 1 for axis, count in enumerate(shape))
            wanted = kept if result.ndim == len(shape) else tuple(shape[axis] for axis in axes)
            if not np.isfinite(result := self.fitted(result, wanted)).all():
                solid = (
                    " (u is NaN in solid cells)"
                    if any(np.isnan(values[name]).any() for name in self.names)
                    else ""
                )
                raise InputError(f"`{self.key}` gave a value that is not finite at t = {t}{solid}")
            return result.tobytes()

        return call
