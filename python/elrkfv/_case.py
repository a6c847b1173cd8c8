"""A dict as the text of a case, with the arrays and functions that the text names."""

import datetime
import math
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from numbers import Integral, Real
from typing import Any

import numpy as np
import xarray as xr

from . import _core, _text
from ._arrays import file_of
from ._checking import check
from ._core import InputError
from ._functions import AXES, Coupled, Extents, Function
from ._text import Plain
from ._warnings import SlowFunctionWarning, warn

Case = Mapping[str, Any] | str | os.PathLike[str]
Keys = tuple[str, ...]

# The keys at which an array is a field. At any other it is a list.
FIELDS = ["equation.*", "species.*", "boundary.*", "define.*", "domain.solid", "output.integrals.*"]
# Those that may name a file themselves.
FILES = ["equation.initial", "equation.velocity", "species.*.initial", "species.*.velocity"]


def _matches(keys: Keys, patterns: list[str]) -> bool:
    return any(fnmatchcase(".".join(keys), pattern) for pattern in patterns)


@dataclass
class _Term:
    """A function with the formula that it traced to. If it has a `fault`, the solver calls it."""

    function: Function
    formula: str | None
    fault: Exception | None

    @property
    def called(self) -> Function:
        return self.function.at_each_point() if self.function.takes_only_numbers else self.function


