"""Write files with one of the field's tools, and in expected.json what each of them holds.

A domain has points that are `inside` and `outside`, perhaps a `volume`, and for each of its `groups`
a point on it. A table has `points`, and perhaps `h`, `kinds` and a `group` for each.
"""

import json
import math
import sys
from itertools import product
from pathlib import Path

import numpy as np

EXPECTED = {}

POINTS = np.random.default_rng(0).random((3000, 3))
SPACINGS = 0.1 + POINTS[:, 0]
PLATE = {"inside": [[0.5, 0.5], [3.9, 2.9]], "outside": [[1.5, 1.5], [4.1, 1]]}


def expect(name, **facts):
    EXPECTED[name] = {key: np.asarray(value).tolist() for key, value in facts.items()}
    return name


def table(name, rows=None, dimension=3):
    return expect(name, points=POINTS[:rows, :dimension], h=SPACINGS[:rows])


def with_pandas():
    import geopandas
    import pandas as pd
    import shapely

    rows = np.column_stack([POINTS[:20, :2], SPACINGS[:20]])
    for index, (number, separator) in product([False, True], enumerate(",;\t")):
        pd.DataFrame(rows).to_csv(table(f"h{index}{number}.csv", 20, 2), index=index, sep=separator)
    pd.DataFrame(rows, columns=["x", "y", "h"]).to_csv(table("named.csv", 20, 2))

    plate = shapely.box(0, 0, 4, 3) - shapely.box(1, 1, 2, 2)
    corners = shapely.get_coordinates(plate)
    pd.DataFrame(corners).to_csv(expect("corners.csv", **PLATE), index=False)
    np.save(expect("corners.npy", **PLATE), corners)
    Path(expect("plate.wkt", **PLATE)).write_text(plate.wkt)
    halves = [plate & shapely.box(0, 0, 3, 3), plate & shapely.box(3, 0, 4, 3)]
    frame = geopandas.GeoDataFrame(
        {"name": ['pond (old, "5"\n', "#2 \u2028", "", "x", "POLYGON ((4 0, 5 1, 4 2, 4 0))"]},
        geometry=[*halves, shapely.Polygon(), None, shapely.Point(9, 9)],
    )
    frame.to_csv(expect("frame.csv", **PLATE), index=False)
    frame.to_csv(expect("frame.tsv", **PLATE), sep="\t")
    Path(expect("frame.geojson", **PLATE)).write_text(frame.to_json(ensure_ascii=False), "utf-8")


def with_meshio():
    import meshio

    cloud = meshio.Mesh(POINTS, [("vertex", np.arange(3000)[:, None])], {"h": SPACINGS})
    corners = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]], float)
    solid = meshio.Mesh(corners, [("tetra", [[0, 1, 2, 3], [1, 2, 3, 4]])])
    for name, options in {
        "zlib.vtu": {},
        "lzma.vtu": {"compression": "lzma", "header_type": "UInt64"},
        "plain.vtu": {"compression": None},
        "new.vtk": {},
        "old.vtk": {"file_format": "vtk42"},
        "text.vtk": {"binary": False},
    }.items():
        cloud.write(table(f"cloud-{name}"), **options)
        solid.write(expect(f"solid-{name}", volume=0.5), **options)
    for version, binary in product(["gmsh22", "gmsh"], [False, True]):
        solid.write(expect(f"{version}{binary}.msh", volume=0.5), version, binary=binary)
    faces = [np.array(face) for face in [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]]
    meshio.Mesh(corners, [("polyhedron4", [faces])]).write(expect("faces.vtu", volume=1 / 6))
    flat = meshio.Mesh(corners[:3], [("triangle", np.array([[0, 1, 2]], "int32"))])
    for extension in ["obj", "off", "ply", "stl", "vtu"]:
        flat.write(expect(f"flat.{extension}", inside=[[0.4, 0.4]], outside=[[0.6, 0.6]]))


