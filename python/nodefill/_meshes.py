"""The meshes of other packages as VTK files in memory, so that they are read as the command reads files.

No package is imported here. Each is known by the attributes of its objects.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple
from xml.sax.saxutils import quoteattr

import numpy as np
from numpy.typing import NDArray

from . import _values
from ._values import Description, Floats, Integers

LINE, TRIANGLE, POLYGON, QUADRANGLE, TETRAHEDRON = 3, 5, 7, 9, 10

# VTK's number and the dimension of each of meshio's types, whose nodes are in VTK's order.
MESHIO_TYPES = {
    "vertex": (1, 0),
    "line": (LINE, 1),
    "line3": (21, 1),
    "triangle": (TRIANGLE, 2),
    "triangle6": (22, 2),
    "polygon": (POLYGON, 2),
    "quad": (QUADRANGLE, 2),
    "quad8": (23, 2),
    "quad9": (28, 2),
    "tetra": (TETRAHEDRON, 3),
    "tetra10": (24, 3),
    "hexahedron": (12, 3),
    "hexahedron20": (25, 3),
    "hexahedron27": (29, 3),
    "wedge": (13, 3),
    "wedge15": (26, 3),
    "pyramid": (14, 3),
    "pyramid13": (27, 3),
}


class Block(NamedTuple):
    """Cells of one type and size, and the number of each one's group or -1."""

    kind: int
    cells: Integers
    groups: Integers | None = None


def describe(mesh: Any) -> Description | None:
    """None if it is no mesh. Under `.vtu` a flat surface is a planar domain, and under `.vtk` a sheet."""
    if _values.has_rows(mesh) and not isinstance(mesh, np.ndarray) and len(mesh) == 2:
        return from_arrays(*mesh)
    if hasattr(mesh, "cast_to_unstructured_grid"):
        return from_pyvista(mesh)
    if hasattr(mesh, "n_blocks") and hasattr(mesh, "combine"):
        return from_pyvista(mesh.combine(merge_points=True))
    if hasattr(type(mesh), "cells_dict") and hasattr(mesh, "points"):
        return from_meshio(mesh)
    if hasattr(mesh, "vertices") and hasattr(mesh, "faces"):
        return from_arrays(mesh.vertices, mesh.faces)
    if hasattr(mesh, "geometry") and hasattr(mesh, "to_mesh"):
        return describe(mesh.to_mesh())
    return None


def from_arrays(vertices: object, faces: Any) -> Description:
    points = _values.finite("vertices", vertices)
    if points.ndim != 2 or points.shape[1] not in [2, 3]:
        raise ValueError(
            f"a pair is taken for (vertices, faces), but vertices has the shape {points.shape}, not "
            "(n, 2) or (n, 3); two corners go in nodefill.Box"
        )
    if isinstance(faces, list) and all(isinstance(face, Sequence | np.ndarray) for face in faces):
        sizes = sorted({len(face) for face in faces})
        parts = [[face for face in faces if len(face) == size] for size in sizes]
    else:
        parts = [faces]
    blocks = []
    for part in parts:
        cells = _values.whole("faces", part)
        if cells.ndim != 2 or cells.shape[1] < 2:
            raise ValueError(f"faces has the shape {cells.shape}, but needs a row for each face")
        blocks.append(Block(kind_of(points, numbers_of_vertices(cells, len(points))), cells))
    return ("bytes", vtu(points, blocks, {}), "vtu" if points.shape[1] == 2 else "vtk")


def numbers_of_vertices(cells: Integers, count: int) -> Integers:
    return _values.within("faces", cells, 0, count, ", the last vertex")


