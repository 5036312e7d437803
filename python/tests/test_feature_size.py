"""The spacing that follows a shape, judged by the shape's true radii and thicknesses."""

import re
import warnings

import numpy as np
import pytest
from scipy.spatial import cKDTree
from support import CUBE, ROOT, SQUARE, command

import nodefill as nf

BOTH = {"per_circle": 12, "across": 3}
# The chord of a twelfth of the unit circle.
CHORD = 2 * np.sin(np.pi / 12)


def filled(domain, spacing=0.1, **keywords):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        nodes = nf.fill(domain, spacing, boundary=True, reproducible=True, **keywords)
    assert_slope(nodes, keywords.get("max_slope", 0.2))
    return nodes


def assert_slope(nodes, most):
    tree = cKDTree(nodes.positions)
    apart, others = (each[:, 1:] for each in tree.query(nodes.positions, 8))
    assert (abs(nodes.h[others] - nodes.h[:, None]) <= most * apart + 1e-12).all()


def assert_h(nodes, where, wanted):
    assert where.sum() > 5
    assert 0.85 * wanted < nodes.h[where].min() and nodes.h[where].max() < 1.15 * wanted


def ring(corners, radius, centre=(0, 0)):
    angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    return centre + radius * np.column_stack([np.cos(angles), np.sin(angles)])


@pytest.mark.parametrize(
    "domain",
    [
        CUBE,
        SQUARE,
        nf.Box([0], [1]),
        CUBE.rotated(0.4, [1, 2, 3]),
        CUBE - nf.Box([0.5] * 3, [2] * 3),
        CUBE | nf.Box([0, 0, 1], [0.5, 1, 1.02]),
        nf.Polygon(ring(3, 1)),
        nf.Polygon(ring(40, 1)),
        nf.Polygon([[0, 0], [2, 0], [2, 1], [1.01, 1.1], [1, 1.1], [0, 1]]),
        ROOT / "tests/readers/fixtures/ell.obj",
    ],
)
def test_edges_corners_and_bends_get_no_refinement(domain):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert (nf.fill(domain, 0.1, **BOTH).h == 0.1).all()


def test_nor_do_the_kinks_of_an_inside_test():
    assert (filled(CUBE, inside="x + y < 1.4 and z < 0.8", **BOTH).h == 0.1).all()


@pytest.mark.parametrize(
    "keywords",
    [
        {"subtract": nf.Ball([0.5, 0.5], 0.02)},
        {"subtract": nf.Polygon(ring(32, 0.02, (0.5, 0.5)))},
        {"region": {"dot": nf.Ball([0.5, 0.5], 0.02)}},
        {"subtract": nf.Ball([0, 0], 1).scaled(0.02).translated([0.5, 0.5]), "max_slope": 0.5},
    ],
)
def test_a_small_circle_and_the_greatest_spacing_around_it(keywords):
    nodes = filled(SQUARE, per_circle=12, **keywords)
    away = abs(np.linalg.norm(nodes.positions - 0.5, axis=1) - 0.02)
    assert 12 <= (away < 2e-4).sum() <= 14
    greatest = np.minimum(0.02 * CHORD + keywords.get("max_slope", 0.2) * away, 0.1)
    assert (nodes.h < 1.25 * greatest).all() and (nodes.h > 0.7 * greatest).all()


