"""The package as released at dcfd963. A later release adds to these lists, and edits no entry."""

import dataclasses
import inspect
import json
from importlib.metadata import entry_points
from operator import attrgetter

import numpy as np
import pytest

import elrkfv

NAMES = "Coupled InputError SlowFunctionWarning SolveError Solver SolverWarning solve weno"

SIGNATURES = {
    "solve": lambda case, overrides=None, *, progress=None: ...,
    "Solver": lambda case, overrides=None, *, progress=None: ...,
    "Solver.advance_to": lambda self, time: ...,
    "Coupled": lambda function, axes=None: ...,
    "weno.faces": lambda averages, order="ao53", *, axis=-1, periodic=False, scale=None: ...,
    "weno.values": (
        lambda averages, points, order="ao53", *, axis=-1, periodic=False, scale=None: ...
    ),
}

BASES = {
    "InputError": ValueError,
    "SolveError": RuntimeError,
    "SolverWarning": UserWarning,
    "SlowFunctionWarning": UserWarning,
}


def test_the_names_are_exported():
    assert set(NAMES.split()) <= set(elrkfv.__all__) <= set(dir(elrkfv))
    assert {"faces", "values"} <= set(elrkfv.weno.__all__)
    assert {"ao53", "ao753"} <= set(elrkfv.weno.Order.__args__)
    assert elrkfv.weno.GHOSTS.items() >= {"ao53": 2, "ao753": 3}.items()
    assert elrkfv.__version__[0].isdigit()
    assert callable(entry_points(group="console_scripts")["elrkfv"].load())


@pytest.mark.parametrize("name", SIGNATURES)
def test_each_released_call_means_what_it_did(name):
    today = inspect.signature(attrgetter(name)(elrkfv)).parameters
    released = inspect.signature(SIGNATURES[name]).parameters
    for place, old in enumerate(released.values()):
        new = today[old.name]
        assert new.kind in (old.kind, new.POSITIONAL_OR_KEYWORD)
        assert old.kind == old.KEYWORD_ONLY or list(today).index(old.name) == place
        assert old.default in (old.empty, new.default)
    for new in (today[each] for each in today.keys() - released.keys()):
        assert new.default is not new.empty or new.kind in (new.VAR_KEYWORD, new.VAR_POSITIONAL)


@pytest.mark.parametrize("name", BASES)
def test_errors_and_warnings_are_caught_by_their_bases(name):
    assert issubclass(getattr(elrkfv, name), BASES[name])


def test_a_coupled_term_is_a_frozen_dataclass():
    coupled = dataclasses.replace(elrkfv.Coupled(abs), axes="x")
    assert (coupled.function, coupled.axes) == (abs, "x")
    assert {coupled} == {elrkfv.Coupled(abs, "x")}


def test_a_solver_has_its_attributes(plane):
    solver = elrkfv.Solver(plane | {"species": {"b": {}, "a": {}}})
    solver.u = np.ones((2, 20, 30))
    assert (solver.time, solver.species) == (0.0, ["b", "a"])
    assert solver.u.shape == (2, 20, 30) and solver.u.dtype == np.float64
    assert list(solver.centres) == ["x", "y"] and solver.centres["x"][0] == pytest.approx(0.025)
    assert solver.report["species"]["a"]["mass"]["final"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("species", "prefixes"), [(None, [""]), ({"b": {}, "a": {}}, ["b.", "a."])]
)
def test_a_result_has_its_variables(plane, species, prefixes):
    plane["domain"]["units"] = "km"
    plane["time"]["units"] = "h"
    plane["output"] = {"frames": 2, "probes": {"well": [0.5, 1]}, "integrals": {"area": 1}}
    result = elrkfv.solve(plane | {"species": species})
    for name in species or ["u"]:
        assert result[name].dims == ("time", "x", "y") and result[name].shape == (3, 20, 30)
    columns = ["well", "mass", "x.lower", "x.upper", "y.lower", "y.upper"]
    for name in ["area", *(prefix + column for prefix in prefixes for column in columns)]:
        assert result[name].dims == ("time",)
    assert [result[axis].units for axis in ["time", "x", "y"]] == ["h", "km", "km"]
    assert json.loads(result.attrs["report"])["time"] == 0.2 and "domain" in result.attrs["case"]
