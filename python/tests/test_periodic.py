"""Periodic fills, judged by tiling their nodes."""

import itertools
import re

import numpy as np
import pytest
from scipy.spatial import cKDTree
from support import CUBE, SQUARE, assert_same, command

import nodefill as nf

TAU = 2 * np.pi


def tiled(points, period, reach=1):
    """The points, and then their images up to so many periods away."""
    steps = [range(-reach, reach + 1) if length else [0] for length in period]
    shifts = sorted(itertools.product(*steps), key=any)
    return np.concatenate([points + np.multiply(shift, period) for shift in shifts])


def everywhere(p):
    return np.ones(len(p), bool)


def assert_promises(nodes, spacing, inside=everywhere, lo=0, hi=1, widest=1.3):
    h_at = spacing if callable(spacing) else lambda p: np.full(len(p), spacing)
    own = nodes[nodes.kind != 2]
    points, kind, h = own.positions, own.kind, h_at(own.positions)
    assert inside(points[kind == 0]).all()
    assert ((points >= np.subtract(lo, 1e-9)) & (points <= np.add(hi, 1e-9))).all()
    np.testing.assert_allclose(own.h, h, rtol=1e-9)

    tree = cKDTree(tiled(points, nodes.period))
    near = tree.query_ball_point(points, h)
    a, image = np.repeat(np.arange(len(h)), [len(each) for each in near]), np.concatenate(near)
    b = image % len(h)
    least = np.minimum(h[a], h[b]) * np.where((kind[a] > 0) & (kind[b] > 0), 0.5, 1)
    apart = np.linalg.norm(points[a] - tree.data[image], axis=1)
    assert (apart >= least * (1 - 1e-9))[a != image].all()

    # Half of the probes are in the sides.
    probes = np.random.default_rng(1).uniform(lo, hi, (60_000, nodes.dimension))
    for row, axis in enumerate(np.flatnonzero(nodes.period)):
        probes[row :: 2 * nodes.dimension, axis] = np.broadcast_to(lo, nodes.dimension)[axis]
    probes = probes[inside(probes)]
    assert (tree.query(probes)[0] <= widest * h_at(probes)).all()


def neighbours(nodes):
    return nodes.positions[nodes.stencils] + nodes.stencil_shifts * nodes.period


def assert_nearest_stencils(nodes, reach=1):
    expected = cKDTree(tiled(nodes.positions, nodes.period, reach))
    expected = expected.query(nodes.positions, nodes.stencils.shape[1])[0]
    apart = np.linalg.norm(neighbours(nodes) - nodes.positions[:, None], axis=2)
    np.testing.assert_allclose(apart, expected, atol=1e-12)
    assert nodes.stencil_shifts.dtype == np.int8
    assert not nodes.stencil_shifts[:, 0].any()


def wavy(p):
    return 0.03 + 0.02 * np.sin(TAU * p[:, 0]) * np.cos(TAU * p[:, 1])


def cusp(p):
    """It is steep, and finest just beside a corner."""
    offsets = (p - 0.01 + 0.5) % 1 - 0.5
    return np.minimum(0.004 + 0.9 * np.linalg.norm(offsets, axis=1), 0.1)


def holes(centre, radius):
    """The unit box without a ball and its images, its inside test, and the way from the nearest centre."""
    centres = tiled(np.array([centre], float), np.ones(len(centre)))
    balls = [nf.Ball(each, radius, name="hole") for each in centres]

    def offsets(p):
        return (p - centre + 0.5) % 1 - 0.5

    return balls, lambda p: np.linalg.norm(offsets(p), axis=1) >= radius * (1 - 1e-9), offsets


OPTIONS = [
    {},
    {"strategy": "sequential"},
    {"strategy": "locked", "threads": 3},
    {"strategy": "locked-per-candidate", "threads": 3},
    {"threads": 6, "cells": 40, "buckets": "rtree"},
    {"threads": 4, "cells": 2},
    {"reproducible": True, "cells": 12},
    {"relax": 5},
    {"maximal": True},
    {"portable": True, "candidates": 48},
]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("spacing", [0.02, 0.33, wavy, cusp])
def test_the_promises_hold_across_the_sides(spacing, options):
    nodes = nf.fill(SQUARE, spacing, periodic="x,y", **options)
    assert nodes.period.tolist() == [1, 1]
    assert_promises(nodes, spacing, widest=1.01 if "maximal" in options else 1.3)


