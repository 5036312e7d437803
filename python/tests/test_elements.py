"""Boundary nodes follow the curved elements that Gmsh and VTK write.

Each test meshes the unit square or cube with straight cells, and then bends all nodes by a
quadratic map. Elements of order 2 or more hold that map exactly, so a single node that is read in
the wrong place shows. The nodes of the fill are mapped back, and must lie on the square or cube.
"""

import itertools
import warnings

import numpy as np
import pytest
from boundary_oracle import BOUNDARY, INTERIOR, run, unit

import nodefill as nf

gmsh = pytest.importorskip("gmsh")
pyvista = pytest.importorskip("pyvista")


def bend(points, d):
    x, y, z = np.transpose(points)
    if d == 2:
        return np.column_stack([x + 0.2 * y * (1 - y), y + 0.15 * x * x + 0.1 * x * y, z])
    return points + 0.15 * np.column_stack([y * y - y * z, z * z + x * z, x * x - y * y + x * y])


def unbend(points):
    """The points that are bent to these, and the map's Jacobian at each."""
    d = points.shape[1]
    at, target = [np.pad(points, [(0, 0), (0, 3 - d)]) for _ in range(2)]
    for _ in range(10):
        # Central differences are exact for a quadratic.
        jacobian = np.stack([bend(at + e, d) - bend(at - e, d) for e in np.eye(3)], axis=2) / 2
        at = at + np.linalg.solve(jacobian, (target - bend(at, d))[..., None])[..., 0]
    return at[:, :d], jacobian[:, :d, :d]


def assert_true_shape(path, d, *more):
    h = 0.12 if d == 3 else 0.04
    job = ["--domain", path, "--spacing", str(h), *more]
    result = run(["fill", *job, "--boundary", "--out", "o.npz"], path.parent)
    assert (result.returncode, "warning" in result.stderr) == (0, False), result.stderr
    with np.load(path.parent / "o.npz") as file:
        (at, jacobian), kind, normals = unbend(file["positions"]), file["kind"], file["normals"]
    depth, edge = 0.5 - abs(at - 0.5), kind == BOUNDARY
    assert abs(depth[edge].min(axis=1)).max() < 1e-9
    assert (depth[kind == INTERIOR] > 0).all()
    sides = np.sign(at - 0.5) * (depth < 1e-9)
    faces = abs(sides).sum(axis=1)
    assert (faces == d).sum() == 2**d
    assert (faces == d - 1).sum() > 0.7 * d * 2 ** (d - 1) / h
    own = unit(np.linalg.inv(jacobian))  # Row i is the normal of the faces across axis i.
    mean = unit((sides[:, :, None] * own).sum(axis=1))
    assert abs(normals - mean)[edge & (faces < 3)].max() < 1e-7
    assert run(["check", "o.npz", *job], path.parent).returncode == 0


def write_with_gmsh(path, figure, order, complete):
    """Gmsh itself makes the cells and their nodes."""
    d, top = {"Line": (2, 1), "Triangle": (2, 2), "Quadrangle": (2, 2)}.get(figure, (3, 3))
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        geo, mesh = gmsh.model.geo, gmsh.model.mesh
        boxy = figure in ("Quadrangle", "Hexahedron", "Pyramid", "quadrangles")
        shape = [(0, geo.addPoint(0, 0, 0))]
        for axis, step in enumerate(np.eye(3)[:d]):
            layers = [] if axis == 2 and figure in ("Tetrahedron", "Pyramid") else [2]
            recombine = boxy or axis == 2 and figure == "Prism"
            shape = geo.extrude(shape, *step, layers, recombine=recombine)[1:2]
        geo.synchronize()
        gmsh.option.setNumber("Mesh.MeshSizeMin", 0.5)
        gmsh.option.setNumber("Mesh.SecondOrderIncomplete", not complete)
        if figure == "Pyramid":
            for _, face in gmsh.model.getEntities(2):
                mesh.setTransfiniteSurface(face)
                mesh.setRecombine(2, face)
        mesh.generate(2 if figure.islower() else top)
        mesh.setOrder(order)
        tags, points, _ = mesh.getNodes()
        for tag, point in zip(tags, bend(points.reshape(-1, 3), d)):
            mesh.setNode(tag, point, [])
        gmsh.write(str(path))
    finally:
        gmsh.finalize()
    return d


