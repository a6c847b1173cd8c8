"""The benchmark problems that have sides, and their exact solutions."""

from dataclasses import dataclass
from functools import cache, reduce
from itertools import product
from math import cos, pi, prod

import numpy as np

from problems import Array

# By any of the final times the last term has decayed below exp(-500).
SERIES_TERMS = 60


@dataclass(frozen=True)
class BoundedProblem:
    """u_t + speed u_x = diffusivity Δu - decay u in a box, from u = 0.

    The near side, x = 0, is held at cos(frequency t - phase) times (1 + cos(π y / length)) / 2 for
    each other axis y. The far side has u_x + cooling u = 0. The rest are walls.
    """

    name: str
    lengths: tuple[float, ...]
    ends: tuple[float, ...]
    diffusivity: float
    speed: float = 0.0
    decay: float = 0.0
    cooling: float = 0.0
    frequency: float = 0.0
    phase: float = 0.0

    def shape(self, cells: int) -> tuple[int, ...]:
        return (cells,) * len(self.lengths)

    def widths(self, cells: int) -> list[float]:
        return [length / cells for length in self.lengths]

    def held_strength(self, time: float) -> float:
        return cos(self.frequency * time - self.phase)

    def held_profile(self, cells: int) -> Array:
        """Averages over the faces of the near side, at unit strength."""
        return _outer([(1 + _half_wave(cells)) / 2 for _ in self.lengths[1:]])

    def l1_error(self, averages: Array, time: float) -> float:
        difference = np.abs(averages - _exact(self, len(averages), time))
        return float(difference.mean() * prod(self.lengths))


def _outer(factors: list[Array]) -> Array:
    return np.asarray(reduce(np.multiply.outer, factors))


def _half_wave(cells: int) -> Array:
    """Cell averages of cos(π y) on [0, 1]."""
    return np.asarray(np.diff(np.sin(np.linspace(0, pi, cells + 1))) * cells / pi)


def _wavenumbers(length: float, cooling: float) -> Array:
    """The k for which sin(k x) meets the far side's condition."""
    low = (np.arange(SERIES_TERMS) + 0.5) * pi
    angles = low
    # A contraction by a factor of at most 1/π.
    for _ in range(40):
        angles = low + np.arctan(cooling * length / angles)
    return np.asarray(angles / length)


def _along_x(problem: BoundedProblem, decay: float, x: Array, time: float) -> Array:
    """The solution in 1D: a part that follows the held side, less a series that dies away."""
    length, diffusivity = problem.lengths[0], problem.diffusivity
    # Dividing u by exp(drift x) trades the convection for more decay and cooling.
    drift = problem.speed / (2 * diffusivity)
    decay, cooling = decay + diffusivity * drift**2, problem.cooling + drift
    q = np.sqrt((decay + 1j * problem.frequency) / diffusivity)

    # The sinc is sinh(q s) / (q s), which holds at q = 0 too.
    to_far_side = length - np.append(0.0, x)
    shape = np.cosh(q * to_far_side) + cooling * to_far_side * np.sinc(1j * q * to_far_side / pi)
    lasting = np.exp(1j * problem.frequency * time) * shape[1:] / shape[0]

    k = _wavenumbers(length, cooling)
    amplitudes = k / (k**2 + q**2) / (length / 2 - np.sin(2 * k * length) / (4 * k))
    dying = np.sin(np.outer(x, k)) @ (amplitudes * np.exp(-(decay + diffusivity * k**2) * time))
    return np.asarray(np.exp(drift * x - 1j * problem.phase) * (lasting - dying)).real


@cache
def _exact(problem: BoundedProblem, cells: int, time: float) -> Array:
    """Cell averages. Each cosine across the box is a problem in 1D with a decay of its own."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    x = (np.arange(cells)[:, None] + (1 + nodes) / 2) * problem.widths(cells)[0]
    modes = [
        [(0.0, np.full(cells, 0.5)), (pi / length, _half_wave(cells) / 2)]
        for length in problem.lengths[1:]
    ]
    averages = np.zeros(problem.shape(cells))
    for mode in product(*modes):
        decay = problem.decay + problem.diffusivity * sum(number**2 for number, _ in mode)
        along = _along_x(problem, decay, x.ravel(), time).reshape(x.shape) @ weights / 2
        averages += _outer([along, *(across for _, across in mode)])
    return averages


# Each box has unit volume, so the L1 error is also the mean error.
BOUNDED_PROBLEMS = {
    problem.name: problem
    for problem in [
        BoundedProblem("plate", (1, 1), (0.2,), diffusivity=1, cooling=2),
        BoundedProblem("channel", (2, 0.5), (1.5,), diffusivity=0.05, speed=1, decay=0.5),
        BoundedProblem(
            "block", (1, 1, 1), (1.25,), diffusivity=0.2, frequency=2 * pi, phase=pi / 2
        ),
    ]
}
