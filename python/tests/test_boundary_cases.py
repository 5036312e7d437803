"""Ordinary inputs on which a boundary easily goes wrong, and what `nodefill check` says of one.

NODEFILL_COMMAND names a program to test in place of the installed package's.
"""

import os
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from boundary_oracle import BOUNDARY, GHOST, INTERFACE, INTERIOR, Oracle, ball, box, run, unit
from scipy.spatial import ConvexHull, cKDTree

HERE = Path(__file__).resolve().parent
FANDISK = (
    Path(os.getenv("NODEFILL_MESHES", HERE.parents[2] / "shared/meshes")).resolve() / "fandisk.obj"
)

PRESET = "--preset rbf-fd"
SQUARE, CUBE = "box:0,0:1,1", "box:0,0,0:1,1,1"


@pytest.fixture(autouse=True)
def among_the_inputs(tmp_path, monkeypatch):
    shutil.copytree(HERE / "cases", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def fill(job, out="nodes.npz"):
    """The arrays of a fill, each node's group by `name`, and the command's `messages`."""
    result = run(shlex.split(f"fill --domain {job} --reproducible --threads 1 --out {out}"), ".")
    assert result.returncode == 0, result.stderr
    with np.load(out) as file:
        names = np.append(file["group_names"], "")[file["group"]] if "group" in file else None
        return {**file, "name": names, "messages": result.stderr}


def of_kind(nodes, kind, *arrays):
    return [nodes[array][nodes["kind"] == kind] for array in arrays]


def assert_true(nodes, oracle):
    assert oracle.faults(nodes, nodes["h"].max(), nodes["messages"]) == []


def degrees(normals, directions):
    return np.degrees(np.arccos(np.clip((normals * unit(directions)).sum(axis=1), -1, 1)))


def triangles_of(stl):
    """Those of a binary STL file with one box."""
    record = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("extra", "<u2")])
    return np.fromfile(stl, record, offset=84)["corners"].astype(float)


def write_obj(path, groups, form):
    lines = []
    for name, triangles in groups.items():
        lines.append(f"g {name}")
        for corners in triangles:
            lines += [f"v {x:{form}} {y:{form}} {z:{form}}" for x, y, z in corners]
            lines.append("f -3 -2 -1")
    Path(path).write_text("\n".join(lines) + "\n")


@pytest.mark.parametrize("file", ["two_blocks.stl", "two_blocks.obj"])
def test_a_slanted_face_that_two_materials_share_is_an_interface(file):
    lines = Path("two_blocks.stl").read_text().splitlines()
    corners = np.array([line.split()[1:] for line in lines if "vertex" in line], float)
    steel, rubber = corners.reshape(2, 12, 3, 3)
    write_obj("two_blocks.obj", {"steel": steel, "rubber": rubber}, ".7g")
    nodes = fill(f"{file} --regions --spacing 0.04")

    # Together the blocks are convex. The file's first corner is on the face that they share, at
    # the end of an edge of the steel that starts at the origin.
    planes, shared = ConvexHull(corners).equations, corners[0]
    (points,) = of_kind(nodes, BOUNDARY, "positions")
    assert abs((points @ planes[:, :3].T + planes[:, 3]).max(axis=1)).max() < 1e-5
    points, normals = of_kind(nodes, INTERFACE, "positions", "normals")
    assert len(points) > 350
    assert abs((points - shared) @ unit(shared)).max() < 1e-5
    assert degrees(normals, -shared).max() < 0.01


@pytest.mark.parametrize(("file", "axis"), [("post.stl", 2), ("post.obj", 0), ("post.obj", 1)])
def test_a_post_as_high_as_the_box_to_single_precision_makes_a_hole_right_through(file, axis):
    def turned(points):
        return np.roll(points, axis - 2, axis=-1)

    # The OBJ file has the same post enlarged by 5/3, so that 7 digits round its top down.
    scale = 5 / 3 if file == "post.obj" else 1
    write_obj("post.obj", {"post": turned(triangles_of("post.stl")).round(2) * 5 / 3}, ".6e")
    hi = turned([1, 0.41, 0.41]) * scale
    corner = ",".join(map(str, hi))
    nodes = fill(f"box:0,0,0:{corner} --subtract post={file} --spacing {0.04 * scale} {PRESET}")
    post = box(*turned([[0.3, 0.1, -1], [0.5, 0.3, 1]]) * scale)
    for side in post.sides:
        side.name = "post"
    assert_true(nodes, Oracle([("add", box([0, 0, 0], hi)), ("subtract", post)]))


