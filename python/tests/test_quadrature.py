"""Weights for integrals, judged by integrals that are known exactly."""

import pickle

import numpy as np
import pytest
from scipy import special
from support import CUBE, ROOT, SQUARE, assert_same, command

import nodefill as nf

PI = np.pi
CASES = ROOT / "python/tests/cases"
# Those of exp(x) over the unit disc and the unit ball.
EXACT = {2: 2 * PI * special.i1(1), 3: 4 * PI / np.e}


def weighed(domain, spacing, **keywords):
    nodes = nf.fill(domain, spacing, quadrature=True, reproducible=True, **keywords)
    assert ((nodes.volumes > 0) == (nodes.kind != 2)).all()
    assert (nodes.surface_areas > 0).all()
    assert set(nodes.surface_nodes) == set(np.flatnonzero(nodes.kind == 1))
    np.testing.assert_allclose(np.linalg.norm(nodes.surface_normals, axis=1), 1)
    return nodes


def near(value, tolerance):
    return pytest.approx(value, rel=tolerance)


def errors_of_exp(dimension, spacing, **keywords):
    nodes = weighed(nf.Ball([0] * dimension, 1), spacing, **keywords)
    u = np.exp(nodes.positions[:, 0])
    both = [nodes.integrate(u), nodes.flux(u)[0]]
    return abs(np.array(both) / EXACT[dimension] - 1)


@pytest.mark.parametrize("sides", [[2], [2, 0.7], [1, 0.7, 0.4], [1, 1, 0.03]])
@pytest.mark.filterwarnings("ignore::nodefill.NodefillWarning")
def test_a_box_is_exact(sides):
    nodes = weighed(
        nf.Box(np.full(len(sides), 5), np.add(sides, 5)), "0.05 + 0.02 * (x - 5)", ghosts=True
    )
    assert nodes.integrate() == near(np.prod(sides), 1e-6)
    for axis, name in enumerate("xyz"[: len(sides)]):
        area = np.prod(sides) / sides[axis]
        assert nodes.integrate(group=f"{name}min") == near(area, 1e-9)
        np.testing.assert_allclose(
            nodes.flux(1, group=f"{name}max"), area * np.eye(len(sides))[axis], atol=1e-9
        )
    assert nodes.flux(nodes.positions) == near(len(sides) * np.prod(sides), 3e-3)


@pytest.mark.parametrize(("dimension", "h", "most"), [(2, 0.015, 1e-4), (3, 0.05, 2e-3)])
def test_curved_faces_converge_at_the_second_order(dimension, h, most):
    fine, coarse = errors_of_exp(dimension, h), errors_of_exp(dimension, 4 * h)
    assert (fine < [most, 2 * most]).all()
    assert (fine < coarse / 4**1.7).all()


@pytest.mark.parametrize(
    "keywords",
    [
        {"preset": "rbf-fd"},
        {"relax": 5, "parts": 3},
        {"maximal": True},
        {"boundary_spacing": 2},
        {"boundary_spacing": 0.6},
        {"start": [[0.5, 0.5], [0.5, 0.5001]]},
    ],
)
def test_with_other_options(keywords):
    assert (errors_of_exp(2, "0.02 + 0.015 * x", **keywords) < 1.5e-3).all()


