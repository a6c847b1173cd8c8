"""Second-order finite volumes as a sparse matrix, advanced by SciPy's BDF with that Jacobian."""

from functools import partial
from time import perf_counter

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

import side_terms
from bounded_problems import BoundedProblem
from problems import Array
from race import Setting, SolveError, grids_from

# For each problem: the coarsest grid, and the tolerances to try.
SEARCH: dict[str, tuple[int, tuple[float, ...]]] = {
    "plate": (80, (1e-5, 3e-5, 3e-6)),
    "channel": (100, (1e-5, 3e-5, 1e-4)),
    "block": (16, (3e-4, 1e-4)),
}
PATIENCE = 8.0


def _matrix(problem: BoundedProblem, cells: int) -> sparse.csc_array:
    lower, upper = (sparse.eye_array(cells - 1, cells, k=offset) for offset in (0, 1))
    jump, mean = upper - lower, (upper + lower) / 2
    matrix = sparse.diags_array(-side_terms.loss(problem, cells).ravel())
    for axis, width in enumerate(problem.widths(cells)):
        flux = (problem.speed if axis == 0 else 0) * mean - problem.diffusivity / width * jump
        before = sparse.eye_array(cells**axis)
        after = sparse.eye_array(cells ** (len(problem.lengths) - 1 - axis))
        # In the default format, kron stores zeros that the LU factors would fill in.
        matrix += sparse.kron(sparse.kron(before, jump.T @ flux / width, "csr"), after, "csr")
    return sparse.csc_array(matrix)


def solve(problem: BoundedProblem, tolerance: float, cells: int, end: float) -> tuple[float, Array]:
    matrix, gain = _matrix(problem, cells), side_terms.gain(problem, cells).ravel()
    by_rows, initial = matrix.tocsr(), np.zeros(gain.size)

    def rate(time: float, u: Array) -> Array:
        return np.asarray(by_rows @ u + problem.held_strength(time) * gain)

    started = perf_counter()
    result = solve_ivp(
        rate, (0, end), initial, "BDF", t_eval=[end], jac=matrix, rtol=tolerance, atol=tolerance
    )
    seconds = perf_counter() - started
    if not result.success:
        raise SolveError(result.message)
    return seconds, result.y.reshape(problem.shape(cells))


def settings(problem: BoundedProblem) -> list[Setting]:
    coarsest, tolerances = SEARCH[problem.name]
    return [
        Setting(
            f"SciPy BDF, tolerance {tolerance:.0e}",
            partial(solve, problem, tolerance),
            grids_from(coarsest),
            PATIENCE,
        )
        for tolerance in tolerances
    ]
