"""RBF-FD for Poisson's equation, on nodes from the preset `rbf-fd`. All examples use it."""

import itertools
from typing import Any

import numpy as np
import scipy.sparse
import scipy.sparse.linalg
from numpy.typing import NDArray

import nodefill as nf

Floats = NDArray[np.float64]


def laplacian_weights(points: Floats, h: Floats, order: int = 2) -> Floats:
    """A row of weights for each stencil of `points`, from the spline r³ and monomials up to `order`."""
    count, size, dimension = points.shape
    # Each stencil around its own node, in units of h.
    x = (points - points[:, :1]) / h[:, None, None]
    all_powers = itertools.product(range(order + 1), repeat=dimension)
    powers = np.array([each for each in all_powers if sum(each) <= order])
    monomials = (x[:, :, None] ** powers).prod(axis=3)

    system = np.zeros((count, size + len(powers), size + len(powers)))
    system[:, :size, :size] = np.linalg.norm(x[:, :, None] - x[:, None], axis=3) ** 3
    system[:, :size, size:], system[:, size:, :size] = monomials, monomials.transpose(0, 2, 1)
    # The Laplacian of each of those functions at the node.
    right = np.zeros((count, size + len(powers), 1))
    right[:, :size, 0] = 3 * (dimension + 1) * np.linalg.norm(x, axis=2)
    right[:, size:, 0] = 2 * ((powers.sum(axis=1) == 2) & (powers.max(axis=1) == 2))
    return np.asarray(np.linalg.solve(system, right)[:, :size, 0] / h[:, None] ** 2)


def laplacian(nodes: nf.NodeSet, order: int = 2) -> Any:
    """The sparse matrix of the Laplacian."""
    assert nodes.stencils is not None and nodes.h is not None
    count, size = nodes.stencils.shape
    weights = laplacian_weights(nodes.positions[nodes.stencils], nodes.h, order)
    rows = (weights.ravel(), nodes.stencils.ravel(), size * np.arange(count + 1))
    return scipy.sparse.csr_matrix(rows, shape=(count, count))


def solve(nodes: nf.NodeSet, source: Floats, on_boundary: Floats) -> Floats:
    """The u whose Laplacian is `source`, and which has the values `on_boundary` at boundary nodes."""
    assert nodes.boundary_of is not None
    # The equation holds at interior and boundary nodes. The row of a ghost takes the condition.
    own, ghosts = np.flatnonzero(nodes.boundary_of < 0), np.flatnonzero(nodes.boundary_of >= 0)
    hosts = nodes.boundary_of[ghosts]
    picks = scipy.sparse.identity(len(nodes), format="csr")[hosts]
    matrix = scipy.sparse.vstack([laplacian(nodes)[own], picks], format="csc")
    right = np.concatenate([source[own], on_boundary[hosts]])
    return np.asarray(scipy.sparse.linalg.spsolve(matrix, right))