def test_curvature_that_changes_along_an_inside_test():
    nodes = filled(nf.Box([-2, -1], [2, 1]), inside="x^2 + (y/0.2)^2 < 1", per_circle=12)
    x, y = nodes.positions[nodes.kind == 1].T
    radii = (0.04 * x**2 + 25 * y**2) ** 1.5 / 0.2
    assert (nodes.h[nodes.kind == 1] < 1.15 * CHORD * radii).all()
    assert nodes.h.min() == pytest.approx(0.04 * CHORD, rel=0.15) and nodes.h.max() == 0.1


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_thin_plate_region(dimension):
    ones = np.ones(dimension)
    coat = nf.Box([0.1, -1, -1][:dimension], [0.13, 2, 2][:dimension])
    nodes = filled(
        nf.Box(0 * ones, [1, 0.4, 0.4][:dimension]), region={"coat": coat}, across=6 // dimension
    )
    assert_h(nodes, abs(nodes.positions[:, 0] - 0.115) < 0.0151, 0.03 / (6 // dimension))


def test_a_small_tab_a_rod_and_a_slit():
    tab, rod = (
        nf.Box([1, 0.2, 0.2], [1.06, 0.26, 0.21]),
        nf.Cylinder([0.5, 0.5, 1], [0.5, 0.5, 1.3], 0.015),
    )
    nodes = filled((CUBE | tab | rod) - nf.Box([-1, 0.7, 0.9], [0.2, 0.72, 2]), across=3)
    x, y, z = nodes.positions.T
    assert_h(nodes, x > 1.005, 0.01 / 3)
    assert_h(nodes, z > 1.01, 0.01)
    assert (nodes.h[(x < 0.2) & (abs(y - 0.71) < 0.011) & (z > 0.9)] < 0.02).all()


def exported(build, **options):
    gmsh = pytest.importorskip("gmsh")
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        for name, value in ({"MeshSizeFromCurvature": 24} | options).items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        build(gmsh.model.occ)
        gmsh.model.occ.synchronize()
        gmsh.model.mesh.generate(2)
        gmsh.write("part.stl")
    finally:
        gmsh.finalize()
    return "part.stl"


def test_a_hole_in_a_thin_plate_of_facets():
    def plate(occ):
        slab = occ.addBox(-0.1, -0.1, 0, 0.2, 0.2, 0.005)
        occ.cut([(3, slab)], [(3, occ.addCylinder(0, 0, -1, 0, 0, 2, 0.03))])

    with pytest.warns(nf.NodefillWarning, match="thin"):
        nodes = nf.fill(exported(plate), 0.1, per_circle=12, boundary=True)
    assert_h(nodes, np.hypot(*nodes.positions.T[:2]) < 0.0301, 0.03 * CHORD)


def test_curvature_that_grows_along_the_slivers_of_a_cone():
    cone = pytest.importorskip("trimesh").creation.cone(0.05, 0.2, sections=32)
    with pytest.warns(nf.NodefillWarning):
        nodes = nf.fill(cone, 0.1, per_circle=12, boundary=True, reproducible=True)
    z = nodes.positions[:, 2]
    shares = (nodes.h / (CHORD * 0.25 * (0.2001 - z)))[(nodes.kind == 1) & (z > 0) & (z < 0.17)]
    assert len(shares) > 50 and shares.min() > 0.8 and shares.max() < 1.35


# Gmsh's triangles differ with these options, and between machines.
@pytest.mark.parametrize(
    "stl", [None, {}, {"RandomSeed": 2}, {"Algorithm": 5}, {"MeshSizeFromCurvature": 25}], ids=str
)
def test_a_fin_and_a_bore(stl):
    pytest.importorskip("gmsh")
    path = ROOT / "python/tests/cases/finned.step"
    if stl is not None:
        path = exported(lambda occ: occ.importShapes(str(path)), **stl)
    nodes = filled(path, **BOTH)
    x, y, _ = nodes.positions.T
    assert len(nodes) < 100_000 and nodes.h.max() == 0.1
    assert_h(nodes, x > 1.001, 0.02 / 3)
    assert_h(nodes, np.hypot(x - 0.5, y - 0.5) < 0.0301, 0.03 * np.pi / 6)


@pytest.mark.parametrize(
    ("domain", "place"),
    [
        (nf.Polygon([[0, 0], [2, 0], [2, 0.3]]), [0, 0]),
        (nf.Ball([-1, 0], 1) | nf.Ball([1, 0], 1), [0, 0]),
        (
            nf.Box([-1] * 3, [1] * 3) - nf.Ball([-1, 0, 0], 1) - nf.Ball([0.3, 0, 0], 0.3)
            & nf.Ball([0] * 3, 0.2),
            [0] * 3,
        ),
    ],
)
def test_what_thins_to_nothing_stops_at_the_floor(domain, place):
    with pytest.warns(nf.NodefillWarning):
        nodes = nf.fill(domain, 0.2, across=2, boundary=True)
    (said,) = [text for text in nodes.report["warnings"] if "a hundredth" in text]
    named = np.array(re.search(r"\[(.*)\]", said)[1].split(","), dtype=float)
    assert np.linalg.norm(named - place) < 0.07
    assert nodes.h.min() == pytest.approx(0.002)


def test_periodic_sides_and_cracks():
    nodes = filled(SQUARE - nf.Ball([0.04, 0.5], 0.02), periodic="x", per_circle=12)
    across = np.linalg.norm(nodes.positions - [1.04, 0.5], axis=1) - 0.02
    assert (nodes.h < 1.1 * (0.02 * CHORD + 0.2 * across)).all()
    nodes = filled(SQUARE, crack={"crack": np.array([[0.3, 0.03], [0.7, 0.03]])}, across=3)
    x, y = nodes.positions.T
    assert_h(nodes, (abs(x - 0.5) < 0.2) & (y < 0.03), 0.01)


def test_a_scale_or_a_count_scales_the_whole_and_check_agrees():
    plate = SQUARE - nf.Ball([0.5, 0.5], 0.02)
    plain = filled(plate, "0.05 + 0.05 * x", per_circle=12)
    for nodes in [
        nf.fill(plate, "0.05 + 0.05 * x", per_circle=12, boundary=True, **size)
        for size in [{"scale": 0.5}, {"count": 5000}]
    ]:
        assert nodes.h.min() == pytest.approx(nodes.report["scale"] * plain.h.min(), rel=0.02)
        assert nf.check(nodes, plate, "0.05 + 0.05 * x", per_circle=12).promises_hold
    assert nf.fill(plate, per_circle=12).h.max() == 0.05


def test_a_bad_limit_is_named_with_its_own_value():
    with pytest.raises(ValueError, match=r"h is -0\.5 at"):
        nf.fill(SQUARE, "x - 0.5", across=3)


def test_a_million_steps_across_stop_at_the_floor():
    with pytest.warns(nf.NodefillWarning, match="a hundredth"):
        assert (nf.fill(SQUARE, 1, across=1e6).h == 0.01).all()


def test_bounds_too_wide_to_measure_are_refused():
    with pytest.raises(ValueError, match="beyond 1e140"):
        nf.fill("box:0,0,0:1e155,1e155,1e155", 1e155, **BOTH)
    with pytest.raises(ValueError, match="beyond 1e140"):
        nf.check(np.ones((1, 3)), "box:0,0,0:1e155,1e155,1e155", 1e155)


def test_the_command_suggests_it_and_names_mistakes():
    strip = "fill --domain box:0,0:1,0.02 --spacing 0.1 --boundary --out a.npz"
    assert "--across" in command(strip).stderr
    assert "warning" not in command(f"{strip} --across 2").stderr
    assert nf.load("a.npz").h == pytest.approx(0.01, rel=0.05)
    for words in ["--across 0.5", "--per-circle 2", "--max-slope 0.1", "--across nan"]:
        result = command(f"{strip} {words}")
        assert result.returncode == 2 and words[2:8] in result.stderr