@pytest.mark.parametrize(("file", "axis", "end"), [("pocket.stl", 2, 1), ("pocket.obj", 0, 0)])
def test_a_face_that_is_cut_away_is_outside(file, axis, end):
    triangles = np.roll(triangles_of("pocket.stl"), 1, axis=-1) - [0.5, 0, 0]
    write_obj("pocket.obj", {"pocket": triangles}, ".17g")
    points = fill(f"{CUBE} --subtract {file} --grade 0.05,0.3 --boundary")["positions"]
    in_line = (abs(np.delete(points, axis, axis=1) - 0.5) < 0.25 - 1e-6).all(axis=1)
    assert not (in_line & (abs(points[:, axis] - end) < 0.5 - 1e-6)).any()


@pytest.mark.parametrize("options", ["--spacing 0.2", "--spacing 0.2 --seed 1", "--spacing 0.15"])
def test_folded_triangles_have_the_normal_of_the_surface_around_them(options):
    nodes = fill(f"fold.obj {options} {PRESET}")
    # The mesh is a coarse sphere: triangles that are not folded are up to 19.5° off its radii.
    assert degrees(*of_kind(nodes, BOUNDARY, "normals", "positions")).max() < 25


@pytest.mark.parametrize(
    ("job", "group"),
    [
        (f"clamp.csv --spacing 0.02 {PRESET}", "clamp"),
        ("clamp.csv --spacing 0.1 --boundary", "clamp"),
        (f"{SQUARE} --subtract nick=box:0.995,0.995:2,2 --spacing 0.1 --boundary", "nick"),
        (f"{CUBE} --add stud=box:0.5,0.5,0.9:0.52,0.52,1.01 --spacing 0.2 --boundary", "stud"),
    ],
)
def test_a_small_group_has_a_node_or_a_warning(job, group):
    nodes = fill(job)
    warned = f'the boundary group "{group}" has no nodes' in nodes["messages"]
    assert (group in nodes["name"]) != warned


@pytest.mark.parametrize(("test", "sign"), [("<", 1), (">", -1)])
def test_the_steps_of_a_mask_of_pixels_do_not_turn_its_normals(test, sign):
    mask = f"hypot(round(200*x)/200-0.5,round(200*y)/200-0.5){test}0.4"
    nodes = fill(f"{SQUARE} --inside '{mask}' --spacing 0.03 {PRESET}")
    points, normals, names = of_kind(nodes, BOUNDARY, "positions", "normals", "name")
    assert (names == "cut").sum() > 50
    assert degrees(normals, sign * (points - 0.5))[names == "cut"].max() < 8


@pytest.mark.parametrize("axes", [slice(None), slice(None, None, -1)], ids=["xy", "yx"])
def test_where_an_interface_meets_a_circle_the_node_is_of_the_circle(axes):
    cut, region = np.array([[[1.5, 0.25], [3, 0.75]], [[1.5, -0.25], [2, 0.5]]])[..., axes]
    words = ["box:{},{}:{},{}".format(*corners.ravel()) for corners in (cut, region)]
    nodes = fill(f"ball:1,1:1 --subtract {words[0]} --region a={words[1]} --spacing 0.1")
    radius = np.array([0.5, -np.sqrt(0.75)])[axes]
    distance, i = cKDTree(nodes["positions"]).query(1 + radius)
    assert distance < 1e-5 and nodes["name"][i] == "surface"
    np.testing.assert_allclose(nodes["normals"][i], radius, atol=1e-4)
    steps = [("add", ball([1, 1], 1)), ("subtract", box(*cut))]
    assert_true(nodes, Oracle(steps, [("a", box(*region))]))


@pytest.mark.parametrize(
    ("job", "axis", "limit"),
    [
        (f"{CUBE} --region a=box:-1,-1,0.5:2,2,2", 0, 0.43),
        (f"{CUBE} --region a=box:0.5,-1,-1:2,2,2", 2, 0.39),
        (f"{SQUARE} --region a=box:0.4,-1:2,2", 0, 0.401),
        (f"{SQUARE} --region a=box:0.4,-1:2,2", 0, 0.399),
    ],
)
def test_a_group_formula_decides_at_the_node_itself(job, axis, limit):
    nodes = fill(f"{job} --spacing 0.1 --group 'left={'xyz'[axis]}<{limit}' --seed 1")
    points, names = of_kind(nodes, BOUNDARY, "positions", "name")
    np.testing.assert_array_equal(names == "left", points[:, axis] < limit)


def test_a_node_has_the_group_of_a_face_that_it_lies_on():
    nodes = fill(
        "box:0,0,0:2,2,2 --add s=box:1,0.75,0.25:2.25,2,1.25 --region r=ball:0,1.75,0.25:1 "
        "--spacing 0.1"
    )
    added = box([1, 0.75, 0.25], [2.25, 2, 1.25])
    for side in added.sides:
        side.name = "s"
    steps = [("add", box([0, 0, 0], [2, 2, 2])), ("add", added)]
    assert_true(nodes, Oracle(steps, [("r", ball([0, 1.75, 0.25], 1))]))


