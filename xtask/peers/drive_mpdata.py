"""PyMPDATA with the infinite gauge and third-order terms, its most accurate variant here."""

from functools import cache, partial
from math import ceil
from time import perf_counter
from typing import Any

import numba
import numpy as np
from PyMPDATA import Options, ScalarField, Solver, Stepper, VectorField
from PyMPDATA.boundary_conditions import Periodic

from problems import Array, Problem
from race import Setting, grids_from

# A value that only the compiled code of PyMPDATA looks into.
Compiled = Any

# The rotation is unstable at 0.9.
CFL = 0.6
OPTIONS = Options(n_iters=2, infinite_gauge=True, third_order_terms=True)
PERIODIC = (Periodic(), Periodic())


class Rescale:
    """A hook that scales the Courant numbers before each step, without a return to Python."""

    def __init__(self, across: Array, up: Array, strengths: Array) -> None:
        self.across = across
        self.up = up
        self.strengths = strengths

    def call(
        self,
        _traversals: Compiled,
        _advectee: Compiled,
        advector: Compiled,
        step: int,
        _index: int,
        _outer: Compiled,
        _middle: Compiled,
        _inner: Compiled,
    ) -> None:
        if len(self.strengths):
            np.multiply(self.across, self.strengths[step], advector.field[1])
            np.multiply(self.up, self.strengths[step], advector.field[3])


_PLANE = numba.float64[:, ::1]
CompiledRescale = numba.experimental.jitclass(
    Rescale, [("across", _PLANE), ("up", _PLANE), ("strengths", numba.float64[::1])]
)


@cache
def _stepper() -> Compiled:
    """One for all grids, since compiling it takes half a minute."""
    return Stepper(options=OPTIONS, n_dims=2, n_threads=1)


def solve(problem: Problem, cells: int, end: float) -> tuple[float, Array]:
    assert problem.flow is not None
    across, up = problem.face_velocities(cells)
    speed = (np.abs(across[1:]) + np.abs(up[:, 1:])).max() * problem.flow.strength_at(0)
    steps = ceil(end * speed / (CFL * problem.width(cells)))
    courant = tuple(velocity * end / steps / problem.width(cells) for velocity in (across, up))
    strength = problem.flow.strength
    strengths = [strength((step + 0.5) * end / steps) for step in range(steps)] if strength else []

    solver = Solver(
        _stepper(),
        ScalarField(problem.initial(cells), OPTIONS.n_halo, PERIODIC),
        VectorField(courant, OPTIONS.n_halo, PERIODIC),
    )
    steady = (np.nan_to_num(component) for component in solver.advector.data)
    hook = CompiledRescale(*steady, np.array(strengths, dtype=float))
    # Compiles, and changes nothing.
    solver.advance(0, ante_step=hook)
    started = perf_counter()
    solver.advance(steps, ante_step=hook)
    return perf_counter() - started, solver.advectee.get().copy()


def settings(problem: Problem) -> list[Setting]:
    if problem.flow is None:
        return []
    return [Setting("PyMPDATA", partial(solve, problem), grids_from(48))]