class Translation:
    """A case as the compiled part has it, with the means to tell that a function has changed.

    Its formulas are checked up to the case's end. One that replaces an `earlier` is checked as
    far as that was, and on to the time `until`.
    """

    def __init__(
        self,
        case: Case,
        overrides: Mapping[str, Any],
        until: float = -math.inf,
        earlier: "Translation | None" = None,
    ) -> None:
        if not isinstance(case, Mapping | str | os.PathLike):
            raise InputError(f"a case must be a dict or a path, but is {type(case).__name__}")
        self._species, self._axes = [], AXES
        if isinstance(case, Mapping):
            species, domain = (case.get(name) for name in ["species", "domain"])
            self._species = list(species) if isinstance(species, Mapping) else []
            self._axes = "".join(a for a in AXES if isinstance(domain, Mapping) and a in domain)
        self._terms: list[_Term] = []
        # Only a case that has been read tells where its formulas must hold. If one of them then
        # fails its check, the case is read again.
        self._extents: Extents = {} if "s" in self._species else {"s": (0, 1)}
        try:
            self._read(case, overrides)
        except InputError:
            # A wrong formula may be what was refused.
            if not self._rejects_formulas(self._extents):
                raise
            self._read(case, overrides)
        start, end = self.problem.start(), self.problem.frame_times()[-1]
        self._extents.update(zip(AXES, self.problem.sides(), strict=False), t=(start, end))
        is_rejected = self._rejects_formulas(self._extents)
        # The stretch that `earlier` has just found fault with is sampled alike.
        for reach in [earlier._extents["t"][1], until] if earlier else []:
            if end < reach < math.inf:
                is_rejected |= self._rejects_formulas(self._extents | {"t": (end, reach)})
                self._extents["t"], end = (start, reach), reach
        if is_rejected:
            self._read(case, overrides)
        self._marks = [self._mark(term) for term in self._terms]
        told = [term.function.key for term in earlier._terms if term.fault] if earlier else []
        for term, mark in zip(self._terms, self._marks, strict=True):
            key = term.function.key
            if term.fault:
                term.called.check_pointwise(self._extents)
            if mark and not (key in told or key.endswith((".initial", ".exact", "domain.solid"))):
                warn(
                    f"`{key}` is called a line at a time, which is slow, because it could not be "
                    f"made a formula: {term.fault}. An array or a DataArray would be quick.",
                    SlowFunctionWarning,
                )

    def holds_until(self, time: float) -> bool:
        """Whether each function is as it was, and each formula is right for a run up to `time`.

        A function changes when it reads a variable that was set.
        """
        for term, mark in zip(self._terms, self._marks, strict=True):
            if _traced(term.function).formula != term.formula or self._mark(term) != mark:
                return False
        start, end = self._extents["t"]
        if not end < time < math.inf:
            return True
        # Twice as far if the formulas allow, so that many short advances need few checks.
        for reach in sorted({time, max(time, end + (end - start))}, reverse=True):
            timed = [term for term in self._terms if "t" in term.function.names]
            if not any(_fault(term, self._extents | {"t": (end, reach)}) for term in timed):
                self._extents["t"] = (start, reach)
                self._marks = [self._mark(term) for term in self._terms]
                return True
        return False

    def _read(self, case: Case, overrides: Mapping[str, Any]) -> None:
        self._supplies = _core.Supplies()
        self._data: dict[str, Plain] = {}
        self._count = self._terms_read = 0
        changes = [
            f"{key}={_text.inline(self._setting(each, key))}" for key, each in overrides.items()
        ]
        if not isinstance(case, Mapping):
            self.problem = _core.Problem.load(case, changes)
            return
        table = self._table(case, ())
        if self._data and isinstance(data := table.setdefault("data", {}), dict):
            data.update(self._data)
        self.problem = _core.Problem(_text.document(table), changes, self._supplies)

    def _rejects_formulas(self, extents: Extents) -> bool:
        """Gives a fault to each formula in use that is wrong within the `extents`, if any is."""
        in_use = [term for term in self._terms if not term.fault]
        for term in in_use:
            term.fault = _fault(term, extents)
        return any(term.fault for term in in_use)

    def _mark(self, term: _Term) -> bytes | None:
        """Some values of a function that the solver calls."""
        values = term.called.on_samples(self._extents) if term.fault else None
        return None if values is None else values.tobytes()

    def _setting(self, value: Any, key: str) -> Plain:
        plain = self._plain(value, tuple(key.split(".")))
        if self._count or self._terms_read:
            raise InputError(f"the override of `{key}` cannot hold an array or a function")
        return plain

    def _table(self, table: Mapping[Any, Any], keys: Keys) -> dict[str, Plain]:
        for name in table:
            if not isinstance(name, str):
                raise InputError(
                    f"the key {name!r} in `{'.'.join(keys) or 'case'}` must be a string"
                )
        given = {name: value for name, value in table.items() if value is not None}
        return {name: self._plain(value, (*keys, name)) for name, value in given.items()}

    def _plain(self, value: Any, keys: Keys) -> Plain:
        if isinstance(value, np.ndarray | xr.DataArray) and value.ndim == 0:
            value = np.asarray(value)[()]
        match value:
            case np.ndarray() | xr.DataArray() | xr.Dataset():
                return self._array(value, keys)
            case bool() | np.bool_():
                return bool(value)
            case np.datetime64():
                return str(np.datetime_as_string(value, "us"))
            case str() | os.PathLike():
                return str(os.fspath(value))
            case datetime.date():
                return value
            case Integral():
                return int(value)
            case Real():
                return float(value)
            case {"file": np.ndarray() | xr.DataArray() | xr.Dataset()}:
                return self._placed(self._table(value, keys), keys)
            case Mapping():
                return self._table(value, keys)
            case list() | tuple() | range():
                return [self._plain(entry, keys) for entry in value]
            case Coupled():
                return self._coupling(value, keys)
            case _ if callable(value):
                return self._function(value, keys)
        raise InputError(f"`{'.'.join(keys)}` cannot be {type(value).__name__}")

    def _name(self, what: str) -> str:
        self._count += 1
        return f"<{what} {self._count}>"

    def _array(self, array: Any, keys: Keys) -> Plain:
        is_file = keys[-1] == "file"
        is_data = len(keys) == 2 and keys[0] == "data"
        is_field = _matches(keys, FIELDS) and keys[-1] not in ("bounds", "times", *AXES)
        is_small = isinstance(array, np.ndarray) and max(array.shape) <= len(AXES)
        if not (is_file or is_data or isinstance(array, xr.Dataset) or (is_field and not is_small)):
            return self._plain(np.asarray(array).tolist(), keys)
        if (
            keys[0] != "data"
            and "boundary" in keys
            and isinstance(array, np.ndarray)
            and not is_file
        ):
            array = self._on_side(array, keys)
        name = self._name(".".join(keys).removesuffix(".file"))
        self._supplies.add_file(name, file_of(array, ".".join(keys)))
        table: dict[str, Plain] = {"file": name}
        if not isinstance(array, xr.Dataset) and array.dtype == bool and keys[-1] != "initial":
            table["interpolation"] = "step"
        return name if is_file else self._placed(table, keys)

    def _placed(self, table: dict[str, Plain], keys: Keys) -> Plain:
        """The table that names a file, or its name under `data` where only a formula may stand."""
        if keys[0] == "data" or _matches(keys, FILES):
            return table
        name = re.sub(r"\W", "_", "_".join(keys), flags=re.ASCII) + f"_{self._count}"
        self._data[name] = table
        return name

    def _on_side(self, array: Any, keys: Keys) -> Any:
        """An array that runs along a side, given the side's own axis too."""
        axis = keys[keys.index("boundary") + 1]
        if axis not in self._axes or (array.ndim == len(self._axes) > 1):
            return array
        if len(self._axes) == 1:
            raise InputError(f"`{'.'.join(keys)}` is at one point: for a series, pass a DataArray")
        return np.expand_dims(array, min(self._axes.index(axis), array.ndim))

    def _own_species(self, keys: Keys) -> str | None:
        return keys[1] if keys[0] == "species" and len(keys) > 2 else None

    def _function(self, given: Callable[..., Any], keys: Keys) -> str:
        key, own = ".".join(keys), self._own_species(keys)
        known = (
            ["s"] if key.startswith("domain.stretch") else ["u", *self._axes, "t", *self._species]
        )
        if self._terms_read == len(self._terms):
            self._terms.append(_traced(Function(given, key, known)))
        term = self._terms[self._terms_read]
        self._terms_read += 1
        if term.formula and not term.fault:
            return term.formula
        if known == ["s"] or keys[0] == "define":
            cause = f"`{key}` must be a function that can be made a formula"
            raise InputError(cause) from term.fault
        function = term.called
        others = [name for name in function.names if name in self._species and name != own]
        variables = "".join(
            "u" if name == own else name for name in function.names if name not in others
        )
        name, call = self._name("function"), function.on_lines(others, own)
        self._supplies.add_function(name, call, variables, [self._species.index(n) for n in others])
        return name

    def _coupling(self, coupled: Coupled, keys: Keys) -> str:
        key, own = ".".join(keys), self._own_species(keys)
        names = self._axes if coupled.axes is None else coupled.axes
        if list(names) != [axis for axis in self._axes if axis in names]:
            raise InputError(f"the axes of `{key}` must be among `{self._axes}`, in that order")
        if keys[-1] in ("initial", "exact") or keys[0] in ("define", "output", "domain"):
            raise InputError(f"`{key}` cannot be coupled")
        fields = [*self._species, "u"] if own or not self._species else self._species
        function = Function(coupled.function, key, [*fields, *self._axes, "t"])
        name, axes = self._name("coupled"), [AXES.index(axis) for axis in names]
        self._supplies.add_coupling(name, function.on_fields(self._species, own, axes), axes)
        return name


def _fault(term: _Term, extents: Extents) -> Exception | None:
    """What is wrong with the term's formula, if that is in use."""
    try:
        if term.formula and not term.fault:
            check(term.function, term.formula, extents)
    except Exception as error:
        return error
    return None


def _traced(function: Function) -> _Term:
    """A function's own mistake is raised again when the solver calls it on arrays."""
    try:
        return _Term(function, function.traced(), None)
    except Exception as error:
        return _Term(function, None, error)
