"""Cylinders, transforms, patches and gzipped files, and parts of a node set."""

import gzip
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import FIXTURES, ROOT, SQUARE, assert_promises, assert_same, command, in_unit_box

import nodefill as nf

CORNERS = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\n"


def test_a_slanted_cylinder():
    bottom, top = np.array([1, 0, 2]), np.array([2, 2, 4])
    axis = (top - bottom) / 3

    def split(points):
        along = (points - bottom) @ axis
        return along, points - bottom - along[:, None] * axis

    def inside(points):
        along, outward = split(points)
        return (along >= 0) & (along <= 3) & (np.linalg.norm(outward, axis=1) <= 0.8)

    rod = nf.Cylinder(bottom, top, 0.8)
    nodes = nf.fill(rod, 0.15, boundary=True, reproducible=True)
    assert_promises(nodes, inside, 0.15, *rod.bounds)
    assert_same(
        nodes,
        nf.fill("cylinder:1,0,2:2,2,4:0.8", 0.15, boundary=True, reproducible=True),
        ["thread"],
    )
    wall = nodes[nodes.kind == 1]
    along, outward = split(wall.positions)
    faces = np.isclose(
        [np.linalg.norm(outward, axis=1), along, along], [[0.8], [0], [3]], atol=1e-9
    )
    assert wall.group_names.tolist() == ["side", "bottom", "top"]
    assert faces[wall.group, np.arange(len(wall))].all()
    normals = faces[0, :, None] * outward / 0.8 + (1.0 * faces[2] - faces[1])[:, None] * axis
    np.testing.assert_allclose(
        wall.normals, normals / np.linalg.norm(normals, axis=1)[:, None], atol=1e-6
    )
    assert (faces.sum(axis=0) == 2).sum() == pytest.approx(4 * np.pi * 0.8 / 0.15, abs=2)


def test_shapes_move_in_the_order_given():
    shape = (
        nf.Box([0, 0, 0], [1, 2, 3])
        .rotated(0.7, [1, 2, 2])
        .translated([5, 0, -1])
        .scaled([2, 1, -1])
    )
    turn = Rotation.from_rotvec(0.7 * np.array([1, 2, 2]) / 3)

    def inside(points):
        return in_unit_box(turn.inv().apply(points / [2, 1, -1] - [5, 0, -1]) / [1, 2, 3])

    corners = np.array(list(np.ndindex(2, 2, 2))) * [1, 2, 3]
    corners = (turn.apply(corners) + [5, 0, -1]) * [2, 1, -1]
    np.testing.assert_allclose(shape.bounds, [corners.min(axis=0), corners.max(axis=0)], atol=1e-9)
    probes = np.random.default_rng(0).uniform(*shape.bounds, (2000, 3))
    np.testing.assert_array_equal(shape.contains(probes), inside(probes))
    assert shape.contains(corners.mean(axis=0)) and shape.contains(np.zeros((0, 3))).shape == (0,)

    steps = [f"rotate:{np.degrees(0.7)}:1,2,2", "move:5,0,-1", "scale:2,1,-1"]
    flags = " ".join(f"--transform {step}" for step in steps)
    assert (
        command(
            f"fill --domain box:0,0,0:1,2,3 {flags} --spacing 0.25 --boundary --out n.npz"
        ).returncode
        == 0
    )
    by_keyword = nf.fill("box:0,0,0:1,2,3", 0.25, transform=steps, boundary=True)
    for nodes in [nf.fill(shape, 0.25, boundary=True), by_keyword, nf.load("n.npz")]:
        assert_promises(nodes, inside, 0.25, *shape.bounds)
        wall = nodes[nodes.kind == 1]
        assert not inside(wall.positions + 1e-4 * wall.normals).any()
        assert inside(wall.positions - 1e-4 * wall.normals).all()


def test_files_and_functions_move_too():
    ell = nf.Domain(FIXTURES / "ell.obj")
    np.testing.assert_allclose(ell.scaled(1e-3).bounds, 1e-3 * ell.bounds)
    disc = nf.Region([-1, -1], [1, 1], lambda p: np.hypot(*p.T) < 1).translated([3, 0])
    assert disc.contains([[3.5, 0], [0, 0]]).tolist() == [True, False]
    nodes = nf.fill(disc, 0.1, boundary=True)
    np.testing.assert_allclose(
        np.hypot(*(nodes.positions[nodes.kind == 1] - [3, 0]).T), 1, atol=1e-5
    )
    small = nf.fill("clover2d", transform="scale:0.001")
    assert len(small) == pytest.approx(len(nf.fill("clover2d")), rel=0.05)


