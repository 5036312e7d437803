"""Domains within a parametric curve or surface.

The function is sampled once, for a piecewise polynomial that agrees with it to rounding. A fill
would otherwise call it for one point after another.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from . import _functions, _values
from ._domains import Domain
from ._values import Description, Floats

# As in `src/job/parametric.rs`: the degree, and the Chebyshev points of a piece from 0 to 1.
DEGREE = 8
SHARES = 0.5 - 0.5 * np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)
# From the samples of a piece to its last two Chebyshev coefficients, which tell its error.
TAIL = np.linalg.inv(np.polynomial.chebyshev.chebvander(2 * SHARES - 1, DEGREE))[-2:]

# A range starts with this many pieces, whose samples are as dense as the grid of the inside test.
FIRST_PIECES = {1: 128, 2: 24}
# The limits on the pieces of a range, by the number of parameters, and on the halvings of a piece.
MOST_PIECES = {1: 100_000, 2: 128}
MOST_HALVINGS = 40
# The error to aim at, and the greatest to accept, as shares of the shape's size. The second allows
# for a function in single precision.
AIM, ACCEPTED = 1e-12, 1e-6


class ParametricCurve(Domain):
    """The region that a closed curve goes round, as its parameter crosses the range `t`.

    `curve` takes n parameters, and returns an (n, 2) array or a pair `(x, y)`. Its kinks get nodes.

    >>> ellipse = nf.ParametricCurve((0, 2 * np.pi), lambda t: (2 * np.cos(t), np.sin(t)))
    >>> x, y = nf.fill(ellipse, 0.1, surface_only=True).positions.T
    >>> np.allclose(np.hypot(x / 2, y), 1, rtol=1e-11)
    True
    """

    def __init__(
        self, t: ArrayLike, curve: Callable[[Floats], ArrayLike], *, name: str | None = None
    ) -> None:
        self._set(_sampled({"t": t}, "curve", curve), name)


class ParametricSurface(Domain):
    """The solid that a closed, smooth surface wraps, as its parameters cross the ranges `u` and `v`.

    `surface` takes two arrays of n parameters, and returns an (n, 3) array or `(x, y, z)`. It may
    close up in seams and poles, as a sphere does.

    >>> def torus(u, v):
    ...     return (2 + np.cos(v)) * np.cos(u), (2 + np.cos(v)) * np.sin(u), np.sin(v)
    >>> ring = nf.ParametricSurface((0, 2 * np.pi), (0, 2 * np.pi), torus)
    >>> x, y, z = nf.fill(ring, 0.5, surface_only=True).positions.T
    >>> np.allclose(np.hypot(np.hypot(x, y) - 2, z), 1, rtol=1e-10)
    True
    """

    def __init__(
        self,
        u: ArrayLike,
        v: ArrayLike,
        surface: Callable[[Floats, Floats], ArrayLike],
        *,
        name: str | None = None,
    ) -> None:
        self._set(_sampled({"u": u, "v": v}, "surface", surface), name)


def _sampled(ranges: dict[str, ArrayLike], noun: str, function: _functions.Function) -> Description:
    """Halves each piece of each range until the polynomials follow `function`."""
    if not callable(function):
        raise _values.wrong_type(noun, "a callable", function)
    name, count = _functions.name_of(function, noun), len(ranges)
    breaks = [np.linspace(*_ends(*entry), FIRST_PIECES[count] + 1) for entry in ranges.items()]
    for halvings in range(MOST_HALVINGS + 1):
        axes = [(np.outer(at[:-1], 1 - SHARES) + np.outer(at[1:], SHARES)).ravel() for at in breaks]
        points = _points(name, function, axes)
        size = np.linalg.norm(np.ptp(points.reshape(-1, count + 1), axis=0))
        rounding = 64 * np.finfo(float).eps * abs(points).max()
        errors = [_errors(points, axis) - rounding for axis in range(count)]
        middles = [(at[:-1] + at[1:])[own > AIM * size] / 2 for at, own in zip(breaks, errors)]
        finer = [np.union1d(*pair) for pair in zip(breaks, middles)]
        finer = [new if len(new) <= MOST_PIECES[count] else old for old, new in zip(breaks, finer)]
        if halvings == MOST_HALVINGS or sum(map(len, finer)) == sum(map(len, breaks)):
            break
        breaks = finer
    for parameter, at, own in zip(ranges, breaks, errors):
        if own.max() > ACCEPTED * size:
            fault = "jumps" if count == 1 else "is not smooth"
            where = f"{parameter} = {at[own.argmax()]:.6g}"
            raise ValueError(f"{name} {fault} near {where}, or changes too fast there")
    return ("parametric", [at.tolist() for at in breaks], points)


def _ends(name: str, ends: ArrayLike) -> tuple[float, float]:
    both = _values.finite(name, ends)
    if both.shape != (2,) or both[0] >= both[1]:
        raise ValueError(f"{name} is {both.tolist()}, but must be a range (from, to) that rises")
    return both[0], both[1]


def _points(name: str, function: _functions.Function, axes: list[Floats]) -> Floats:
    """The points on the grid with these `axes`."""
    grid = np.meshgrid(*axes, indexing="ij")
    shape = (grid[0].size, len(axes) + 1)
    points = _values.real(f"the result of {name}", function(*(own.flatten() for own in grid)))
    if points.shape not in [shape, shape[::-1]]:
        raise ValueError(
            f"{name} returned the shape {points.shape} for {shape[0]} parameters; it must return "
            f"an (n, {shape[1]}) array, or {shape[1]} arrays of n"
        )
    points = np.array(points if points.shape == shape else points.T, order="C")
    if not (is_finite := np.isfinite(points).all(axis=1)).all():
        row = is_finite.argmin()
        parameters = [float(own.flat[row]) for own in grid]
        raise ValueError(f"{name} returned {points[row].tolist()} for the parameters {parameters}")
    return points.reshape(*grid[0].shape, -1)


def _errors(points: Floats, axis: int) -> Floats:
    """The error of each piece along an `axis`."""
    rows = np.moveaxis(points, axis, 0)
    errors: Floats = abs(TAIL @ rows.reshape(len(rows) // len(SHARES), len(SHARES), -1)).max((1, 2))
    return errors
