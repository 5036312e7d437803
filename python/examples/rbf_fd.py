"""RBF-FD for Poisson's equation, on nodes from the preset `rbf-fd`. All examples use it."""

import itertools
from typing import Any

import numpy as np
import scipy.sparse
import scipy.sparse.linalg
from numpy.typing import ArrayLike, NDArray

import nodefill as nf

Floats = NDArray[np.float64]


def stencil_weights(
    points: Floats, h: Floats, order: int = 2, along: Floats | None = None
) -> Floats:
    """A row of weights for each stencil of `points`, from the spline r³ and monomials up to `order`.

    They give the Laplacian, or else the derivative `along` a direction for each stencil.
    """
    count, size, dimension = points.shape
    # Each stencil around its own node, in units of h.
    x = (points - points[:, :1]) / h[:, None, None]
    all_powers = itertools.product(range(order + 1), repeat=dimension)
    powers = np.array([each for each in all_powers if sum(each) <= order])
    monomials = (x[:, :, None] ** powers).prod(axis=3)

    system = np.zeros((count, size + len(powers), size + len(powers)))
    system[:, :size, :size] = np.linalg.norm(x[:, :, None] - x[:, None], axis=3) ** 3
    system[:, :size, size:], system[:, size:, :size] = monomials, monomials.transpose(0, 2, 1)
    # That derivative of each of those functions at the node.
    right, r = np.zeros((count, size + len(powers), 1)), np.linalg.norm(x, axis=2)
    if along is None:
        right[:, :size, 0] = 3 * (dimension + 1) * r
        right[:, size:, 0] = 2 * ((powers.sum(axis=1) == 2) & (powers.max(axis=1) == 2))
    else:
        right[:, :size, 0] = -3 * r * (x * along[:, None]).sum(axis=2)
        right[:, size:, 0] = along @ powers.T * (powers.sum(axis=1) == 1)
    unit = h[:, None] ** (2 if along is None else 1)
    return np.asarray(np.linalg.solve(system, right)[:, :size, 0] / unit)


def derivative(
    nodes: nf.NodeSet,
    rows: Any,
    order: int = 2,
    along: Floats | None = None,
    in_other_region: bool = False,
) -> Any:
    """The sparse matrix of those weights, for the nodes `rows`.

    For the stencils `in_other_region`, those must be all interface nodes, in their order.
    """
    stencils = nodes.other_stencils if in_other_region else nodes.stencils
    shifts = nodes.other_stencil_shifts if in_other_region else nodes.stencil_shifts
    assert stencils is not None and nodes.h is not None
    chosen = slice(None) if in_other_region else rows
    stencils = stencils[chosen]
    points = nodes.positions[stencils]
    if shifts is not None and nodes.period is not None:
        points += shifts[chosen] * nodes.period
    count, size = stencils.shape
    own = stencil_weights(points, nodes.h[rows], order, along)
    entries = (own.ravel(), stencils.ravel(), size * np.arange(count + 1))
    return scipy.sparse.csr_matrix(entries, shape=(count, len(nodes)))


def gradient(nodes: nf.NodeSet, u: Floats) -> Floats:
    """That of `u` at every node."""
    rows, axes = np.arange(len(nodes)), np.eye(nodes.dimension)
    along = (np.broadcast_to(axis, nodes.positions.shape) for axis in axes)
    return np.column_stack([derivative(nodes, rows, along=each) @ u for each in along])


def solve(
    nodes: nf.NodeSet, source: ArrayLike, on_boundary: ArrayLike, insulated: ArrayLike = False
) -> Floats:
    """The u whose Laplacian is `source`, and which has the values `on_boundary` at boundary nodes.

    At those that are `insulated`, its normal derivative is zero instead.
    """
    assert nodes.boundary_of is not None and nodes.normals is not None
    source, on_boundary, insulated = (
        np.broadcast_to(each, len(nodes)) for each in [source, on_boundary, insulated]
    )
    # The equation holds at interior and boundary nodes. The row of a ghost takes the condition.
    own, hosts = np.flatnonzero(nodes.boundary_of < 0), nodes.boundary_of[nodes.boundary_of >= 0]
    held, free = hosts[~insulated[hosts]], hosts[insulated[hosts]]
    picks = scipy.sparse.identity(len(nodes), format="csr")[held]
    fluxes = derivative(nodes, free, along=nodes.normals[free])
    matrix = scipy.sparse.vstack([derivative(nodes, own), picks, fluxes], format="csc")
    right = np.concatenate([source[own], on_boundary[held], np.zeros(len(free))])
    return np.asarray(scipy.sparse.linalg.spsolve(matrix, right))