@pytest.mark.parametrize("options", [{}, {"reproducible": True}, {"relax": 3}], ids=str)
@pytest.mark.parametrize(("dimension", "h"), [(1, 0.013), (3, 0.07), (3, 0.33), (4, 0.22)])
def test_in_other_dimensions_and_far_from_the_origin(dimension, h, options):
    box = nf.Box([1000] * dimension, [1001] * dimension)
    nodes = nf.fill(box, h, periodic=range(dimension), stencil=9, **options)
    assert_promises(nodes, h, lo=1000, hi=1001)
    assert_nearest_stencils(nodes)


@pytest.mark.parametrize("options", [{}, {"relax": 5}, {"reproducible": True}], ids=str)
@pytest.mark.parametrize(("box", "h"), [(SQUARE, 0.005), (CUBE, 0.035)], ids=["2-D", "3-D"])
def test_the_nodes_at_the_sides_are_like_all_others(box, h, options):
    nodes = nf.fill(box, h, periodic=range(len(box.bounds[0])), **options)
    points = nodes.positions
    apart = cKDTree(points, boxsize=1).query(points, 1 + 3 * 2 ** (nodes.dimension - 1))[0][:, 1:]
    depth = np.minimum(points, 1 - points).min(axis=1)
    assert apart[depth < h].mean() == pytest.approx(apart[depth > 3 * h].mean(), rel=0.03)
    assert (depth < 0.05 * h).mean() < 2 * (0.1 * h * nodes.dimension)


@pytest.mark.parametrize("centre", [(0.05, 0.5), (0, 0), (0.93, 0.1), (0.2, 0.5), (0.2001, 0.5)])
def test_a_hole_goes_on_at_the_other_side_at_an_even_spacing(centre):
    balls, inside, offsets = holes(centre, 0.2)
    nodes = nf.fill(SQUARE, 0.03, subtract=balls, periodic="x,y", preset="rbf-fd")
    assert_promises(nodes, 0.03, inside)
    assert nodes.group_names.tolist() == ["hole"]
    rim = nodes[nodes.kind == 1]
    np.testing.assert_allclose(rim.normals, -offsets(rim.positions) / 0.2, atol=1e-9)
    angles = np.sort(np.arctan2(*rim.normals.T))
    gaps = 0.2 * np.diff(angles, append=angles[0] + TAU)
    np.testing.assert_allclose(gaps, 0.2 * TAU / 31, rtol=0.01)
    assert (nodes.kind == 2).sum() == len(rim)
    assert np.linalg.norm(neighbours(nodes) - nodes.positions[:, None], axis=2).max() < 0.15


@pytest.mark.parametrize("centre", [(0.05, 0.5, 0.5), (0, 0, 0), (0.9, 0.1, 0.45)])
def test_a_cavity_has_no_seam(centre):
    balls, inside, offsets = holes(centre, 0.35)
    nodes = nf.fill(CUBE, 0.05, subtract=balls, periodic="x,y,z", preset="rbf-fd")
    assert_promises(nodes, 0.05, inside)
    wall = nodes[nodes.kind == 1]
    np.testing.assert_allclose(wall.normals, -offsets(wall.positions) / 0.35, atol=1e-9)
    whole = nf.fill(nf.Ball([0, 0, 0], 0.35), 1.05 * 0.05, surface_only=True)
    assert len(wall) == pytest.approx(len(whole), rel=0.04)
    assert (np.minimum(wall.positions, 1 - wall.positions) < 1e-9).any(axis=1).sum() < 3
    probes = np.random.default_rng(0).normal(size=(20_000, 3))
    probes *= 0.35 / np.linalg.norm(probes, axis=1)[:, None]
    assert cKDTree(offsets(wall.positions)).query(probes)[0].max() < 1.1 * 0.05


def test_the_walls_of_a_channel_have_no_corners():
    nodes = nf.fill(nf.Box([0, 0], [2, 1]), 0.07, periodic="x", preset="rbf-fd")
    assert_promises(nodes, 0.07, hi=[2, 1])
    assert nodes.period.tolist() == [2, 0] and nodes.group_names.tolist() == ["ymin", "ymax"]
    for group, normal in [("ymin", [0, -1]), ("ymax", [0, 1])]:
        wall = nodes[nodes.mask(kind="boundary", group=group)]
        x = np.sort(wall.positions[:, 0])
        np.testing.assert_allclose(np.diff(x, append=x[0] + 2), 2 / 21)
        assert (wall.normals == normal).all()


