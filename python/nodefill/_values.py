"""Turning what users pass into arrays and text, with errors that name the argument."""

import os
import unicodedata
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

MAX_DIMENSION = 6

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.integer[Any]]
Path: TypeAlias = str | os.PathLike[str]
# See `_core.pyi`.
Description: TypeAlias = tuple[Any, ...]


def wrong_type(name: str, expected: str, value: object) -> TypeError:
    return TypeError(f"{name} must be {expected}, not {type(value).__name__}")


def real(name: str, value: object) -> Floats:
    """An array of float64 in C order. Masked entries become NaN."""
    if isinstance(value, np.ma.MaskedArray):
        value = np.ma.filled(value.astype(np.float64), np.nan)
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} is no array: its rows differ in length") from None
    if array.dtype.kind in "biuf" or (array.dtype == object and value is not None):
        try:
            return np.require(array, np.float64, ["C", "A", "E"])
        except (TypeError, ValueError):
            pass
    if array.ndim == 0:
        raise wrong_type(name, "real numbers", value)
    raise TypeError(f"{name} must be real numbers, not {array.dtype}")


def finite(name: str, value: object) -> Floats:
    array = real(name, value)
    refuse_unless(np.isfinite(array), name, array, "finite")
    return array


def positive(name: str, value: object) -> Floats:
    array = real(name, value)
    refuse_unless(np.isfinite(array) & (array > 0), name, array, "positive and finite")
    return array


def refuse_unless(is_good: NDArray[np.bool_], name: str, array: NDArray[Any], what: str) -> None:
    if not is_good.all():
        place = np.unravel_index(np.argmin(is_good), array.shape)
        index = str([int(at) for at in place]) if place else ""
        raise ValueError(f"{name}{index} is {array[place]}, but must be {what}")


def whole(name: str, value: object) -> Integers:
    """An array of int32 if it is one, and else of int64, in C order."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "iu":
        return np.require(value, np.int32 if value.dtype == np.int32 else np.int64, ["C", "A", "E"])
    array = finite(name, value)
    refuse_unless((array == np.round(array)) & (abs(array) < 2.0**63), name, array, "whole")
    return array.astype(np.int64)


def within(name: str, array: Integers, least: int, limit: int, last: str = "") -> Integers:
    """`array`, if it is from `least` to just below `limit`. `last` says what that end is."""
    if array.size and not least <= array.min() <= array.max() < limit:
        is_good = (array >= least) & (array < limit)
        refuse_unless(is_good, name, array, f"from {least} to {limit - 1}{last}")
    return array


def has_rows(value: Any) -> bool:
    """Whether it looks like an array of two axes or more, and not like a list of objects."""
    arrays = (list, tuple, np.ndarray)
    has_length = isinstance(value, arrays) and getattr(value, "ndim", 1) > 0
    return has_length and any(isinstance(row, arrays) for row in value[:1])


def point(name: str, value: object) -> list[float]:
    coordinates = np.atleast_1d(finite(name, value))
    if coordinates.ndim != 1 or not 1 <= len(coordinates) <= MAX_DIMENSION:
        raise ValueError(
            f"{name} has the shape {coordinates.shape}, but must be a point of 1 to "
            f"{MAX_DIMENSION} dimensions"
        )
    return [float(x) for x in coordinates]


def corners(lo: object, hi: object) -> tuple[list[float], list[float]]:
    low, high = point("lo", lo), point("hi", hi)
    if len(low) != len(high):
        raise ValueError(f"mismatched dimensions: lo has {len(low)}, but hi has {len(high)}")
    if any(a >= b for a, b in zip(low, high)):
        raise ValueError(f"the box is empty: lo {low} must be below hi {high} along every axis")
    return low, high


def points(name: str, value: object) -> Floats:
    """An (n, D) array. One with a single axis has n points of a line."""
    array = finite(name, value)
    if array.ndim == 1:
        return array[:, None]
    if array.ndim != 2 or array.shape[1] == 0:
        raise ValueError(f"{name} has the shape {array.shape}, but must have a row for each point")
    return array


def path(name: str, value: object) -> str:
    if not isinstance(value, str | os.PathLike):
        raise wrong_type(name, "a path", value)
    return os.fsdecode(value)


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise wrong_type(name, "a string", value)
    return str(value)


def label(name: str, value: object) -> str:
    """The name of a group or a region."""
    if not text(name, value).strip():
        raise ValueError(f"{name} must not be blank")
    return str(value)


def column(name: str, value: object) -> Floats | list[str]:
    """Numbers or words, as the compiled part takes them."""
    array = np.asarray(value)
    return [str(word) for word in array.flat] if array.dtype.kind == "U" else real(name, value)


def place_of(what: str, name: str, names: list[str]) -> int:
    """The place of a kind, a group or a region. Names that differ only in Unicode normalisation are one."""
    forms = [unicodedata.normalize("NFC", own) for own in names]
    own = unicodedata.normalize("NFC", name) if isinstance(name, str) else name
    if own not in forms:
        raise ValueError(f"there is no {what} {name!r}; the nodes have {names}")
    # An earlier release may have stored both spellings.
    return names.index(name) if name in names else forms.index(own)
