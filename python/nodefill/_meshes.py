"""The meshes of other packages as arrays of vertices and cells, with VTK's numbers for the types of cell.

No package is imported here. Each is known by the attributes of its objects.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core, _values
from ._values import Description, Floats, Integers

EMPTY, LINE, TRIANGLE, POLYGON, QUADRANGLE, TETRAHEDRON, POLYHEDRON = 0, 3, 5, 7, 9, 10, 42

# VTK's array of ghost bits. A cell is not shown if it is a duplicate, refined or hidden.
GHOSTS, UNSHOWN_CELL, HIDDEN_POINT = "vtkGhostType", 1 | 8 | 32, 2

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
    "quad6": (30, 2),
    "tetra": (TETRAHEDRON, 3),
    "tetra10": (24, 3),
    "hexahedron": (12, 3),
    "hexahedron20": (25, 3),
    "hexahedron27": (29, 3),
    "wedge": (13, 3),
    "wedge12": (31, 3),
    "wedge15": (26, 3),
    "pyramid": (14, 3),
    "pyramid13": (27, 3),
    "VTK_LAGRANGE_CURVE": (68, 1),
    "VTK_LAGRANGE_TRIANGLE": (69, 2),
    "VTK_LAGRANGE_QUADRILATERAL": (70, 2),
    "VTK_LAGRANGE_TETRAHEDRON": (71, 3),
    "VTK_LAGRANGE_HEXAHEDRON": (72, 3),
}


class Block(NamedTuple):
    """Cells of one type and size, and the number of each one's group or -1."""

    kind: int
    cells: Integers
    groups: Integers | None = None


def describe(mesh: Any) -> Description | None:
    """None if it is no mesh."""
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
    return of_blocks(points, blocks, {}, flat_is_planar=points.shape[1] == 2)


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
    named = {} if labels is None else names_of_groups(mesh.field_data, np.concatenate(labels))
    ghosts = mesh.cell_data.get(GHOSTS, [None] * len(mesh.cells))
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
                else named.get(tag, str(tag))
                for tag in tags.tolist()
            ]
            own = np.array([numbers.setdefault(name, len(numbers)) for name in names], dtype=int)
            groups = np.where(tags < int(is_gmsh), -1, own)[groups.ravel()]
        cells = numbers_of_vertices(_values.whole("cells", block.data), len(mesh.points))
        ends = cells.shape[1] * np.arange(len(cells) + 1)
        is_shown = are_shown(ghosts[place], mesh.point_data.get(GHOSTS), cells.ravel(), ends)
        blocks.append(Block(kind, cells[is_shown], None if groups is None else groups[is_shown]))
    return of_blocks(_values.points("points", mesh.points), blocks, numbers, flat_is_planar=True)


def from_pyvista(mesh: Any) -> Description:
    """Groups are those of the cell data `group`. A field that holds one whole number names that group."""
    from vtkmodules.util.numpy_support import vtk_to_numpy

    grid = mesh.cast_to_unstructured_grid()
    if grid.n_cells == 0:
        raise ValueError("the mesh has no faces")
    kinds, listed = np.array(grid.celltypes), grid.GetCells()
    nodes, ends = (
        vtk_to_numpy(listed.GetConnectivityArray()),
        vtk_to_numpy(listed.GetOffsetsArray()),
    )
    kinds[~are_shown(grid.cell_data.get(GHOSTS), grid.point_data.get(GHOSTS), nodes, ends)] = EMPTY
    if POLYHEDRON in kinds:
        cells = np.split(nodes, ends[1:-1])
        for cell in np.flatnonzero(kinds == POLYHEDRON):
            cells[cell] = faces_of_polyhedron(grid, int(cell))
        nodes, ends = np.concatenate(cells), np.cumsum([0, *map(len, cells)])
    groups = grid.cell_data.get("group")
    is_usable = groups is not None and np.size(groups) == grid.n_cells
    return description(
        _values.real("points", grid.points),
        (kinds, nodes, ends[1:]),
        (groups, names_of_groups(grid.field_data, groups)) if is_usable else (None, {}),
        flat_is_planar=not mesh.IsA("vtkPolyData"),
    )


def names_of_groups(fields: Any, labels: Any) -> dict[int, str]:
    """The names that the field data gives to the numbers among the `labels`."""

    def numbers(values: Any) -> set[int]:
        own = np.unique(values)
        own = own[(own >= 0) & (own < 2**32)] if own.dtype.kind in "iuf" else own[:0]
        return set(own.astype(int).tolist())

    single = [name for name in fields if np.size(fields[name]) == 1]
    whole = [name for name in single if np.asarray(fields[name]).dtype.kind in "iu"]
    named = [(name, number) for name in whole for number in numbers(fields[name])]
    return _core.names_of_groups(named, numbers(labels))


def are_shown(of_cells: Any, of_points: Any, nodes: Integers, ends: Integers) -> NDArray[np.bool_]:
    """Whether VTK shows each cell, by its ghost bits and those of its `nodes`. `ends` starts with 0."""
    is_shown = np.ones(len(ends) - 1, dtype=bool)
    if of_cells is not None:
        is_shown &= np.ravel(of_cells).astype(np.uint8) & UNSHOWN_CELL == 0
    if of_points is not None:
        is_hidden = np.ravel(of_points).astype(np.uint8)[nodes] & HIDDEN_POINT != 0
        is_shown &= np.diff(np.append(0, is_hidden.cumsum())[ends]) == 0
    return is_shown


def faces_of_polyhedron(grid: Any, cell: int) -> Integers:
    """The number of its faces, and then for each the number of its corners and those."""
    from vtkmodules.vtkCommonCore import vtkIdList

    stream = vtkIdList()
    grid.GetFaceStream(cell, stream)
    return np.array([stream.GetId(place) for place in range(stream.GetNumberOfIds())])


def of_blocks(
    points: Floats, blocks: list[Block], numbers: Mapping[str, int], flat_is_planar: bool
) -> Description:
    """`numbers` has the number of each group by its name."""
    if not any(len(block.cells) for block in blocks):
        raise ValueError("the mesh has no faces")

    def for_each_cell(values: list[Any]) -> NDArray[Any]:
        parts = (np.broadcast_to(value, len(block.cells)) for value, block in zip(values, blocks))
        return np.concatenate(list(parts))

    kinds = for_each_cell([block.kind for block in blocks])
    nodes = np.concatenate([block.cells.ravel() for block in blocks])
    ends = np.cumsum(for_each_cell([block.cells.shape[1] for block in blocks]))
    groups = for_each_cell([-1 if block.groups is None else block.groups for block in blocks])
    names = {number: name for name, number in numbers.items()}
    return description(
        points, (kinds, nodes, ends), (groups if names else None, names), flat_is_planar
    )


def description(
    points: Floats,
    cells: tuple[Integers, Integers, Integers],
    groups: tuple[NDArray[Any] | None, dict[int, str]],
    flat_is_planar: bool,
) -> Description:
    """The `MeshArrays` of the compiled part. They are copies, which later changes to a mesh do not reach."""
    (kinds, nodes, ends), (labels, names) = cells, groups
    arrays = {
        "points": points.copy(),
        "cell_types": kinds.astype(np.uint8),
        "connectivity": nodes.astype(np.int64),
        "cell_ends": ends.astype(np.int64),
        "groups": None if labels is None else _values.column("group", np.array(labels)),
        "group_names": names,
        "flat_is_planar": flat_is_planar,
    }
    return ("mesh", arrays)
