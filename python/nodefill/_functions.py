"""Users' functions of points, as the compiled part calls them."""

import contextvars
import ctypes
import functools
from collections.abc import Callable
from typing import Any, Literal, TypeAlias

import numpy as np

from . import _tracing, _values
from ._values import Description, Floats

# The tests of a domain and of a group give truths. A level is zero or less inside, like a distance.
Meaning: TypeAlias = Literal["spacing", "inside", "group", "level"]
Function: TypeAlias = Callable[..., Any]

NOUNS = {
    "spacing": "spacing",
    "inside": "inside test",
    "group": "group's test",
    "level": "signed distance",
}
TESTS = ["inside", "group"]


def describe(function: Function, meaning: Meaning, trace: bool) -> Description:
    if as_ctypes(function) is None:
        return ("vectorised", Vectorised(function, meaning, trace))
    return ("compiled", Compiled(function, meaning))


def name_of(function: object, noun: str) -> str:
    return f"the {noun} {getattr(function, '__name__', type(function).__name__)}"


def meaning_of(function: Function, lo: list[float], hi: list[float]) -> Meaning:
    """Whether `function` is an inside test or a signed distance, by what it returns in a box."""
    if (compiled := as_ctypes(function)) is not None:
        return "level" if compiled.restype is ctypes.c_double else "inside"
    values = np.asarray(function(np.random.default_rng(0).uniform(lo, hi, (61, len(lo)))))
    if values.dtype == bool:
        return "inside"
    if np.isin(values, [0, 1]).all():
        raise TypeError(
            f"{name_of(function, 'domain')} returns only 0 and 1; wrap it in nodefill.Region if 1 "
            "is inside, or in nodefill.Implicit if 0 is"
        )
    return "level"


class Vectorised:
    """A callable from an (n, D) array to n values."""

    def __init__(self, function: Function, meaning: Meaning, trace: bool) -> None:
        self.name, self.meaning, self.trace = name_of(function, NOUNS[meaning]), meaning, trace
        # It runs on other threads, but under the caller's settings, such as `np.errstate`.
        self.call = functools.partial(contextvars.copy_context().run, function)

    def formula(self, dimension: int) -> str | None:
        # The test of a group is often an exact comparison, which a formula might round otherwise.
        if not self.trace or self.meaning == "group":
            return None
        return _tracing.formula(self.call, dimension, self.meaning == "inside")

    def values(self, result: object, count: int) -> Floats:
        """An unusual `result` for `count` points, as floats."""
        values = _values.real(f"the result of {self.name}", result)
        if values.size != count or values.shape not in [(), (count,), (count, 1)]:
            raise ValueError(
                f"{self.name} returned the shape {values.shape} for {count} points; it must take "
                "an (n, D) array and return n values"
            )
        if self.meaning not in TESTS and np.asarray(result).dtype == bool:
            advice = "; an inside test goes in nodefill.Region" * (self.meaning == "level")
            raise TypeError(f"{self.name} returned booleans, not numbers{advice}")
        if self.meaning in TESTS and not np.isin(values[~np.isnan(values)], [0, 1]).all():
            raise TypeError(
                f"{self.name} returned numbers, not booleans; compare them with something, or put "
                "a signed distance in nodefill.Implicit"
            )
        return values


class Projector:
    """A callable from an (n, D) array to the closest points of a surface, and its normals there."""

    def __init__(self, function: Function) -> None:
        if not callable(function):
            raise _values.wrong_type("project", "a callable", function)
        self.name = name_of(function, "projection")
        self.call = functools.partial(contextvars.copy_context().run, function)

    def __call__(self, points: Floats) -> Floats:
        """A row for each point, with the closest one and the normal."""
        shape, result = points.shape, self.call(points)
        if not isinstance(result, tuple | list) or len(result) != 2:
            raise _values.wrong_type(f"the result of {self.name}", "(points, normals)", result)
        both = [_values.real(f"the result of {self.name}", part) for part in result]
        if any(part.shape != shape for part in both):
            raise ValueError(
                f"{self.name} returned the shapes {both[0].shape} and {both[1].shape} for points "
                f"of the shape {shape}; all three must be the same"
            )
        return np.hstack(both)


def as_ctypes(function: object) -> Any:
    """The ctypes object of a compiled function, such as Numba's `cfunc`, or else None."""
    if type(function).__module__.startswith("numba.") and hasattr(function, "address"):
        function = getattr(function, "ctypes", None)
    return function if isinstance(function, ctypes._CFuncPtr) else None  # type: ignore[attr-defined]


class Compiled:
    """A function in machine code. The letters of its signature are those of `LETTERS`."""

    LETTERS: dict[Any, str] = {  # noqa: RUF012
        ctypes.c_double: "d",
        ctypes.c_int: "i",
        ctypes.c_bool: "b",
        ctypes.POINTER(ctypes.c_double): "p",
    }

    def __init__(self, function: Function, meaning: Meaning) -> None:
        self.name, self.meaning = name_of(function, NOUNS[meaning]), meaning
        self.function, code = function, as_ctypes(function)
        self.address = ctypes.cast(code, ctypes.c_void_p).value
        self.arguments = "".join(self.LETTERS.get(each, "?") for each in code.argtypes or [])
        self.returns = self.LETTERS.get(code.restype, "?")
        if not self.address:
            raise ValueError(f"{self.name} is a null pointer")
        if code._flags_ & ctypes._FUNCFLAG_PYTHONAPI:  # type: ignore[attr-defined]
            raise TypeError(f"{self.name} needs the interpreter's lock; declare it with CFUNCTYPE")
        if self.arguments not in ["p", "pi", "ip"] and set(self.arguments) != {"d"}:
            raise TypeError(
                f"{self.name} must be declared to take a double for each coordinate, or a pointer "
                "to doubles and perhaps an int for their number"
            )
        if self.returns not in ("bi" if meaning in TESTS else "d"):
            expected = "a bool or an int" if meaning in TESTS else "a double"
            raise TypeError(f"{self.name} must be declared to return {expected}")
