"""Some of the nodes of a set, with the arrays that still hold for them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _pieces, _weights
from ._values import Integers

OF_EACH_NODE = "positions h kind normals group region other_region source cell thread"
OF_ALL = "kind_names group_names region_names period"


def rows(chosen: Any, count: int) -> Integers:
    """The numbers of the nodes that a mask, some indices or a slice choose among so many."""
    if not isinstance(chosen, slice):
        is_array = not isinstance(chosen, tuple)
        chosen = np.atleast_1d(chosen) if np.size(chosen) else np.zeros(0, dtype=int)
        if not is_array or chosen.ndim != 1 or chosen.dtype.kind not in "biu":
            raise TypeError("nodes are chosen by one mask, list of indices or slice")
    return np.asarray(np.arange(count)[chosen])


def arrays(whole: Mapping[str, Any], chosen: Integers) -> dict[str, Any]:
    own = {name: whole[name][chosen] for name in OF_EACH_NODE.split() if name in whole}
    if "boundary_of" in whole:
        hosts = _pieces.numbers(whole, "boundary_of", whole["boundary_of"][chosen])
        # The last entry serves the nodes that have no boundary node.
        numbers = np.full(len(whole["positions"]) + 1, -1, dtype=whole["boundary_of"].dtype)
        numbers[chosen] = np.arange(len(chosen))
        own["boundary_of"] = numbers[hosts]
    own |= _weights.of_subset(whole, chosen)
    return own | {name: whole[name].copy() for name in OF_ALL.split() if name in whole}


def of_field(values: Any, chosen: Integers, count: int) -> NDArray[Any]:
    """A file's further arrays need not have a value for each node, and then stay whole."""
    array = np.asarray(values)
    return array[chosen] if array.shape[:1] == (count,) else array.copy()