@pytest.mark.parametrize(
    ("domain", "volume", "area"),
    [
        (nf.Cylinder([0, 0, 0], [0.6, 0, 0.8], 0.5), PI / 4, 1.5 * PI),
        (CUBE - nf.Ball([0, 0, 0], 0.6), 1 - 0.036 * PI, 6 - 0.09 * PI),
        (nf.Ball([0, 0, 0], 0.5) | nf.Ball([0.5, 0, 0], 0.5), 9 * PI / 32, 1.5 * PI),
        (nf.Ball([0, 0], 1).scaled([1, 0.5]), PI / 2, 4 * special.ellipe(0.75)),
        (
            nf.Ball([0, 0, 0], 0.5) - nf.Ball([0, 0, 0], 0.48),
            PI / 0.75 * (0.125 - 0.48**3),
            4 * PI * (0.25 + 0.48**2),
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::nodefill.NodefillWarning")
def test_shapes_with_edges_and_thin_walls(domain, volume, area):
    nodes = weighed(domain, 0.04)
    assert nodes.integrate() == near(volume, 2e-3)
    assert nodes.surface_areas.sum() == near(area, 2e-3)
    assert nodes.flux(nodes.positions) == near(nodes.dimension * volume, 5e-3)


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_shape_that_is_only_an_inside_test(dimension):
    def half_ball(p):
        return ((p * p).sum(axis=1) < 1) & (p[:, 0] > 0.0)

    nodes = weighed(
        half_ball, 0.04 * (dimension - 1), bounds=([-1.1] * dimension, [1.1] * dimension)
    )
    volume, area = [(PI / 2, PI + 2), (2 * PI / 3, 3 * PI)][dimension - 2]
    assert nodes.integrate() == near(volume, 2e-3)
    assert nodes.surface_areas.sum() == near(area, 3e-3)


@pytest.mark.filterwarnings("ignore::nodefill.NodefillWarning")
def test_nothing_is_weighed_across_a_slit():
    nodes = weighed(SQUARE - nf.Box([-1, 0.4], [0.8, 0.418]), 0.03)
    x, y = nodes.positions.T
    jump = np.where(y > 0.41, 1, 0) * np.maximum(0.7 - x, 0)
    assert nodes.integrate(jump) == near(0.245 * 0.582, 1e-3)


def test_a_group_ends_where_its_test_does():
    nodes = weighed(CUBE, 0.1, group={"inlet": "x < 1e-9 and y < 0.337"})
    assert nodes.integrate(group="inlet") == near(0.337, 1e-5)


@pytest.mark.parametrize("dimension", [2, 3])
def test_across_periodic_sides(dimension):
    box, corner = [SQUARE, CUBE][dimension - 2], np.zeros(dimension)
    plain = weighed(box, 0.07, periodic=range(dimension))
    assert plain.integrate() == near(1, 1e-9) and len(plain.surface_nodes) == 0
    holes = [
        nf.Ball(corner + 0.5 + by * np.eye(dimension)[0], 0.25, name="hole") for by in [-0.45, 0.55]
    ]
    nodes = weighed(box, 0.035, subtract=holes, periodic="x")
    volume, area = [(PI / 16, PI / 2), (PI / 48, PI / 4)][dimension - 2]
    assert nodes.integrate() == near(1 - volume, 3e-4)
    assert nodes.integrate(group="hole") == near(area, 3e-3)
    assert nodes.integrate(group="ymin") == near(1, 1e-9)


def test_both_lips_of_a_crack_and_an_embedded_line():
    line = np.array([[0, 0.5], [0.6, 0.5]])
    nodes = weighed(
        SQUARE, 0.02, crack={"crack": line}, embed={"well": line / 2 + [0.3, 0.5]}, preset="rbf-fd"
    )
    assert nodes.integrate() == near(1, 1e-9)
    assert nodes.integrate(group="crack") == near(1.2, 1e-9)
    assert nodes.integrate(group="well") == near(0.3, 1e-9)
    x, y = nodes.positions.T
    is_above = np.where(abs(y - 0.5) < 1e-9, nodes.normals[:, 1] < 0, y > 0.5)
    jump = is_above * np.maximum(0.6 - x, 0)
    assert nodes.integrate(jump) == near(0.09, 1e-3)
    assert nodes.flux(jump, group="crack")[1] == near(-0.18, 1e-3)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_regions_share_the_volumes_of_interface_nodes(dimension):
    ones = np.ones(dimension)
    regions = {"steel": nf.Box(-ones, [0.3, 2, 2][:dimension]), "dot": nf.Ball(0.65 * ones, 0.25)}
    nodes = weighed(nf.Box(0 * ones, ones), 0.035, region=regions, ghosts=True)
    volume, area = [(0.5, 2), (PI / 16, PI / 2), (PI / 48, PI / 4)][dimension - 1]
    for name, exact, tolerance in [
        ("steel", 0.3, 1e-9),
        ("dot", volume, 4e-3),
        ("domain", 0.7 - volume, 1e-3),
    ]:
        assert nodes.integrate(region=name) == near(exact, tolerance)
        assert nodes.flux(nodes.positions, region=name) == near(dimension * exact, 4e-3)
    assert nodes.interface_areas.sum() == near(1 + area, 2e-3)
    if dimension > 1:
        assert nodes.integrate(group="ymin", region="steel") == near(0.3, 1e-9)


def test_a_surface_alone_has_areas():
    nodes = nf.fill(nf.Ball([0, 0, 0], 1), 0.1, surface_only=True, quadrature=True)
    assert nodes.integrate(group="surface") == near(4 * PI, 2e-3)
    assert not nodes.volumes.any()


def test_a_cad_part_has_the_volume_of_its_true_faces():
    pytest.importorskip("gmsh")
    nodes = weighed(CASES / "finned.step", 0.1, per_circle=12, across=3)
    assert nodes.integrate() == near(1.006 - 0.0009 * PI, 1e-4)


@pytest.fixture(scope="module")
def composite():
    return weighed(SQUARE, 0.08, region={"dot": nf.Ball([0.5, 0.5], 0.3)}, ghosts=True)


@pytest.mark.parametrize("suffix", ["npz", "h5"])
def test_files_keep_all_weights(composite, suffix):
    job = (
        "--domain box:0,0:1,1 --spacing 0.08 --region dot=ball:0.5,0.5:0.3 --ghosts --reproducible"
    )
    assert command(f"fill {job} --quadrature --out own.{suffix}").returncode == 0
    composite.save(f"saved.{suffix}")
    for name in ["own", "saved"]:
        assert_same(nf.load(f"{name}.{suffix}"), composite, but=["cell", "thread"])
    assert_same(pickle.loads(pickle.dumps(composite)), composite)
    bare = nf.fill(SQUARE, 0.1, periodic="x,y", quadrature=True, out=f"bare.{suffix}")
    assert nf.load(f"bare.{suffix}").integrate() == bare.integrate()


@pytest.mark.parametrize("suffix", ["csv", "vtu"])
def test_tables_have_a_volume_and_an_area_for_each_node(composite, suffix):
    composite.save(f"nodes.{suffix}")
    fields = nf.load(f"nodes.{suffix}").fields
    np.testing.assert_array_equal(fields["volume"], composite.volumes)
    np.testing.assert_allclose(fields["area"], composite.to_pandas()["area"])
    assert fields["area"][composite.kind == 1].sum() == near(4, 1e-9)
    assert fields["area"][composite.kind == 3].sum() == near(0.6 * PI, 5e-3)


def test_fields_of_those_names_stay_fields_without_weights():
    nodes = nf.fill(SQUARE, 0.2)
    nodes.save("old.npz", fields={"volumes": nodes.h, "area": nodes.h})
    assert sorted(nf.load("old.npz").fields) == ["area", "volumes"]


def test_subsets_add_up_to_the_whole(composite):
    is_left = composite.positions[:, 0] < 0.4
    parts = [composite[is_left], composite[np.flatnonzero(~is_left)[::-1]]]
    for over in [{}, {"group": "ymin"}, {"region": "dot"}]:
        sums = [
            [own.integrate(own.positions[:, 0], **over), own.flux(own.positions + 1, **over)]
            for own in [composite, *parts]
        ]
        np.testing.assert_allclose(np.sum(sums[1:], axis=0), sums[0])


def test_mistakes_are_named(composite):
    broken = composite[:]
    broken.surface_nodes[0] = len(broken)
    for mistake, cause in [
        (lambda: nf.fill(SQUARE, 0.2).integrate(), "quadrature=True"),
        (lambda: nf.fill(nf.Box([0] * 4, [1] * 4), 0.5, quadrature=True), "1 to 3 dimensions"),
        (lambda: nf.fill("ball:0,0,0:1", 1.6, quadrature=True), "too coarse"),
        (lambda: nf.fill("ball:0,0,0:1e120", 5e119, quadrature=True), "range of doubles"),
        (lambda: nf.fill("ball:0,0,0:1e-120", 5e-121, quadrature=True), "range of doubles"),
        (lambda: composite.integrate(group="top"), "no group 'top'"),
        (lambda: composite.flux("q"), "no field 'q'"),
        (lambda: composite.integrate([1, 2]), "shape"),
        (lambda: composite.flux(np.ones((len(composite), 3))), "2-D"),
        (lambda: composite.save("a.csv", fields={"area": composite.h}), "uses already"),
        (lambda: broken.save("a.npz"), "surface_nodes"),
    ]:
        with pytest.raises(ValueError, match=cause):
            mistake()