def test_the_edges_of_a_duct_and_a_pipe_go_on():
    duct = nf.fill(CUBE, 0.1, periodic="z", preset="rbf-fd")
    assert_promises(duct, 0.1)
    assert duct.group_names.tolist() == ["xmin", "xmax", "ymin", "ymax"]
    assert not duct.normals[:, 2].any()
    z = np.sort(duct.positions[(duct.positions[:, :2] == 0).all(axis=1), 2])
    np.testing.assert_allclose(np.diff(z, append=z[0] + 1), 0.1)

    pipe = nf.fill(nf.Cylinder([0, 0, -1], [0, 0, 1], 1), 0.15, periodic="z", preset="rbf-fd")
    assert_promises(pipe, 0.15, lambda p: np.hypot(*p.T[:2]) <= 1, lo=-1)
    assert pipe.group_names.tolist() == ["side"]
    wall = pipe[pipe.kind == 1]
    np.testing.assert_allclose(wall.normals, wall.positions * [1, 1, 0], atol=1e-12)


def test_a_kink_in_a_side_is_one_corner():
    roof = nf.Polygon([[0, 0], [1, 0], [1, 0.6], [0.5, 1], [0, 0.6]])
    nodes = nf.fill(roof, 0.05, periodic="x", preset="rbf-fd")
    assert_promises(nodes, 0.05, lambda p: p[:, 1] <= 1 - 0.8 * abs(p[:, 0] - 0.5))
    (corner,) = np.flatnonzero(np.isclose(nodes.positions, [0, 0.6]).all(axis=1))
    np.testing.assert_allclose(nodes.normals[corner], [0, 1], atol=1e-9)


@pytest.mark.parametrize("inside", ["y > 0.3 + 0.1*sin(2*pi*x + 1)", "y > 0.3 + 0.1*sin(2*pi*x)"])
@pytest.mark.parametrize("box", [SQUARE, CUBE], ids=["2-D", "3-D"])
def test_a_wall_of_a_formula(box, inside):
    phase, axes = float("+ 1" in inside), [0, 2][: len(box.bounds[0]) - 1]
    nodes = nf.fill(box, 0.05, inside=inside, periodic=axes, preset="rbf-fd")
    assert_promises(nodes, 0.05, lambda p: p[:, 1] > 0.3 + 0.1 * np.sin(TAU * p[:, 0] + phase))
    assert sorted(nodes.group_names) == ["cut", "ymax"]
    wall = nodes[nodes.mask(kind="boundary", group="cut")]
    slope = 0.1 * TAU * np.cos(TAU * wall.positions[:, 0] + phase)
    np.testing.assert_allclose(wall.normals[:, 0], slope / np.hypot(1, slope), atol=1e-3)


@pytest.mark.parametrize("centre", [(0.1, 0.95), (0.1, 0.95, 0.5)])
def test_an_interface_goes_on_and_keeps_stencils_in_their_regions(centre):
    balls, _, offsets = holes(centre, 0.3)
    axes, h = range(len(centre)), 0.02 * len(centre)
    grain = balls[0]
    for ball in balls[1:]:
        grain |= ball
    box = nf.Box([0] * len(centre), [1] * len(centre))
    nodes = nf.fill(box, h, region={"grain": grain}, periodic=axes, preset="rbf-fd", parts=3)
    assert_promises(nodes, h)
    assert set(nodes.kind) == {0, 3}
    beyond = np.linalg.norm(offsets(nodes.positions), axis=1) - 0.3
    np.testing.assert_allclose(beyond[nodes.kind == 3], 0, atol=1e-9)
    is_grain = nodes.mask(region="grain")
    assert (beyond[nodes.stencils[nodes.region == 1]] < 1e-9).all() and is_grain.any()
    assert (beyond[nodes.stencils[nodes.region == 0]] > -1e-9).all()
    others = nodes.positions[nodes.other_stencils] + nodes.other_stencil_shifts * nodes.period
    assert np.linalg.norm(others - others[:, :1], axis=2).max() < 4.5 * h
    assert (beyond[nodes.other_stencils] > -1e-9).all()
    if len(centre) == 2:
        angles = np.sort(np.arctan2(*nodes.normals[nodes.kind == 3].T))
        assert np.diff(angles, append=angles[0] + TAU).std() < 1e-3