def test_patches_close_a_mesh():
    for name, faces in {
        "roof": "f 1 2 4\nf 2 3 4\n",
        "floor": "f 1 2 3\n",
        "back": "f 3 1 4\n",
    }.items():
        Path(f"{name}.obj").write_text(CORNERS + faces)
    job = "--domain roof.obj --patch inlet=floor.obj --patch outlet=back.obj --transform scale:2"
    done = command(f"fill {job} --spacing 0.1 --boundary --reproducible --out n.npz")
    assert done.returncode == 0 and "warning" not in done.stderr, done.stderr
    patch = {"inlet": "floor.obj", "outlet": (np.eye(4, 3, -1), [[2, 0, 3]])}
    nodes = nf.fill(
        "roof.obj", 0.1, patch=patch, transform="scale:2", boundary=True, reproducible=True
    )
    assert_same(nodes, nf.load("n.npz"), but=["cell", "thread"])
    assert_promises(
        nodes, lambda p: (p > 0).all(axis=1) & (p.sum(axis=1) < 2), 0.1, [0] * 3, [2] * 3
    )
    for name, axis in [("inlet", 2), ("outlet", 0)]:
        own = nodes[nodes.mask(group=name)]
        assert (
            len(own) > 100 and not own.positions[:, axis].any() and (own.normals[:, axis] < 0).all()
        )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--transform scale:2 --domain box:0,0:1,1", "--transform must follow the DOMAIN"),
        ("--domain box:0,0:1,1 --transform scale:0", "--transform.*zero"),
        ("--domain box:0,0:1,1 --transform move:1,2,3", "--transform.*3"),
        ("--domain box:0,0:1,1 --transform rotate:9:0,0,1", "axis of the rotation"),
        ("--domain box:0,0,0:1,1,1 --transform rotate:9:0,0,0", "axis.*zero"),
        ("--domain box:0,0:1,1 --transform shear:1", "use scale:FACTOR"),
        ("--domain box:0,0:1,1 --patch a=a.obj", "--patch fails: the domain is no mesh"),
        ("--domain a.obj --patch b=b.obj", "--patch b.*b.obj"),
        ("--domain a.obj --patch b=box:0,0:1,1", "a patch is a mesh"),
        ("--domain a.obj --crack a.obj", "NAME=a.obj"),
        ("--domain cylinder:0,0:1,1:1", "3 coordinates"),
        ("--domain cylinder:0,0,0:0,0,0:1", "empty|bounds"),
        ("--domain cylinder:0,0,0:0,0,1:-1", "empty|bounds"),
        ("--domain cut.obj.gz", "cut.obj.gz.*cut off"),
    ],
)
def test_a_bad_edit_is_refused(words, cause):
    Path("a.obj").write_text(CORNERS + "f 1 2 3\n")
    Path("cut.obj.gz").write_bytes(gzip.compress((FIXTURES / "ell.obj").read_bytes())[:-20])
    done = command(f"fill {words} --spacing 0.1 --out n.npz")
    assert done.returncode in [1, 2] and not Path("n.npz").exists()
    with pytest.raises(AssertionError, match=cause):
        raise AssertionError(done.stderr)


def zipped(path):
    copy = Path(f"{Path(path).name}.gz")
    copy.write_bytes(gzip.compress(Path(path).read_bytes()))
    return copy


@pytest.mark.filterwarnings("ignore::nodefill.NodefillWarning")
@pytest.mark.parametrize(
    "path", [FIXTURES / "ell.obj", FIXTURES / "plate.wkt", ROOT / "python/examples/bracket.step"]
)
def test_a_gzipped_domain(path):
    if path.suffix == ".step":
        pytest.importorskip("gmsh")
    job = {"count": 300, "boundary": True, "reproducible": True, "threads": 1}
    assert_same(nf.fill(zipped(shutil.copy(path, ".")), **job), nf.fill(path, **job))


