"""Solves u_t + div F(u) = div(D grad u) + g at high order, with exact mass and large time steps.

A case is the case file as a dict, in which a term may also be an array, a ``DataArray`` or a
function:

>>> case = {
...     "domain": {"x": [0, 1], "cells": 100},
...     "equation": {"velocity": 1, "initial": lambda x: (x > 0.2) & (x < 0.4)},
...     "boundary": {"x": "periodic"},
...     "time": {"end": 3},
... }
>>> round(float(solve(case).mass[-1]), 12)
0.2
"""

from importlib.metadata import version

from . import weno
from ._core import InputError, SolveError
from ._functions import Coupled
from ._process import watch_process as _watch_process
from ._results import solve
from ._solver import Solver
from ._warnings import SlowFunctionWarning, SolverWarning

__all__ = [
    "Coupled",
    "InputError",
    "SlowFunctionWarning",
    "SolveError",
    "Solver",
    "SolverWarning",
    "solve",
    "weno",
]
__version__ = version("elrkfv")

_watch_process()
