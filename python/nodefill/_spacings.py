"""Spacings: numbers, formulas, tables, grids and functions."""

import numbers
import os
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _functions, _values
from ._functions import Function
from ._values import Description, Floats, Path


class Grid:
    """A spacing that has these `values` at the points of a regular grid, such as a velocity model.

    Axis k of `values` runs along coordinate k, from the corner `lo` to the corner `hi`. The spacing
    is multilinear between the points, and beyond the grid it is that of the nearest side.

    >>> velocity = np.array([[1.0, 3.0], [1.0, 3.0]])
    >>> nodes = nf.fill(nf.Box([0, 0], [1, 1]), nf.Grid(velocity / 50, [0, 0], [1, 1]))
    >>> np.allclose(nodes.h, 0.02 + 0.04 * nodes.positions[:, 1])
    True
    """

    def __init__(self, values: ArrayLike, lo: ArrayLike, hi: ArrayLike) -> None:
        self._values = _values.positive("values", values).copy()
        self._lo, self._hi = _values.corners(lo, hi)
        if self._values.ndim != len(self._lo) or self._values.size == 0:
            raise ValueError(
                f"values has the shape {self._values.shape}, but needs an axis for each of the "
                f"{len(self._lo)} coordinates of lo"
            )

    @classmethod
    def from_image(cls, values: ArrayLike, lo: ArrayLike, hi: ArrayLike) -> "Grid":
        """The same for an image that covers the box from `lo` to `hi`, with its first row at the top.

        Each value holds at the centre of its pixel.

        >>> nodes = nf.fill(nf.Box([0, 0], [1, 1]), nf.Grid.from_image([[0.02], [0.04]], [0, 0], [1, 1]))
        >>> np.unique(nodes.h[nodes.positions[:, 1] > 0.75]).tolist()
        [0.02]
        """
        whole = cls(values, lo, hi)
        if whole._values.ndim != 2:
            raise ValueError(f"an image has two axes, not {whole._values.ndim}")
        columns = whole._values[::-1].T
        # An axis with one pixel is constant, wherever its ends are.
        inset = np.subtract(whole._hi, whole._lo) / (2 * np.maximum(columns.shape, 2))
        return cls(columns, whole._lo + inset, whole._hi - inset)

    def __repr__(self) -> str:
        return f"Grid(<{' by '.join(map(str, self._values.shape))}>, {self._lo}, {self._hi})"

    def _table(self) -> tuple[Floats, Floats]:
        axes = map(np.linspace, self._lo, self._hi, self._values.shape)
        points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
        return points.reshape(-1, len(self._lo)), self._values.ravel()


Spacing: TypeAlias = float | Path | tuple[ArrayLike, ArrayLike] | Grid | Function


def describe(spacing: object, trace: bool, needs_table: bool) -> Description | None:
    if spacing is None:
        return None
    if isinstance(spacing, str):
        return ("text", str(spacing))
    if isinstance(spacing, os.PathLike):
        return ("file", os.fsdecode(spacing))
    if isinstance(spacing, Grid):
        if not needs_table:
            return ("grid", spacing._values, spacing._lo, spacing._hi)
        spacing = spacing._table()
    if isinstance(spacing, tuple | list) and len(spacing) == 2 and not np.isscalar(spacing[0]):
        return _table(*spacing)
    if callable(spacing):
        return _functions.describe(spacing, "spacing", trace)
    is_number = isinstance(spacing, numbers.Real) or getattr(spacing, "shape", None) == ()
    if not is_number or isinstance(spacing, bool):
        expected = "a number, a formula, a path, (points, values), a nodefill.Grid or a callable"
        raise _values.wrong_type("spacing", expected, spacing)
    return ("text", repr(float(_values.positive("spacing", spacing))))


def _table(points: object, values: object) -> Description:
    positions, h = _values.points("spacing's points", points), _values.positive("spacing", values)
    if h.shape not in [(len(positions),), (len(positions), 1)]:
        raise ValueError(
            f"the spacing has values of the shape {h.shape} for {len(positions)} points"
        )
    return ("arrays", {"positions": positions, "h": h})
