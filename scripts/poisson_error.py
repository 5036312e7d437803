"""The error of an RBF-FD solve on the arrays of an NPZ file. It shares no code with nodefill.

The problem is Poisson's equation with a manufactured solution, which is a sum of two plane waves. The
value is given on the lowest 30% in x of the boundary, and the normal derivative on the rest. Each
boundary node must have one ghost, since it takes the equation as well as its condition.
"""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu
from scipy.spatial import cKDTree

Floats = NDArray[np.float64]

# In radians over the longest side of the domain's bounds.
WAVE_VECTORS = np.array([[4.0, 3, 2], [-2, 5, 3]])
PHASES = np.array([1, 0.3])


def derivative_weights(offsets: Floats, order: int) -> Floats:
    """For stencils (N, K, D) around the origin, the weights (N, K, D + 1) of the gradient and the
    Laplacian there. They come from r³ splines with the monomials up to `order`.
    """
    count, size, dimension = offsets.shape
    radius = np.linalg.norm(offsets, axis=2).max(axis=1)[:, None, None]
    x = offsets / radius
    every = itertools.product(range(order + 1), repeat=dimension)
    powers = np.array([each for each in every if sum(each) <= order])

    system = np.zeros((count, size + len(powers), size + len(powers)))
    system[:, :size, :size] = np.linalg.norm(x[:, :, None] - x[:, None], axis=3) ** 3
    system[:, :size, size:] = np.prod(x[:, :, None] ** powers, axis=3)
    system[:, size:, :size] = system[:, :size, size:].transpose(0, 2, 1)

    r, degree = np.linalg.norm(x, axis=2, keepdims=True), powers.sum(axis=1, keepdims=True)
    of_splines = np.concatenate([-3 * r * x, 3 * (dimension + 1) * r], axis=2)
    is_square = (degree == 2) & (powers == 2).any(axis=1, keepdims=True)
    of_monomials = np.tile(np.hstack([powers * (degree == 1), 2 * is_square]), (count, 1, 1))
    weights = np.linalg.solve(system, np.concatenate([of_splines, of_monomials], axis=1))
    scaled: Floats = weights[:, :size] / radius ** np.array([1] * dimension + [2])
    return scaled


def poisson_error(
    nodes: Mapping[str, Any], order: int, true: tuple[Floats, Floats] | None = None
) -> float:
    """The largest error over the largest value, without ghosts.

    The boundary data are taken at the `true` positions and normals, or else at the nodes' own.
    """
    points, normals, is_ghost = nodes["positions"], nodes["normals"], nodes["kind"] == 2
    count, dimension = points.shape
    stencils = nodes.get("stencils")
    if stencils is None:
        stencils = cKDTree(points).query(points, 15 if (dimension, order) == (2, 2) else 35)[1]
    lo, sides = points[~is_ghost].min(axis=0), np.ptp(points[~is_ghost], axis=0)
    waves = WAVE_VECTORS[:, :dimension] / sides.max()

    # Row i is the equation at node i or, if that is a ghost, the condition at its boundary node.
    at = np.where(is_ghost, nodes["boundary_of"], np.arange(count))
    is_dirichlet = is_ghost & (points[at, 0] < lo[0] + 0.3 * sides[0])
    operator = np.column_stack([normals[at] * (is_ghost & ~is_dirichlet)[:, None], ~is_ghost])
    weights = derivative_weights(points[stencils[at]] - points[at, None], order)
    rows = np.einsum("nkd,nd->nk", weights, operator)
    rows[is_dirichlet, 0] = 1

    exact = np.sin((points - lo) @ waves.T + PHASES).sum(axis=1)
    data_points, data_normals = true or (points, normals)
    angles = (np.where(is_ghost[:, None], data_points[at], points) - lo) @ waves.T + PHASES
    slopes = (np.cos(angles) @ waves * data_normals[at]).sum(axis=1)
    right = np.select(
        [is_dirichlet, is_ghost],
        [np.sin(angles).sum(axis=1), slopes],
        -np.sin(angles) @ (waves**2).sum(axis=1),
    )

    largest = abs(rows).max(axis=1)
    places = (np.arange(count).repeat(rows.shape[1]), stencils[at].ravel())
    matrix = csc_array(((rows / largest[:, None]).ravel(), places), (count, count))
    found = splu(matrix).solve(right / largest)
    return float(abs(found - exact)[~is_ghost].max() / abs(exact[~is_ghost]).max())