def with_pyvista():
    import pyvista as pv
    from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter, vtkXMLUnstructuredGridWriter

    cloud = pv.PolyData(POINTS)
    cloud["h"], cloud["other"] = SPACINGS, np.full((3000, 2), np.nan)
    cloud["group"] = labels = np.where(POINTS[:, 0] < 0.5, "cold wall", "lid")
    cloud.field_data["notes"] = ["a", "b c"]
    image = pv.ImageData(dimensions=(3, 4, 5), spacing=(1, 0.5, 0.25), origin=(1, 1, 1))
    voxels = image.cast_to_unstructured_grid()
    modes = ["Ascii", "Binary", "Appended", "raw"]
    for number, (mode, compressor) in enumerate(product(modes, ["None", "ZLib", "LZ4", "LZMA"])):
        for data, writer, name in [
            (cloud, vtkXMLPolyDataWriter(), table(f"{mode}{compressor}.vtp")),
            (voxels, vtkXMLUnstructuredGridWriter(), expect(f"{mode}{compressor}.vtu", volume=3)),
        ]:
            writer.SetInputData(data)
            writer.SetFileName(name)
            getattr(writer, f"SetDataModeTo{mode.replace('raw', 'Appended')}")()
            getattr(writer, f"SetCompressorTypeTo{compressor}")()
            writer.SetEncodeAppendedData(mode != "raw")
            writer.SetHeaderType(64 if number % 3 else 32)
            writer.SetByteOrder(number // 2 % 2)
            writer.Write()
        EXPECTED[f"{mode}{compressor}.vtp"]["group"] = labels.tolist()

    box = pv.Box(level=1).triangulate()
    shapes = {"box.vtp": (box, 8), "strips.vtp": (box.strip(), 8), "image.vtk": (image, 3)}
    shapes |= {"strips.vtk": (box.strip(), 8), "axes.vtk": (image.cast_to_rectilinear_grid(), 3)}
    shapes["grid.vtk"] = image.cast_to_structured_grid(), 3
    for kind in [
        "TETRA",
        "HEXAHEDRON",
        "WEDGE",
        "PYRAMID",
        "PENTAGONAL_PRISM",
        "HEXAGONAL_PRISM",
        "POLYHEDRON",
        "QUADRATIC_TETRA",
        "QUADRATIC_HEXAHEDRON",
        "QUADRATIC_WEDGE",
        "QUADRATIC_PYRAMID",
        "TRIQUADRATIC_HEXAHEDRON",
        "LAGRANGE_TETRAHEDRON",
        "LAGRANGE_HEXAHEDRON",
    ]:
        grid = cells_of(pv, kind)
        shapes |= {f"{kind}.{extension}": (grid, 8) for extension in ["vtu", "vtk"]}
    for binary in [False, True]:
        cloud.save(table(f"cloud{binary}.vtk"), binary=binary)
        EXPECTED[f"cloud{binary}.vtk"]["group"] = labels.tolist()
        for name, (shape, volume) in shapes.items():
            facts = {"volume": shape.volume if "PRISM" in name else volume}
            shape.save(expect(f"{binary}{name}", **facts), binary=binary)

    image["h"] = image.points[:, 0]
    image.save(expect("field.vtk", points=image.points, h=image["h"]))
    voxels.cell_data["h"] = 1.0 + np.arange(voxels.n_cells)
    voxels.save(expect("cells.vtu", points=voxels.cell_centers().points, h=voxels["h"]))
    ring = pv.Disc(inner=1, outer=2, c_res=30)
    ring.save(expect("ring.vtp", inside=[[1.5, 0]], outside=[[0, 0], [2.1, 0]]))


def cells_of(pv, kind):
    """A cube with sides of 2, in cells of one kind."""
    from vtkmodules import vtkFiltersSources as sources

    source = sources.vtkCellTypeSource()
    source.SetCellType(pv.CellType[kind])
    source.SetBlocksDimensions(2, 2, 2)
    source.SetOutputPrecision(1)
    source.Update()
    return pv.wrap(source.GetOutput())


def with_gmsh():
    import gmsh

    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    model, occ, option = gmsh.model, gmsh.model.occ, gmsh.option.setNumber

    def save(name, **facts):
        for version, binary in product([2.2, 4.1], [0, 1]):
            option("Mesh.MshFileVersion", version)
            option("Mesh.Binary", binary)
            gmsh.write(expect(f"{name}-{version}-{binary}.msh", **facts))

    def start(build, size):
        gmsh.clear()
        build()
        occ.synchronize()
        option("Mesh.MeshSizeMin", size)
        option("Mesh.MeshSizeMax", size)

    def group(dimension, name, box=(-9, -9, -9, 9, 9, 9)):
        tags = [tag for _, tag in model.getEntitiesInBoundingBox(*box, dimension)]
        model.addPhysicalGroup(dimension, tags, name=name)

    # The probes are so near the circle that only a curved edge puts them on the right side.
    circle = np.array([[math.cos(angle), math.sin(angle)] for angle in range(20)])
    for dimension, quadrangles, order in [(1, 0, 3), (2, 0, 3), (2, 1, 4), (2, 0, 10)]:
        start(lambda: occ.cut([(2, occ.addRectangle(-2, -2, 0, 4, 4))], [(2, disc(occ))]), 0.8)
        group(1, "all")
        group(1, "hot pipe", (-1.1, -1.1, -1, 1.1, 1.1, 1))
        group(1, "inlet", (-2.1, -3, -1, -1.9, 3, 1))
        group(2, "plate")
        group(2, "again")
        option("Mesh.RecombineAll", quadrangles)
        option("Mesh.SaveParametric", quadrangles)
        model.mesh.generate(dimension)
        model.mesh.setOrder(order)
        groups = {"hot pipe": [1, 0], "inlet": [-2, 0], "all": [2, 0]}
        save(
            f"plate{dimension}{order}", inside=1.01 * circle, outside=0.985 * circle, groups=groups
        )
    option("Mesh.RecombineAll", 0)
    option("Mesh.SaveParametric", 0)

    for dimension, order, incomplete in [(2, 3, 0), (3, 2, 0), (3, 3, 1), (3, 4, 0)]:
        start(lambda: occ.cut([(3, occ.addBox(-2, -2, -2, 4, 4, 4))], [(3, ball(occ))]), 1.5)
        group(2, "cavity", (-1.1, -1.1, -1.1, 1.1, 1.1, 1.1))
        group(2, "skin")
        group(3, "steel")
        option("Mesh.SecondOrderIncomplete", incomplete)
        model.mesh.generate(dimension)
        model.mesh.setOrder(order)
        facts = {"volume": 64 - 4 * math.pi / 3, "slack": 3 / order**2}
        if dimension == 2:
            # Gmsh winds each surface by its own parameters, so the cavity is wound like a solid.
            facts["warning"] = "is left empty on a guess"
        save(f"cavity{dimension}{order}", groups={"cavity": [1, 0, 0], "skin": [2, 0, 0]}, **facts)

    # Prisms or hexahedra, and pyramids where tetrahedra meet quadrangles.
    for name, order, incomplete in [
        *product(["prisms", "hexahedra", "pyramids"], [1, 2], [0, 1]),
        ("hexahedra", 3, 0),
        ("pyramids", 3, 0),
    ]:
        layers = [] if name == "pyramids" else [2]
        start(lambda n=layers: occ.extrude([(2, disc(occ))], 0, 0, 1, n, recombine=True), 0.6)
        if name != "prisms":
            model.mesh.setRecombine(2, 1)
        option("Mesh.SecondOrderIncomplete", incomplete)
        model.mesh.generate(3)
        model.mesh.setOrder(order)
        save(f"{name}{order}{incomplete}", volume=math.pi, slack=0.2 / order**2)
        if order < 3:
            # In VTK, Gmsh declares every pyramid linear, and in mixed orders only corners count.
            slack = 0.2 if name == "pyramids" else 0.2 / order**2
            gmsh.write(expect(f"{name}{order}{incomplete}.vtk", volume=math.pi, slack=slack))

    start(lambda: occ.addBox(0, 0, 0, 1, 1, 1), 0.4)
    group(2, "floor", (-1, -1, -0.1, 2, 2, 0.1))
    group(3, "cube")
    model.mesh.generate(3)
    model.mesh.partition(3)
    save("parts", volume=1, groups={"floor": [0.5, 0.5, 0], "surface": [0.5, 0.5, 1]})


def disc(occ):
    return occ.addDisk(0, 0, 0, 1, 1)


def ball(occ):
    return occ.addSphere(0, 0, 0, 1)


def with_h5py():
    import h5py

    types = np.array([1, -1, 0, -3, 2], "int32")
    facts = {
        "points": POINTS[:5],
        "kinds": ["Interior", "Boundary", "Ghost", "Boundary", "Interior"],
    }
    facts["group"] = [None, "-1", None, "-3", None]
    for name, version, options in [
        ("domain", "earliest", {}),
        ("nodes", "v110", {"compression": "gzip", "shuffle": True}),
    ]:
        with h5py.File(expect(f"{name}.h5", **facts), "w", libver=version) as file:
            group = file.create_group(name)
            group.attrs["N"] = np.int32(5)
            group.create_dataset("pos", data=POINTS[:5].T, **options)
            group["types"], group["bmap"] = types, np.array([-1, 1, -1, 0, -1], "int32")
            group["normals"] = np.eye(3)[:, :2]
    with h5py.File(expect("hollow.h5", refusal="the limit for a file of this size"), "w") as file:
        file.create_dataset("domain/pos", (3, 10**11), "f8", chunks=(3, 1000))


if __name__ == "__main__":
    globals()[f"with_{sys.argv[1]}"]()
    Path("expected.json").write_text(json.dumps(EXPECTED))
