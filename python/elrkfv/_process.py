"""Keeps the compiled part's threads in step with a process that forks or exits."""

import atexit
import os
import time

from . import _core
from ._waiting import POLL


def watch_process() -> None:
    atexit.register(_end_calls)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=_core.forget_threads)


def _end_calls() -> None:
    """Waits for the calls of a user's functions that are under way, and not for their step."""
    while not _core.end_calls():
        time.sleep(POLL)
