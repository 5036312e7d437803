"""Files as VTK, Gmsh and meshio write them, and as Medusa reads them."""

import itertools
import unicodedata
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, SQUARE, command

import nodefill as nf

pv, meshio, gmsh, h5py = (
    pytest.importorskip(name) for name in ["pyvista", "meshio", "gmsh", "h5py"]
)
CASES = ROOT / "python/tests/cases"
CORNERS = np.array(list(itertools.product([0.0, 1.0], repeat=3)))


def weighed(domain, h=0.1, **keywords):
    return nf.fill(domain, h, quadrature=True, **keywords)


def groups(domain):
    return sorted(nf.fill(domain, 0.1, boundary=True).group_names)


def saved(mesh, extensions):
    for extension, binary in itertools.product(extensions, [False, True]):
        mesh.save(path := f"mesh{binary}.{extension}", binary=binary)
        yield path


def test_a_hidden_cell_leaves_an_ell():
    nodes = weighed(CASES / "blanked.vtk")
    assert nodes.integrate() == pytest.approx(3) and not (nodes.positions > 1).all(axis=1).any()


@pytest.mark.parametrize(
    ("where", "bits", "area"),
    [
        *(("cell_data", bits, 3) for bits in [1, 8, 32]),
        ("cell_data", 2 | 16, 4),
        ("point_data", 2, 3),
        ("point_data", 1, 4),
    ],
)
def test_ghost_cells_and_points_in_every_format(where, bits, area):
    image = pv.ImageData(dimensions=(3, 3, 1))
    grids = [(image, ["vtk"]), (image.cast_to_structured_grid(), ["vtk"])]
    grids += [(image.cast_to_structured_grid().cast_to_unstructured_grid(), ["vtk", "vtu"])]
    grids += [
        (
            pv.PolyData.from_regular_faces(image.points, np.add.outer([0, 1, 3, 4], [0, 1, 4, 3])),
            ["vtk", "vtp"],
        )
    ]
    for grid, extensions in grids:
        count = grid.n_cells if where == "cell_data" else grid.n_points
        getattr(grid, where)["vtkGhostType"] = np.array([0] * (count - 1) + [bits], dtype=np.uint8)
        for domain in [grid, *saved(grid, extensions)]:
            assert weighed(domain).integrate() == pytest.approx(area), domain
    assert weighed(meshio.read("meshFalse.vtu")).integrate() == pytest.approx(area)


def test_ghosts_as_old_files_mark_them_and_in_only_one_piece():
    Path("old.vtk").write_text(
        (CASES / "blanked.vtk").read_text().replace("Type", "Levels").replace("32", "2")
    )
    assert weighed("old.vtk").integrate() == pytest.approx(3)

    pieces = []
    for start in [0, 2]:
        grid = pv.ImageData(dimensions=(3, 2, 1), origin=(start, 0, 0)).cast_to_unstructured_grid()
        if start:
            grid.cell_data["vtkGhostType"] = np.array([0, 1], dtype=np.uint8)
        grid.save("piece.vtu", binary=False)
        pieces.append(Path("piece.vtu").read_text())
    second = pieces[1][pieces[1].index("<Piece") :]
    Path("two.vtu").write_text(pieces[0][: pieces[0].index("</UnstructuredGrid>")] + second)
    assert weighed("two.vtu").positions[:, 0].max() == 3


def test_a_table_leaves_out_duplicate_and_hidden_points_and_cells():
    grid = pv.ImageData(dimensions=(3, 2, 1)).cast_to_unstructured_grid()
    grid.point_data["vtkGhostType"] = np.array([0, 0, 1, 0, 0, 2], dtype=np.uint8)
    grid.point_data["h"] = [0.1, 0.2, -1, 0.3, 0.4, -1]
    for path in saved(grid, ["vtk", "vtu"]):
        assert nf.load(path).h.tolist() == [0.1, 0.2, 0.3, 0.4]
    grid.point_data.clear()
    grid.cell_data.update(
        {"h": np.array([0.1, -1]), "vtkGhostType": np.array([0, 32], dtype=np.uint8)}
    )
    for path in saved(grid, ["vtk", "vtu"]):
        np.testing.assert_allclose(nf.fill(SQUARE, path).h, 0.1)


