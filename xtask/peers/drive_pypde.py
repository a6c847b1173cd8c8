"""py-pde with its Numba backend, at a fixed step near the limit of stability."""

from collections.abc import Callable
from functools import cache, partial
from math import ceil
from time import perf_counter

import pde

from problems import Array, Problem
from race import Setting

# Forward Euler is stable to -2 on the real axis. RK4 gains less in error than it costs in time.
REAL_STABILITY = 1.9


@cache
def _compiled(problem: Problem, cells: int, end: float) -> Callable[[], tuple[float, Array]]:
    extents = [(problem.lower, problem.upper)] * problem.dimensions
    start = pde.ScalarField(
        pde.CartesianGrid(extents, cells, periodic=True), problem.initial(cells)
    )
    convection = "d_dx(u**2 / 2)" if problem.dimensions == 1 else "d_dx(u) + d_dy(u)"
    equation = pde.PDE({"u": f"{problem.diffusivity} * laplace(u) - ({convection})"})
    stiffness = 4 * problem.dimensions * problem.diffusivity / problem.width(cells) ** 2
    step = end / ceil(end * stiffness / REAL_STABILITY)
    advance = pde.EulerSolver(equation, backend="numba", adaptive=False).make_stepper(start, step)
    advance(start.copy(), 0.0, step)

    def run() -> tuple[float, Array]:
        field = start.copy()
        started = perf_counter()
        advance(field, 0.0, end)
        return perf_counter() - started, field.data

    return run


def solve(problem: Problem, cells: int, end: float) -> tuple[float, Array]:
    return _compiled(problem, cells, end)()


def settings(problem: Problem) -> list[Setting]:
    if not problem.diffusivity:
        return []
    # Few grids, since it compiles anew for each.
    grids = (48, 128) if problem.dimensions == 2 else (200, 800)
    return [Setting("py-pde Euler", partial(solve, problem), grids)]
