"""`project=`, and parametric curves and surfaces, against the exact shapes."""

import pickle

import numpy as np
import pytest
import trimesh
from support import assert_promises, assert_same

import nodefill as nf

BALL = trimesh.creation.icosphere(2)
TURN = (0, 2 * np.pi)


def norm(p):
    return np.linalg.norm(p, axis=1)


def onto_sphere(p):
    return p / norm(p)[:, None], p


def boundary(nodes):
    return nodes.positions[nodes.kind == 1], nodes.normals[nodes.kind == 1]


@pytest.mark.parametrize("options", [{}, {"relax": 3}, {"spacing": None, "count": 3000}])
def test_a_faceted_ball_becomes_a_true_one(options):
    keywords = {"spacing": 0.12, "preset": "rbf-fd"} | options
    nodes = nf.fill(BALL, project=onto_sphere, **keywords)
    points, normals = boundary(nodes)
    assert len(points) > 500 and abs(norm(points) - 1).max() < 1e-15
    np.testing.assert_allclose(normals, points, atol=1e-15)
    ghosts = nodes.kind == 2
    hosts = nodes.positions[nodes.boundary_of[ghosts]]
    np.testing.assert_allclose(onto_sphere(nodes.positions[ghosts])[0], hosts, atol=1e-14)
    assert_promises(nodes, lambda p: norm(p) < 1, nodes.h[0], [-1] * 3, [1] * 3)


def test_threads_change_no_node():
    fills = [nf.fill(BALL, 0.1, project=onto_sphere, reproducible=True, threads=n) for n in [1, 3]]
    assert_same(*fills, but=["thread"])


def onto_can(p):
    """The can has the radius 1, and reaches from -1 to 1."""
    r, z = norm(p[:, :2]), p[:, 2]
    is_side = r > abs(z)
    radial = np.column_stack([p[:, :2] / np.maximum(r, 1e-9)[:, None], 0 * z])
    axial = np.outer(np.sign(z), [0, 0, 1])
    radius, height = np.where(is_side, 1, r.clip(0, 1)), np.where(is_side, abs(z).clip(0, 1), 1)
    points = radius[:, None] * radial + height[:, None] * axial
    return points, np.where(is_side[:, None], radial, axial)


@pytest.mark.parametrize("is_cavity", [False, True])
def test_convex_and_concave_edges_keep_their_nodes_and_mean_normals(is_cavity):
    can = nf.Domain(trimesh.creation.cylinder(1, 2, sections=24), name="can")

    def closest(p):
        points, normals = onto_can(p)
        return points, normals * (abs(p).max(axis=1, keepdims=True) < 1.4)

    domain = nf.Box([-1.5] * 3, [1.5] * 3) - can if is_cavity else can
    nodes = nf.fill(domain, 0.15, surface_only=True, project=closest)
    flat = nf.fill(domain, 0.15, surface_only=True)
    own = nodes.mask(group="can")
    p, normals = nodes.positions[own], nodes.normals[own] * (-1 if is_cavity else 1)
    is_side, is_lid = abs(norm(p[:, :2]) - 1) < 1e-12, abs(abs(p[:, 2]) - 1) < 1e-12
    on_edges = flat.mask(group="can") & (abs(abs(flat.normals[:, 2]) - 0.7) < 0.1)
    assert (is_side | is_lid).all() and (is_side & is_lid).sum() == on_edges.sum() > 70
    exact = np.column_stack([p[:, :2] * is_side[:, None], p[:, 2] * is_lid])
    angles = np.degrees(norm(normals - exact / norm(exact)[:, None]))
    assert angles[is_side != is_lid].max() < 1e-10 and angles.max() < 1


@pytest.mark.parametrize(
    ("project", "error", "cause"),
    [
        (3, TypeError, "project must be a callable"),
        (lambda p: p, TypeError, r"must be \(points, normals\)"),
        (lambda p: (p, p[:, 0]), ValueError, "returned the shapes"),
        (lambda p: (p * np.nan, p), ValueError, "must be finite"),
        (lambda p: (2 * p, p), ValueError, "within h/2"),
        (lambda p: (p, 0 * p), ValueError, "none of the boundary nodes"),
        (lambda p: 1 / 0, ZeroDivisionError, "division"),
    ],
)
def test_a_bad_projection_is_named(project, error, cause):
    with pytest.raises(error, match=cause):
        nf.fill(BALL, 0.3, project=project)


def test_a_curve_has_exact_nodes_and_normals():
    def star(t):
        return (1 + 0.3 * np.cos(5 * t))[:, None] * np.column_stack([np.cos(t), np.sin(t)])

    def level(p):
        return norm(p) - 1 - 0.3 * np.cos(5 * np.arctan2(p[:, 1], p[:, 0]))

    shape = pickle.loads(pickle.dumps(nf.ParametricCurve(TURN, star, name="star")))
    nodes = nf.fill(shape, 0.04, boundary=True)
    points, normals = boundary(nodes)
    gradient = np.column_stack([level(points + d) - level(points - d) for d in 1e-6 * np.eye(2)])
    assert abs(level(points)).max() < 1e-11 and nodes.group_names.tolist() == ["star"]
    assert norm(normals - gradient / norm(gradient)[:, None]).max() < 1e-5
    assert_promises(nodes, lambda p: level(p) < 0, 0.04, [-1.3] * 2, [1.3] * 2)


def test_the_kinks_of_a_curve_get_nodes():
    corners, at = np.array([[0, 0], [2, 0], [0, 1], [0, 0]]), [0, 0.3137, 0.77, 1]
    wedge = nf.ParametricCurve((0, 1), lambda t: [np.interp(t, at, own) for own in corners.T])
    points = nf.fill(wedge, 0.1, surface_only=True).positions
    assert max(norm(points - corner).min() for corner in corners) < 1e-6


def test_a_surface_with_poles_combines_with_other_shapes():
    def ellipsoid(u, v):
        return 2 * np.cos(u) * np.sin(v), np.sin(u) * np.sin(v), np.cos(v)

    solid = nf.ParametricSurface(TURN, (0, np.pi), ellipsoid, name="skin")
    nodes = nf.fill(solid - nf.Ball([0, 0, 0], 0.4), 0.2, boundary=True)
    points, normals = (
        nodes.positions[nodes.mask(group="skin")],
        nodes.normals[nodes.mask(group="skin")],
    )
    assert len(points) > 300 and abs(norm(points / [2, 1, 1]) - 1).max() < 1e-10
    assert norm(normals - onto_sphere(points / [4, 1, 1])[0]).max() < 1e-4


@pytest.mark.parametrize(
    ("t", "curve", "cause"),
    [
        ((1, 0), lambda t: (np.cos(t), np.sin(t)), "must be a range"),
        (TURN, np.cos, "returned the shape"),
        (TURN, lambda t: (t, np.where(t > 1, np.nan, t)), "nan"),
        (TURN, lambda t: (np.cos(t), np.sin(t) + (abs(t - 2) < 1)), "jumps near t = [13]"),
        ((0, 3), lambda t: (np.cos(t), np.sin(t)), "not closed"),
    ],
)
def test_a_bad_curve_is_named(t, curve, cause):
    with pytest.raises(ValueError, match=cause):
        nf.fill(nf.ParametricCurve(t, curve), 0.1)