def test_arrays_of_bits():
    from vtkmodules.vtkCommonCore import vtkBitArray

    def bits(name, values):
        array = vtkBitArray()
        array.SetName(name)
        for value in values:
            array.InsertNextValue(value)
        return array

    cube = pv.Cube().triangulate()
    is_top = [int(z > 0.49) for z in cube.cell_centers().points[:, 2]]
    flags = [1, 0, 0, 1, 1, 1, 0, 0]
    cube.GetCellData().AddArray(bits("group", is_top))
    cube.GetPointData().AddArray(bits("flag", flags))
    for path in saved(cube, ["vtk", "vtp"]):
        assert weighed(path, 0.2).integrate(group="1") == pytest.approx(1)
        assert path.endswith("vtk") or nf.load(path).fields["flag"].tolist() == flags


def cells(points, *each):
    listed = [number for _, nodes in each for number in [len(nodes), *nodes]]
    grid = pv.UnstructuredGrid(listed, [kind for kind, _ in each], np.array(points, dtype=float))
    return [grid, *saved(grid, ["vtk", "vtu"])]


def flat(*points):
    return [(*point, 0) for point in points]


def test_cells_with_only_some_curved_edges():
    # An edge of length 1 that bulges by 0.15 adds 0.1.
    square = flat((0, 0), (1, 0), (1, 1), (0, 1), (0.5, -0.15), (0.5, 1.15), (2, 0), (2, 1))
    for domain in cells(square, (30, range(6)), (9, [1, 6, 7, 2])):
        assert weighed(domain, 0.03).integrate() == pytest.approx(2.2, rel=1e-4)
    ends = [
        [(x, y, z) for z in [0, 1] for x, y in own]
        for own in [[(0, 0), (1, 0), (0, 1)], [(0.5, -0.15), (0.5, 0.5), (0, 0.5)]]
    ]
    for domain in cells(ends[0] + ends[1], (31, range(12))):
        assert weighed(domain).integrate() == pytest.approx(0.6, rel=2e-3)


@pytest.mark.parametrize(
    ("corners", "area"),
    [
        ([(0, 0), (1, 0), (0, 1)], 0.5),
        ([(0, 0), (1, 0), (1, 1), (0, 1)], 1),
        ([(0, 0), (1, 0), (1, 1), (2, 1), (2, 2), (0, 2)], 3),
    ],
)
def test_a_quadratic_polygon(corners, area):
    middles = (np.roll(corners, -1, axis=0) + corners) / 2
    middles[0, 1] = -0.15
    for domain in cells(flat(*corners, *middles), (36, range(2 * len(corners)))):
        assert weighed(domain, 0.03).integrate() == pytest.approx(area + 0.1, rel=1e-4)


@pytest.mark.filterwarnings("ignore:.*thinner than h")
def test_convex_point_sets():
    from scipy.spatial import ConvexHull

    # The second cube has points on an edge, on a face and within, and shares a face with the first.
    points = [*CORNERS, *(CORNERS + [1, 0, 0]), (1.5, 0, 0), (2, 0.5, 0.5), (1.5, 0.5, 0.5)]
    for domain in cells(points, (12, [0, 4, 6, 2, 1, 5, 7, 3]), (41, range(8, 19))):
        nodes = weighed(domain, 0.2)
        assert [nodes.integrate(), nodes.surface_areas.sum()] == pytest.approx([2, 10])
    for seed in range(4):
        points = np.random.default_rng(seed).normal(size=(20, 3))
        nodes = weighed(cells(points, (41, range(20)))[0], 0.12)
        assert nodes.integrate() == pytest.approx(ConvexHull(points).volume, rel=1e-3)
    with pytest.raises(ValueError, match="type 41 with 4 points, which cannot be read"):
        weighed(cells(CORNERS[:4], (41, range(4)))[0])