@pytest.mark.parametrize(("h", "size"), [(0.05, 15), (0.3, 5), (0.3, 60), (0.3, 400)])
@pytest.mark.parametrize("axes", ["x,y", "y"])
def test_stencils_wrap_also_when_wider_than_the_period(axes, h, size):
    nodes = nf.fill(SQUARE, h, periodic=axes, stencil=size)
    assert_nearest_stencils(nodes, reach=40 if axes == "y" else 6)


def test_the_halo_of_a_part_reaches_across():
    nodes = nf.fill(nf.Box([0, 0], [4, 1]), 0.05, periodic="x", stencil=12, parts=4)
    assert_nearest_stencils(nodes)
    for part in range(4):
        own = np.flatnonzero(nodes.part == part)
        halo = nodes.halos[nodes.halo_offsets[part] : nodes.halo_offsets[part + 1]]
        np.testing.assert_array_equal(halo, np.setdiff1d(nodes.stencils[own], own))
        assert len(set(nodes.part[halo])) == 2


def test_a_reproducible_fill_does_not_depend_on_the_threads():
    job = {"subtract": holes((0, 0.1), 0.2)[0], "periodic": "x,y", "preset": "rbf-fd"}
    one, many = (nf.fill(SQUARE, wavy, **job, reproducible=True, threads=n) for n in [1, 5])
    assert_same(one, many, but=["thread"])


def test_a_count_and_a_graded_spacing():
    nodes = nf.fill(SQUARE, count=3000, periodic="x,y")
    assert len(nodes) == pytest.approx(3000, rel=0.02)
    assert_promises(nodes, nodes.h[0])

    balls, inside, offsets = holes((0.25, 0.3), 0.1)
    nodes = nf.fill(SQUARE, grade=(0.01, 0.2), subtract=balls[0], periodic="x,y", boundary=True)
    assert_promises(nodes, lambda p: 0.01 + 0.2 * abs(np.hypot(*offsets(p).T) - 0.1), inside)


def test_existing_nodes_are_kept():
    job = {"subtract": holes((0, 0.5), 0.2)[0], "periodic": "x,y", "boundary": True}
    coarse = nf.fill(SQUARE, 0.06, **job)
    fine = nf.fill(SQUARE, 0.03, existing=coarse, **job)
    assert_promises(fine, 0.03, holes((0, 0.5), 0.2)[1])
    np.testing.assert_array_equal(fine.positions[fine.source >= 0], coarse.positions)
    np.testing.assert_array_equal(fine.kind[fine.source >= 0], coarse.kind)


def test_a_surface_alone():
    pipe = nf.Cylinder([0, 0, 0], [0, 0, 1], 0.5)
    nodes = nf.fill(pipe, 0.1, periodic="z", surface_only=True, preset="rbf-fd")
    assert nodes.group_names.tolist() == ["side"] and set(nodes.kind) == {1, 2}
    assert_nearest_stencils(nodes)


def test_a_check_measures_across_the_sides():
    job = {"subtract": holes((0, 0.5), 0.2)[0]}
    nodes = nf.fill(SQUARE, 0.04, **job, periodic="x,y", preset="rbf-fd")
    quality = nf.check(nodes, SQUARE, 0.04, **job, periodic="x,y")
    assert quality and quality.separation >= 1 - 1e-9 and quality.gap < 1.3

    walled = nf.fill(SQUARE, 0.04)
    assert nf.check(walled, SQUARE, 0.04)
    quality = nf.check(walled, SQUARE, 0.04, periodic="x")
    closest = cKDTree(walled.positions, boxsize=[1, 0]).query(walled.positions, 2)[0][:, 1].min()
    assert not quality and quality.separation == pytest.approx(closest / 0.04)


