"""Drawing a node set with Matplotlib."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _values
from ._conversions import Arrays, axis_name, optional
from ._saving import GHOST, KINDS
from ._values import Floats

# Matplotlib sorts the dots of a solid by depth for every frame.
MOST_IN_SPACE = 100_000
MOST_IN_LEGEND = 20
GREY = (0.7, 0.7, 0.7)


def plot(arrays: Arrays, fields: Arrays, colour: object, ax: Any, style: dict[str, Any]) -> Any:
    pyplot = optional("matplotlib.pyplot", "plot")
    positions = arrays["positions"]
    count, dimension = positions.shape
    side = np.ptp(positions, axis=0).max() or 1.0
    h = arrays.get("h", np.full(count, 0.7 * side / count ** (1 / dimension)))
    title, values, names = _colouring(arrays, fields, colour)
    drawn = _drawn(arrays, h, with_ghosts=title == "kind")
    if ax is None:
        figure = pyplot.figure(layout="constrained")
        ax = figure.add_subplot(projection="3d" if dimension == 3 else None)

    shown = 3 if dimension == 3 and hasattr(ax, "set_zlabel") else min(dimension, 2)
    axes = {axis_name(axis): positions[drawn, axis] for axis in range(shown)}
    if dimension == 1:
        axes["h"], diameters = h[drawn], np.array([3.0])
    else:
        # About 0.7 h across, at the size that the axes will have.
        width, height = ax.get_window_extent().size * 72 / ax.figure.dpi
        extent = np.ptp(positions, axis=0) + h.max()
        per_length = min(width / extent[0], height / extent[1])
        if shown == 3:
            per_length = 1.2 * min(width, height) / np.linalg.norm(extent)
        diameters = np.clip(0.7 * h[drawn] * per_length, 0.5, 20)
    solid = {"depthshade": False, "edgecolors": "0.2", "linewidths": 0.1} if shown == 3 else {}
    style = {"s": diameters**2, "linewidths": 0} | solid | style
    if {"c", "color"} & set(style):
        ax.scatter(*axes.values(), **style)
    elif names is None:
        dots = ax.scatter(*axes.values(), c=values[drawn], **style)
        ax.figure.colorbar(dots, ax=ax, label=title, shrink=0.7, pad=0.12 if shown == 3 else 0.04)
    else:
        palette = _palette(pyplot, len(names))
        ax.scatter(*axes.values(), c=palette[values[drawn]], **style)
        used = [number for number in np.unique(values[drawn]) if number >= 0]
        if 0 < len(used) <= MOST_IN_LEGEND:
            keys = [pyplot.Line2D([], [], ls="", marker="o", color=palette[at]) for at in used]
            labels = [names[at] for at in used]
            ax.legend(keys, labels, title=title, loc="upper left", bbox_to_anchor=(1.01, 1))
    ax.set(**{f"{axis}label": name for axis, name in zip("xyz", axes)})
    if dimension > 1:
        ax.set_aspect("equal")
    if dimension > 3:
        ax.set_title("a slice through the middle")
    elif dimension == 3 and len(drawn) == MOST_IN_SPACE:
        ax.set_title(f"{MOST_IN_SPACE:,} of {count:,} nodes")
    return ax


def _colouring(
    arrays: Arrays, fields: Arrays, colour: object
) -> tuple[str, NDArray[Any], list[str] | None]:
    """A title, a value for each node, and the names of the categories if the values number those."""
    count = len(arrays["positions"])
    if colour is None:
        is_constant = "h" not in arrays or np.ptp(arrays["h"]) == 0
        colour = "h" if not is_constant else "group" if "group" in arrays else "kind"
    if not isinstance(colour, str) or colour in fields or (colour == "h" and "h" in arrays):
        title = colour if isinstance(colour, str) else ""
        values = _values.real("colour", {**arrays, **fields}[title] if title else colour)
        if values.shape != (count,):
            raise ValueError(f"colour has the shape {values.shape}, but there are {count} nodes")
        return title, values, None
    if colour == "kind":
        return colour, arrays.get("kind", np.zeros(count, dtype=int)), KINDS
    known = [name for name in ["h", "cell", "thread", "group", "region", "part"] if name in arrays]
    if colour not in known:
        raise ValueError(f"colour {colour!r} is none of {', '.join([*known, 'kind', *fields])}")
    names = arrays.get(f"{colour}_names", range(arrays[colour].max() + 1))
    return colour, arrays[colour], [str(name) for name in names]


def _palette(pyplot: Any, count: int) -> Floats:
    """A colour for each category, and last one for nodes that have none."""
    table = pyplot.get_cmap("tab10" if count <= 7 else "tab20").colors
    hues = [colour for colour in table if np.ptp(colour) > 0.05]
    return np.array([hues[number % len(hues)] for number in range(count)] + [GREY])


def _drawn(arrays: Arrays, h: Floats, with_ghosts: bool) -> NDArray[np.intp]:
    positions = arrays["positions"]
    dimension, kind = positions.shape[1], arrays.get("kind", np.zeros(len(positions)))
    offsets = positions - (positions.min(axis=0) + positions.max(axis=0)) / 2
    if dimension > 3:
        depths = abs(offsets[:, 2:]).max(axis=1) / h
        return np.flatnonzero(depths <= max(0.5, depths.min()))
    if dimension < 3:
        return np.arange(len(positions))
    # The default view looks from this corner. Ghosts would hide a solid, and a surface has no inside.
    is_cut = ((offsets * [1, -1, 1] > 0).all(axis=1)) & (kind == 0).any()
    drawn = np.flatnonzero(~is_cut & ((kind != GHOST) | with_ghosts))
    if len(drawn) > MOST_IN_SPACE:
        drawn = np.random.default_rng(0).choice(drawn, MOST_IN_SPACE, replace=False)
    return drawn
