"""Keywords as the command's flags, whose parser gives them their defaults, limits and meaning."""

import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from . import _values

Convert = Callable[[str, Any], list[str]]


def switch(name: str, value: object) -> list[str]:
    if not isinstance(value, bool | np.bool_ | int) or value not in [0, 1]:
        raise _values.wrong_type(name, "True or False", value)
    return [""] if value else []


def number(name: str, value: object) -> list[str]:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise _values.wrong_type(name, "a number", value)
    is_whole = isinstance(value, numbers.Integral) or float(value).is_integer()
    return [f"={int(value) if is_whole else float(value)}"]  # type: ignore[call-overload]


def word(name: str, value: object) -> list[str]:
    return [f"={_values.text(name, value)}"]


def path(name: str, value: object) -> list[str]:
    return [f"={_values.path(name, value)}"]


def pair(name: str, value: object) -> list[str]:
    return ["=" + ",".join(map(repr, _values.point(name, value)))]


def several(convert: Convert) -> Convert:
    """For a keyword that takes one value or a list."""

    def each(name: str, values: Any) -> list[str]:
        if not isinstance(values, Iterable) or isinstance(values, str):
            return convert(name, values)
        texts = [text for value in values for text in convert(name, value)]
        # No flag would mean the default, such as all groups.
        if not texts and name != "out":
            raise ValueError(f"{name} is empty")
        return texts

    return each


SWITCHES = (
    "regions boundary surface_only ghosts shorten_ghosts visible_stencils maximal reproducible "
    "portable no_cut_away"
)
NUMBERS = (
    "max_slope scale count boundary_spacing ghost_distance ghost_layers relax stencil parts threads "
    "cells candidates seed max_nodes width suspend repeats"
)
FLAGS: dict[str, Convert] = {
    **dict.fromkeys(SWITCHES.split(), switch),
    **dict.fromkeys(NUMBERS.split(), number),
    **dict.fromkeys(["preset", "strategy", "buckets", "colour"], word),
    **dict.fromkeys(["grade_from", "ghosts_for"], several(word)),
    "grade": pair,
    "out": several(path),
    "report": path,
}
# A comparison takes lists of these.
COMPARED = {name: several(FLAGS[name]) for name in ["strategy", "buckets", "threads", "cells"]}
# The preset turns these on, unless they are declined.
PRESET_SWITCHES = ["ghosts", "shorten_ghosts", "visible_stencils"]


def of(subcommand: str, keywords: Mapping[str, Any]) -> list[str]:
    """The flags for those of the `keywords` that can be text."""
    known = FLAGS | COMPARED if subcommand == "compare" else FLAGS
    flags = []
    for name, value in keywords.items():
        if name in known and value is not None:
            endings = known[name](name, value)
            is_replaced = name == "ghosts" and keywords["ghosts_for"] is not None
            if name in PRESET_SWITCHES and not endings and not is_replaced:
                endings = ["=false"]
            flags += [f"--{name.replace('_', '-')}{ending}" for ending in endings]
    return flags


def as_keywords(message: str) -> str:
    """`message` with each flag spelt as its keyword."""
    flag = r"(?<![^\s'(])--([a-z][a-z-]*)(?: <[\w,]+>|\[=<\w+>\])?(?![\w.])"
    spelt = re.sub(flag, lambda found: found[1].replace("-", "_"), message)
    return spelt.replace("max-nodes limit", "max_nodes limit")