@pytest.mark.parametrize("extension", ["csv", "npy", "npz", "vtu", "h5"])
def test_a_gzipped_table(extension):
    nodes = nf.fill(SQUARE, 0.2, out=f"n.{extension}")
    path = zipped(f"n.{extension}")
    np.testing.assert_array_equal(nf.load(path).positions, nodes.positions)
    assert command(f"check {path} --domain box:0,0:1,1 --spacing 0.2").returncode == 0
    assert (nf.fill(SQUARE, 0.1, existing=path).source >= 0).sum() == len(nodes)


def test_a_part_of_a_set_keeps_what_still_holds():
    nodes = nf.fill(
        SQUARE, 0.1, region={"core": nf.Ball([0.5, 0.5], 0.3)}, preset="rbf-fd", parts=2
    )
    nodes.fields["u"] = nodes.positions[:, 0] ** 2
    mask = nodes.positions[:, 1] < 0.99
    rows = np.random.default_rng(0).permutation(np.flatnonzero(nodes.positions[:, 0] > 0.01))
    for chosen in [mask, rows, rows.tolist(), slice(None, None, 3), [-1], []]:
        part, kept = nodes[chosen], np.arange(len(nodes))[chosen]
        for name in ["positions", "h", "kind", "normals", "group", "region", "other_region"]:
            np.testing.assert_array_equal(
                getattr(part, name), getattr(nodes, name)[kept], strict=True
            )
        np.testing.assert_array_equal(part.fields["u"], nodes.fields["u"][kept])
        assert not {"stencils", "other_stencils", "part", "halos"} & set(part.arrays())
        hosts = nodes.boundary_of[kept]
        np.testing.assert_array_equal(
            np.append(kept, -1)[part.boundary_of], np.where(np.isin(hosts, kept), hosts, -1)
        )
    for part in [nodes[mask], nodes[nodes.kind == 2]]:
        part.save("part.npz", "part.h5", "part.vtu", "part.csv")
        again = nf.load("part.npz")
        np.testing.assert_array_equal(again.positions, part.positions)
        np.testing.assert_array_equal(again.mask(group="xmin"), part.mask(group="xmin"))
    for wrong in [mask[1:], [len(nodes)], [0.5], (1, 2), "a"]:
        with pytest.raises((IndexError, TypeError)):
            nodes[wrong]


@pytest.mark.parametrize(
    "options",
    [{}, {"parts": 3, "relax": 2}, {"start": [[0.9, 0.9]]}, {"spacing": None, "count": 400}],
    ids=str,
)
def test_source_carries_a_solution_over(options):
    coarse = nf.fill(SQUARE, 0.1, preset="rbf-fd")
    kept = coarse[
        np.random.default_rng(0).permutation(np.flatnonzero(coarse.positions[:, 0] < 0.6))
    ]
    kept.save("kept.npz")
    for existing in [kept, "kept.npz"]:
        job = {"spacing": 0.05, "existing": existing, "preset": "rbf-fd", **options}
        fine = nf.fill(SQUARE, **job, out=["n.npz", "n.h5", "n.vtu"])
        old = fine[fine.source >= 0]
        np.testing.assert_array_equal(np.sort(old.source), np.flatnonzero(kept.kind != 2))
        np.testing.assert_array_equal(old.positions, kept.positions[old.source])
        for name in ["n.npz", "n.h5", "n.vtu"]:
            np.testing.assert_array_equal(nf.load(name).source, fine.source, strict=True)
    assert coarse.source is None


def test_a_field_may_still_be_called_source():
    nodes = nf.fill(SQUARE, 0.2, existing=[[0.5, 0.5]])
    nodes.fields["source"] = np.round(nodes.positions[:, 0])
    nodes.save("n.npz")
    np.testing.assert_array_equal(nf.load("n.npz").fields["source"], nodes.fields["source"])


def test_no_output_is_gzipped_and_that_is_said_before_the_fill():
    def never(points):
        raise AssertionError

    with pytest.raises(ValueError, match=r"use one of .*\.csv"):
        nf.fill(SQUARE, never, out="nodes.csv.gz")


def test_start_files_add_up():
    for name, x in [("a.csv", 0.25), ("b.csv", 0.75)]:
        np.savetxt(name, [[x, 0.5]], delimiter=",", header="x,y", comments="")
    nodes = nf.fill(SQUARE, 0.1, start_file=["a.csv", "b.csv"])
    assert {(0.25, 0.5), (0.75, 0.5)} <= set(map(tuple, nodes.positions))
