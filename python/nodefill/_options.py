"""Keywords as the values of a job's options.

The compiled part declares the options, and checks their ranges. Here a value is only checked for its
type, by the kind of its option.
"""

import numbers
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from . import _core, _values


def switch(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_ | int) or value not in [0, 1]:
        raise _values.wrong_type(name, "True or False", value)
    return bool(value)


def number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise _values.wrong_type(name, "a number", value)
    return int(value) if isinstance(value, numbers.Integral) else float(value)


# By the kind of an option. `_objects.py` describes the values of the other kinds.
PLAIN: dict[str, Callable[[str, object], object]] = {
    "Switch": switch,
    "Number": number,
    "Numbers": _values.point,
    "Word": _values.text,
    "Path": _values.path,
}


def plain_values(task: str, keywords: Mapping[str, Any]) -> list[tuple[str, object]]:
    """A pair of a name and a value for each number, word, path and switch among the `keywords`."""
    pairs = []
    for name, kind, takes_several in _core.options(task):
        given = keywords[name]
        # A transform is a part of the domain's description.
        if kind not in PLAIN or given is None or name == "transform":
            continue
        entries = entries_of(given) if takes_several else [given]
        if name == "periodic":
            entries = [_axis(entry) for entry in entries]
        # No value would mean the default, such as all groups.
        elif not entries and kind != "Path":
            raise ValueError(f"{name} is empty")
        pairs += [(name, PLAIN[kind](name, entry)) for entry in entries]
    # Beside `ghosts_for`, it means that the other groups have no ghosts.
    if keywords.get("ghosts_for") is not None:
        pairs = [pair for pair in pairs if pair != ("ghosts", False)]
    return pairs


def _axis(given: object) -> object:
    is_number = isinstance(given, numbers.Integral) and not isinstance(given, bool)
    return f"x{int(str(given)) + 1}" if is_number else given


def entries_of(given: object) -> list[object]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
