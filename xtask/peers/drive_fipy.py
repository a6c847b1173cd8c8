"""FiPy with central differences and Crank-Nicolson steps, on its SciPy solvers."""

from functools import partial
from math import ceil
from time import perf_counter

import fipy
from fipy.solvers.scipy import LinearBicgstabSolver, LinearLUSolver, LinearPCGSolver

import side_terms
from bounded_problems import BoundedProblem
from problems import Array
from race import Setting, grids_from

# FiPy factors anew at every step, so its iterative solvers can be the quicker. At its default
# tolerance their errors add up over the steps.
SOLVERS = {
    "LU": partial(LinearLUSolver, tolerance=1e-8),
    "CG": partial(LinearPCGSolver, tolerance=1e-8),
    "BiCGSTAB": partial(LinearBicgstabSolver, tolerance=1e-8),
}
# For each problem: the coarsest grid, and the solvers with their steps for each cell of an axis.
SEARCH: dict[str, tuple[int, tuple[tuple[str, float], ...]]] = {
    "plate": (80, (("CG", 0.5), ("CG", 0.35), ("LU", 0.5))),
    "channel": (100, (("BiCGSTAB", 1), ("BiCGSTAB", 0.7), ("LU", 1))),
    "block": (16, (("CG", 2), ("CG", 1.4), ("LU", 2))),
}
PATIENCE = 8.0


def solve(
    problem: BoundedProblem, solver_name: str, steps_per_cell: float, cells: int, end: float
) -> tuple[float, Array]:
    axes = "xyz"[: len(problem.lengths)]
    grid = fipy.Grid2D if len(axes) == 2 else fipy.Grid3D
    mesh = grid(
        **{f"n{axis}": cells for axis in axes},
        **{f"d{axis}": width for axis, width in zip(axes, problem.widths(cells), strict=True)},
    )
    u, strength = fipy.CellVariable(mesh, value=0.0), fipy.Variable(0.0)
    # FiPy numbers its cells with x fastest.
    gain = fipy.CellVariable(mesh, value=side_terms.gain(problem, cells).ravel("F"))
    loss = fipy.CellVariable(mesh, value=side_terms.loss(problem, cells).ravel("F"))
    terms = fipy.TransientTerm() + fipy.ImplicitSourceTerm(loss)
    if problem.speed:
        velocity = (problem.speed, 0.0, 0.0)[: len(axes)]
        terms += fipy.CentralDifferenceConvectionTerm(velocity)
    equation = terms == fipy.DiffusionTerm(problem.diffusivity) + strength * gain
    solver, steps = SOLVERS[solver_name](), ceil(steps_per_cell * cells)
    step = end / steps

    def half_step(held: float) -> None:
        strength.value = held
        equation.solve(u, solver=solver, dt=step / 2)

    # The first solve builds what FiPy caches, which counts as set-up.
    half_step(0.0)

    started = perf_counter()
    # Two backward Euler halves damp the jump at the start, which Crank-Nicolson would keep ringing.
    half_step(problem.held_strength(step / 2))
    half_step(problem.held_strength(step))
    for index in range(1, steps):
        # Crank-Nicolson as a half step extrapolated, which spares FiPy the explicit terms.
        before = u.value.copy()
        half_step(sum(problem.held_strength(at * step) for at in (index, index + 1)) / 2)
        u.value = 2 * u.value - before
    return perf_counter() - started, u.value.reshape(problem.shape(cells), order="F")


def settings(problem: BoundedProblem) -> list[Setting]:
    coarsest, choices = SEARCH[problem.name]
    return [
        Setting(
            f"FiPy {solver}, {steps_per_cell:g}N steps",
            partial(solve, problem, solver, steps_per_cell),
            grids_from(coarsest),
            PATIENCE,
        )
        for solver, steps_per_cell in choices
    ]
