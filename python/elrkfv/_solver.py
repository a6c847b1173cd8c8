"""A case that is advanced a piece at a time."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from . import _core
from ._case import Case, Translation
from ._core import InputError
from ._functions import AXES, Array
from ._waiting import progress_bar, wait_for
from ._warnings import SolverWarning, warn


class Solver:
    """Advances a case, and lets its field be read and set on the way.

    Args:
        case: A case as a dict, or the path of a case file. A steady case is solved at once.
        overrides: Changes to it by dotted key, such as ``{"domain.cells": 400}``.
        progress: Whether to draw a bar. By default one is drawn in a terminal or a notebook.

    Raises:
        InputError: If the case has a mistake.
    """

    def __init__(
        self,
        case: Case,
        overrides: Mapping[str, Any] | None = None,
        *,
        progress: bool | None = None,
    ) -> None:
        self._case, self._overrides, self._progress = _copy(case), dict(overrides or {}), progress
        self._translation = Translation(self._case, self._overrides)
        self._problem = self._translation.problem
        self._run = wait_for(lambda: _core.Run(self._problem))
        self._cells = tuple(len(each) for each in self._problem.centres())
        self._shown: Array | None = None
        self._told: set[str] = set()
        self._tell(self._problem.warnings())
        self._tell(self._run.warnings())

    @property
    def time(self) -> float:
        """The time reached."""
        return self._run.time()

    @property
    def species(self) -> list[str]:
        """The names of the species, in the order of the case. A scalar case has none."""
        return self._problem.species()

    @property
    def centres(self) -> dict[str, Array]:
        """The coordinates of the cells' centres, for each axis by name."""
        return dict(zip(AXES, map(np.array, self._problem.centres()), strict=False))

    @property
    def u(self) -> Array:
        """The cell averages, indexed ``[x, y, z]``, or ``[species, x, y, z]`` if there are species.

        It may be assigned, or changed in place. Once the solver has advanced, an array that was
        taken earlier is a copy that it no longer looks at.
        """
        if self._shown is None:
            self._shown = self._fields() if self.species else self._fields()[0]
        return self._shown

    @u.setter
    def u(self, values: ArrayLike) -> None:
        shape, self._shown = self.u.shape, None
        if isinstance(values, xr.DataArray) and set(self.centres) <= set(values.dims):
            values = values.transpose(..., *self.centres).sortby(list(self.centres))
        try:
            new = np.asarray(values).astype(float, casting="same_kind")
        except (TypeError, ValueError) as error:
            raise InputError(f"u must hold real numbers: {error}") from None
        if new.shape not in (shape, ()):
            raise InputError(f"u has the shape {shape}, but was given {new.shape}")
        self._set(np.broadcast_to(new, shape))

    @property
    def report(self) -> dict[str, Any]:
        """What ``elrkfv run --json`` prints, for the time reached: steps, mass, errors and more."""
        self._take_changes()
        return dict(json.loads(self._run.report()))

    def advance_to(self, time: float) -> None:
        """Advances to exactly `time`, which may lie past the case's end.

        After an exception, or Ctrl-C, the solver is at its last good step and can go on.

        Raises:
            SolveError: If the solution blows up, or no step is short enough.
        """
        start = self.time
        with progress_bar(time - start, self._progress) as bar:
            self._advance(time, bar, start)
        self._tell(self._run.warnings())

    def _advance(self, time: float, bar: Any, origin: float) -> None:
        self._take_changes()
        self._shown = None
        if not self._translation.holds_until(time):
            translation = Translation(self._case, self._overrides, time, self._translation)
            run = wait_for(lambda: _core.Run(translation.problem))
            run.take_over(self._run)
            self._translation, self._problem, self._run = translation, translation.problem, run
        watch = _core.Watch(self.time)
        try:
            wait_for(
                lambda: self._run.advance_to(time, watch),
                lambda: bar.update(watch.time() - origin - bar.n),
            )
        finally:
            watch.stop()
        bar.update(watch.time() - origin - bar.n)

    def _fields(self) -> Array:
        return np.frombuffer(self._run.values()).reshape(-1, *self._cells)

    def _set(self, values: Array) -> None:
        for number, (new, old) in enumerate(
            zip(values.reshape(-1, *self._cells), self._fields(), strict=True)
        ):
            if not np.array_equal(new, old, equal_nan=True):
                self._run.set_values(number, new.tobytes())

    def _take_changes(self) -> None:
        shown, self._shown = self._shown, None
        if shown is not None:
            self._set(shown)
        self._shown = shown

    def _tell(self, warnings: list[str]) -> None:
        for warning in warnings:
            # The figures in a warning change as the run goes on.
            kind = "".join(each for each in warning if each.isalpha() and each != "e")
            if kind not in self._told:
                self._told.add(kind)
                warn(warning, SolverWarning)

    def __repr__(self) -> str:
        lines = self._problem.describe().splitlines()
        return "\n  ".join([f"<elrkfv.Solver at t = {self.time:g}>", *lines])


def _copy(value: Any) -> Any:
    """The dicts, lists and arrays of a case, which the user may go on to change for another."""
    if isinstance(value, np.ndarray | xr.DataArray | xr.Dataset):
        return value.copy(deep=True) if isinstance(value, xr.Dataset) else value.copy()
    if isinstance(value, Mapping):
        return {name: _copy(each) for name, each in value.items()}
    return [_copy(each) for each in value] if isinstance(value, list) else value