def test_cell_data_lists_lines_before_polygons():
    nodes = nf.fill(CASES / "order.vtk", 0.1, boundary=True)
    assert "9" not in nodes.group_names
    for name, y in [("1", 0), ("2", 1)]:
        assert nodes.positions[nodes.mask(group=name), 1].tolist().count(y) >= 9


@pytest.mark.parametrize(
    ("fields", "names"),
    [
        ({"CYCLE": 1}, ["1", "2"]),
        ({"TimeStep": 1, "Iteration": 2}, ["1", "2"]),
        ({"CYCLE": 1, "inlet": 1}, ["2", "inlet"]),
        ({"step": 1, "inlet": 2}, ["inlet", "step"]),
    ],
)
def test_a_counter_is_no_name(fields, names):
    cube = pv.Cube().triangulate().cast_to_unstructured_grid()
    cube.cell_data["group"] = 1 + (cube.cell_centers().points[:, 2] > 0.49)
    cube.field_data.update({name: np.array([number]) for name, number in fields.items()})
    for domain in [cube, *saved(cube, ["vtk", "vtu"])]:
        assert groups(domain) == names


def test_the_step_of_a_simulation_and_a_group_of_ours_with_such_a_name():
    for domain in [CASES / "cycle.vtu", meshio.read(CASES / "cycle.vtu")]:
        assert "1" in groups(domain) and "CYCLE" not in groups(domain)
    nf.fill(nf.Ball([0, 0], 1, name="step"), 0.3, boundary=True, out="n.vtu")
    assert nf.load("n.vtu").group_names.tolist() == ["step"]


def write_square(path, views=0, **options):
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.model.occ.addRectangle(0, 0, 0, 1, 1)
        gmsh.model.occ.synchronize()
        for dimension, tags, name in [(1, [4], "inlet"), (1, [1, 2, 3], "wall"), (2, [1], "air")]:
            gmsh.model.addPhysicalGroup(dimension, tags, name=name)
        gmsh.model.mesh.generate(2)
        for name, value in options.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        gmsh.write(path)
        tags = gmsh.model.mesh.getNodes()[0]
        for _ in range(views):
            gmsh.view.addModelData(
                view := gmsh.view.add("u"), 0, "", "NodeData", tags, [[1]] * len(tags)
            )
            gmsh.view.write(view, path, append=True)
    finally:
        gmsh.finalize()
    return path


@pytest.mark.parametrize(("version", "binary"), [(2.2, 0), (2.2, 1), (4.1, 0), (4.1, 1)])
def test_views_that_were_appended_to_a_mesh(version, binary):
    path = write_square("a.msh", 2, MshFileVersion=version, Binary=binary)
    assert Path(path).read_bytes().count(b"$MeshFormat") == 3
    assert groups(path) == groups(CASES / "view_appended.msh") == ["inlet", "wall"]


def test_the_same_in_utf_16():
    Path("wide.msh").write_text((CASES / "view_appended.msh").read_text(), encoding="utf-16")
    assert groups("wide.msh") == ["inlet", "wall"]


def test_another_mesh_in_the_same_file_is_refused():
    both = [(CASES / name).read_text() for name in ["view_appended.msh", "two_groups.msh"]]
    Path("both.msh").write_text("".join(both))
    with pytest.raises(ValueError, match="number 3 on: it has another mesh"):
        groups("both.msh")


def test_names_without_elements_get_a_warning():
    lost = write_square("all.msh", MshFileVersion=2.2, SaveAll=1)
    for path, more in itertools.product(
        [CASES / "two_groups.msh", lost], ["--boundary", "--surface-only"]
    ):
        run = command(f"fill --domain '{path}' --spacing 0.1 {more} --out n.npz")
        assert run.returncode == 0 and '"inlet", "wall"], but puts no element' in run.stderr
    assert groups(write_square("all.msh", MshFileVersion=4.1, SaveAll=1)) == ["inlet", "wall"]


