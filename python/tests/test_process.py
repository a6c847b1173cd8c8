"""Forking and exiting, each in a Python of its own."""

import os
import subprocess
import sys
import textwrap

import pytest

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and signals")

PREAMBLE = """
import multiprocessing, os, signal, threading, time, warnings
import numpy as np
import elrkfv

warnings.simplefilter("ignore")
signal.signal(signal.SIGINT, signal.default_int_handler)

def wave(speed, end=0.05):
    return {
        "domain": {"x": [0, 1], "y": [0, 1], "cells": 32},
        "equation": {"velocity": [speed, 0.5], "initial": "sin(2*pi*x)"},
        "boundary": {"x": "periodic", "y": "periodic"},
        "time": {"end": end},
    }

def solved(speed):
    return elrkfv.solve(wave(speed)).u.values.tobytes()

def forked(function, *arguments):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply_async(function, arguments).get(40)
"""


def run(script, threads):
    """The time limit only turns a hang into a failure."""
    done = subprocess.run(
        [sys.executable, "-c", PREAMBLE + textwrap.dedent(script)],
        env=os.environ | {"RAYON_NUM_THREADS": str(threads)},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


@pytest.mark.parametrize("threads", [1, 3])
def test_a_process_forked_after_a_solve_gives_the_same_bits(threads):
    script = """
        def go_on():
            solver.advance_to(0.1)
            return solver.u.tobytes()

        def nested():
            inner = lambda t: elrkfv.Solver(wave(1)).time + 1
            return solved(elrkfv.Coupled(inner, axes=""))

        def fork_again():
            solved(1)
            if (child := os.fork()) == 0:
                signal.alarm(30)
                os._exit(solved(2) != expected)
            return os.waitpid(child, 0)[1] == 0

        expected, solver = solved(2), elrkfv.Solver(wave(1))
        solver.advance_to(0.05)
        print(forked(solved, 2) == expected, forked(go_on) == go_on())
        print(forked(nested) == nested(), forked(fork_again))
    """
    assert run(script, threads) == ["True"] * 4


# Python's exit is drawn out, so that a call of `speed` that is under way wakes up during it.
SLOW_TO_EXIT = """
    class Slow:
        def __del__(self, sleep=time.sleep):
            sleep(0.3)

    np.slow, is_solving, solver = Slow(), threading.Event(), None

    def speed(y, t):
        # The package's own checks use larger arrays than a step does.
        if solver and np.size(y) < 1000:
            is_solving.set()
            time.sleep(0.01)
        return np.ravel(1 + y / 9).reshape(np.shape(y))

    def interrupt():
        is_solving.wait()
        os.kill(os.getpid(), signal.SIGINT)
"""


@pytest.mark.parametrize("term", ["speed", "elrkfv.Coupled(speed, axes='y')"])
def test_python_exits_cleanly_after_ctrl_c(term):
    script = f"""
    solver = elrkfv.Solver(wave({term}, end=1e4))
    threading.Thread(target=interrupt).start()
    try:
        solver.advance_to(1e4)
    except KeyboardInterrupt:
        print("interrupted")
    """
    assert run(SLOW_TO_EXIT + script, threads=2) == ["interrupted"]


def test_python_exits_cleanly_while_a_daemon_thread_solves():
    script = """
    solver = elrkfv.Solver(wave(speed, end=1e4))
    threading.Thread(target=solver.advance_to, args=[1e4], daemon=True).start()
    print(is_solving.wait())
    """
    assert run(SLOW_TO_EXIT + script, threads=2) == ["True"]
