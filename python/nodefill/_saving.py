"""Writing a node set. Users can change its arrays, so they are checked against each other first."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core, _flags, _job, _values
from ._values import Integers

KINDS = ["interior", "boundary", "ghost", "interface"]
BOUNDARY, GHOST = 1, 2

# Both have their bits in one number.
MOST_CELLS, MOST_THREADS = 1 << 20, 1 << 12


def save(
    paths: Iterable[object],
    arrays: Mapping[str, Any],
    fields: Mapping[str, Any],
    colour: str | None,
    no_cut_away: bool,
    width: int | None,
) -> None:
    files = [_values.path("the path", path) for path in paths]
    if not files:
        raise TypeError("save needs a path")
    positions = _values.points("positions", arrays["positions"])
    if not 1 <= positions.shape[1] <= _values.MAX_DIMENSION or len(positions) == 0:
        raise ValueError(f"positions has the shape {positions.shape}; nothing can be saved of it")
    if "h" not in arrays and not all(file.lower().endswith(".npy") for file in files):
        raise ValueError("these nodes have no h, which every format but NPY needs; set nodes.h")
    nodes = _Fitting(arrays, positions).all()
    own = {
        _values.text("the name of a field", name): _shaped(
            f"the field {name!r}", _values.real(f"the field {name!r}", values), (len(positions),)
        )
        for name, values in fields.items()
    }
    if width is not None:
        _flags.number("width", width)
        width = int(_values.whole("width", _values.positive("width", width)))
    with _job.usual_errors():
        colour = None if colour is None else _values.text("colour", colour)
        _core.save(files, positions.shape[1], nodes, own, colour, width, bool(no_cut_away))


def _shaped(name: str, array: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    if array.shape != shape:
        raise ValueError(f"{name} has the shape {array.shape}, but these nodes need {shape}")
    return array


class _Fitting:
    """Makes the arrays what the writers take: of the right type, shape and range, and complete."""

    def __init__(self, arrays: Mapping[str, Any], positions: NDArray[Any]) -> None:
        self.arrays, self.positions, self.count = arrays, positions, len(positions)

    def all(self) -> dict[str, Any]:
        h = _values.positive("h", self.arrays.get("h", np.ones(self.count)))
        nodes = {
            "positions": self.positions,
            "h": _shaped("h", h, (self.count,)),
            "cell": self.labels("cell", 0, MOST_CELLS),
            "thread": self.labels("thread", 0, MOST_THREADS),
            "boundary_of": self.labels("boundary_of", -1, self.count),
        }
        return nodes | self.roles() | self.stencils() | self.parts()

    def numbers(self, name: str, least: int, limit: int) -> Integers:
        return _values.within(name, _values.whole(name, self.arrays[name]), least, limit)

    def labels(self, name: str, least: int, limit: int) -> Integers:
        """A number for each node, which is the `least` if the set has no such array."""
        if name not in self.arrays:
            return np.full(self.count, least, dtype=np.int32)
        return _shaped(name, self.numbers(name, least, limit), (self.count,))

    def names(self, name: str) -> list[str]:
        return [str(each) for each in self.arrays.get(name, [])]

    def roles(self) -> dict[str, Any]:
        kind = self.labels("kind", 0, len(KINDS))
        if not kind.any() and not {"normals", "group", "region"} & set(self.arrays):
            return {}
        normals = _values.finite("normals", self.arrays.get("normals", 0 * self.positions))
        names, regions = self.names("group_names"), self.names("region_names")
        group = self.labels("group", -1, len(names))
        # Another tool's boundary may have no groups, which our files cannot say.
        is_unnamed = (group < 0) & ((kind == BOUNDARY) | (kind == GHOST))
        if is_unnamed.any():
            names += ["surface"] * ("surface" not in names)
            group = np.where(is_unnamed, names.index("surface"), group).astype(np.int64)
        roles = {"kind": kind, "group": group, "group_names": names}
        if "region" in self.arrays:
            roles["region"] = self.labels("region", 0, len(regions))
            roles["other_region"] = self.labels("other_region", -1, len(regions))
            roles["region_names"] = regions
        return roles | {"normals": _shaped("normals", normals, self.positions.shape)}

    def stencils(self) -> dict[str, Any]:
        found = {}
        for name in {"stencils", "other_stencils"} & set(self.arrays):
            array = self.numbers(name, 0, self.count)
            rows = self.count if name == "stencils" else len(np.atleast_1d(array))
            found[name] = _shaped(name, array, (rows, max(1, array.size // max(1, rows))))
        return found

    def parts(self) -> dict[str, Any]:
        if "part" not in self.arrays:
            return {}
        part = self.labels("part", 0, self.count)
        if (np.diff(part) < 0).any():
            raise ValueError("our files number the nodes part by part; sort them, or clear `part`")
        parts: dict[str, Any] = {
            "part_offsets": np.searchsorted(part, np.arange(part[-1] + 2)).astype(np.int64)
        }
        if "halos" in self.arrays and "halo_offsets" in self.arrays:
            parts["halos"] = self.numbers("halos", 0, self.count).ravel()
            offsets = self.numbers("halo_offsets", 0, len(parts["halos"]) + 1).astype(np.int64)
            _shaped("halo_offsets", offsets, parts["part_offsets"].shape)
            _values.refuse_unless(offsets == np.sort(offsets), "halo_offsets", offsets, "in order")
            parts["halo_offsets"] = offsets
        return parts
