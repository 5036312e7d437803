"""Reading a node set. The formats differ in what they hold, and in how they name things."""

from typing import Any

import numpy as np

from . import _core, _values, _weights
from ._nodes import NodeSet
from ._pieces import OF_IDS, OWN
from ._values import Integers, Path

NUMBERED = "boundary_of stencils other_stencils part halos cell thread region other_region"


def load(path: Path) -> NodeSet:
    """Reads nodes from a text table, or from `.npy`, `.npz`, `.h5` or VTK, written by any tool.

    The set has all arrays that the file has, and its further columns as `fields`. Only NPZ and HDF5
    hold stencils, halos and weights, and NPY holds nothing but positions.

    >>> nodes = nf.fill(nf.Ball([0, 0], 1), 0.1, preset="rbf-fd", out="disc.npz")
    >>> np.array_equal(nf.load("disc.npz").stencils, nodes.stencils)
    True
    """
    found = _core.load(_values.path("path", path))
    count = len(found["positions"])
    found.pop("kind_names", None)
    arrays = {
        name: found.pop(name) for name in ["positions", "h", "kind", "normals"] if name in found
    }
    listed = found.get("group_names", [])
    arrays |= _groups(found) | _regions(found) | _piece(found, arrays["positions"].shape[1])
    for name in [*NUMBERED.split(), "part_offsets", "halo_offsets"]:
        # Another tool may mean something else by the name, which is then a field's.
        if _are_whole(found.get(name)) and ("region" not in name or "region_names" in arrays):
            is_narrow = max(count, found[name].max(initial=0)) < 2**31
            is_narrow &= not (name.endswith("_offsets") or ("ids" in arrays and name in OF_IDS))
            array = found.pop(name).astype(np.int32 if is_narrow else np.int64)
            is_column = name.endswith("stencils") and array.ndim == 1
            arrays[name] = array[:, None] if is_column else array
    arrays |= (
        _period(found, arrays)
        | _source(found, count, "ids" in arrays)
        | _shares(found, arrays, listed)
    )
    part = arrays.get("part")
    if part is not None and "part_offsets" not in arrays and (np.diff(part) >= 0).all():
        arrays["part_offsets"] = np.searchsorted(part, np.arange(min(part[-1], count) + 2))
    return NodeSet(**arrays, fields={name: np.asarray(values) for name, values in found.items()})


def _are_whole(array: object) -> bool:
    return isinstance(array, np.ndarray) and bool(
        ((array == np.round(array)) & (abs(array) < 2**53)).all()
    )


def _period(found: dict[str, Any], arrays: dict[str, Any]) -> dict[str, Any]:
    """The period and the shifts. A `period` with a value for each node is a field."""
    (count, dimension), shape = arrays["positions"].shape, np.shape(found.get("period", 0))
    if shape != (dimension,) or (count == dimension and "stencil_shifts" not in found):
        return {}
    own = {"period": found.pop("period")}
    for name in ["stencil_shifts", "other_stencil_shifts"]:
        stencils = arrays.get(f"{name.removesuffix('_shifts')}s", np.zeros(0))
        if _are_whole(found.get(name)) and found[name].size == stencils.size * dimension:
            own[name] = found.pop(name).astype(np.int8).reshape(*stencils.shape, dimension)
    return own


def _source(found: dict[str, Any], count: int, is_piece: bool) -> dict[str, Any]:
    """Unless it has distinct rows and otherwise -1, it is a field, such as an equation's source term."""
    source = found.get("source", [])
    if not _are_whole(source) or source.shape != (count,) or not -1 <= source.min(initial=-1):
        return {}
    rows = source[source >= 0]
    # The existing nodes may all be in other pieces.
    is_ours = (is_piece or len(rows) > 0) and len(rows) == len(np.unique(rows[rows < 2**31]))
    return {"source": found.pop("source").astype(np.int32)} if is_ours else {}


def _shares(found: dict[str, Any], arrays: dict[str, Any], listed: list[str]) -> dict[str, Any]:
    """The weights, whose groups go by the `listed` names. Alone, `volumes` is a field."""
    if not {"volumes", *_weights.TABLES["surface"].split()[:4]} <= set(found):
        return {}
    own = {}
    for name in set(_weights.NAMES) & set(found):
        array = np.reshape(
            found.pop(name), (-1, *_weights.row_shape(name, arrays["positions"].shape[1]))
        )
        if name.endswith("groups"):
            array = _places([*listed, ""], arrays.get("group_names", []))[array.astype(int)]
        integer = np.int64 if "ids" in arrays and name in OF_IDS else np.int32
        own[name] = array.astype(integer if _weights.are_numbers(name) else float)
    return own


def _piece(found: dict[str, Any], dimension: int) -> dict[str, Any]:
    """The arrays that make an NPZ file a piece of a distributed fill, if it has them all."""
    whole = [name for name in OWN if name != "halo_positions"]
    if "halo_positions" not in found or not all(_are_whole(found.get(name)) for name in whole):
        return {}
    types = {"rank": np.int32, "halo_owners": np.int32}
    arrays = {name: found.pop(name).astype(types.get(name, np.int64)) for name in whole}
    return arrays | {"halo_positions": found.pop("halo_positions").reshape(-1, dimension)}


def _places(words: list[str], names: list[str]) -> Integers:
    """The place of each word among the `names`, or -1."""
    places = {name: place for place, name in enumerate(names)}
    return np.array([places.get(word, -1) for word in words], dtype=np.int32)


def _groups(found: dict[str, Any]) -> dict[str, Any]:
    """In the order of the file's list of names, if it has one."""
    listed, met = found.pop("group_names", []), found.pop("groups_met", [])
    if "group" not in found:
        return {}
    # The pieces of a distributed fill share their list, so that their numbers agree.
    # So may the weights, whose faces can be in a group that labels none of the nodes.
    used = set(listed if {"ids", "rank"} <= set(found) or "surface_groups" in found else met)
    names = list(dict.fromkeys([name for name in listed if name in used] + met))
    # The last entry serves the nodes whose group is -1.
    return {"group": _places([*met, ""], names)[found.pop("group")], "group_names": names}


def _regions(found: dict[str, Any]) -> dict[str, Any]:
    """The names of the regions. Where a table has them in place of numbers, they become numbers."""
    names = found.pop("region_names", [])
    if isinstance(found.get("region"), list):
        columns = {key: found[key] for key in ["region", "other_region"] if key in found}
        names = list(dict.fromkeys(name for column in columns.values() for name in column if name))
        found |= {key: _places(column, names) for key, column in columns.items()}
    return {"region_names": names} if len(names) and "region" in found else {}