# Those in lower case are the faces of the cube alone.
FIGURES = ["Line", "Triangle", "Quadrangle", "triangles", "quadrangles"]
FIGURES += ["Tetrahedron", "Hexahedron", "Prism", "Pyramid"]


@pytest.mark.parametrize("figure", FIGURES)
@pytest.mark.parametrize(
    "order, complete", [(2, True), (2, False), (4, False), (5, True), (10, True)]
)
def test_gmsh_elements(figure, order, complete, tmp_path):
    # Gmsh has the first two up to order 9, and takes long to set up the others.
    order = min(
        order, {"Hexahedron": 9, "Prism": 9, "Tetrahedron": 6, "Pyramid": 6}.get(figure, 10)
    )
    path = tmp_path / "cells.msh"
    assert_true_shape(path, write_with_gmsh(path, figure, order, complete))


def simplices(d):
    """The corners of triangles or tetrahedra that make up the square or cube."""
    steps = [np.eye(3)[list(axes)] for axes in itertools.permutations(range(d))]
    return [np.vstack([np.zeros(3), np.cumsum(own, axis=0)]) for own in steps]


def cells_of(name, parameters):
    """The nodes of cells that make up the square or cube, from VTK's parameters of one."""
    if "Triangle" in name or "Tetra" in name:
        d = 2 + ("Tetra" in name)
        return [parameters[:, :d] @ corners[1:] for corners in simplices(d)]
    if "Wedge" in name:
        return [parameters, [1, 1, 0] + parameters * [-1, -1, 1]]
    if "Edge" in name or "Curve" in name:
        square = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
        return [a + parameters[:, :1] * (b - a) for a, b in zip(square, np.roll(square, 1, axis=0))]
    return [parameters]


