"""CAD files, which Gmsh's Python package makes here. The nodes are judged by the exact shapes."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, assert_promises

import nodefill as nf

gmsh = pytest.importorskip("gmsh")
occ = gmsh.model.occ

CAN = ROOT / "tests/command/models/can.step"


@pytest.fixture(autouse=True)
def new_model(monkeypatch):
    # The package must find the Gmsh of its own environment.
    monkeypatch.delenv("NODEFILL_GMSH", raising=False)
    monkeypatch.setenv("PATH", os.defpath)
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    yield
    gmsh.finalize()


def save(path, faces=(), solids=()):
    """Writes the model, with names for the first of its faces and solids."""
    occ.synchronize()
    gmsh.write(path)
    text = Path(path).read_text()
    for keyword, names in [("ADVANCED_FACE", faces), ("MANIFOLD_SOLID_BREP", solids)]:
        first, *rest = text.split(f"{keyword}(''")
        names = [*names, *[""] * len(rest)]
        text = first + "".join(f"{keyword}('{name}'{after}" for name, after in zip(names, rest))
    Path(path).write_text(text)
    return path


def norm(p):
    return np.linalg.norm(p, axis=1)


def points_of(nodes, **chosen):
    points = nodes.positions[nodes.mask(**chosen)]
    assert len(points) > 0
    return points


@pytest.mark.parametrize("path", ["a.step", "a.iges", "a.brep"])
def test_a_cavity_is_empty_without_a_warning(path):
    occ.cut([(3, occ.addBox(-1, -1, -1, 2, 2, 2))], [(3, occ.addSphere(0, 0, 0, 0.5))])
    nodes = nf.fill(save(path), 0.15, boundary=True)
    assert nodes.group_names.tolist() == [f"face{number}" for number in range(1, 8)]
    points, normals = points_of(nodes, group="face7"), nodes.normals[nodes.mask(group="face7")]
    assert abs(norm(points) - 0.5).max() < 1e-5
    assert np.degrees(norm(normals + 2 * points)).max() < 0.05
    assert_promises(nodes, lambda p: (norm(p) > 0.5) & (abs(p) < 1).all(1), 0.15, [-1] * 3, [1] * 3)


def test_faces_keep_their_names_where_solids_touch():
    occ.addBox(0, 0, 0, 2, 2, 1)
    occ.addBox(0.5, 0.5, 1, 1, 1, 1)
    faces = ["in let", "wall", "wall", "NONE", "it''s; #1", r"Fu\X2\00DF\X0\ 50%"]
    nodes = nf.fill(save("a.step", faces, ["steel"]), 0.15, regions=True)
    assert nodes.region_names.tolist() == ["steel", "solid2"]
    planes = {"in let": (0, 0), "face4": (1, 2), "it's; #1": (2, 0), "Fuß 50%": (2, 1)}
    for name, (axis, place) in (planes | {"face12": (2, 2)}).items():
        assert abs(points_of(nodes, group=name)[:, axis] - place).max() < 1e-12
    assert "face11" not in nodes.group_names
    between = points_of(nodes, kind="interface")
    assert abs(between[:, 2] - 1).max() < 1e-12 and abs(between[:, :2] - 1).max() < 0.5


@pytest.mark.parametrize("regions", [False, True])
def test_a_pin_in_its_bore_leaves_no_wall(regions):
    occ.cut([(3, occ.addBox(-1, -1, 0, 2, 2, 1))], [(3, occ.addCylinder(0, 0, 0, 0, 0, 1, 0.5))])
    occ.rotate([(3, occ.addCylinder(0, 0, 0, 0, 0, 1, 0.5))], 0, 0, 0, 0, 0, 1, 0.4)
    nodes = nf.fill(save("a.step"), 0.12, preset="rbf-fd", regions=regions)
    assert (
        abs(abs(points_of(nodes, kind="boundary") * [1, 1, 2] - [0, 0, 1]).max(1) - 1).max() < 1e-9
    )
    if regions:
        assert abs(norm(points_of(nodes, kind="interface")[:, :2]) - 0.5).max() < 1e-6
        assert norm(points_of(nodes, kind="interior", region="solid2")[:, :2]).max() < 0.5
        assert norm(points_of(nodes, kind="interior", region="solid1")[:, :2]).min() > 0.5


def test_unsewn_faces_become_solids_and_regions():
    occ.addBox(-1, -1, -1, 2, 2, 1)
    occ.addCylinder(0, 0, 0, 0, 0, 1, 0.5)
    nodes = nf.fill(save("a.iges"), 0.15, regions=True)
    assert points_of(nodes, kind="interior", region="solid1")[:, 2].max() < 0
    assert points_of(nodes, kind="interior", region="solid2")[:, 2].min() > 0
    assert abs(points_of(nodes, group="face8")[:, 2] - 1).max() < 1e-12


def test_of_flat_faces_that_overlap_the_later_wins():
    occ.addRectangle(-2, -1, 0, 2, 2)
    occ.addDisk(0, 0, 0, 0.5, 0.5)
    nodes = nf.fill(save("a.step", ["plate", "plug"]), 0.05, regions=True)
    assert norm(points_of(nodes, kind="interior", region="plug")).max() < 0.5
    assert norm(points_of(nodes, kind="interior", region="plate")).min() > 0.5
    assert abs(norm(points_of(nodes, kind="boundary", group="edge5")) - 0.5).max() < 1e-7


def test_curves_alone_enclose_a_flat_domain():
    occ.addCircle(0, 0, 0, 1)
    occ.addCircle(0, 0, 0, 0.5)
    nodes = nf.fill(save("a.iges"), 0.05, boundary=True)
    assert_promises(nodes, lambda p: abs(norm(p) - 0.75) < 0.25, 0.05, [-1, -1], [1, 1])


def test_a_loft_from_unsewn_faces_agrees_with_its_splines():
    rings = [occ.addEllipse(0.2 * (z == 1), 0, z, 1 - 0.2 * z, 0.5) for z in range(3)]
    occ.addThruSections([occ.addWire([ring]) for ring in rings])
    nodes = nf.fill(save("a.iges"), 0.2, boundary=True)
    own = nodes.mask(group="face1") & (abs(nodes.positions[:, 2] - 1) < 0.99)
    closest, parameters = gmsh.model.getClosestPoint(2, 1, nodes.positions[own].ravel())
    normals = np.reshape(gmsh.model.getNormal(1, parameters), (-1, 3))
    assert own.sum() > 100 and abs(closest - nodes.positions[own].ravel()).max() < 1e-5
    assert np.degrees(norm(np.cross(normals, nodes.normals[own]))).max() < 0.05


def test_an_open_shell_is_covered():
    occ.remove([(3, occ.addSphere(0, 0, 0, 1, angle1=0))])
    occ.remove([(2, 2)])
    nodes = nf.fill(save("a.step"), 0.15, surface_only=True)
    assert sorted(nodes.group_names) == ["face1", "rim"] and len(nodes) > 200
    assert abs(norm(nodes.positions) - 1).max() < 1e-4


def test_a_loose_face_is_left_out_with_a_warning():
    occ.addBox(0, 0, 0, 1, 1, 1)
    occ.addRectangle(0, 0, 2, 1, 1)
    with pytest.warns(nf.NodefillWarning, match="1 loose face"):
        assert nf.fill(save("a.step"), 0.2, boundary=True).positions.max() == 1


def test_names_that_do_not_fit_the_faces_are_not_used():
    text = CAN.read_text().replace("ADVANCED_FACE(''", "ADVANCED_FACE('wall'", 1)
    Path("a.step").write_text(re.sub(r"(CLOSED_SHELL\('',\()(#\d+,)", r"\1\2\2", text))
    with pytest.warns(nf.NodefillWarning, match="names of the model's faces"):
        assert "wall" not in nf.fill("a.step", 0.2, boundary=True).group_names


def test_a_file_in_metres_comes_in_millimetres():
    Path("a.step").write_text(re.sub(r"\.MILLI\.", "$", CAN.read_text()))
    assert nf.fill("a.step", 200, boundary=True).positions[:, 2].max() == pytest.approx(500)


def test_a_model_combines_and_checks(monkeypatch):
    monkeypatch.setenv("NODEFILL_CAD_CACHE", "kept")
    block = nf.Box([-1, -1, -1], [1, 1, 0])
    nodes = nf.fill(block - CAN, 0.12, boundary=True)
    assert abs(norm(points_of(nodes, group="face1")[:, :2]) - 0.5).max() < 1e-6
    assert nf.check(nodes, block, 0.12, subtract=CAN).promises_hold
    between = points_of(nf.fill(block, 0.12, region={"can": CAN}), kind="interface")
    assert abs(np.maximum(norm(between[:, :2]), -between[:, 2]) - 0.5).max() < 1e-6


def test_ctrl_c_ends_gmsh_and_leaves_no_file(tmp_path):
    os.mkdir("scratch")
    variables = {
        "NODEFILL_GMSH": str(CAN.with_name("gmsh")),
        "STAND_IN": "echo $$ > ../../draft; mv ../../draft ../../pid; exec sleep 60",
        "TMPDIR": str(tmp_path / "scratch"),
    }
    words = [sys.executable, "-c", "import sys, nodefill; nodefill.fill(sys.argv[1], 0.1)", CAN]
    job = subprocess.Popen(words, env=os.environ | variables, stderr=subprocess.PIPE, text=True)
    while not Path("pid").exists() and job.poll() is None:
        time.sleep(0.01)
    job.send_signal(signal.SIGINT)
    assert "KeyboardInterrupt" in job.communicate(timeout=30)[1] and os.listdir("scratch") == []
    with pytest.raises(ProcessLookupError):
        os.kill(int(Path("pid").read_text()), 0)
