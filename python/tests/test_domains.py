import functools
import operator
import pickle

import geopandas
import meshio
import numpy as np
import pytest
import pyvista
import shapely
import trimesh
from scipy.spatial import Delaunay
from support import CUBE, FIXTURES, SQUARE, assert_promises, assert_same, in_unit_box

import nodefill as nf

CORNERS = np.array(list(np.ndindex(2, 2, 2)))
SIDES = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
BOX = trimesh.creation.box(bounds=[[0, 0, 0], [1, 1, 1]])
FLAT = [[0, 0], [1, 0], [1, 1], [0, 1]]

UNIT_BOXES = {
    "trimesh": (3, BOX),
    "a scene": (3, trimesh.Scene(BOX)),
    "triangles": (3, (BOX.vertices.astype(np.float32), BOX.faces.astype(np.uint16))),
    "quadrangles": (3, (CORNERS, SIDES)),
    "mixed faces": (3, [CORNERS.tolist(), [*SIDES[1:], [0, 1, 3], [0, 3, 2]]]),
    "tetrahedra": (3, (CORNERS, Delaunay(CORNERS).simplices)),
    "meshio surface": (3, meshio.Mesh(CORNERS, [("quad", SIDES)])),
    "meshio solid": (3, meshio.Mesh(CORNERS, [("hexahedron", [[0, 4, 6, 2, 1, 5, 7, 3]])])),
    "PolyData": (3, pyvista.Box((0, 1, 0, 1, 0, 1))),
    "ImageData": (3, pyvista.ImageData(dimensions=(3, 3, 3), spacing=(0.5, 0.5, 0.5))),
    "a polyhedron": (
        3,
        pyvista.UnstructuredGrid(
            [31, 6, *np.ravel([[4, *side] for side in SIDES])], [42], CORNERS.astype(float)
        ),
    ),
    "MultiBlock": (3, pyvista.MultiBlock([pyvista.Box((0, 1, 0, 1, 0, 1))])),
    "flat triangles": (2, (FLAT, [[0, 1, 2], [0, 2, 3]])),
    "segments": (2, (FLAT, [[0, 1], [1, 2], [2, 3], [3, 0]])),
    "flat meshio": (2, meshio.Mesh(FLAT, [("quad", [[0, 1, 2, 3]])])),
    "corners": (2, FLAT),
    "an array of corners": (2, np.array(FLAT)[::-1]),
    "shapely": (2, shapely.box(0, 0, 1, 1)),
    "GeoSeries": (2, geopandas.GeoSeries([shapely.box(0, 0, 1, 1)])),
    "GeoJSON": (2, {"type": "Polygon", "coordinates": np.array([FLAT])}),
    "a formula": (2, nf.Region([0, 0], [1, 2], "y <= 1")),
}


@pytest.mark.parametrize("name", UNIT_BOXES)
def test_what_users_hold_goes_straight_in(name):
    dimension, domain = UNIT_BOXES[name]
    nodes = nf.fill(domain, 0.2, boundary=True)
    assert_promises(nodes, in_unit_box, 0.2, [0] * dimension, [1] * dimension)
    on_boundary = nodes.positions[nodes.kind == 1]
    np.testing.assert_allclose(abs(on_boundary - 0.5).max(axis=1), 0.5, atol=1e-6)


@pytest.mark.parametrize(
    ("file", "read"),
    [
        ("wedge.stl", lambda path: trimesh.load_mesh(path, process=False)),
        ("wedge.vtk", pyvista.read),
        ("wedge.msh", meshio.read),
        ("plate.wkt", lambda path: shapely.from_wkt(path.read_text())),
    ],
)
@pytest.mark.filterwarnings("ignore:.*thinner than h")
def test_an_object_gives_the_nodes_of_its_file(file, read):
    options = {"count": 400, "boundary": True, "reproducible": True}
    ours, theirs = nf.fill(read(FIXTURES / file), **options), nf.fill(FIXTURES / file, **options)
    np.testing.assert_array_equal(ours.positions, theirs.positions)
    if file != "wedge.stl":
        np.testing.assert_array_equal(
            ours.group_names[ours.group], theirs.group_names[theirs.group]
        )


@pytest.mark.parametrize("labels", [["a <&> b", "lid"], [3, 7]])
def test_the_cell_data_of_pyvista_gives_groups(labels):
    box = pyvista.Box((0, 1, 0, 1, 0, 1))
    box.cell_data["group"] = np.array(labels)[1 * (box.cell_centers().points[:, 2] == 1)]
    box.field_data["a <&> b"], box.field_data["lid"] = [3], [7]
    domain = nf.Domain(box)
    box.points[:] = 0
    nodes = nf.fill(domain, 0.2, surface_only=True)
    is_clear = np.sort(abs(nodes.positions - 0.5))[:, 1] < 0.49
    expected = np.where(nodes.positions[:, 2] == 1, "lid", "a <&> b")
    np.testing.assert_array_equal(nodes.group_names[nodes.group][is_clear], expected[is_clear])


