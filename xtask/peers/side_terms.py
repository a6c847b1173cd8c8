"""The near and far sides of a bounded problem as sources in the cells beside them.

A peer puts walls all round and adds gain * held_strength(t) - loss * u, which is second order.
"""

import numpy as np

from bounded_problems import BoundedProblem
from problems import Array


def gain(problem: BoundedProblem, cells: int) -> Array:
    width, rates = problem.widths(cells)[0], np.zeros(problem.shape(cells))
    rates[0] = (problem.speed + 2 * problem.diffusivity / width) / width
    return rates * problem.held_profile(cells)


def loss(problem: BoundedProblem, cells: int) -> Array:
    """Includes the decay."""
    width = problem.widths(cells)[0]
    rates = np.full(problem.shape(cells), problem.decay, dtype=np.float64)
    rates[0] += 2 * problem.diffusivity / width**2
    face_over_cell = 1 / (1 + problem.cooling * width / 2)
    rates[-1] += (problem.speed + problem.diffusivity * problem.cooling) * face_over_cell / width
    return rates