COMPOSED, DECOMPOSED = (unicodedata.normalize(form, "Düse") for form in ["NFC", "NFD"])


def test_names_that_differ_only_in_normalisation_are_one():
    rows = [f"0,0,{DECOMPOSED}", "1,0,wall", f"1,1,{COMPOSED}", "0,1,wall"]
    Path("a.csv").write_text("\n".join(["x,y,group", *rows]), encoding="utf-8")
    regions = {COMPOSED: nf.Ball([0.25, 0.5], 0.15), DECOMPOSED: nf.Ball([0.75, 0.5], 0.15)}
    nodes = weighed(
        "a.csv",
        ghosts_for=COMPOSED,
        grade=(0.04, 0.1),
        grade_from=COMPOSED,
        region=regions,
        out="n.npz",
    )
    assert nodes.group_names.tolist() == [DECOMPOSED, "wall"] and len(nodes.region_names) == 2
    assert nodes.integrate(group=COMPOSED) == pytest.approx(2)
    assert nodes.mask(kind="ghost", group=COMPOSED).sum() == nodes.mask(kind="ghost").sum() > 40
    assert groups(nf.Ball([0, 0], 1, name=COMPOSED) | nf.Ball([1, 0], 1, name=DECOMPOSED)) == [
        COMPOSED
    ]

    Path("a.msh").write_text(
        (CASES / "crack.msh").read_text().replace('"crack"', f'"{DECOMPOSED}"'), encoding="utf-8"
    )
    assert nf.fill("a.msh", 0.05, crack=COMPOSED).mask(group=DECOMPOSED).any()


def as_medusa_reads(dataset, element):
    """It takes the bytes for its own type, and gives the columns."""
    assert dataset.dtype == element
    return dataset[()].T


def test_medusa_finds_supports_kinds_and_types_by_their_names():
    keywords = {"preset": "rbf-fd", "region": {"Stahl ä": nf.Ball([0.5, 0.5], 0.2)}, "out": "n.h5"}
    found = []
    # The second cuts a group away, so the later ones move up.
    for more in [{}, {"subtract": nf.Box([-1, -1], [0.1, 2], name="ymax")}]:
        nodes = nf.fill(SQUARE, 0.05, **keywords, **more)
        with h5py.File("n.h5") as file:
            domain = file["domain"]
            for name, own in [
                ("supports", nodes.stencils),
                ("other_supports", nodes.other_stencils),
                ("kind", nodes.kind),
            ]:
                np.testing.assert_array_equal(as_medusa_reads(domain[name], np.int32), own)
            normals = as_medusa_reads(domain["interface_normals"], float)
            np.testing.assert_array_equal(normals, nodes.normals[nodes.kind == 3])
            types, (x, y) = as_medusa_reads(domain["types"], np.int32), domain["pos"]
            right, steel = domain.attrs["group:xmax"], domain.attrs["region:Stahl ä"]
            assert (
                right.dtype == np.int32
                and (x[types == right] == 1).sum() == (types == right).sum() > 15
            )
            np.testing.assert_array_equal(types == steel, np.hypot(x - 0.5, y - 0.5) < 0.2001)
            assert not domain.attrs.get_id(f"type:{steel}").get_type().is_variable_str()
            assert domain.attrs[f"type:{steel}"].decode() == "Stahl ä"
            found.append((right, "group:xmin" in domain.attrs))
    assert found == [(-2, True), (-1, False)]


def test_medusa_gets_very_many_names_and_very_long_ones():
    nodes = nf.fill(SQUARE, 0.3, boundary=True)
    nodes.group_names = np.array([f"face{number}" for number in range(7000)])
    nodes.save("n.h5")
    with h5py.File("n.h5") as file:
        assert file["domain"].attrs["group:face6999"] == -7000
    nf.fill(nf.Ball([0, 0], 1, name="ä" * 40_000), 0.3, boundary=True, out="n.h5")
    assert nf.load("n.h5").group_names.tolist() == ["ä" * 40_000]