@pytest.mark.parametrize("extension", ["npz", "h5"])
def test_files_have_the_period_and_the_shifts(extension):
    job = "--domain box:0,0:2,1 --spacing 0.1 --periodic x --region top=box:-1,0.5:3,2"
    done = command(f"fill {job} --preset rbf-fd --reproducible --out n.{extension}")
    assert done.returncode == 0, done.stderr
    top = {"top": nf.Box([-1, 0.5], [3, 2])}
    nodes = nf.fill(
        "box:0,0:2,1", 0.1, periodic="x", region=top, preset="rbf-fd", reproducible=True
    )
    assert_same(nf.load(f"n.{extension}"), nodes, but=["cell", "thread"])
    nodes.save(f"again.{extension}")
    assert_same(nf.load(f"again.{extension}"), nodes, but=["cell", "thread"])
    file = np.load("n.npz") if extension == "npz" else pytest.importorskip("h5py").File("n.h5")
    with file:
        np.testing.assert_array_equal(file["stencil_shifts"], nodes.stencil_shifts, strict=True)
        np.testing.assert_array_equal(file["period"], [2, 0])
    job = job.split(" --region")[0]
    assert command(f"check n.{extension} {job}").returncode == 0


@pytest.mark.parametrize("ending", ["step", "msh", "stl"])
def test_a_unit_cell_from_a_file(ending):
    gmsh = pytest.importorskip("gmsh")
    gmsh.initialize(interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    occ = gmsh.model.occ
    occ.cut(
        [(3, occ.addBox(0, 0, 0, 1, 1, 1))],
        [(3, occ.addSphere(x, 0.5, 0.5, 0.3)) for x in [0.1, 1.1]],
    )
    occ.synchronize()
    gmsh.option.setNumber("Mesh.MeshSizeMax", 0.04)
    if ending != "step":
        gmsh.model.mesh.generate(2)
    gmsh.write(f"cell.{ending}")
    gmsh.finalize()

    nodes = nf.fill(f"cell.{ending}", 0.08, periodic="x,y,z", boundary=True, stencil=10)
    offsets = holes((0.1, 0.5, 0.5), 0.3)[2]
    assert nodes.period.tolist() == [1, 1, 1]
    assert_promises(nodes, 0.08, lambda p: np.linalg.norm(offsets(p), axis=1) > 0.298)
    wall = nodes[nodes.kind == 1]
    off = 1e-5 if ending == "step" else 2e-3
    np.testing.assert_allclose(np.linalg.norm(offsets(wall.positions), axis=1), 0.3, atol=off)
    assert ((wall.normals * offsets(wall.positions)).sum(axis=1) < -0.29).all()
    whole = nf.fill(nf.Ball([0, 0, 0], 0.3), 0.08, surface_only=True)
    assert len(wall) == pytest.approx(len(whole), rel=0.06)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        (
            {"subtract": nf.Ball([0, 0.5], 0.2)},
            r"along x: \[0.0, 0.[3-6]\d*\] is outside, but \[1.0",
        ),
        ({"region": {"a": nf.Ball([1, 0.5], 0.2)}}, r'\[1.0, 0.[3-6]\d*\] is in the region "a"'),
        ({"spacing": "0.05 + 0.01*x"}, r"h does not match .* 0.05 at \[0.0, .* 0.06 at \[1.0, "),
        ({"spacing": 0.34}, r"the period along x, 1, is under 3 h at \["),
        ({"spacing": 50}, "under 3 h"),
        ({"spacing": "0.05 + 0.5*sin(pi*x)^2"}, "under 3 h"),
        ({"spacing": None, "count": 4}, "under 3 h"),
        ({"domain": nf.Ball([0, 0], 1)}, "no faces in the sides"),
        ({"periodic": "z"}, "2 dimensions has no axis"),
        ({"periodic": "q"}, "the axes are x, y, z"),
        ({"existing": [[0, 0.5], [1, 0.5]]}, r"\[0.0, 0.5\] and \[1.0, 0.5\] are one place"),
        ({"existing": [[1.5, 0.5]]}, r"\[1.5, 0.5\] is beyond a side"),
        ({"crack": {"cut": [[-1, 0.5], [0.5, 0.5]]}}, r'"cut" reaches a side at \[0.0, 0.5\]'),
    ],
)
def test_what_does_not_repeat_is_refused_with_its_place(keywords, cause):
    with pytest.raises(ValueError, match=re.compile(cause)):
        nf.fill(**{"domain": SQUARE, "spacing": 0.05, "periodic": "x", **keywords})
