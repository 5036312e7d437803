"""Cracks and embedded sheets, judged against the segments and triangles that they are made of."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial import cKDTree
from support import CUBE, SQUARE, assert_promises, assert_same, command, in_unit_box

import nodefill as nf

CRACKED = Path(__file__).parent / "cases/crack.msh"
ARC = 0.5 + 0.3 * np.array([[np.cos(t), np.sin(t)] for t in np.linspace(0, 4, 200)])

# The lines of each crack, and how many nodes it has at some places.
CURVES = {
    "straight": ([[[0.3, 0.5], [0.7, 0.5]]], {(0.3, 0.5): 1, (0.7, 0.5): 1}),
    "slanted": ([[[0.21, 0.33], [0.77, 0.69]]], {(0.21, 0.33): 1}),
    "from a wall": ([[[0, 0.5], [0.6, 0.4]]], {(0, 0.5): 2, (0.6, 0.4): 1}),
    "from outside": ([[[-1, 0.5], [0.6, 0.5]]], {(0, 0.5): 2}),
    "from a corner": ([[[0, 0], [0.6, 0.5]]], {(0, 0): 2}),
    "through": ([[[0.4, -1], [0.6, 2]]], {(0.4 + 0.2 / 3, 0): 2}),
    "kinked": ([[[0.2, 0.3], [0.5, 0.6], [0.8, 0.3]]], {(0.5, 0.6): 2}),
    "curved": ([ARC], {(0.8, 0.5): 1}),
    "forked": ([[[0.1, 0.5], [0.5, 0.5], [0.8, 0.7]], [[0.5, 0.5], [0.8, 0.3]]], {(0.5, 0.5): 3}),
    "tee": ([[[0.2, 0.5], [0.8, 0.5]], [[0.47, 0.5], [0.47, 0.8]]], {(0.47, 0.5): 3}),
    "crossed": ([[[0.2, 0.2], [0.8, 0.8]], [[0.2, 0.7], [0.8, 0.3]]], {(0.5, 0.5): 4}),
    "closed": ([[[0.3, 0.3], [0.7, 0.3], [0.5, 0.7], [0.3, 0.3]]], {(0.3, 0.3): 2}),
    "close together": ([[[0.2, 0.5], [0.7, 0.5]], [[0.3, 0.54], [0.8, 0.54]]], {(0.2, 0.5): 1}),
}


def quads(*corners):
    a, b, c, d = np.array(corners, float).transpose(1, 0, 2)
    return np.concatenate([np.stack([a, b, c], 1), np.stack([a, c, d], 1)])


def upright(line, bottom=0.25, top=0.75):
    pairs = itertools.pairwise(line)
    return quads(*([[*a, bottom], [*b, bottom], [*b, top], [*a, top]] for a, b in pairs))


RIM = [[0.5 + 0.3 * np.cos(t), 0.5 + 0.3 * np.sin(t), 0.5] for t in np.linspace(0, 2 * np.pi, 41)]
SHEETS = {
    "square": (upright([[0.3, 0.5], [0.7, 0.5]]), {(0.3, 0.5, 0.25): 1}),
    "penny": (np.array([[[0.5] * 3, RIM[n], RIM[(n + 1) % 40]] for n in range(40)]), {}),
    "from walls": (upright([[-1, 0.4], [0.6, 0.4]], -1, 2), {(0, 0.4, 0): 2, (0.6, 0.4, 0): 1}),
    "through": (upright([[0.4, -1], [0.6, 2]], -1, 2), {(0.4 + 0.2 / 3, 0, 0): 2}),
    "folded": (upright(CURVES["kinked"][0][0]), {(0.5, 0.6, 0.25): 1}),
    "curved": (upright(ARC[::5].tolist()), {}),
    "forked": (
        np.concatenate([upright(line, 0, 1) for line in CURVES["forked"][0]]),
        {(0.5, 0.5, 0): 3},
    ),
    "crossed": (
        np.concatenate([upright(line, 0, 1) for line in CURVES["crossed"][0]]),
        {(0.5, 0.5, 0): 4},
    ),
}


def case(name):
    """The domain, h, the crack as Python takes it, its facets, and the counts at some places."""
    name, _, dimension = name.partition(", ")
    if dimension:
        facets, counts = SHEETS[name]
        points, faces = np.unique(facets.reshape(-1, 3), axis=0, return_inverse=True)
        return CUBE, 0.08, (points, faces.reshape(-1, 3)), facets, counts
    lines, counts = CURVES[name]
    facets = np.concatenate([np.stack([line[:-1], line[1:]], 1) for line in lines])
    return SQUARE, 0.03, {"type": "MultiLineString", "coordinates": lines}, facets, counts


CASES = [*CURVES, *(f"{name}, 3-D" for name in SHEETS)]


def local(points, facet):
    """The heights of the points above a facet, their least barycentric weights, and its normal."""
    edges = facet[1:] - facet[0]
    normal = np.linalg.svd(edges)[2][-1]
    weights = (points - facet[0]) @ np.linalg.pinv(edges)
    return (points - facet[0]) @ normal, np.minimum(weights.min(-1), 1 - weights.sum(-1)), normal


def are_on(points, facets):
    found = (local(points, facet) for facet in facets)
    return np.any([(abs(height) < 1e-9) & (weight > -1e-9) for height, weight, _ in found], axis=0)


def cross(starts, ends, facets):
    found = np.zeros(len(starts), bool)
    for facet in facets:
        a, b = local(starts, facet)[0], local(ends, facet)[0]
        (rows,) = np.nonzero(a * b < 0)
        middles = starts[rows] + (a / (a - b + 1e-300))[rows, None] * (ends - starts)[rows]
        found[rows] |= local(middles, facet)[1] > 1e-9
    return found


def copies(nodes):
    """How many nodes are at the place of each."""
    return cKDTree(nodes.positions).query_ball_point(nodes.positions, 1e-9, return_length=True)


def crossing_stencils(nodes, facets, h):
    """For each link, whether it crosses a facet. A lip is just on its own side, and a ghost is where its node is."""
    hosts = np.where(nodes.kind == 2, nodes.boundary_of, np.arange(len(nodes)))
    is_tip = (are_on(nodes.positions, facets) & (copies(nodes) == 1) & (nodes.kind == 1))[hosts]
    a, b = np.repeat(np.arange(len(nodes)), nodes.stencils.shape[1]), nodes.stencils.ravel()
    shifts = 0 if nodes.period is None else nodes.stencil_shifts.reshape(len(b), -1) * nodes.period
    # Along a curved lip, a chord cuts the crack that both its ends are beside.
    are_alike = (nodes.normals[a] * nodes.normals[b]).sum(axis=1) > 0.5
    found = ~is_tip[a] & ~is_tip[b] & ~are_alike
    # A link that only grazes a tip passes it from one of these depths.
    for depth in [0.01 * h, 0.05 * h]:
        points = (nodes.positions - depth * nodes.normals * (nodes.kind != 3)[:, None])[hosts]
        found &= cross(points[a], points[b] + shifts, facets)
    return found


def places(nodes):
    """For each node, the first that is at its place."""
    return np.array(
        [min(rows) for rows in cKDTree(nodes.positions).query_ball_point(nodes.positions, 1e-9)]
    )


def single(nodes):
    return nodes[np.unique(places(nodes))]


@pytest.mark.parametrize("name", CASES)
def test_a_crack_has_two_lips_that_no_stencil_joins(name):
    box, h, crack, facets, counts = case(name)
    nodes = nf.fill(box, h, crack={"cut": crack}, preset="rbf-fd", reproducible=True)
    assert_promises(single(nodes), in_unit_box, h, *box.bounds)
    assert nf.check(nodes, box, h, crack={"cut": crack})
    for place, count in counts.items():
        assert (np.linalg.norm(nodes.positions - place, axis=1) < 1e-7).sum() == count, place

    is_on = are_on(nodes.positions, facets) & (nodes.kind != 2)
    is_inner = (abs(nodes.positions - 0.5) < 0.5 - 1e-9).all(axis=1)
    np.testing.assert_array_equal(nodes.mask(kind="boundary", group="cut"), is_on & is_inner)
    lips = nodes[is_on & is_inner & (copies(nodes) == 2)]
    apart, twins = (each[:, 1] for each in cKDTree(lips.positions).query(lips.positions, 2))
    np.testing.assert_allclose(lips.normals, -lips.normals[twins], atol=1e-9)
    assert (
        ((lips.positions[twins] - lips.positions) * lips.normals).sum(axis=1) > 0.9 * apart
    ).all()
    assert 0 < apart.min() and apart.max() < 1e-14
    assert not are_on(lips.positions + 0.01 * h * lips.normals, facets).any()

    # All of it has nodes, and wherever it goes on all round, they are on both lips.
    weights = np.random.default_rng(0).dirichlet(np.ones(nodes.dimension), (len(facets), 300))
    probes = (weights @ facets).reshape(-1, nodes.dimension)
    probes = probes[in_unit_box(probes)]
    assert cKDTree(nodes.positions[is_on]).query(probes)[0].max() < 1.1 * h
    for tip in np.flatnonzero(is_on & (copies(nodes) == 1)):
        assert is_at_rim(nodes.positions[tip], facets), nodes.positions[tip]
        ahead, behind = nodes.positions[tip] + [[-0.02 * h], [0.02 * h]] * nodes.normals[tip]
        assert not are_on(ahead[None], facets)[0]
        assert are_on(behind[None], facets)[0] or "3-D" in name

    np.testing.assert_array_equal(
        np.sort(nodes.boundary_of[nodes.kind == 2]), np.flatnonzero(nodes.kind == 1)
    )
    assert not crossing_stencils(nodes, facets, h).any()
    hosts = np.where(nodes.kind == 2, nodes.boundary_of, np.arange(len(nodes)))
    for stencil, own in zip(hosts[nodes.stencils], places(nodes)[hosts[nodes.stencils]]):
        assert len(set(own)) == len(set(stencil))
    for ghost in np.flatnonzero(nodes.kind == 2):
        assert ghost in nodes.stencils[hosts[ghost]]


def is_at_rim(point, facets):
    """Whether it is on a side of a facet that no other facet shares."""
    sides = np.concatenate([np.delete(facets, corner, axis=1) for corner in range(len(point))])
    keys = [frozenset(map(tuple, side.round(9))) for side in sides]
    for side in sides[[keys.count(key) == 1 for key in keys]]:
        if (
            sum(np.linalg.norm(point - end) for end in side[[0, -1]])
            < np.linalg.norm(side[0] - side[-1]) + 1e-9
        ):
            return True
    return False


@pytest.mark.parametrize("name", CASES)
def test_an_embedded_sheet_has_one_layer_that_stencils_cross(name):
    box, h, sheet, facets, _ = case(name)
    nodes = nf.fill(box, h, embed={"fault": sheet}, preset="rbf-fd", reproducible=True)
    assert_promises(nodes, in_unit_box, h, *box.bounds)
    assert nf.check(nodes, box, h, embed={"fault": sheet})
    is_inner = (abs(nodes.positions - 0.5) < 0.5 - 1e-9).all(axis=1) & (nodes.kind != 2)
    is_on = are_on(nodes.positions, facets) & is_inner
    np.testing.assert_array_equal(nodes.mask(kind="interface", group="fault"), is_on)
    np.testing.assert_array_equal(nodes.kind == 3, is_on)
    assert not (is_on[nodes.boundary_of] & (nodes.kind == 2)).any()
    middles = facets.mean(axis=1)
    middles = middles[(abs(middles - 0.5) < 0.4).all(axis=1)]
    assert (cKDTree(nodes.positions[is_on]).query(middles)[0] < 1.1 * h).all()
    inner = np.flatnonzero((abs(nodes.positions - 0.5) < 0.25).all(axis=1))
    apart = np.linalg.norm(
        nodes.positions[nodes.stencils[inner]] - nodes.positions[inner, None], axis=2
    )
    np.testing.assert_allclose(
        apart, cKDTree(nodes.positions).query(nodes.positions[inner], apart.shape[1])[0]
    )


OPTIONS = [
    {"relax": 3, "parts": 3},
    {"maximal": True, "ghost_layers": 2},
    {"region": {"core": nf.Ball([0.6, 0.5], 0.25)}},
    {"embed": {"well": [[0.35, 0.1], [0.35, 0.9]]}},
    {"subtract": nf.Ball([0.2, 0.5], 0.1)},
    {"boundary_spacing": 2.5},
    {"spacing": None, "count": 1500},
    {"spacing": None, "grade": (0.01, 0.1), "grade_from": "cut"},
    {"smooth": True},
    {"inside": "x + y < 1.4"},
]


@pytest.mark.parametrize("options", OPTIONS, ids=lambda options: " ".join(options))
def test_a_crack_with_other_options(options):
    box, h, crack, facets, _ = case("forked")
    job = {
        "spacing": h,
        "crack": {"cut": crack},
        "preset": "rbf-fd",
        "reproducible": True,
        **options,
    }
    nodes = nf.fill(box, **job)
    assert (np.linalg.norm(nodes.positions - 0.5, axis=1) < 1e-9).sum() == 3
    assert not crossing_stencils(nodes, facets, nodes.h.min()).any()
    assert_same(nodes, nf.fill(box, **job, threads=5), but=["thread"])
    own = single(nodes[nodes.kind != 2])
    assert (cKDTree(own.positions).query(own.positions, 2)[0][:, 1] > 0.45 * own.h).all()


def test_a_crack_goes_on_across_periodic_sides():
    lines = [[[0.7, 0.4], [1.2, 0.65]], [[-0.3, 0.4], [0.2, 0.65]]]
    crack = {"cut": {"type": "MultiLineString", "coordinates": lines}}
    nodes = nf.fill(SQUARE, 0.03, crack=crack, periodic="x,y", preset="rbf-fd")
    assert not crossing_stencils(nodes, np.array(lines), 0.03).any()
    x = np.sort((nodes.positions[nodes.kind == 1, 0] - 0.69) % 1)
    np.testing.assert_allclose(x, 0.01 + np.repeat(np.linspace(0, 0.5, 15), 2)[1:-1], atol=1e-6)


@pytest.mark.parametrize("name", ["forked", "square, 3-D"])
def test_existing_nodes_keep_their_lips(name):
    box, h, crack, facets, _ = case(name)
    coarse = nf.fill(box, 1.5 * h, crack={"cut": crack}, preset="rbf-fd")
    fine = nf.fill(box, 0.7 * h, crack={"cut": crack}, preset="rbf-fd", existing=coarse)
    kept = fine[fine.source >= 0]
    assert len(kept) == (coarse.kind != 2).sum()
    np.testing.assert_allclose(kept.normals, coarse.normals[kept.source], atol=1e-9)
    assert not crossing_stencils(fine, facets, h).any()
    assert copies(fine).max() == copies(coarse).max()


def test_the_normal_of_a_rim_leads_in_between_the_lips():
    nodes = nf.fill(CUBE, 0.08, crack={"cut": case("square, 3-D")[2]})
    x, _, z = nodes.positions.T
    rim = nodes[nodes.mask(group="cut") & np.isclose(x, 0.3) & (abs(z - 0.5) < 0.24)]
    np.testing.assert_allclose(rim.normals, [[1, 0, 0]] * 5, atol=1e-9)


def test_the_crack_of_gmsh_is_warned_of_or_opened():
    job = f"fill --domain '{CRACKED}' --spacing 0.02 --preset rbf-fd --out n.npz"
    done = command(job)
    assert done.returncode == 0 and all(w in done.stderr for w in ['"crack"', "--crack", "--embed"])
    facets = np.array([[[0.4, 0.5], [1, 0.5]]])
    assert crossing_stencils(nf.load("n.npz"), facets, 0.02).any()
    for flag, kind, count in [("--embed", "interface", 1), ("--crack", "boundary", 2)]:
        done = command(f"{job} {flag} crack")
        assert done.returncode == 0 and "warning" not in done.stderr, done.stderr
        nodes = nf.load("n.npz")
        assert np.median(copies(nodes[nodes.mask(kind=kind, group="crack")])) == count
    assert not crossing_stencils(nodes, facets, 0.02).any()


@pytest.mark.parametrize("ending", ["msh", "stl", "obj"])
def test_a_sheet_from_a_group_of_a_solid(ending):
    sheet = SHEETS["square"][0]
    if ending == "msh":
        gmsh = pytest.importorskip("gmsh")
        gmsh.initialize(interruptible=False)
        gmsh.option.setNumber("General.Terminal", 0)
        occ = gmsh.model.occ
        box, face = occ.addBox(0, 0, 0, 1, 1, 1), occ.addRectangle(0.3, -0.75, 0.5, 0.4, 0.5)
        occ.rotate([(2, face)], 0, 0, 0, 1, 0, 0, -np.pi / 2)
        parts = occ.fragment([(3, box)], [(2, face)])[1]
        occ.synchronize()
        gmsh.model.addPhysicalGroup(3, [tag for _, tag in parts[0]], name="body")
        gmsh.model.addPhysicalGroup(2, [tag for _, tag in parts[1]], name="cut")
        gmsh.model.mesh.generate(3)
        gmsh.write("m.msh")
        gmsh.finalize()
    else:
        walls = upright([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]], 0, 1)
        lids = quads(
            [[0, 0, 0], [0, 1, 0], [1, 1, 0], [1, 0, 0]],
            [[0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]],
        )
        write_faces(f"m.{ending}", {"wall": np.concatenate([walls, lids]), "cut": sheet})
    with pytest.warns(nf.NodefillWarning) as warnings:
        nf.fill(f"m.{ending}", 0.2, boundary=True)
    assert any('"cut" lies inside' in str(each.message) for each in warnings)
    nodes = nf.fill(f"m.{ending}", 0.1, crack="cut", preset="rbf-fd", transform="move:1,0,0")
    nodes.positions[:, 0] -= 1
    is_on = are_on(nodes.positions, sheet) & (nodes.kind != 2)
    np.testing.assert_array_equal(nodes.mask(kind="boundary", group="cut"), is_on)
    assert not crossing_stencils(nodes, sheet, 0.1).any()


def write_faces(path, groups):
    text = ""
    for name, faces in groups.items():
        if path.endswith("obj"):
            corners = ("".join(f"v {x} {y} {z}\n" for x, y, z in face) for face in faces)
            text += f"g {name}\n" + "".join(f"{each}f -3 -2 -1\n" for each in corners)
        else:
            corners = ("".join(f"vertex {x} {y} {z}\n" for x, y, z in face) for face in faces)
            facets = (
                f"facet normal 0 0 0\nouter loop\n{each}endloop\nendfacet\n" for each in corners
            )
            text += f"solid {name}\n{''.join(facets)}endsolid\n"
    Path(path).write_text(text)


FORK = CURVES["forked"][0]
FILES = {
    "wkt": "MULTILINESTRING ((0.1 0.5, 0.5 0.5, 0.8 0.7), (0.5 0.5, 0.8 0.3))",
    "geojson": json.dumps({"type": "MultiLineString", "coordinates": FORK}),
    "csv": "x,y,ring\n0.1,0.5,1\n0.5,0.5,1\n0.8,0.7,1\n\n0.5,0.5,2\n0.8,0.3,2\n",
    "obj": "v 0.1 0.5 0\nv 0.5 0.5 0\nv 0.8 0.7 0\nv 0.8 0.3 0\nl 1 2 3\nl 2 4\n",
}


@pytest.mark.parametrize("ending", FILES)
def test_a_file_of_lines_gives_the_nodes_of_arrays(ending):
    Path(f"c.{ending}").write_text(FILES[ending])
    job = "--domain box:0,0:1,1 --spacing 0.05 --preset rbf-fd --reproducible --out n.npz"
    done = command(f"fill {job} --crack cut=c.{ending}")
    assert done.returncode == 0, done.stderr
    nodes = nf.fill(
        SQUARE, 0.05, crack={"cut": case("forked")[2]}, preset="rbf-fd", reproducible=True
    )
    assert_same(nf.load("n.npz"), nodes, but=["cell", "thread"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0.1,0.1\n0.2,0.2\n\n0.3,0.3\n0.4,0.5\n", "line 4.*blank row"),
        ("x,y,ring\n0,0,1\n1,0,1\n1,1,2\n", r"only the point \[1.0, 1.0\]"),
    ],
)
def test_a_table_whose_lines_are_unclear_is_refused(text, cause):
    Path("c.csv").write_text(text)
    with pytest.raises(ValueError, match=cause):
        nf.fill(SQUARE, 0.1, crack={"cut": "c.csv"})


@pytest.mark.parametrize("extension", ["npz", "h5", "vtu", "csv"])
def test_embedded_nodes_keep_their_name_in_a_file(extension):
    nodes = nf.fill(SQUARE, 0.1, embed={"well": [[0.3, 0.2], [0.4, 0.8]]}, out=f"a.{extension}")
    nodes.save(f"b.{extension}")
    for name in "ab":
        found = nf.load(f"{name}.{extension}").mask(kind="interface", group="well")
        np.testing.assert_array_equal(found, nodes.kind == 3)
        assert found.sum() == 7


@pytest.mark.parametrize("gap", [0.6, 0.85])
@pytest.mark.parametrize("box", [SQUARE, CUBE], ids=["2-D", "3-D"])
def test_a_crack_and_a_wall_beside_it_both_keep_their_nodes(box, gap):
    h, line = 0.05, [[0.2, gap * 0.05], [0.8, gap * 0.05]]
    sheet = line if box is SQUARE else (upright(line).reshape(-1, 3), [[0, 1, 2], [3, 4, 5]])
    with pytest.warns(nf.NodefillWarning, match="thinner than h"):
        cracked = nf.fill(box, h, crack={"cut": sheet}, boundary_spacing=1.35)
    embedded = nf.fill(box, h, embed={"cut": sheet}, boundary_spacing=1.35)
    for nodes, (group, y) in itertools.product(
        [cracked, embedded], [("ymin", 0), ("cut", gap * h)]
    ):
        probes = np.linspace([0.2, y, 0.3], [0.8, y, 0.7])[:, : nodes.dimension]
        assert cKDTree(nodes.positions[nodes.mask(group=group)]).query(probes)[0].max() < 1.5 * h


def test_a_crack_grows_if_the_existing_nodes_leave_it_room():
    old = nf.fill(SQUARE, 0.03, crack={"cut": [[0, 0.5], [0.4, 0.5]]})
    longer = {"cut": [[0, 0.5], [0.6, 0.5]]}
    with pytest.warns(nf.NodefillWarning, match=r"lacks nodes at \[0.6, 0.5\]"):
        nf.fill(SQUARE, 0.03, crack=longer, existing=old)
    x, y = old.positions.T
    is_far = np.hypot(x - x.clip(0.4, 0.6), y - 0.5) > 0.03
    new = nf.fill(SQUARE, 0.03, crack=longer, existing=old[is_far | (old.kind == 1)])
    lips = np.sort(new.positions[new.mask(group="cut"), 0])
    assert lips[-1] == 0.6 and np.diff(lips).max() < 0.04 and len(lips) % 2 == 1


def test_a_flat_cad_face_is_a_sheet_in_a_solid_and_an_outline_in_the_plane():
    gmsh = pytest.importorskip("gmsh")
    gmsh.initialize(interruptible=False)
    gmsh.model.occ.addDisk(0.5, 0.5, 0.4, 0.3, 0.3)
    gmsh.model.occ.synchronize()
    gmsh.write("penny.brep")
    gmsh.finalize()
    nodes = nf.fill(CUBE, 0.08, crack={"cut": "penny.brep"}, preset="rbf-fd")
    lips = nodes[nodes.mask(kind="boundary", group="cut")]
    np.testing.assert_allclose(lips.positions[:, 2], 0.4)
    is_rim = abs(np.hypot(*(lips.positions[:, :2] - 0.5).T) - 0.3) < 1e-5
    np.testing.assert_array_equal(copies(lips), np.where(is_rim, 1, 2))
    assert 20 < is_rim.sum() < len(lips) / 2
    ring = nf.fill(SQUARE, 0.05, embed={"cut": "penny.brep"})
    np.testing.assert_allclose(np.hypot(*(ring.positions[ring.kind == 3] - 0.5).T), 0.3, atol=1e-5)


def test_a_crack_outside_is_warned_of():
    with pytest.warns(nf.NodefillWarning, match="cut"):
        nf.fill(SQUARE, 0.1, crack={"cut": [[2, 2], [3, 3]]})


LINE = {"cut": [[0.3, 0.5], [0.7, 0.5]]}


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"crack": LINE, "surface_only": True}, "crack.*surface-only"),
        ({"embed": LINE, "surface_only": True}, "embed.*surface-only"),
        ({"crack": LINE, "stencil": 9, "visible_stencils": False}, "with a crack"),
        ({"crack": "cut"}, "the domain is no mesh"),
        ({"crack": "cut", "domain": CRACKED}, "no group .* `cut`; it has `crack`"),
        ({"crack": {"cut": nf.Ball([0.5, 0.5], 0.2)}}, "lines or faces"),
        ({"crack": {"cut": [[0.5, 0.5], [0.5, 0.5]]}}, "no line of two different points"),
        ({"crack": {"cut": [[0.5, np.nan], [0.5, 0.5]]}}, "finite"),
        ({"crack": LINE, "domain": CUBE}, "cut: it is made of lines.*3-D"),
        ({"embed": {"cut": case("square, 3-D")[2]}}, "cut: it is made of faces.*2-D"),
    ],
)
def test_what_cannot_be_a_crack_is_refused(keywords, cause):
    with pytest.raises(ValueError, match=cause):
        nf.fill(**{"domain": SQUARE, "spacing": 0.1, **keywords})