def kind_of(points: Floats, cells: Integers) -> int:
    size = cells.shape[1]
    if size < 4 or len(cells) == 0:
        return LINE if size == 2 else TRIANGLE
    if size == 4 and are_tetrahedra(cells):
        return TETRAHEDRON
    corners = points[cells[:: 1 + len(cells) // 1000]]
    extents = np.linalg.svd(corners - corners.mean(axis=1, keepdims=True), compute_uv=False)
    # Quadrangles are often twisted, and other faces hardly ever.
    is_thick = extents[:, -1] > (0.35 if size == 4 else 0.1) * extents[:, 1]
    if points.shape[1] == 3 and is_thick.mean() > 0.5:
        raise ValueError(
            f"faces has rows of {size} corners that are far from flat; pass solid cells with their "
            "type, as a mesh of meshio or PyVista"
        )
    return POLYGON


def are_tetrahedra(cells: Integers) -> bool:
    """Neighbouring tetrahedra share three corners, and quadrangles only two."""
    corners = np.sort(cells, axis=1)
    corners = np.unique(corners[(np.diff(corners, axis=1) > 0).all(axis=1)], axis=0)
    triples = np.concatenate([np.delete(corners, left_out, axis=1) for left_out in range(4)])
    return len(triples) - len(np.unique(triples, axis=0)) > len(cells) / 4


def from_meshio(mesh: Any) -> Description:
    """Groups are Gmsh's physical ones, or else those of the cell data `group`."""
    is_gmsh = "gmsh:physical" in mesh.cell_data
    labels = mesh.cell_data.get("gmsh:physical" if is_gmsh else "group")
    known = {tuple(np.ravel(entry).tolist()): name for name, entry in mesh.field_data.items()}
    numbers: dict[str, int] = {}
    blocks = []
    for place, block in enumerate(mesh.cells):
        if block.type not in MESHIO_TYPES:
            raise ValueError(f"meshio's cells of type {block.type} cannot be read; pass the file")
        (kind, dimension), groups = MESHIO_TYPES[block.type], None
        if labels is not None:
            tags, groups = np.unique(_values.whole("groups", labels[place]), return_inverse=True)
            names = [
                known.get((tag, dimension), f"physical{tag}")
                if is_gmsh
                else known.get((tag,), str(tag))
                for tag in tags.tolist()
            ]
            own = np.array([numbers.setdefault(name, len(numbers)) for name in names], dtype=int)
            groups = np.where(tags < int(is_gmsh), -1, own)[groups.ravel()]
        cells = numbers_of_vertices(_values.whole("cells", block.data), len(mesh.points))
        blocks.append(Block(kind, cells, groups))
    return ("bytes", vtu(_values.points("points", mesh.points), blocks, numbers), "vtu")


def from_pyvista(mesh: Any) -> Description:
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

    grid = mesh.cast_to_unstructured_grid().copy(deep=False)
    # The writer would crash.
    if grid.n_cells == 0:
        raise ValueError("the mesh has no faces")
    grid.point_data.clear()
    for name in set(grid.cell_data) - {"group"}:
        grid.cell_data.remove(name)
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetDataModeToBinary()
    writer.SetCompressorTypeToNone()
    writer.WriteToOutputStringOn()
    writer.Write()
    text = writer.GetOutputString()
    data = text.encode() if isinstance(text, str) else bytes(text)
    return ("bytes", data, "vtk" if mesh.IsA("vtkPolyData") else "vtu")


def vtu(points: Floats, blocks: list[Block], groups: Mapping[str, int]) -> bytes:
    """An unstructured grid with appended raw data."""
    if not any(len(block.cells) for block in blocks):
        raise ValueError("the mesh has no faces")
    data = bytearray()

    def array(name: str, values: NDArray[Any]) -> str:
        kind, dtype = ("Float64", "<f8") if values.dtype.kind == "f" else ("Int64", "<i8")
        offset, raw = len(data), values.astype(dtype).tobytes()
        data.extend(len(raw).to_bytes(8, "little") + raw)
        return (
            f'<DataArray type="{kind}" Name={quoteattr(name)} NumberOfTuples="{len(values)}" '
            f'NumberOfComponents="{values[0].size}" format="appended" offset="{offset}"/>'
        )

    def for_each_cell(values: list[Any]) -> NDArray[Any]:
        parts = (np.broadcast_to(value, len(block.cells)) for value, block in zip(values, blocks))
        return np.concatenate(list(parts))

    sizes = for_each_cell([block.cells.shape[1] for block in blocks])
    labels = for_each_cell([-1 if block.groups is None else block.groups for block in blocks])
    head = [
        '<VTKFile type="UnstructuredGrid" byte_order="LittleEndian" header_type="UInt64">',
        "<UnstructuredGrid><FieldData>",
        *(array(name, np.array([number])) for name, number in groups.items()),
        f'</FieldData><Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(sizes)}">',
        f"<Points>{array('Points', points)}</Points><Cells>",
        array("connectivity", np.concatenate([block.cells.ravel() for block in blocks])),
        array("offsets", np.cumsum(sizes)),
        array("types", for_each_cell([block.kind for block in blocks])),
        f"</Cells><CellData>{array('group', labels) if groups else ''}</CellData>",
        '</Piece></UnstructuredGrid><AppendedData encoding="raw">_',
    ]
    return "".join(head).encode() + data + b"</AppendedData></VTKFile>"
