"""The ids in a piece of a distributed fill, and the numbers that they have within it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _values
from ._values import Integers

# The arrays that only a piece has, and those that have ids in it.
OWN = ["ids", "rank", "rank_offsets", "halo_ids", "halo_owners", "halo_positions"]
OF_IDS = [
    "stencils",
    "other_stencils",
    "boundary_of",
    "surface_nodes",
    "interface_nodes",
    "split_nodes",
]


def numbers(arrays: Mapping[str, Any], name: str, given: object) -> Integers:
    """The number of each of the `given` ids among the own nodes and then the halo. -1 stays."""
    ids, count = _values.whole(name, given).astype(np.int64, copy=False), len(arrays["positions"])
    first = int(arrays["ids"][0]) if len(arrays.get("ids", [])) else 0
    found = np.where(ids == -1, -1, ids - first)
    is_foreign = (ids != -1) & ((ids < first) | (ids >= first + count))
    halo = np.append(arrays.get("halo_ids", []), -1).astype(np.int64)
    places = np.searchsorted(halo[:-1], ids[is_foreign])
    found[is_foreign] = count + places
    is_known = np.ones(ids.shape, dtype=bool)
    is_known[is_foreign] = halo[places] == ids[is_foreign]
    _values.refuse_unless(is_known, name, ids, "the id of one of these nodes or of their halo")
    return found


def numbered(arrays: Mapping[str, Any], rank: int, size: int) -> dict[str, Any]:
    """The `arrays` with numbers for ids, if they are the piece of `rank` among so many."""
    for name in {"ids", "rank_offsets", "halo_ids", "halo_positions"} - set(arrays):
        raise ValueError(f"comm saves the pieces of a distributed fill, but these have no {name}")
    offsets = _values.whole("rank_offsets", arrays["rank_offsets"]).astype(np.int64)
    if (
        offsets.shape != (size + 1,)
        or offsets[0] != 0
        or (np.diff(offsets) < 0).any()
        or offsets[rank + 1] - offsets[rank] != len(arrays["positions"])
        or not np.array_equal(arrays["ids"], np.arange(*offsets[rank : rank + 2]))
    ):
        raise ValueError(f"these nodes are not the piece of rank {rank} of {size}")
    halo = _values.whole("halo_ids", arrays["halo_ids"]).astype(np.int64).ravel()
    _values.within("halo_ids", halo, 0, int(offsets[-1]))
    _values.refuse_unless(np.diff(halo, prepend=-1) > 0, "halo_ids", halo, "in ascending order")
    own = {name: numbers(arrays, name, arrays[name]) for name in OF_IDS if name in arrays}
    return {**arrays, **own, "rank_offsets": offsets, "halo_ids": halo}