def test_a_table_of_features_gives_regions():
    shapes = [shapely.box(0, 0, 1, 1), shapely.box(1, 0, 2, 1)]
    frame = geopandas.GeoDataFrame(
        {"material": ["steel", "wood"], "age": [np.inf, None]}, geometry=shapes
    )
    nodes = nf.fill(frame, 0.1, regions=True)
    inner = nodes.mask(kind="interior")
    is_wood = nodes.region_names[nodes.region] == "wood"
    np.testing.assert_array_equal(is_wood[inner], nodes.positions[inner, 0] > 1)
    np.testing.assert_allclose(nodes.positions[nodes.mask(kind="interface"), 0], 1)


def test_an_open_surface_is_covered():
    nodes = nf.fill(pyvista.Plane(i_resolution=2, j_resolution=2), 0.1, surface_only=True)
    assert nodes.dimension == 3 and 80 < len(nodes) < 160


def test_operators_take_any_domain_on_either_side():
    disc = shapely.Point(1, 1).buffer(0.5)
    domain = (np.array(FLAT) - nf.Ball([0, 0], 0.5) | disc) & "box:0,0:2,1.2"

    def inside(p):
        in_rest = in_unit_box(p) & (np.hypot(*p.T) >= 0.5)
        return (in_rest | shapely.intersects_xy(disc, p)) & (p[:, 1] <= 1.2)

    assert_promises(nf.fill(pickle.loads(pickle.dumps(domain)), 0.04), inside, 0.04, [0, 0], [2, 2])
    assert repr(SQUARE - nf.Ball([0, 0], 1, name="a")) == (
        "(Box([0.0, 0.0], [1.0, 1.0]) - Domain(Ball([0.0, 0.0], 1.0), name='a'))"
    )


def test_a_keyword_takes_one_domain_or_several():
    wedge = [[0, 0], [0.5, 0], [0, 0.5]]
    expected = nf.fill(SQUARE - wedge, 0.1, reproducible=True)
    for operand in [wedge, [wedge], (wedge, [[0, 1, 2]]), (nf.Polygon(wedge), nf.Ball([9, 9], 1))]:
        assert_same(nf.fill(SQUARE, 0.1, subtract=operand, reproducible=True), expected)


def test_hundreds_of_holes_do_not_nest():
    centres = (np.array(list(np.ndindex(18, 18))) + 0.5) / 18
    sieve = functools.reduce(operator.sub, [nf.Ball(centre, 0.01) for centre in centres], SQUARE)
    nodes = nf.fill(sieve, 0.03)
    assert np.linalg.norm(nodes.positions[:, None] - centres, axis=2).min() >= 0.01
    assert len(nodes) > 700


def test_the_deepest_combination_fits_the_stack_of_a_fiber():
    def nested(depth):
        domain = nf.Region([0, 0], [1, 1], lambda p: np.asarray(p).sum(axis=1) < 1.5)
        for _ in range(depth // 2):
            domain = (domain - nf.Ball([5, 5], 0.1)) & nf.Box([-1, -1], [2, 2])
        return domain

    assert len(nf.fill(nested(200), 0.2, boundary=True)) > 20
    with pytest.raises(ValueError, match="nest more than 200 deep"):
        nf.fill(nested(202), 0.2)


@pytest.mark.parametrize("trace", [False, True])
def test_a_callable_with_bounds_is_a_test_or_a_distance(trace):
    def distance(p):
        return np.linalg.norm(p, axis=1) - 1

    options = {
        "bounds": [[-2] * 3, [2] * 3],
        "boundary": True,
        "reproducible": True,
        "trace": trace,
    }
    nodes = nf.fill(distance, 0.3, **options)
    assert_same(nodes, nf.fill(lambda p: distance(p) <= 0, 0.3, **options))
    assert_promises(nodes, lambda p: distance(p) <= 0, 0.3, [-1] * 3, [1] * 3)
    rim = nodes.kind == 1
    np.testing.assert_allclose(nodes.normals[rim], nodes.positions[rim], atol=1e-3)


def test_any_array_like_gives_the_same_nodes():
    plain = np.array([[0.0, 0.0, 1.0], [1.0, 1.0, 0.0]])
    frozen = plain.copy()
    frozen.flags.writeable = False
    strided = np.repeat(plain, 2, axis=1)[:, ::2]
    types = [np.float32, np.int8, ">f8", object]
    expected = nf.fill(CUBE, 0.3, existing=plain, reproducible=True)
    np.testing.assert_array_equal(expected.positions[:2], plain)
    for array in [
        plain.tolist(),
        frozen,
        strided,
        np.asfortranarray(plain),
        *map(plain.astype, types),
    ]:
        assert_same(nf.fill(CUBE, np.float64(0.3), existing=array, reproducible=True), expected)


def test_a_node_set_is_refined_without_its_ghosts():
    coarse = nf.fill(SQUARE, 0.2, ghosts=True)
    kept = coarse.positions[~coarse.mask(kind="ghost")]
    fine = nf.fill(SQUARE, 0.05, existing=coarse, start=[])
    np.testing.assert_array_equal(fine.positions[: len(kept)], kept)
    assert in_unit_box(fine.positions).all()