VTK_CELLS = [("QuadraticEdge", 3), ("QuadraticTriangle", 6), ("BiQuadraticTriangle", 7)]
VTK_CELLS += [("QuadraticQuad", 8), ("BiQuadraticQuad", 9), ("QuadraticTetra", 10)]
VTK_CELLS += [("QuadraticHexahedron", 20), ("BiQuadraticQuadraticHexahedron", 24)]
VTK_CELLS += [("TriQuadraticHexahedron", 27), ("QuadraticWedge", 15)]
VTK_CELLS += [("BiQuadraticQuadraticWedge", 18), ("LagrangeTetra", 15), ("LagrangeWedge", 21)]
for n in (3, 6, 8):
    VTK_CELLS += [("LagrangeCurve", n), ("LagrangeTriangle", n * (n + 1) // 2)]
    VTK_CELLS += [("LagrangeQuadrilateral", n * n), ("LagrangeHexahedron", n**3)]
    VTK_CELLS += [("LagrangeTetra", n * (n + 1) * (n + 2) // 6)]
    VTK_CELLS += [("LagrangeWedge", n * n * (n + 1) // 2)]


def vtk_grid(name, nodes, on_cube=False):
    """With `on_cube`, faces that cover the square are laid on each side of the cube."""
    from vtkmodules import vtkCommonDataModel

    cell = getattr(vtkCommonDataModel, f"vtk{name}")()
    cell.GetPointIds().SetNumberOfIds(nodes)
    cell.GetPoints().SetNumberOfPoints(nodes)
    if hasattr(cell, "SetUniformOrderFromNumPoints"):
        cell.SetUniformOrderFromNumPoints(nodes)
    cell.Initialize()
    cells = cells_of(name, np.reshape(cell.GetParametricCoords(), (-1, 3)))
    if on_cube:
        sides = itertools.product(cells, range(3), range(2))
        cells = [np.roll(own + [0, 0, end], axis, axis=1) for own, axis, end in sides]
    d = 3 if on_cube else max(2, cell.GetCellDimension())
    points = bend(np.vstack(cells).round(14), d)
    connectivity = np.insert(np.arange(len(points)).reshape(-1, nodes), 0, nodes, axis=1).ravel()
    return pyvista.UnstructuredGrid(connectivity, [cell.GetCellType()] * len(cells), points), d


@pytest.mark.parametrize("name, nodes", VTK_CELLS)
def test_vtk_cells(name, nodes, tmp_path):
    for on_cube in [False, True][: 1 + name.endswith(("Triangle", "Quad", "Quadrilateral"))]:
        grid, d = vtk_grid(name, nodes, on_cube)
        grid.save(path := tmp_path / f"cells.{'vtu' if nodes % 2 else 'vtk'}")
        assert_true_shape(path, d)


def test_a_hexahedron_as_vtk_8_numbered_it(tmp_path):
    grid, _ = vtk_grid("LagrangeHexahedron", 64)
    grid.points[28:32] = grid.points[[30, 31, 28, 29]]
    grid.save(tmp_path / "old.vtu")
    assert_true_shape(tmp_path / "old.vtu", 3)


def test_smooth_leaves_curved_elements_alone(tmp_path):
    vtk_grid("QuadraticTetra", 10)[0].save(tmp_path / "cells.vtu")
    assert_true_shape(tmp_path / "cells.vtu", 3, "--smooth")


def test_the_objects_of_pyvista_and_meshio_are_curved_too():
    meshio = pytest.importorskip("meshio")
    grid, _ = vtk_grid("LagrangeTetra", 20)
    cells = [("VTK_LAGRANGE_TETRAHEDRON", np.arange(grid.n_points).reshape(-1, 20))]
    for domain in [grid, meshio.Mesh(np.array(grid.points), cells)]:
        at, _ = unbend(nf.fill(domain, 0.15, surface_only=True).positions)
        assert abs(abs(at - 0.5).max(axis=1) - 0.5).max() < 1e-9


def test_smooth_reaches_every_shape_of_a_job():
    def ring(radius):
        angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
        return nf.Polygon(radius * np.column_stack([np.cos(angles), np.sin(angles)]))

    job = {"subtract": ring(0.3), "region": {"core": ring(0.6)}, "smooth": True}
    nodes = nf.fill(ring(1), 0.04, **job)
    radii = np.linalg.norm(nodes.positions[nodes.kind != INTERIOR], axis=1)
    assert np.unique(radii.round(6)).tolist() == [0.3, 0.6, 1]
    assert nf.check(nodes, ring(1), 0.04, **job)


def test_smooth_reaches_the_regions_of_a_file():
    meshio = pytest.importorskip("meshio")
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    circle, a = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), np.arange(24)
    b = np.roll(a, -1)
    cells = [("polygon", [a]), ("quad", np.column_stack([a, a + 24, b + 24, b]))]
    mesh = meshio.Mesh(np.vstack([circle / 2, circle]), cells, cell_data={"group": [[1], [2] * 24]})
    nodes = nf.fill(mesh, 0.04, regions=True, smooth=True)
    radii = np.linalg.norm(nodes.positions[nodes.kind != INTERIOR], axis=1)
    assert np.unique(radii.round(6)).tolist() == [0.5, 1]


def test_a_tangled_element_is_taken_as_flat():
    grid, _ = vtk_grid("LagrangeHexahedron", 27)
    grid.points[20] += [0, 40, 0]  # The middle of a face.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nf.NodefillWarning)
        nodes = nf.fill(grid, 0.25, boundary=True)
    # The map bends the cube by less than 0.5.
    assert (abs(nodes.positions[:, [0, 2]] - 0.5) < 1.5).all()
    assert nodes.positions[:, 1].max() < grid.points[20, 1] + 1e-9
