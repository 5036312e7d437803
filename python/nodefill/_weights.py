"""The weights of a quadrature: their arrays, and the sums that they give."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _pieces, _values
from ._values import Floats, Integers

Arrays = Mapping[str, Any]

# The arrays whose rows are shares. The first of each table has their nodes.
TABLES = {
    "surface": "surface_nodes surface_groups surface_areas surface_normals surface_regions",
    "interface": "interface_nodes interface_groups interface_areas interface_face_normals "
    "interface_regions",
    "split": "split_nodes split_regions split_volumes",
}
NAMES = ["volumes", *" ".join(TABLES.values()).split()]


def row_shape(name: str, dimension: int) -> tuple[int, ...]:
    return (dimension,) if name.endswith("normals") else (2,) * (name == "interface_regions")


def are_numbers(name: str) -> bool:
    return name.endswith(("nodes", "groups", "regions"))


def _nodes(arrays: Arrays, table: str) -> Integers:
    name = f"{table}_nodes"
    return _pieces.numbers(arrays, name, arrays.get(name, np.zeros(0, dtype=int)))


def of_subset(whole: Arrays, chosen: Integers) -> dict[str, Any]:
    """The shares of the `chosen` nodes. A node that is chosen twice has them twice."""
    if "volumes" not in whole:
        return {}
    own = {"volumes": whole["volumes"][chosen]}
    for table, names in TABLES.items():
        nodes = _nodes(whole, table)
        order = np.argsort(nodes, kind="stable")
        starts = np.searchsorted(nodes[order], chosen)
        counts = np.searchsorted(nodes[order], chosen, side="right") - starts
        rows = order[np.repeat(starts + counts - counts.cumsum(), counts) + np.arange(counts.sum())]
        own |= {name: whole[name][rows] for name in names.split() if name in whole}
        if f"{table}_nodes" in own:
            own[f"{table}_nodes"] = np.repeat(np.arange(len(chosen), dtype=np.int32), counts)
    return own


def columns(arrays: Arrays) -> dict[str, Floats]:
    """The `volume` and the `area` of each node, as CSV and VTU have them."""
    if "volumes" not in arrays:
        return {}
    count = len(arrays["volumes"])
    surface, interface = (
        np.bincount(_nodes(arrays, table), arrays.get(f"{table}_areas", []), count)
        for table in ["surface", "interface"]
    )
    area = np.where(np.equal(arrays.get("kind", 0), 3), interface, surface)
    return {"volume": arrays["volumes"], "area": area.astype(float)}


def _number(arrays: Arrays, what: str, name: str | None) -> int | None:
    names = np.asarray(arrays.get(f"{what}_names", [])).tolist()
    return None if name is None else _values.place_of(what, name, names)


def _faces(
    arrays: Arrays, group: str | None, region: str | None
) -> tuple[Integers, Floats, Floats]:
    """The nodes, areas and normals of a `group`, of all that bounds a `region`, or of both at once."""
    in_group, in_region = _number(arrays, "group", group), _number(arrays, "region", region)
    found = []
    for table, normals in [("surface", "surface_normals"), ("interface", "interface_face_normals")]:
        if normals not in arrays or (table == "interface" and group is None and region is None):
            continue
        nodes = _nodes(arrays, table)
        signs = np.ones(len(nodes))
        if in_group is not None:
            signs *= arrays[f"{table}_groups"] == in_group
        if in_region is not None:
            sides = arrays[f"{table}_regions"] == in_region
            # An embedded sheet has one region on both sides, which it does not bound.
            signs *= sides if sides.ndim == 1 else 1.0 * sides[:, 0] - sides[:, 1] * (group is None)
        rows = signs != 0
        areas = arrays[f"{table}_areas"][rows]
        found.append((nodes[rows], areas, signs[rows, None] * arrays[normals][rows]))
    nodes, areas, vectors = (np.concatenate(parts) for parts in zip(*found, strict=True))
    return nodes, areas, vectors


def values_of(arrays: Arrays, given: object) -> NDArray[Any]:
    """A number, or an array with a row for each node."""
    if not {"volumes", "surface_normals"} <= set(arrays):
        raise ValueError(
            "these nodes have no weights; fill with quadrature=True, and save as NPZ or HDF5"
        )
    count = len(arrays["positions"])
    values = (
        np.asarray(given) if np.iscomplexobj(np.asarray(given)) else _values.real("values", given)
    )
    if values.ndim > 0 and len(values) != count:
        raise ValueError(f"values has the shape {values.shape}, but there are {count} nodes")
    return np.broadcast_to(values, (count, *values.shape[1:]))


def integrate(arrays: Arrays, values: NDArray[Any], group: str | None, region: str | None) -> Any:
    if group is not None:
        nodes, weights, _ = _faces(arrays, group, region)
    else:
        volumes, number = arrays["volumes"], _number(arrays, "region", region)
        if number is not None:
            split, is_own = _nodes(arrays, "split"), arrays["region"] == number
            signs = 1.0 * (arrays["split_regions"] == number) - is_own[split]
            volumes = volumes * is_own + np.bincount(
                split, signs * arrays["split_volumes"], len(volumes)
            )
        nodes = np.flatnonzero(volumes > 0)
        weights = volumes[nodes]
    return _plain(np.einsum("n,n...->...", weights, values[nodes]))


def flux(arrays: Arrays, values: NDArray[Any], group: str | None, region: str | None) -> Any:
    nodes, areas, normals = _faces(arrays, group, region)
    if values.ndim == 1:
        return (areas * values[nodes]) @ normals
    if values.shape[-1] != normals.shape[1]:
        raise ValueError(
            f"values has the shape {values.shape}, but the nodes are in {normals.shape[1]}-D"
        )
    return _plain(np.einsum("n,nd,n...d->...", areas, normals, values[nodes]))


def _plain(total: NDArray[Any]) -> Any:
    return total if np.ndim(total) else total.item()