@pytest.mark.parametrize(
    "domain", [FANDISK, Path("two_blocks.stl"), Path("fold.obj")], ids=lambda p: p.name
)
def test_a_condition_that_cuts_nothing_has_no_nodes(domain):
    if not domain.exists():
        pytest.skip(f"NODEFILL_MESHES names no folder with {domain.name}")
    nodes = fill(f"{shlex.quote(str(domain))} --inside 'x<100' --spacing 0.14 --boundary")
    assert "cut" not in nodes["name"]


@pytest.mark.parametrize("d", [2, 3, 4])
def test_boxes_that_overlap_keep_the_normals_of_their_flat_faces(d):
    lo, hi = [0] * (d - 1), [1] * (d - 1)
    a, b = ",0" * (d - 1), ",1" * (d - 1)
    nodes = fill(f"box:0{a}:1{b} --add box:0.5{a}:1.5{b} --spacing 0.2 --boundary")
    assert_true(nodes, Oracle([("add", box([0, *lo], [1.5, *hi]))]))


@pytest.mark.parametrize(
    ("domain", "h", "file"),
    [(SQUARE, 0.1, "old.npz"), ("ball:0,0:1", 0.1, "old.csv"), (CUBE, 0.25, "old.vtu")],
)
def test_existing_boundary_nodes_stay_boundary_nodes(domain, h, file):
    old = fill(f"{domain} --spacing {h} {PRESET} --out {file}", out="same.npz")
    new = fill(f"{domain} --spacing {h / 2} {PRESET} --existing {file}")
    points, normals, names = of_kind(old, BOUNDARY, "positions", "normals", "name")
    distances, kept = cKDTree(new["positions"]).query(points)
    assert (distances == 0).all()
    assert (new["kind"][kept] == BOUNDARY).all()
    np.testing.assert_allclose(new["normals"][kept], normals, atol=1e-9)
    np.testing.assert_array_equal(new["name"][kept], names)
    assert np.isin(kept, of_kind(new, GHOST, "boundary_of")).all()


@pytest.mark.parametrize("job", ["ball:0,0,0:1 --spacing 0.1", "ball:0,0:1 --spacing 0.03"])
def test_existing_interior_nodes_leave_room_for_the_boundary_that_they_came_with(job):
    old = fill(f"{job} {PRESET}")
    np.save("interior.npy", old["positions"][old["kind"] == INTERIOR])
    new = fill(f"{job} {PRESET} --existing interior.npy")
    assert (new["kind"] == BOUNDARY).sum() >= 0.95 * (old["kind"] == BOUNDARY).sum()


POCKET = f"{CUBE} --subtract pocket.stl --spacing 0.1"
HOLE = f"{SQUARE} --subtract hole=ball:0.5,0.5:0.25 --spacing 0.05"


def breaches(job, nodes=None):
    """The promises that `check` finds broken in the last fill, or in these nodes."""
    if nodes is not None:
        np.savez("nodes.npz", **{k: v for k, v in nodes.items() if k not in ("name", "messages")})
    result = run(shlex.split(f"check nodes.npz --domain {job} --threads 1"), ".")
    starts = {line.strip().partition(":")[0] for line in result.stderr.splitlines()}
    found = starts & {"inside", "separation", "coverage", "boundary"}
    assert result.returncode == (1 if found else 0), result.stderr
    return found


@pytest.mark.parametrize("job", [POCKET, HOLE], ids=["pocket", "hole"])
def test_check_passes_an_untouched_file(job):
    nodes = fill(f"{job} {PRESET}")
    assert not breaches(job)
    assert not breaches(job, nodes)


@pytest.mark.parametrize("fault", ["moved in", "moved out", "turned", "reversed", "wrong group"])
@pytest.mark.parametrize(
    ("job", "place"), [(POCKET, [0.5, 0.5, 0.5]), (HOLE, [0.5, 0.75])], ids=["pocket", "hole"]
)
def test_check_rejects_one_false_boundary_node(job, place, fault):
    nodes = fill(f"{job} --boundary")
    rows = np.flatnonzero(nodes["kind"] == BOUNDARY)
    i = rows[cKDTree(nodes["positions"][rows]).query(place)[1]]
    normal = nodes["normals"][i].copy()
    if fault.startswith("moved"):
        nodes["positions"][i] += normal * nodes["h"][i] * (0.1 if fault == "moved out" else -0.1)
    elif fault == "wrong group":
        nodes["group"][i] = nodes["group_names"].tolist().index("xmin")
    else:
        nodes["normals"][i] = unit(normal + np.eye(len(place))[0]) if fault == "turned" else -normal
    assert "boundary" in breaches(job, nodes)


def test_check_rejects_an_interior_node_on_a_face_that_is_cut_away():
    nodes = fill(f"{POCKET} --boundary")
    nodes["positions"][np.flatnonzero(nodes["kind"] == INTERIOR)[0]] = [0.5, 0.5, 1]
    assert "inside" in breaches(POCKET, nodes)
